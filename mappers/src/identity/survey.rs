use std::borrow::Cow;

use quadmill_rdf::{Quad, value, vocab};
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::jobs::survey::{Map, Out, Setup};
use quadmill_stages::identity::names::{self, Naming};
use quadmill_stages::identity::network::traits;
use quadmill_stages::identity::spellings::{self, Spelling};
use quadmill_streaming::{FromSetup, Id, Records, Result, Seen, lines};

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
    fn quads(&mut self, quads: Records<Quad>, out: &mut Out) -> Result<()> {
        let block = quads.dictionary()?;
        let mut gives =
            block.memo(|it| (Naming::of(it).is_some(), it == vocab::RDF_TYPE || traits::of_literals(it).is_some()));
        for &numbers @ [_, predicate, ..] in &block.records {
            let ((gives_names, gives_traits), quad) = (gives.of(predicate), block.record::<Quad>(numbers)?);
            if gives_names && names::short_literal(quad.object).is_some() {
                out.name_quads.push(&quad)?;
            }
            if gives_traits && traits::kind(&quad).is_some() {
                out.trait_quads.push(&quad)?;
            }
        }
        spellings::for_each_identifier(
            &block,
            &self.grounds,
            |iri| lines::find(b'%', iri).is_some(),
            |iri| match self.seen.is_new(Id::of(iri)).then(|| value::decoded_iri(iri)) {
                Some(Cow::Owned(decoded)) => out.encoded.push(&Spelling { decoded: Id::of(&decoded), iri }),
                _ => Ok(()),
            },
        )
    }
}
