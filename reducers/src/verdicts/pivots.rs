use quadmill_stages::verdicts::VerdictFact;
use quadmill_stages::verdicts::jobs::pivots::{Out, Reduce};
use quadmill_streaming::{Group, Result};

use super::facts::Facts;

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<VerdictFact>, out: &mut Out) -> Result<()> {
        let facts = Facts::read(facts)?;
        facts.rewrite(|term| Some(facts.stand_ins.get(term).map_or(term, String::as_str)), &mut out.pivot_verdicts)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::verdicts::Verdict;
    use quadmill_stages::verdicts::jobs::Pivots;
    use quadmill_streaming::Id;

    use crate::testing::{dataset, parse, records, run};

    #[test]
    fn verdicts_on_members_become_one_on_their_pivot() {
        let verdict = |line, a, b, is_same| Verdict { file: b"v.csv", line, a, b, is_same };
        let known_verdicts = &dataset([
            verdict(1, b"<a:a>", b"<a:b>", true),
            verdict(2, b"<a:a>", b"<a:c>", false),
            verdict(3, b"<a:b>", b"<a:c>", false),
        ]);
        let identities = &parse("<a:a>\t<a:z>\n<a:b>\t<a:z>\n<a:z>\t<a:z>");
        let terms = &dataset([b"<a:a>", b"<a:b>", b"<a:c>"].map(|term| Id::of(term)));
        let done = run(&Pivots { identities, known_verdicts, terms });
        assert_eq!(records(&done.pivot_verdicts), [verdict(2, b"<a:c>", b"<a:z>", false)]);
    }
}
