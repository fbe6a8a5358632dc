use quadmill_stages::embedding::jobs::probe::{Out, Reduce, Setup};
use quadmill_stages::embedding::{Candidates, Members, Search, Visit};
use quadmill_streaming::{FromSetup, Group, Packed, Result};

pub struct Reducer(Search);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.search.clone()))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, visits: &mut Group<Visit>, out: &mut Out) -> Result<()> {
        let mut members = Members::new(&self.0);
        while let Some(visit) = visits.next_record()? {
            match visit {
                Visit::Member { text, node, home, vector, .. } => {
                    out.counters.crowded_out += u64::from(!members.add(text, node, home, vector.get()?));
                }
                Visit::Query { name, node, home, vector, .. } => {
                    let nearest = members.nearest(node, home, &vector.get()?);
                    if !nearest.is_empty() {
                        out.candidates.push(&Candidates {
                            name,
                            node,
                            home,
                            nearest: Packed::of(&nearest)?.field(),
                        })?;
                    }
                }
            }
        }
        Ok(())
    }
}
