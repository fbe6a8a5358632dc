use quadmill_rdf::Triple;
use quadmill_stages::identity::Identity;
use quadmill_stages::identity::jobs::previous::{Map, Out};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn identities(&mut self, member: Identity, out: &mut Out) -> Result<()> {
        if member.term == member.pivot { Ok(()) } else { out.former_members.push(&member) }
    }

    fn same_as(&mut self, triple: Triple, out: &mut Out) -> Result<()> {
        self.identities(Identity { term: triple.object, pivot: triple.subject }, out)
    }
}
