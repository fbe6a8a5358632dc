use quadmill_stages::components::Edge;
use quadmill_stages::verdicts::Cut;
use quadmill_stages::verdicts::disputes::Tie;
use quadmill_stages::verdicts::jobs::cut::{Out, Reduce};
use quadmill_streaming::{Group, IdIndex, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, ties: &mut Group<Tie>, out: &mut Out) -> Result<()> {
        let (mut members, mut cut) = (IdIndex::with_capacity(0), Cut::default());
        while let Some(tie) = ties.next_record()? {
            let mut number = |member| members.insert(member);
            match tie {
                Tie::Same { a, b, .. } => cut.keep_together([a, b].map(number)),
                Tie::Different { a, b, .. } => cut.keep_apart([a, b].map(number)),
                Tie::Evidence { group, value, weight, a, b, error, .. } => {
                    let pair = [a, b].map(number);
                    cut.strengths.add_evidence(group, value, weight, pair);
                    error.into_iter().for_each(|error| cut.doubt(pair, error));
                }
                Tie::Feature { value, is_subject, predicate, member, .. } => {
                    cut.strengths.add_feature((value, is_subject, predicate), number(member));
                }
            }
        }
        for pair in cut.finish() {
            let [a, b] = pair.map(|member| members.ids()[member as usize]);
            out.counters.new_merges += 1;
            out.edges.push(&Edge { a, b })?;
            out.ties.push(&Tie::Same { set: ties.key()?, a, b })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::components::Member;
    use quadmill_stages::verdicts::jobs::{Cut, Ties};
    use quadmill_streaming::Id;

    use super::*;
    use crate::testing::{dataset, parse, records, run};

    /// Whom x joins, when it has one link with a and one with b, and those two are different.
    fn partner(errors: [f64; 2], quads: &str) -> &'static str {
        let id = |term: &str| Id::of(term.as_bytes());
        let link = |term, error| format!("{term}\t<a:x>\tsame-as\t{{\"weight\":1,\"error_degree\":{error}}}\n");
        let evidence = &parse(&(link("<a:a>", errors[0]) + &link("<a:b>", errors[1])));
        let disputed = &dataset(["<a:a>", "<a:b>", "<a:x>"].map(|term| Member { id: id(term), component: id("set") }));
        let (different_edges, blacklist) = (&dataset([Edge { a: id("<a:a>"), b: id("<a:b>") }]), Default::default());
        let ties = &run(&Ties { blacklist, evidence, different_edges, quads: &parse(quads), disputed }).ties;
        let [edge] = records(&run(&Cut { ties }).edges)[..] else { panic!("not one join") };
        ["<a:a>", "<a:b>"].into_iter().find(|term| [edge.a, edge.b].contains(&id(term))).unwrap()
    }

    #[test]
    fn of_equal_links_the_one_with_concurrence_stays_and_else_the_one_with_the_lower_error() {
        assert_eq!([[0.5, 0.9], [0.9, 0.5]].map(|errors| partner(errors, "")), ["<a:a>", "<a:b>"]);
        let names = "<a:x> <a:name> \"Mill\" <a:g> .\n<a:b> <a:name> \"Mill\" <a:g> .";
        assert_eq!(partner([0.5, 0.9], names), "<a:b>");
    }
}
