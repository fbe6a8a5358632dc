//! Counting classes, weighing predicates, and adding up the tuples of each pair.

use std::collections::BTreeMap;

use foldhash::HashMap;
use quadmill_rdf::term;
use quadmill_stages::concur::{self, Class, Concurrence, Count, Score, Settings, Sharing, Statistics, Tuple, Weight};
use quadmill_stages::rank::Rank;
use quadmill_streaming::old::{Fields, Group, Id, Output, Record, Reducer, Rest, Result, Setup};

/// Finds the distinct members of each class in a bucket.
#[derive(Default)]
pub struct Classes {
    limits: Settings,
    size: u64,
    last: Vec<u8>,
    /// Those that are no literals, each with a tab before it, while there are few enough.
    members: Vec<u8>,
    entities: u64,
    /// For each predicate and direction, its classes and its triples.
    counts: HashMap<(Id, bool), [u64; 2]>,
    tuples_by_size: BTreeMap<u32, u64>,
}

impl Classes {
    fn close_class(&mut self, (value, is_subject, predicate): (Id, bool, Id), out: &mut Output<'_>) -> Result<()> {
        let [classes, triples] = self.counts.entry((predicate, is_subject)).or_default();
        (*classes, *triples) = (*classes + 1, *triples + self.size);
        if self.entities > 1 && self.size <= self.limits.ceiling().into() {
            let (size, tuples) = (self.size as u32, self.entities * (self.entities - 1) / 2);
            *self.tuples_by_size.entry(size).or_default() += tuples;
            if self.limits.max_tuples == 0 || tuples <= self.limits.max_tuples {
                out.emit_to(
                    concur::CLASSES,
                    &Class { value, is_subject, predicate, size, members: Rest(&self.members[1..]) },
                )?;
            }
        }
        (self.size, self.entities) = (0, 0);
        self.members.clear();
        Ok(())
    }
}

impl Reducer for Classes {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { limits: setup.params()?, ..Self::default() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut class = None;
        while let Some(sharing) = group.next_record()? {
            let (key, member) = match sharing {
                Sharing::Member { value, is_subject, predicate, member, .. } => {
                    ((value, is_subject, predicate), member)
                }
                Sharing::Name { predicate: text, .. } => {
                    out.emit_to(concur::COUNTS, &Count::Name { predicate: None, text })?;
                    continue;
                }
            };
            match class.replace(key) {
                Some(before) if before != key => self.close_class(before, out)?,
                Some(_) if member == self.last => continue,
                _ => {}
            }
            member.clone_into(&mut self.last);
            self.size += 1;
            if !term::is_literal(member) && self.size <= self.limits.ceiling().into() {
                self.entities += 1;
                self.members.push(b'\t');
                self.members.extend_from_slice(member);
            }
        }
        class.map_or(Ok(()), |last| self.close_class(last, out))?;
        for ((predicate, is_subject), [classes, triples]) in self.counts.drain() {
            out.emit_to(concur::COUNTS, &Count::Classes { predicate: Some(predicate), is_subject, classes, triples })?;
        }
        let mut sizes = std::mem::take(&mut self.tuples_by_size).into_iter();
        sizes.try_for_each(|(size, tuples)| {
            out.emit_to(concur::COUNTS, &Count::Tuples { predicate: None, size, tuples })
        })
    }
}

/// Takes all counts, weighs the predicates, and chooses the limit.
pub struct Weigh(Settings);

impl Reducer for Weigh {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut statistics, mut tuples_by_size) = (Statistics::default(), BTreeMap::new());
        while let Some(count) = group.next_record()? {
            match count {
                Count::Classes { predicate, is_subject, classes, triples } => {
                    statistics.add(predicate.unwrap_or_default(), is_subject, classes, triples);
                }
                Count::Name { text, .. } => statistics.name(text),
                Count::Tuples { size, tuples, .. } => *tuples_by_size.entry(size).or_default() += tuples,
            }
        }
        let (limit, tuples) = self.0.choose(&tuples_by_size);
        out.count(concur::LIMIT, limit.into());
        out.count(concur::TUPLES, tuples);
        statistics.weights().iter().try_for_each(|weight| out.emit(weight))
    }
}

/// Gives each pair its score.
pub struct Aggregate {
    /// By order.
    adjusted: std::sync::Arc<Vec<f64>>,
    score: Score,
}

impl Reducer for Aggregate {
    fn new(setup: &Setup) -> Result<Self> {
        let adjusted = setup.shared(|| {
            let mut weights = Vec::new();
            setup.side(concur::WEIGHTS)?.for_each(|line| Weight::decode(line).map(|weight| weights.push(weight)))?;
            weights.sort_unstable_by_key(|weight| weight.order);
            Ok(weights.iter().map(|weight| f64::from_bits(weight.adjusted)).collect())
        })?;
        Ok(Self { adjusted, score: Score::default() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        while let Some(Tuple { value, order, size, .. }) = group.next_record()? {
            self.score.add(value, order, size);
        }
        let score = self.score.finish(|order| self.adjusted.get(order as usize).copied().unwrap_or(f64::INFINITY));
        let mut pair = Fields::of(group.key());
        out.emit(&Concurrence { a: pair.text(), b: pair.text(), score: Rank::nearest(score) })
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
