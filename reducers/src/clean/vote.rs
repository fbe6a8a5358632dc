use quadmill_rdf::Triple;
use quadmill_stages::clean::jobs::vote::{Out, Reduce, Setup};
use quadmill_stages::clean::{Backing, Ballot, Nominees, Standing, Voter};
use quadmill_stages::repair::Removal;
use quadmill_stages::report::clip;
use quadmill_streaming::{FromSetup, Group, Result, Spool};

pub struct Reducer {
    /// The votes wait here until it is known which of them have lost.
    counted: Spool<Backing<'static>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { counted: Spool::new(&setup.scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, ballots: &mut Group<Ballot>, out: &mut Out) -> Result<()> {
        let (mut nominees, mut begun) = (Nominees::default(), None);
        while let Some(ballot) = ballots.next_record()? {
            match ballot {
                Ballot::Nomination { value, voter: id, rank, .. } => nominees.add(value, Voter { id, rank }),
                Ballot::Vote { rank, voter: id, value, source, subject, predicate, premise, .. } => {
                    if begun.is_none() {
                        let election = std::mem::take(&mut nominees).election();
                        begun = election.map(|election| (election, subject.to_owned(), predicate.to_owned()));
                    }
                    let Some((election, ..)) = &mut begun else { return Ok(()) };
                    election.count(value, Voter { id, rank }, source);
                    self.counted.push(&Backing { value, premise })?;
                }
            }
        }
        let Some((election, subject, predicate)) = &begun else { return Ok(()) };
        let Some(outcome) = election.outcome() else { return Ok(()) };
        let [of, property, winner] = [subject, predicate, outcome.winner()].map(clip);
        let mut is_conflict = false;
        self.counted.drain(|Backing { value, premise }| {
            if value == outcome.winner() {
                return Ok(());
            }
            let standing = outcome.standing(value);
            is_conflict |= standing != Standing::Agrees;
            let verdict = match standing {
                Standing::Agrees => "says the same but for spelling or precision".to_owned(),
                Standing::Tied => "has won a tie in support".to_owned(),
                Standing::Weaker => format!("has won with support {}", outcome.support),
            };
            let mut reason = format!("{of} can have one value for {property}, and {winner} {verdict}");
            if premise != Triple::new(subject, predicate, value).id() {
                reason += &format!("; this statement implies the value {}", clip(value));
            }
            out.losers.push(&Removal { support: premise, reason: reason.as_bytes(), is_for_value: true })
        })?;
        if is_conflict { out.decided.push_value(&outcome.conflict(subject, predicate)) } else { Ok(()) }
    }
}
