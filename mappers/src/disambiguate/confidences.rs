use quadmill_stages::disambiguate::confidence::SetFact;
use quadmill_stages::disambiguate::jobs::confidences::{Map, MapOut};
use quadmill_stages::identity::Identity;
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn identities(&mut self, Identity { term, pivot }: Identity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&SetFact::Member { set: Id::of(pivot), is_pivot: term == pivot, term })
    }
}
