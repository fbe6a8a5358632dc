//! Finding the uses of identifiers by which pivots are chosen.

use std::sync::Arc;

use quadmill_rdf::{Quad, Triple, term};
use quadmill_stages::identity::{Identity, Pivot, Usage};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, IdMap, Mapper, Origin, Output, Record, Result, Seen, Setup, lines};

use crate::old::RankedQuads;
use crate::old::{load_members, member_entry};

/// It outweighs all sources.
const FORMER_MEMBER: u64 = 1 << 32;

/// Writes the members other than pivots, from `identities` or from `same-as`.
#[derive(Clone)]
pub struct FormerMembers;

impl Mapper for FormerMembers {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let member = match line.contains(&b'\t') {
            true => Identity::decode(line)?,
            false => Triple::decode(line).map(|triple| Identity { term: triple.object, pivot: triple.subject })?,
        };
        if member.term == member.pivot { Ok(()) } else { out.emit(&member) }
    }
}

/// A subject or object, before it is known whether it matters.
struct Use<'a> {
    term: &'a [u8],
    line: &'a [u8],
    source: &'a [u8],
    is_object: bool,
    weight: u64,
}

/// Finds the uses in quads that count for a kind of pivot.
#[derive(Clone)]
struct Uses {
    pivot: Pivot,
    ranked: RankedQuads,
    seen: Seen,
}

impl Uses {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { pivot: setup.params()?, ranked: RankedQuads::new(setup)?, seen: Seen::default() })
    }

    #[inline]
    fn of<'a>(&self, line: &'a [u8]) -> Result<impl Iterator<Item = Use<'a>> + use<'a>> {
        let (Quad { subject, object, source, .. }, weight) = match self.pivot {
            Pivot::Rank => self.ranked.decode(line).map(|(quad, rank)| (quad, rank.0))?,
            // No quad has a tab. Each member of a previous set is a source for its pivot.
            Pivot::Stable if line.contains(&b'\t') => (
                Quad { subject: Identity::decode(line)?.pivot, predicate: b"", object: b"\"", source: line },
                FORMER_MEMBER,
            ),
            _ => (Quad::decode(line)?, 1),
        };
        let at = move |term, is_object| Use { term, line, source, is_object, weight };
        Ok(std::iter::once(at(subject, false)).chain((!term::is_literal(object)).then(|| at(object, true))))
    }

    /// The witness of a use of the term `id`, unless this use is known to be a repeat.
    #[inline]
    fn new_witness(&mut self, id: Id, used: &Use<'_>) -> Option<Option<Id>> {
        let witness = match self.pivot {
            Pivot::Sources | Pivot::Rank | Pivot::Stable => Some(Id::of(used.source)),
            Pivot::Occurrences => Some(Id::of(used.line).salted(used.is_object.into())),
            Pivot::Lexical => None,
        };
        self.seen.is_new(id.and(witness.unwrap_or_default())).then_some(witness)
    }
}

/// Sends the uses of each member to its set, which the side file `members` tells.
#[derive(Clone)]
pub struct Usages {
    sets: Arc<IdMap<Id>>,
    uses: Uses,
}

impl Mapper for Usages {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { sets: load_members(setup.side("members")?)?, uses: Uses::new(setup)? })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        self.map_block(Origin::of_input(input), line, out)
    }

    /// Looks up all terms of the block at once.
    fn map_block(&mut self, _: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        let (mut uses, mut last) = (Vec::with_capacity(block.len() / 128), Default::default());
        for line in lines::records(block) {
            for used in self.uses.of(Record::decode(line)?)? {
                // Statements about one subject mostly come together.
                let is_repeat = !used.is_object && std::mem::replace(&mut last, (used.term, used.source)) == last;
                if !is_repeat || self.uses.pivot == Pivot::Occurrences {
                    uses.push(used);
                }
            }
        }
        let ids: Vec<Id> = uses.iter().map(|used| Id::of(used.term)).collect();
        for ((used, &id), set) in uses.iter().zip(&ids).zip(self.sets.get_all(&ids)) {
            if let Some(set) = set
                && let Some(witness) = self.uses.new_witness(id, used)
            {
                out.emit(&Usage { set, member: used.term, witness, weight: used.weight })?;
            }
        }
        Ok(())
    }
}

/// Does the same by a join, where the members do not fit in memory.
#[derive(Clone)]
pub struct OfMembers(Uses);

impl Join for OfMembers {
    fn new(setup: &Setup) -> Result<Self> {
        Uses::new(setup).map(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        member_entry(line, entry)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        for used in self.0.of(line)? {
            let id = Id::of(used.term);
            if let Some(witness) = self.0.new_witness(id, &used) {
                questions.ask(id, &Usage { set: id, member: used.term, witness, weight: used.weight })?;
            }
        }
        Ok(())
    }

    fn answer(usage: &[u8], set: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let Some(set) = set.and_then(Id::parse) else { return Ok(()) };
        out.emit(&Usage { set, ..Usage::decode(usage)? })
    }
}
