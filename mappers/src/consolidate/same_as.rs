use quadmill_rdf::{Triple, vocab};
use quadmill_stages::consolidate::jobs::same_as::{Map, Out};
use quadmill_stages::identity::Identity;
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn identities(&mut self, Identity { term, pivot }: Identity, out: &mut Out) -> Result<()> {
        if term == pivot { Ok(()) } else { out.same_as.push(&Triple::new(pivot, vocab::OWL_SAME_AS, term)) }
    }
}
