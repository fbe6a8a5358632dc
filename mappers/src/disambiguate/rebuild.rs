use quadmill_stages::disambiguate::Trait;
use quadmill_stages::disambiguate::jobs::rebuild::{Map, MapOut};
use quadmill_stages::identity::Identity;
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn members(&mut self, Identity { term, pivot }: Identity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&Trait::Member { set: Id::of(pivot), term, is_pivot: term == pivot })
    }
}
