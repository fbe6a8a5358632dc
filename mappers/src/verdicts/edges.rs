use quadmill_stages::components::Edge;
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::evidence::Details;
use quadmill_stages::string;
use quadmill_stages::verdicts::Verdict;
use quadmill_stages::verdicts::jobs::edges::{Map, Out};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn known_verdicts(&mut self, Verdict { file, line, a, b, is_same }: Verdict, out: &mut Out) -> Result<()> {
        let edge = Edge { a: Id::of(a), b: Id::of(b) };
        if !is_same {
            return out.different_edges.push(&edge);
        }
        out.same_edges.push(&edge)?;
        let details = Details { file: Some(string(file)), line: Some(line), ..Details::default() };
        details.write([a, b], MergeRule::Verdict, &mut out.verdict_evidence)
    }
}
