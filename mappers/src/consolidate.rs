//! Rewriting quads to pivots, and restating the identities.

use std::sync::Arc;

use quadmill_rdf::{Quad, Triple, vocab};
use quadmill_stages::consolidate::{self, Position, Slice};
use quadmill_stages::identity::{self, Identity};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, Mapper, Origin, Output, Record, Result, Setup, TextTable};

/// Rewrites each quad by a [`Slice`] of the side file `identities`.
#[derive(Clone)]
pub struct Consolidate {
    pivots: Arc<TextTable>,
}

impl Mapper for Consolidate {
    fn new(setup: &Setup) -> Result<Self> {
        let (identities, slice) = (setup.side("identities")?, setup.params::<Slice>()?);
        // Slices differ a little in size, and a table that grows takes thrice the memory.
        let share = identities.capacity() / slice.of.get() as usize;
        let pivots = TextTable::build(share + share / 64, |insert| {
            identities.for_each(|line| {
                let Identity { term, pivot } = Identity::decode(line)?;
                if let Some(id) = (term != pivot).then(|| Id::of(term)).filter(|&id| slice.has(id)) {
                    insert(id, pivot);
                }
                Ok(())
            })
        })?;
        Ok(Self { pivots: Arc::new(pivots) })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        self.map_block(Origin::of_input(input), line, out)
    }

    /// Looks up all terms of the block at once.
    fn map_block(&mut self, _: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        const POSITIONS: [Position; 2] = [Position::Subject, Position::Object];
        let mut quads = Quad::all_in(block)?;
        let read = quads.len();
        quads.retain(|(_, quad)| !identity::is_same_as(quad));
        out.count(consolidate::LEFT_OUT, (read - quads.len()) as u64);

        let mut terms = Vec::with_capacity(2 * quads.len());
        for (_, quad) in &mut quads {
            terms.extend(POSITIONS.iter().filter_map(|position| position.of(quad).map(|term| Id::of(term))));
        }
        let (mut pivots, mut rewritten) = (self.pivots.get_all(&terms), 0);
        for (line, mut quad) in quads {
            let before = rewritten;
            for position in POSITIONS {
                if let Some(term) = position.of(&mut quad)
                    && let Some(pivot) = pivots.next().flatten()
                {
                    *term = pivot;
                    rewritten += 1;
                }
            }
            if rewritten == before { out.emit(&line) } else { out.emit(&quad) }?;
        }
        out.count(consolidate::REWRITTEN, rewritten);
        Ok(())
    }
}

/// Keeps the identities of the terms that are replaced, and measures their table.
#[derive(Clone, Default)]
pub struct Replaced {
    last_pivot: Vec<u8>,
    pivot_bytes: u64,
}

impl Mapper for Replaced {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Identity { term, pivot } = Identity::decode(line)?;
        if term == pivot {
            return Ok(());
        }
        if self.last_pivot != pivot {
            pivot.clone_into(&mut self.last_pivot);
            self.pivot_bytes += pivot.len() as u64;
        }
        out.emit(&line)
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        out.count(consolidate::PIVOT_BYTES, self.pivot_bytes);
        Ok(())
    }
}

/// Rewrites subjects or objects by a join, where the identities do not fit in memory.
#[derive(Clone)]
pub struct Replace<const OBJECTS: bool>;

impl<const OBJECTS: bool> Replace<OBJECTS> {
    const POSITION: Position = if OBJECTS { Position::Object } else { Position::Subject };
}

impl<const OBJECTS: bool> Join for Replace<OBJECTS> {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        let Identity { term, pivot } = Identity::decode(line)?;
        if term == pivot { Ok(()) } else { entry(Id::of(term), pivot) }
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        let mut quad = Quad::decode(line)?;
        if identity::is_same_as(&quad) {
            questions.count(consolidate::LEFT_OUT, 1);
            return Ok(());
        }
        // A quad that stays as it is gets a key of its own, which meets no pivot and spreads the load.
        questions.ask(Id::of(Self::POSITION.of(&mut quad).map_or(line, |term| *term)), &line)
    }

    fn answer(line: &[u8], pivot: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let Some(pivot) = pivot else { return out.emit(&line) };
        let mut quad = Quad::decode(line)?;
        if let Some(term) = Self::POSITION.of(&mut quad) {
            *term = pivot;
            out.count(consolidate::REWRITTEN, 1);
        }
        out.emit(&quad)
    }
}

/// States that each pivot is owl:sameAs the other members of its set.
#[derive(Clone)]
pub struct SameAs;

impl Mapper for SameAs {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Identity { term, pivot } = Identity::decode(line)?;
        if term == pivot {
            Ok(())
        } else {
            out.emit(&Triple { subject: pivot, predicate: vocab::OWL_SAME_AS, object: term })
        }
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
