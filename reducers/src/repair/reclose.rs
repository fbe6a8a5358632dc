use quadmill_stages::reason::{ClosureTriple, Derivation, Origin, Rules};
use quadmill_stages::repair::jobs::reclose::{Out, Reduce, Setup};
use quadmill_streaming::{FromSetup, Group, Record, Result};

use crate::reason::closure;

pub struct Reducer {
    closure: closure::Reducer,
    /// The line of the last of the top k.
    cutoff: Option<Vec<u8>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (rules, mut cutoff) = (Rules::load(&setup.axioms, Some(&setup.axiom_ranks))?, None);
        if let Some(table) = &setup.cutoff {
            table.for_each(|last| {
                last.encode(cutoff.insert(Vec::new()));
                Ok(())
            })?;
        }
        Ok(Self { closure: closure::Reducer::new(rules, setup.min_rank), cutoff })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, derivations: &mut Group<Derivation>, out: &mut Out) -> Result<()> {
        let cutoff = self.cutoff.as_deref().map(ClosureTriple::decode).transpose()?;
        let is_in_top = |triple: &ClosureTriple| cutoff.is_none_or(|last| triple.precedes_or_is(&last));
        self.closure.for_each_triple(derivations, |before: ClosureTriple, rank_left: Option<_>| {
            if let Some(after) = rank_left.map(|rank| ClosureTriple { rank, ..before }).filter(is_in_top) {
                out.counters.inferred += u64::from(after.origin == Origin::Inferred);
                out.repaired.push(&after)?;
            } else if is_in_top(&before) {
                out.counters.asserted_lost += u64::from(before.origin == Origin::Asserted);
                out.diagnosis.push(&before)?;
            }
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_rdf::Triple;
    use quadmill_stages::repair::Removal;
    use quadmill_stages::repair::jobs::{Reclose, Sift};
    use quadmill_streaming::Dataset;

    use crate::reason::testing::{Crawl, short};
    use crate::testing::{dataset, parse, run};

    #[test]
    fn a_triple_falls_to_its_next_derivation_and_is_lost_without_one_or_below_the_cutoff() {
        let Crawl { premises, axioms, axiom_ranks } = &Crawl::of(":p rdfs:domain :C 0.75\n:x :p :y 0.5\n:x :p :z 0.25");
        let removal =
            Removal { support: Triple::new(b"<a:x>", b"<a:p>", b"<a:y>").id(), reason: b"why", is_for_value: false };
        let (removed, none) = (&dataset([removal]), &Dataset::default());
        let enumerations = axioms;
        let job = Reclose {
            min_rank: 0.0,
            premises,
            enumerations,
            staying: none,
            going: none,
            inferences: &Dataset::default(),
            former_inferences: &Dataset::default(),
            axioms,
            axiom_ranks,
            removed,
            touched: None,
            cutoff: None,
        };
        let done = run(&job);
        assert_eq!(short(&done.repaired)[1..], [":x :p :z 0.25 asserted", ":x rdf:type :C 0.25 inferred"]);
        assert_eq!(short(&done.diagnosis), [":x :p :y 0.5 asserted"]);

        let cutoff = parse("<a:x>\t<a:p>\t<a:z>\t0.25\tasserted");
        let pruned = run(&Reclose { cutoff: Some(&cutoff), ..job });
        assert_eq!(short(&pruned.diagnosis), [":x :p :y 0.5 asserted", ":x rdf:type :C 0.5 inferred"]);

        let sifted = run(&Sift { premises, enumerations, seeds: none, axioms, axiom_ranks, removed });
        let (premises, removed) = (&Dataset::default(), &Dataset::default());
        let by_join = run(&Reclose { premises, removed, staying: &sifted.staying, going: &sifted.going, ..job });
        assert_eq!((short(&by_join.repaired), by_join.counters), (short(&done.repaired), done.counters));
    }
}
