use quadmill_stages::components::{Edge, Member};
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::claims::{Claim, Role};
use quadmill_stages::verdicts::disputes::SiftProbe;
use quadmill_stages::verdicts::jobs::sift::{Entries, Join, Out, Probes};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &())
    }

    /// Both ends of an edge are in one set.
    fn edges(&mut self, edge: Encoded<Edge>, probes: &mut Probes) -> Result<()> {
        probes.push(edge.get()?.a, &SiftProbe::Edge { edge })
    }

    fn claims(&mut self, claim: Encoded<Claim>, probes: &mut Probes) -> Result<()> {
        probes.push(Id::of(claim.get()?.holder), &SiftProbe::Claim { claim })
    }

    fn joined(probe: SiftProbe, disputed: Option<()>, out: &mut Out) -> Result<()> {
        let claim = match probe {
            SiftProbe::Edge { .. } if disputed.is_some() => return Ok(()),
            SiftProbe::Edge { edge } => return out.edges.push_encoded(edge),
            SiftProbe::Claim { claim } => claim,
        };
        let role = claim.get()?.role;
        match (role.rule() == MergeRule::Key, disputed.is_some()) {
            // It merges nothing itself, but lets the objects of its holder be merged, whichever side they are on.
            _ if role == Role::Restricted => {
                out.claims.push_encoded(claim).and(out.disputed_claims.push_encoded(claim))
            }
            (false, false) => out.claims.push_encoded(claim),
            (false, true) => out.disputed_claims.push_encoded(claim),
            (true, false) => out.key_claims.push_encoded(claim),
            (true, true) => out.disputed_key_claims.push_encoded(claim),
        }
    }
}
