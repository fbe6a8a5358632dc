use quadmill_stages::verdicts::jobs::locate::{Out, Reduce};
use quadmill_stages::verdicts::{Chains, ListedVerdict, VerdictFact};
use quadmill_streaming::{Group, Result};

use super::facts::Facts;

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<VerdictFact>, out: &mut Out) -> Result<()> {
        let facts = Facts::read(facts)?;
        for verdict in &facts.verdicts {
            let missing = verdict.terms().into_iter().filter(|&term| !facts.stand_ins.contains_key(term));
            let missing = Vec::from_iter(missing.map(str::to_owned));
            out.counters.with_missing_terms += u64::from(!missing.is_empty());
            out.verdicts.push_value(&ListedVerdict { missing, ..verdict.clone() })?;
        }
        let nearest = Chains::new(&facts.verdicts).nearest(facts.stand_ins.keys().map(String::as_str));
        facts.rewrite(|term| nearest.get(term).copied(), &mut out.known_verdicts)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::verdicts::Verdict;
    use quadmill_stages::verdicts::jobs::Locate;
    use quadmill_streaming::Id;

    use crate::testing::{dataset, parse, records, run};

    #[test]
    fn a_missing_term_passes_its_verdicts_on_to_one_that_is_the_same() {
        let verdict = |line, a: &'static str, b: &'static str, is_same| Verdict {
            file: b"v.csv",
            line,
            a: a.as_bytes(),
            b: b.as_bytes(),
            is_same,
        };
        let given = [
            verdict(1, "<a:a>", "<a:gone>", true),
            verdict(2, "<a:b>", "<a:gone>", true),
            verdict(3, "<a:c>", "<a:gone>", false),
            verdict(4, "<a:c>", "<a:lost>", false),
            verdict(5, "<a:a>", "<a:b>", true),
        ];
        let terms = &dataset(["<a:a>", "<a:b>", "<a:c>", "<a:gone>", "<a:lost>"].map(|term| Id::of(term.as_bytes())));
        let quads = &parse("<a:a> <a:p> <a:b> <a:lost> .\n<a:c> <a:p> \"x\" <a:g> .");
        let done = run(&Locate { quads, given_verdicts: &dataset(given), terms });
        let expected = [verdict(2, "<a:a>", "<a:b>", true), verdict(3, "<a:a>", "<a:c>", false)];
        assert_eq!(records(&done.known_verdicts), expected);
        assert_eq!((done.verdicts.lines(), done.counters.with_missing_terms), (5, 4));
    }
}
