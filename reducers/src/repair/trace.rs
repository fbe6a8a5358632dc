use quadmill_rdf::Triple;
use quadmill_stages::reason::ConsequenceCache;
use quadmill_stages::reason::joins::Joins;
use quadmill_stages::repair::jobs::trace::{Out, Reduce, Setup};
use quadmill_stages::repair::{Constraints, DiagnosisPart, Seed, TracePart, Tracer};
use quadmill_streaming::{FromSetup, Group, Id, Result};

/// Holds a group that has a goal, and passes over any other.
pub struct Reducer {
    tracer: Tracer,
    cache: ConsequenceCache,
    with_all_seeds: bool,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self {
            tracer: Tracer::new(&Joins::load(&setup.axioms, &setup.axiom_ranks)?),
            cache: Constraints::load(&setup.axioms, &setup.axiom_ranks)?.consequences(),
            with_all_seeds: setup.with_all_seeds,
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<TracePart>, out: &mut Out) -> Result<()> {
        let mut goals: Vec<(Id, [Vec<u8>; 3])> = Vec::new();
        while let Some(part) = parts.next_record()? {
            match part {
                TracePart::Goal { triple, head, .. } => {
                    goals.push((triple, [head.subject, head.predicate, head.object].map(<[u8]>::to_vec)));
                }
                _ if goals.is_empty() => return Ok(()),
                TracePart::Seed { seed, .. } => self.tracer.add_seed(&seed),
                TracePart::Joined { triple, .. } => self.tracer.add_joined(&triple),
            }
        }
        goals.sort_unstable();
        goals.dedup();
        for heads in goals.chunk_by(|a, b| a.0 == b.0) {
            let triple = heads[0].0;
            let derivations = self.tracer.derivations_of(heads.iter().map(|(_, [s, p, o])| Triple::new(s, p, o)));
            // Those from which the triple follows without a join are its supports already.
            let is_support = |seed: &Seed| self.cache.ids(&self.tracer.triple(seed)).any(|it| it == triple);
            let seeds =
                if self.with_all_seeds { derivations.seeds().collect() } else { derivations.weakest_cut(is_support) };
            for Seed { support, rank, is_definition, .. } in seeds {
                out.supports.push(&DiagnosisPart::Support {
                    group: triple,
                    triple,
                    support,
                    rank: rank.0,
                    is_definition,
                })?;
            }
        }
        self.tracer.clear();
        Ok(())
    }
}
