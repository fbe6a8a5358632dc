use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::components::{Edge, Member};
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::verdicts::disputes::Tie;
use quadmill_stages::verdicts::jobs::ties::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::{concur, disambiguate};
use quadmill_streaming::{Encoded, FromSetup, Id, Result};

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.blacklist.clone() })
    }
}

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn evidence(&mut self, line: Encoded<Evidence>, probes: &mut Probes) -> Result<()> {
        let (evidence, set) = (line.get()?, Id::default());
        let (a, b, details) = (Id::of(evidence.a), Id::of(evidence.b), evidence.details.get()?);
        if evidence.rule == MergeRule::Verdict {
            return probes.push(a, &Tie::Same { set, a, b });
        }
        // A link is a group of its own.
        let [group, value] = details.group_ids().map_or_else(|| line.line().map(|line| [Id::of(&line); 2]), Ok)?;
        let (weight, error) = (details.strength(evidence.rule), details.error_degree);
        probes.push(a, &Tie::Evidence { set, group, value, weight, a, b, error })
    }

    fn different_edges(&mut self, Edge { a, b }: Edge, probes: &mut Probes) -> Result<()> {
        probes.push(a, &Tie::Different { set: Id::default(), a, b })
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        if self.blacklist.has(quad.source) || !concur::counts(&quad) {
            return Ok(());
        }
        disambiguate::features(&quad).try_for_each(|(member, value, is_subject)| {
            probes.push(
                member,
                &Tie::Feature { set: Id::default(), value, is_subject, predicate: quad.predicate, member },
            )
        })
    }

    fn joined(tie: Tie, set: Option<Id>, out: &mut Out) -> Result<()> {
        set.map_or(Ok(()), |set| out.ties.push(&tie.in_set(set)))
    }
}
