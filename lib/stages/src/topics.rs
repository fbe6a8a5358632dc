//! What a crawl is about (Böhm, ch. 3: annotated pattern percolation).
//!
//! Each entity gets one of its [`classes`]. [`growth`] finds every small connected set of entities in the [`graph`], and
//! they are counted by [`pattern`]. The matches of the patterns that [`selection`] keeps percolate into instances, whose
//! types are their [`summary`].

pub mod classes;
pub mod graph;
pub mod growth;
pub mod harvest;
pub mod pattern;
pub mod selection;
mod settings;
pub mod summary;

use std::sync::Arc;

use quadmill_streaming::old::{Field, Fields, Id, Record, Rest, Result, Setup, record};

pub use self::settings::{Patterns, Settings, TypeSelection};
use quadmill_streaming::DatasetName;

/// The topics.
pub const TOPICS: DatasetName<quadmill_streaming::Json<summary::Topic>> = DatasetName::new("topics");

/// A class, by its place among all in the order of their IRIs.
pub type Type = u32;

/// The side file of [`classes::Class`]es.
pub const CLASSES: &str = "classes";
/// The side file of [`Sum`]s.
pub const SUMS: &str = "sums";
/// The side file of [`graph::Node`]s.
pub const GRAPH: &str = "graph";
/// The side file of the selected [`pattern::Pattern`]s.
pub const SELECTED: &str = "selected";

record! {
    /// What the crawl says of an IRI. It is sorted on all fields.
    pub enum Fact<'a> by node: Id {
        /// It is a class, perhaps under this one.
        Class = b'a' { iri: &'a [u8], parent: &'a [u8] },
        /// It is in this class.
        Type = b'b' { class: Id, term: &'a [u8] },
        /// It has a label. One in English, or in no language, comes first.
        Label = b'c' { is_foreign: bool, literal: &'a [u8] },
        /// It has a neighbour by this predicate and direction.
        Edge = b'd' { relation: u32, other: Id },
    }
}

record! {
    /// What an entity learns while the graph is built. It is sorted on three fields.
    pub enum Around<'a> by node: Id {
        /// Its classes and its relations, before its type is chosen.
        Entity = b'a' { term: &'a [u8], classes: &'a [u8], relations: Rest<'a> },
        /// Its type.
        Typed = b'b' { term: &'a [u8], kind: Type },
        /// A neighbour, with its type once it is known to be an entity.
        Neighbour = b'c' { other: Id, kind: Option<Type> },
    }
}

/// A number or a dash, since a key must not be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number(pub Option<u32>);

impl Field<'_> for Number {
    fn write(&self, line: &mut Vec<u8>) {
        match self.0 {
            Some(number) => number.write(line),
            None => line.push(b'-'),
        }
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        match fields.text() {
            b"-" => Some(Self(None)),
            digits => u32::read(&mut Fields::of(digits)).map(Some).map(Self),
        }
    }
}

record! {
    /// A part of the count of two numbers. Either is absent in the count of the other alone.
    pub struct Sum { first: Number, second: Number, count: u64 }
}

record! {
    public
    /// A line of `hubs`.
    pub struct Hub<'a> { entity: &'a [u8], degree: u64 }
}

record! {
    /// A node is in a match of which `part` stands for a sub-match, and later for the component of that.
    pub struct Touch<'a> { part: Id, node: Id, entity: Rest<'a> }
}

record! {
    /// An entity is in an instance, whose types `kinds` stands for.
    pub struct Membership<'a> { kinds: Id, instance: Id, entity: &'a [u8] }
}

record! {
    /// The instances of these types are of this topic.
    pub struct Assignment<'a> { kinds: Id, topic: &'a [u8] }
}

record! {
    /// A line of `topic-instances`.
    pub struct TopicInstance<'a> { entity: &'a [u8], instance: &'a [u8], topic: &'a [u8] }
}

/// All [`Sum`]s of a side file.
pub struct Sums(foldhash::HashMap<[Option<u32>; 2], u64>);

impl Sums {
    /// Those of a job.
    pub fn of_job(setup: &Setup) -> Result<Arc<Self>> {
        setup.shared(|| {
            let mut sums = foldhash::HashMap::default();
            setup.side(SUMS)?.for_each(|line| {
                Sum::decode(line).map(|sum| _ = sums.insert([sum.first.0, sum.second.0], sum.count))
            })?;
            Ok(Self(sums))
        })
    }

    /// The count of a pair, of one alone, or of all.
    pub fn get(&self, first: Option<u32>, second: Option<u32>) -> f64 {
        self.0.get(&[first, second]).map_or(0.0, |&count| count as f64)
    }

    /// Each pair with its count, in order.
    pub fn pairs(&self) -> Vec<([u32; 2], u64)> {
        let mut pairs: Vec<_> = self.0.iter().filter_map(|(key, &count)| Some(([key[0]?, key[1]?], count))).collect();
        pairs.sort_unstable();
        pairs
    }
}
