use std::collections::BTreeMap;

use foldhash::HashMap;
use quadmill_rdf::term;
use quadmill_stages::concur::jobs::classes::{Out, Reduce, Setup};
use quadmill_stages::concur::{ClassCount, ClassPart, Settings, ValueClass};
use quadmill_streaming::{FromSetup, Group, Id, Rest, Result};

pub struct Reducer {
    limits: Settings,
    members: Members,
    /// For each predicate and direction in the bucket, its classes and its triples.
    counts: HashMap<(Id, bool), [u64; 2]>,
    tuples_by_size: BTreeMap<u32, u64>,
}

/// The distinct members of the class at hand.
#[derive(Default)]
struct Members {
    size: u64,
    last: Vec<u8>,
    /// Those that are no literals, each with a tab before it, while the class is small enough.
    listed: Vec<u8>,
    entities: u64,
}

impl Members {
    fn add(&mut self, member: &[u8], ceiling: u32) {
        member.clone_into(&mut self.last);
        self.size += 1;
        if !term::is_value(member) && self.size <= ceiling.into() {
            self.entities += 1;
            self.listed.push(b'\t');
            self.listed.extend_from_slice(member);
        }
    }

    fn clear(&mut self) {
        (self.size, self.entities) = (0, 0);
        self.listed.clear();
    }
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (members, counts, tuples_by_size) = Default::default();
        Ok(Self { limits: setup.limits, members, counts, tuples_by_size })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<ClassPart>, out: &mut Out) -> Result<()> {
        let mut open_class = None;
        while let Some(part) = parts.next_record()? {
            match part {
                ClassPart::Name { predicate, .. } => out.counts.push(&ClassCount::Name { predicate })?,
                ClassPart::Member { value, is_subject, predicate, member, .. } => {
                    let class = (value, is_subject, predicate);
                    match open_class.replace(class) {
                        Some(before) if before != class => self.close_class(before, out)?,
                        Some(_) if member == self.members.last => continue,
                        _ => {}
                    }
                    self.members.add(member, self.limits.ceiling());
                }
            }
        }
        open_class.map_or(Ok(()), |last| self.close_class(last, out))?;
        for ((predicate, is_subject), [classes, triples]) in self.counts.drain() {
            out.counts.push(&ClassCount::Classes { predicate, is_subject, classes, triples })?;
        }
        let mut sizes = std::mem::take(&mut self.tuples_by_size).into_iter();
        sizes.try_for_each(|(size, tuples)| out.counts.push(&ClassCount::Tuples { size, tuples }))
    }
}

impl Reducer {
    fn close_class(&mut self, (value, is_subject, predicate): (Id, bool, Id), out: &mut Out) -> Result<()> {
        let Members { size, entities, ref listed, .. } = self.members;
        let [classes, triples] = self.counts.entry((predicate, is_subject)).or_default();
        (*classes, *triples) = (*classes + 1, *triples + size);
        if entities > 1 && size <= self.limits.ceiling().into() {
            let (size, tuples) = (size as u32, entities * (entities - 1) / 2);
            *self.tuples_by_size.entry(size).or_default() += tuples;
            if self.limits.max_tuples == 0 || tuples <= self.limits.max_tuples {
                out.classes.push(&ValueClass { value, is_subject, predicate, size, members: Rest(&listed[1..]) })?;
            }
        }
        self.members.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concur::jobs::Classes;

    use super::*;
    use crate::testing::{parse, records, run};

    #[test]
    fn a_class_counts_its_distinct_members_and_lists_those_that_are_no_literals() {
        let quads = &parse(
            "<a:s> <a:p> <a:x> <a:1> .
             <a:s> <a:p> <a:x> <a:2> .
             <a:s> <a:p> <a:y> <a:1> .
             <a:s> <a:p> \"z\" <a:1> .",
        );
        let up_to =
            |max_class| records(&run(&Classes { limits: Settings { max_class, max_tuples: 0 }, quads }).classes);
        let (value, predicate, members) = (Id::of(b"<a:s>"), Id::of(b"<a:p>"), Rest(b"<a:x>\t<a:y>"));
        assert_eq!(up_to(3), [ValueClass { value, is_subject: true, predicate, size: 3, members }]);
        assert_eq!(up_to(2), []);
    }
}
