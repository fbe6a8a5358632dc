use quadmill_stages::components::Edge;
use quadmill_stages::repair::DiagnosisPart;
use quadmill_stages::repair::jobs::edges::{Map, Out};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn parts(&mut self, part: DiagnosisPart, out: &mut Out) -> Result<()> {
        let mut connect = |a, b| if a == b { Ok(()) } else { out.edges.push(&Edge { a, b }) };
        match part {
            DiagnosisPart::Violation { group, triples, .. } => {
                Id::parse_all(triples).try_for_each(|it| connect(group, it))
            }
            DiagnosisPart::Support { triple, support, .. } => connect(triple, support),
        }
    }
}
