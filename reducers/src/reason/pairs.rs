use std::sync::Arc;

use foldhash::HashMap;
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::jobs::pairs::{Out, Reduce, Setup};
use quadmill_stages::reason::joins::{Effort, JoinStep, Joins, Match, MatchRow, Side};
use quadmill_stages::reason::{Memberships, Relation};
use quadmill_streaming::{Error, FromSetup, Group, Id, Result, Spool};

/// Matches the facts about one term. Its classes are held, which the axioms bound.
pub struct Reducer {
    matcher: Matcher,
    /// The rank of each class, and whether it is new.
    classes: Memberships<(Rank, bool)>,
    term: Vec<u8>,
    /// The old and the new facts of a first atom.
    firsts: [Spool<Side<'static>>; 2],
    spare: Spool<Side<'static>>,
    /// What this task has matched for each axiom. Past the bound the round is in vain, so it stops.
    efforts: HashMap<Id, u64>,
    bound: u64,
}

struct Matcher {
    joins: Arc<Joins>,
    round: u32,
}

impl Matcher {
    /// Gives whether the step matches the two.
    fn join(&self, step: &JoinStep, [first, second]: [&Side; 2], out: &mut Out) -> Result<bool> {
        let length = step.length([first.length, second.length]).filter(|_| first.is_new || second.is_new);
        if let Some((length, ends)) = length.zip(step.head_ends([first.via, first.other, second.other])) {
            let (triple, rank) =
                (step.head.triple(ends, &self.joins.rules), step.rank.min(first.rank).min(second.rank));
            out.matches.push(&Match { triple, rank, round: self.round, step: step.id, via: first.via, length })?;
        }
        Ok(length.is_some())
    }
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (joins, spool) = (Joins::load(&setup.axioms, &setup.axiom_ranks)?, || Spool::new(&setup.scratch));
        Ok(Self {
            classes: Memberships::new(&joins.rules),
            matcher: Matcher { joins, round: setup.round },
            term: Vec::new(),
            firsts: [spool(), spool()],
            spare: spool(),
            efforts: HashMap::default(),
            bound: setup.bound,
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<MatchRow>, out: &mut Out) -> Result<()> {
        let (joins, mut effort) = (self.matcher.joins.clone(), Effort { axiom: Id::default(), matches: 0 });
        self.classes.clear();
        while let Some(row) = rows.next_record()? {
            match row {
                MatchRow::Class { class, side, .. } if (class as usize) < joins.rules.len() => {
                    side.via.clone_into(&mut self.term);
                    *self.classes.entry(class) = (side.rank, side.is_new);
                }
                MatchRow::Value { property, end, side, .. } => {
                    let steps = joins.uses(Relation::property(property)).map(|(_, _, step)| step);
                    for step in steps.filter(|step| !step.is_quadratic() && step.body[1].shared == end) {
                        self.with_class(step, &side, out)?;
                    }
                }
                MatchRow::First { side, .. } => self.firsts[usize::from(side.is_new)].push(&side)?,
                MatchRow::Second { step, side, .. } if (step as usize) < joins.rules.joins().len() => {
                    let step = &joins.rules.joins()[step as usize];
                    effort = Effort { axiom: step.key, matches: effort.matches + self.with_firsts(step, &side, out)? };
                }
                _ => return Err(Error::record("MatchRow", b"of other axioms")),
            }
        }
        for &(class, (rank, is_new)) in self.classes.held() {
            let side = Side { rank, length: 1, is_new, via: &self.term, other: &self.term };
            for (_, _, step) in joins.uses(Relation::class(class)).filter(|&(_, place, _)| place == 1) {
                self.with_class(step, &side, out)?;
            }
        }
        self.firsts.iter_mut().try_for_each(|spool| spool.drain(|_| Ok(())))?;
        if effort.matches > 0 { out.efforts.push(&effort) } else { Ok(()) }
    }
}

impl Reducer {
    fn with_class(&self, step: &JoinStep, second: &Side, out: &mut Out) -> Result<()> {
        let Some(&(rank, is_new)) = self.classes.get(step.body[0].relation.term()) else { return Ok(()) };
        let first = Side { rank, length: 1, is_new, via: second.via, other: second.via };
        self.matcher.join(step, [&first, second], out).map(drop)
    }

    /// Gives the number of matches.
    fn with_firsts(&mut self, step: &JoinStep, second: &Side, out: &mut Out) -> Result<u64> {
        let (so_far, mut matches) = (self.efforts.entry(step.key).or_default(), 0);
        for firsts in self.firsts.iter_mut().skip(usize::from(!second.is_new)).filter(|_| *so_far <= self.bound) {
            firsts.drain(|first| {
                matches += u64::from(self.matcher.join(step, [&first, second], out)?);
                self.spare.push(&first)
            })?;
            std::mem::swap(firsts, &mut self.spare);
        }
        *so_far += matches;
        Ok(matches)
    }
}
