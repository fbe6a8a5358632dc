use quadmill_stages::repair::Change;
use quadmill_stages::repair::jobs::touched::{Out, Reduce};
use quadmill_streaming::{Group, Result};

/// A subject is untouched if each of its premises is there at the same rank before and after.
#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, changes: &mut Group<Change>, out: &mut Out) -> Result<()> {
        let (mut last, mut is_there) = (None, [true; 2]);
        while let Some(Change { premise, rank, is_after, .. }) = changes.next_record()? {
            if last.replace((premise, rank)) != Some((premise, rank)) {
                if is_there != [true; 2] {
                    break;
                }
                is_there = [false; 2];
            }
            is_there[usize::from(is_after)] = true;
        }
        if is_there == [true; 2] { Ok(()) } else { out.subjects.push(&changes.key()?) }
    }
}

#[cfg(test)]
mod tests {
    use quadmill_rdf::Triple;
    use quadmill_stages::rank::Rank;
    use quadmill_stages::reason::joins::Joined;
    use quadmill_stages::repair::Removal;
    use quadmill_stages::repair::jobs::Touched;
    use quadmill_streaming::Id;

    use crate::reason::testing::Crawl;
    use crate::testing::{dataset, records, run};

    #[test]
    fn a_subject_is_touched_by_a_removal_and_by_an_inference_that_goes_or_weakens() {
        let Crawl { premises, axioms, axiom_ranks } = &Crawl::of(":p rdfs:range :C 0.75\n:x :p :y 0.5\n:u :p :v 0.5");
        let support = Triple::new(b"<a:x>", b"<a:p>", b"<a:y>").id();
        let removed = &dataset([Removal { support, reason: b"why", is_for_value: false }]);
        let joined = |(subject, rank): (&'static str, u64)| {
            let triple = Triple::new(subject.as_bytes(), b"<a:q>", b"<a:o>");
            Joined { triple, rank: Rank(rank), round: 1, step: Id::default(), via: b"<a:o>" }
        };
        let former_inferences = &dataset([("<a:stays>", 5), ("<a:weakens>", 5), ("<a:goes>", 5)].map(joined));
        let inferences = &dataset([("<a:stays>", 5), ("<a:weakens>", 4)].map(joined));
        let job =
            Touched { premises, enumerations: axioms, former_inferences, inferences, axioms, axiom_ranks, removed };
        let mut expected = ["<a:x>", "<a:y>", "<a:weakens>", "<a:goes>"].map(|term| Id::of(term.as_bytes()));
        expected.sort();
        assert_eq!(records(&run(&job).subjects), expected);
    }
}
