use quadmill_stages::repair::jobs::diagnose::{Out, Reduce};
use quadmill_stages::repair::{ConflictPart, Diagnosis, Violation};
use quadmill_streaming::{Group, Id, Json, Result, Writer};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<ConflictPart>, out: &mut Out) -> Result<()> {
        diagnose(parts, &mut out.violations, &mut out.removed)
    }
}

pub fn diagnose(
    parts: &mut Group<ConflictPart>,
    violations: &mut Writer<Json<Violation>>,
    removed: &mut Writer<Id>,
) -> Result<()> {
    let mut diagnosis = Diagnosis::default();
    while let Some(part) = parts.next_record()? {
        diagnosis.add(part)?;
    }
    let (solved, supports) = diagnosis.solve();
    solved.iter().try_for_each(|violation| violations.push_value(violation))?;
    supports.iter().try_for_each(|support| removed.push(support))
}

#[cfg(test)]
mod tests {
    use quadmill_rdf::{Triple, vocab};
    use quadmill_stages::repair::jobs::{Detect, Diagnose, Supports};

    use crate::reason::testing::Crawl;
    use crate::testing::{records, run};

    #[test]
    fn removing_the_strongest_loser_first_can_solve_another_violation() {
        // C loses to B, and with it goes the reason to remove D.
        let Crawl { premises, axioms, axiom_ranks } = &Crawl::of(
            ":B owl:disjointWith :C 0.5
             :C owl:disjointWith :D 0.5
             :E rdfs:subClassOf :C 0.75
             :x rdf:type :B 0.75
             :x rdf:type :E 0.5
             :x rdf:type :D 0.25",
        );
        let conflicts = &run(&Detect { premises, enumerations: axioms, axioms, axiom_ranks }).conflicts;
        let supports = run(&Supports { premises, enumerations: axioms, axioms, axiom_ranks, conflicts }).supports;
        let done = run(&Diagnose { parts: &supports.and(conflicts) });
        assert_eq!(records(&done.removed), [Triple::new(b"<a:x>", vocab::RDF_TYPE, b"<a:E>").id()]);
        let outcomes = records(&done.violations).into_iter().map(|violation| violation.get().unwrap().removed);
        assert_eq!(Vec::from_iter(outcomes), [true, false]);
    }
}
