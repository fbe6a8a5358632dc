use std::borrow::Cow;

use quadmill_rdf::{Quad, value};
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::jobs::encoded_iris::{Map, Out, Setup};
use quadmill_stages::identity::spellings::{self, Spelling};
use quadmill_streaming::{Encoded, FromSetup, Id, Result, Seen, lines};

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

impl Map for Mapper {
    fn quads(&mut self, line: Encoded<Quad>, out: &mut Out) -> Result<()> {
        if lines::find(b'%', line.text()).is_none() {
            return Ok(());
        }
        let quad = line.get()?;
        for iri in spellings::identifiers(&quad).filter(|_| self.grounds.admits(&quad)) {
            if self.seen.is_new(Id::of(iri))
                && let Cow::Owned(decoded) = value::decoded_iri(iri)
            {
                out.encoded.push(&Spelling { decoded: Id::of(&decoded), iri })?;
            }
        }
        Ok(())
    }
}
