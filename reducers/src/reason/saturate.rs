use std::sync::Arc;

use quadmill_stages::reason::Premise;
use quadmill_stages::reason::jobs::saturate::{Out, Reduce, Setup};
use quadmill_stages::reason::joins::{Effort, Joins, Outcome, Saturation};
use quadmill_streaming::{FromSetup, Group, Result, Spool};

pub struct Reducer {
    joins: Arc<Joins>,
    bound: u64,
    budget: u64,
    skips_seeds: bool,
    seeds: Spool<Premise<'static>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self {
            joins: Joins::load(&setup.axioms, &setup.axiom_ranks)?,
            bound: setup.bound,
            budget: setup.budget,
            skips_seeds: setup.skips_seeds,
            seeds: Spool::new(&setup.scratch),
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, seeds: &mut Group<Premise>, out: &mut Out) -> Result<()> {
        let mut saturation = Saturation::new(&self.joins, self.budget);
        while let Some(line) = seeds.next_encoded()? {
            let seed = line.get()?;
            if !self.skips_seeds {
                self.seeds.push_encoded(line)?;
            }
            saturation.add(&seed.triple, seed.rank);
        }
        match saturation.saturate(self.bound) {
            Outcome::Complete => {
                saturation.joined().try_for_each(|joined| out.joined.push(&joined))?;
                self.seeds
                    .drain(|seed| if saturation.has_used(&seed.triple) { out.used_seeds.push(&seed) } else { Ok(()) })
            }
            Outcome::Exceeded(keys) => {
                keys.into_iter().try_for_each(|axiom| out.efforts.push(&Effort { axiom, matches: self.bound + 1 }))
            }
            Outcome::Outgrown => {
                out.counters.outgrown += 1;
                Ok(())
            }
        }
    }
}
