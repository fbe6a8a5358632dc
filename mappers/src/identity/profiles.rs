use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::identity::jobs::profiles::{Map, MapOut, Setup};
use quadmill_stages::identity::names::{self, Naming};
use quadmill_stages::identity::placeholders::{HolderFact, SuspectHolder};
use quadmill_streaming::{FromSetup, Id, IdMap, Result};

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
    suspects: Option<Arc<IdMap<()>>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let suspects = setup.suspects.as_ref().map(|table| table.id_map(|suspect| (suspect.holder, ())));
        Ok(Self { blacklist: setup.blacklist.clone(), suspects: suspects.transpose()? })
    }
}

impl Map for Mapper {
    fn holders(&mut self, SuspectHolder { holder, group }: SuspectHolder, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&HolderFact::Sampled { holder, group })
    }

    fn quads(&mut self, Quad { subject, predicate, object: literal, source }: Quad, out: &mut MapOut) -> Result<()> {
        let Some(short) = names::short_literal(literal) else { return Ok(()) };
        let holder = Id::of(subject);
        let may_be_suspect = self.suspects.as_ref().is_none_or(|suspects| suspects.get(holder).is_some());
        if may_be_suspect && !self.blacklist.has(source) {
            let (is_other, is_foreign) = (Naming::of(predicate).is_none(), short.is_foreign());
            out.shuffle.push(&HolderFact::Literal { holder, is_other, is_foreign, predicate, literal })?;
        }
        Ok(())
    }
}
