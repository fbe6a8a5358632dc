use quadmill_stages::components::jobs::choose::{Out, Reduce, Setup};
use quadmill_stages::components::{Adjacent, HalfEdge, Member, RoundNumber};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(RoundNumber);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.round))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, group: &mut Group<Adjacent>, out: &mut Out) -> Result<()> {
        let (mut chosen, mut last_neighbour) = (None, None);
        for adjacent in group {
            match (adjacent?, chosen) {
                (Adjacent::Neighbour { vertex, other }, _) => {
                    let name = chosen.unwrap_or(vertex.min(other));
                    if chosen.replace(name).is_none() {
                        out.halves.push(&HalfEdge::Own { vertex, name })?;
                        if self.0.is_first() {
                            out.members.push(&Member { id: vertex, component: name })?;
                        }
                    }
                    // Both ends see the edge, and one is enough to pass it on.
                    if last_neighbour.replace(other) != Some(other) && other < vertex {
                        out.halves.push(&HalfEdge::Neighbour { vertex: other, name })?;
                    }
                }
                (Adjacent::Member { id, .. }, Some(component)) => out.members.push(&Member { id, component })?,
                (Adjacent::Member { vertex, id }, None) => out.finished.push(&Member { id, component: vertex })?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::components::Edge;
    use quadmill_stages::components::jobs::{Choose, Contract};
    use quadmill_streaming::Id;

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn a_round_contracts_a_path_towards_its_smallest_vertex() {
        let mut ids = [b"1", b"2", b"3", b"4"].map(|text| Id::of(text));
        ids.sort();
        let [a, b, c, alone] = ids;
        let edges = &dataset([Edge { a, b }, Edge { a: c, b }, Edge { a: b, b: c }]);
        let chosen =
            run(&Choose { round: RoundNumber(1), edges, members: &dataset([Member { id: a, component: alone }]) });
        assert_eq!(records(&chosen.members), [(a, a), (b, a), (c, b)].map(|(id, component)| Member { id, component }));
        assert_eq!(records(&chosen.finished), [Member { id: a, component: alone }]);
        assert_eq!(records(&run(&Contract { halves: &chosen.halves }).edges), [Edge { a, b }]);
    }
}
