use std::sync::Arc;

use quadmill_rdf::{Quad, term};
use quadmill_stages::consolidate::jobs::rewrite::{Map, Out, Setup};
use quadmill_stages::consolidate::{Changes, Position, Slice};
use quadmill_stages::identity::{self, Identity};
use quadmill_streaming::{FromSetup, Id, Records, Result, Table, TextTable, Writer};

const POSITIONS: [Position; 2] = [Position::Subject, Position::Object];

#[derive(Clone)]
pub struct Mapper {
    pivots: Arc<TextTable>,
}

impl Mapper {
    pub fn load<M>(identities: &Table<Identity<'static>, M>, slice: Slice) -> Result<Self> {
        // Slices differ a little in size, and a table that grows takes thrice the memory.
        let share = identities.capacity() / slice.of.get() as usize;
        let pivots = TextTable::build(share + share / 64, |insert| {
            identities.for_each(|Identity { term, pivot }| {
                if let Some(id) = (term != pivot).then(|| Id::of(term)).filter(|&id| slice.has(id)) {
                    insert(id, pivot);
                }
                Ok(())
            })
        })?;
        Ok(Self { pivots: Arc::new(pivots) })
    }

    /// Looks up all terms of the block at once.
    pub fn rewrite(&self, block: &Records<Quad>, out: &mut Writer<Quad>, changes: &mut Changes) -> Result<()> {
        let block = block.dictionary()?;
        // A value is in no set, and may be long to hash.
        let ids = Vec::from_iter(block.terms.iter().map(|&it| Id::of(if term::is_value(it) { b"" } else { it })));
        let pivots = Vec::from_iter(self.pivots.get_all(&ids));
        for &numbers @ [subject, _, object, _] in &block.records {
            let mut quad = block.record(numbers)?;
            if identity::is_same_as(&quad) {
                changes.same_as_left_out += 1;
                continue;
            }
            for (position, number) in POSITIONS.into_iter().zip([subject, object]) {
                if let Some(pivot) = pivots[number as usize]
                    && let Some(term) = position.of(&mut quad)
                {
                    *term = pivot;
                    changes.rewritten_terms += 1;
                }
            }
            out.push(&quad)?;
        }
        Ok(())
    }
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Self::load(&setup.identities, setup.slice)
    }
}

impl Map for Mapper {
    fn quads(&mut self, quads: Records<Quad>, out: &mut Out) -> Result<()> {
        self.rewrite(&quads, &mut out.consolidated, &mut out.counters.changes)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::consolidate::jobs::{Objects, Rewrite, RewriteSlice, Subjects};
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::testing::{parse, run, text};

    const REWRITTEN: [&str; 3] = [
        "<a:other> <a:p> \"<a:y>\" <a:g> .",
        "<a:x> <a:y> <a:x> <a:y> .",
        "<a:x> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:z> <a:g> .",
    ];

    fn crawl() -> (Dataset<Quad<'static>>, Dataset<Identity<'static>>) {
        let quads = "<a:y> <a:y> <a:z> <a:y> .
             <a:z> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:z> <a:g> .
             <a:x> <http://www.w3.org/2002/07/owl#sameAs> <a:y> <a:g> .
             <a:other> <a:p> \"<a:y>\" <a:g> .";
        (parse(quads), parse("<a:x>\t<a:x>\n<a:y>\t<a:x>\n<a:z>\t<a:x>"))
    }

    #[test]
    fn subjects_and_objects_are_replaced_but_no_predicate_class_or_source() {
        let (quads, identities) = &crawl();
        let done = run(&Rewrite { slice: Slice::default(), quads, identities });
        assert_eq!(text(&done.consolidated), REWRITTEN);
        assert_eq!(done.counters.changes, Changes { rewritten_terms: 3, same_as_left_out: 1 });
    }

    #[test]
    fn slices_replace_each_term_once() {
        let ((quads, identities), of) = (&crawl(), 2.try_into().unwrap());
        let mut first = run(&RewriteSlice { slice: Slice { number: 1, of }, quads, identities });
        let last = run(&Rewrite { slice: Slice { number: 0, of }, quads: &first.half_consolidated, identities });
        assert_eq!(text(&last.consolidated), REWRITTEN);
        first.counters.changes.add(&last.counters.changes);
        assert_eq!(first.counters.changes, Changes { rewritten_terms: 3, same_as_left_out: 1 });
    }

    #[test]
    fn two_joins_do_the_same() {
        let (quads, identities) = &crawl();
        let subjects = run(&Subjects { quads, identities });
        let objects = run(&Objects { quads: &subjects.half_consolidated, identities });
        assert_eq!(text(&objects.consolidated), REWRITTEN);
        assert_eq!(subjects.counters.changes, Changes { rewritten_terms: 2, same_as_left_out: 1 });
        assert_eq!(objects.counters.changes, Changes { rewritten_terms: 1, same_as_left_out: 0 });
    }
}
