use quadmill_stages::components::Edge;
use quadmill_stages::identity::Identity;
use quadmill_stages::link::Link;
use quadmill_stages::link::jobs::edges::{Map, Out};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn identities(&mut self, Identity { term, pivot }: Identity, out: &mut Out) -> Result<()> {
        if term == pivot { Ok(()) } else { out.edges.push(&Edge { a: Id::of(term), b: Id::of(pivot) }) }
    }

    fn links(&mut self, Link { a, b, .. }: Link, out: &mut Out) -> Result<()> {
        out.edges.push(&Edge { a: Id::of(a), b: Id::of(b) })
    }
}
