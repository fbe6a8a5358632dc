use quadmill_rdf::Quad;
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::jobs::decoded_iris::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::spellings::{self, Spelling};
use quadmill_streaming::{FromSetup, Id, Records, Result, Seen};

#[derive(Clone)]
pub struct Mapper {
    grounds: Grounds,
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { grounds: setup.grounds.clone(), seen: Seen::default() })
    }
}

impl Join for Mapper {
    fn entries(encoded: Spelling, table: &mut Entries) -> Result<()> {
        table.insert(encoded.decoded, &())
    }

    fn quads(&mut self, quads: Records<Quad>, probes: &mut Probes) -> Result<()> {
        spellings::for_each_identifier(
            &quads.dictionary()?,
            &self.grounds,
            |_| true,
            |iri| {
                let decoded = Id::of(iri);
                let is_due = probes.may_find(decoded) && self.seen.is_new(decoded);
                if is_due { probes.push(decoded, &Spelling { decoded, iri }) } else { Ok(()) }
            },
        )
    }

    fn joined(spelling: Spelling, encoded: Option<()>, out: &mut Out) -> Result<()> {
        encoded.map_or(Ok(()), |()| out.decoded.push(&spelling))
    }
}
