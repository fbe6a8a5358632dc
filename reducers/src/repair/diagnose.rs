use quadmill_stages::repair::jobs::diagnose::{Out, Reduce};
use quadmill_stages::repair::{Diagnosis, DiagnosisPart, Removal, Violation};
use quadmill_stages::schema::Rule;
use quadmill_streaming::{Group, Json, Result, Writer};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<DiagnosisPart>, out: &mut Out) -> Result<()> {
        diagnose(parts, &mut out.violations, &mut out.removed)
    }
}

pub fn diagnose(
    parts: &mut Group<DiagnosisPart>,
    violations: &mut Writer<Json<Violation>>,
    removed: &mut Writer<Removal>,
) -> Result<()> {
    let mut diagnosis = Diagnosis::default();
    while let Some(part) = parts.next_record()? {
        diagnosis.add(part)?;
    }
    let (solved, supports) = diagnosis.solve();
    solved.iter().try_for_each(|violation| violations.push_value(violation))?;
    supports.chunk_by(|a, b| a.1 == b.1).try_for_each(|of_one_violation| {
        let violation = &solved[of_one_violation[0].1];
        let (reason, is_for_value) = (violation.reason(), violation.rule == Rule::Functional);
        of_one_violation
            .iter()
            .try_for_each(|&(support, _)| removed.push(&Removal { support, reason: reason.as_bytes(), is_for_value }))
    })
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
        let (unranked, inferences) = &Default::default();
        let unsolved = &run(&Detect {
            values_are_voted: false,
            inferences,
            premises,
            unranked,
            enumerations: axioms,
            axioms,
            axiom_ranks,
        })
        .unsolved;
        let supports = run(&Supports {
            has_joins: false,
            inferences,
            premises,
            unranked,
            enumerations: axioms,
            axioms,
            axiom_ranks,
            unsolved,
        })
        .supports;
        let done = run(&Diagnose { parts: &supports.and(unsolved) });
        let [removal] = &records(&done.removed)[..] else { panic!() };
        assert_eq!(removal.support, Triple::new(b"<a:x>", vocab::RDF_TYPE, b"<a:E>").id());
        assert!(removal.reason.ends_with(b", since <file:a> says that <a:B> owl:disjointWith <a:C>"));
        let outcomes = records(&done.violations).into_iter().map(|violation| violation.get().unwrap().removed);
        assert_eq!(Vec::from_iter(outcomes), [true, false]);
    }
}
