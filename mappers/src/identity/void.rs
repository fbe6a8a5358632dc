//! Finding what else the holders of suspect values say.

use std::sync::Arc;

use quadmill_rdf::{Quad, term};
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::void::{self, Profile};
use quadmill_streaming::old::{Id, IdMap, Mapper, Output, Record, Result, Setup};

/// Sends suspects (input 0) and the literals in quads (input 1) to their holder. With the side file `suspects`, only
/// the literals of those.
#[derive(Clone)]
pub struct Literals {
    grounds: Grounds,
    suspects: Option<Arc<IdMap<()>>>,
}

impl Mapper for Literals {
    fn new(setup: &Setup) -> Result<Self> {
        let suspects = setup.sides.get("suspects").map(|side| {
            IdMap::build(side.capacity(), |insert| {
                side.for_each(|line| {
                    let (Profile::Suspect { holder, .. } | Profile::Literal { holder, .. }) = Profile::decode(line)?;
                    insert(holder, ());
                    Ok(())
                })
            })
        });
        Ok(Self { grounds: setup.params()?, suspects: suspects.transpose()?.map(Arc::new) })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            return out.emit(&line);
        }
        let Quad { subject, predicate, object: literal, source } = Quad::decode(line)?;
        if !term::is_literal(literal) || literal.len() > void::LONGEST_LITERAL {
            return Ok(());
        }
        let holder = Id::of(subject);
        if self.suspects.as_ref().is_none_or(|suspects| suspects.get(holder).is_some())
            && !self.grounds.blacklist.has(source)
        {
            out.emit(&Profile::Literal { holder, is_other: !void::is_naming(predicate), predicate, literal })?;
        }
        Ok(())
    }
}
