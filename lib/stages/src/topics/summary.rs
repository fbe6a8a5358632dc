//! From instances to topics that people can read: few, named, and in a hierarchy.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_rdf::vocab;
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::Type;
use super::classes::Classes;
use crate::string;

const MOST_EXAMPLES: usize = 5;
const TYPES_IN_A_LABEL: usize = 3;
/// Two mixtures of types with this cosine are near copies.
const NEAR: f64 = 0.7;
/// A near copy stays a topic of its own if there is room, and it has more than one in this many of the other's entities.
const MINOR: u64 = 5;
/// In a topic of near copies, a type with fewer than one in this many entities is a stray.
const STRAY: u64 = 100;
/// How many topics are tried as the home of a set of types, for each that is written.
const TRIES: usize = 20;

/// One instance, or some with the same types.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Mixture {
    /// How many instances.
    pub instances: u64,
    /// The entities of each type. One in two instances counts twice, until [`Groups::count_once`].
    pub types: BTreeMap<Type, u64>,
    /// Those of the highest degree.
    examples: Vec<(Reverse<u32>, String)>,
}

impl Mixture {
    /// Adds an entity.
    pub fn add(&mut self, kind: Type, degree: u32, term: &[u8]) {
        *self.types.entry(kind).or_default() += 1;
        if self.examples.get(MOST_EXAMPLES - 1).is_none_or(|last| degree >= last.0.0) {
            self.add_examples([(Reverse(degree), string(term))]);
        }
    }

    fn add_examples(&mut self, more: impl IntoIterator<Item = (Reverse<u32>, String)>) {
        self.examples.extend(more);
        self.examples.sort_unstable();
        self.examples.dedup();
        self.examples.truncate(MOST_EXAMPLES);
    }

    /// Adds other instances.
    pub fn absorb(&mut self, other: Self) {
        self.instances += other.instances;
        other.types.into_iter().for_each(|(kind, count)| *self.types.entry(kind).or_default() += count);
        self.add_examples(other.examples);
    }

    /// Stands for its set of types.
    pub fn type_set(&self) -> Id {
        self.types.keys().fold(Id::default(), |id, &kind| id.salted(kind.into()))
    }

    fn entities(&self) -> u64 {
        self.types.values().sum()
    }

    fn cosine(&self, other: &Self) -> f64 {
        let dot = |a: &Self, b: &Self| {
            a.types
                .iter()
                .map(|(kind, &count)| count as f64 * b.types.get(kind).map_or(0.0, |&count| count as f64))
                .sum::<f64>()
        };
        dot(self, other) / (dot(self, self) * dot(other, other)).sqrt()
    }
}

/// A line of `topics`.
#[derive(Serialize, Deserialize)]
#[allow(missing_docs, reason = "docs/datasets.md explains them")]
pub struct Topic {
    pub id: String,
    pub label: String,
    pub types: Vec<String>,
    pub parent: Option<String>,
    pub instances: u64,
    pub entities: u64,
    pub entities_by_type: Vec<u64>,
    pub examples: Vec<String>,
    /// The sets of types whose instances it has.
    #[serde(skip)]
    pub type_sets: Vec<Id>,
}

/// The mixtures that may become topics, each with its sets of types.
pub struct Groups {
    groups: Vec<(Mixture, Vec<Id>)>,
    places: HashMap<Id, usize>,
}

impl Groups {
    /// Those of mixtures with distinct sets of types, for at `most` so many topics. With 0 each set is one.
    pub fn new(mixtures: Vec<Mixture>, most: usize) -> Self {
        let groups = merge_near_copies(mixtures, most);
        let places = groups.iter().enumerate().flat_map(|(place, group)| group.1.iter().map(move |&it| (it, place)));
        Self { places: places.collect(), groups }
    }

    /// How many instances they have.
    pub fn instances(&self) -> u64 {
        self.groups.iter().map(|(mixture, _)| mixture.instances).sum()
    }

    /// Takes back the repeats of an entity that is in so many instances with each set of types.
    pub fn count_once(&mut self, kind: Type, type_sets: &[(Id, u64)]) {
        let places = type_sets.iter().filter_map(|(type_set, times)| Some((*self.places.get(type_set)?, *times)));
        for (place, times) in places.into_grouping_map().sum() {
            self.groups[place].0.types.entry(kind).and_modify(|count| *count -= times - 1);
        }
    }

    /// The largest first.
    pub fn topics(self, most: usize, classes: &Classes) -> Vec<Topic> {
        let largest = self.groups.into_iter().sorted_by_cached_key(|(mixture, _)| Reverse(mixture.entities()));
        let numbered = (1..).zip(largest.take(if most == 0 { usize::MAX } else { most }));
        let mut topics =
            Vec::from_iter(numbered.map(|(number, (mixture, sets))| topic(number, mixture, sets, classes)));
        for place in 0..topics.len() {
            let own = &topics[place].types;
            let is_wider =
                |other: &&Topic| other.types.len() > own.len() && own.iter().all(|it| other.types.contains(it));
            let parent = topics.iter().filter(is_wider).min_by_key(|other| other.types.len());
            topics[place].parent = parent.map(|parent| parent.id.clone());
        }
        topics
    }
}

/// Adds each mixture to the nearest larger one, if one is near. Gives those that are left, with their sets of types.
fn merge_near_copies(mut mixtures: Vec<Mixture>, most: usize) -> Vec<(Mixture, Vec<Id>)> {
    mixtures.sort_by_cached_key(|mixture| (Reverse(mixture.entities()), Vec::from_iter(mixture.types.keys().copied())));
    let is_crowded = most > 0 && mixtures.len() > most;
    let mut groups = Vec::<(Mixture, Vec<Id>)>::new();
    for mixture in mixtures {
        let nearest = (groups.iter_mut().take(TRIES * most))
            .filter(|(home, _)| is_crowded || MINOR * mixture.entities() <= home.entities())
            .map(|group| (mixture.cosine(&group.0), group))
            .filter(|(cosine, _)| *cosine >= NEAR)
            .min_by(|(a, _), (b, _)| b.total_cmp(a));
        let type_set = mixture.type_set();
        if let Some((_, (home, type_sets))) = nearest {
            home.absorb(mixture);
            type_sets.push(type_set);
        } else {
            groups.push((mixture, vec![type_set]));
        }
    }
    groups
}

fn topic(number: usize, mixture: Mixture, type_sets: Vec<Id>, classes: &Classes) -> Topic {
    let (entities, mut types) = (mixture.entities(), Vec::from_iter(mixture.types));
    types.sort_by_key(|&(_, count)| Reverse(count));
    let commonest = types.first().map_or(0, |kind| kind.1);
    types.retain(|&(_, count)| type_sets.len() == 1 || STRAY * count >= entities || count == commonest);
    let labels = types.iter().map(|&(kind, _)| classes.label(kind)).unique_by(|label| label.to_lowercase());
    Topic {
        id: format!("t{number}"),
        label: labels.take(TYPES_IN_A_LABEL).join(", "),
        types: types.iter().map(|&(kind, _)| classes.iri(kind).to_owned()).collect(),
        parent: None,
        instances: mixture.instances,
        entities,
        entities_by_type: types.iter().map(|&(_, count)| count).collect(),
        examples: mixture.examples.into_iter().map(|(_, term)| term).collect(),
        type_sets,
    }
}

impl Topic {
    /// Its description in VoID: a subset of the crawl, or of its parent.
    pub fn void_triples(&self) -> Vec<[String; 3]> {
        let void = |name: &str| format!("<http://rdfs.org/ns/void#{name}>");
        let dcterms = |name: &str| format!("<http://purl.org/dc/terms/{name}>");
        let topic = |id: &str| format!("<urn:quadmill:topic:{id}>");
        let (this, crawl, a) = (topic(&self.id), "<urn:quadmill:crawl>".to_owned(), string(vocab::RDF_TYPE));
        let number = |count: u64| format!("\"{count}\"^^<{}integer>", vocab::PREFIXES[3].1);
        let title = self.label.replace(char::is_control, " ").replace('\\', "\\\\").replace('"', "\\\"");
        let mut triples = vec![
            [crawl.clone(), a.clone(), void("Dataset")],
            [self.parent.as_deref().map_or(crawl, topic), void("subset"), this.clone()],
            [this.clone(), a, void("Dataset")],
            [this.clone(), dcterms("title"), format!("\"{title}\"")],
            [this.clone(), void("entities"), number(self.entities)],
        ];
        triples.extend(self.examples.iter().map(|example| [this.clone(), void("exampleResource"), example.clone()]));
        for (place, (class, &count)) in self.types.iter().zip(&self.entities_by_type).enumerate() {
            let (partition, class) = (topic(&format!("{}:{place}", self.id)), format!("<{class}>"));
            triples.extend([
                [this.clone(), dcterms("subject"), class.clone()],
                [this.clone(), void("classPartition"), partition.clone()],
                [partition.clone(), void("class"), class],
                [partition, void("entities"), number(count)],
            ]);
        }
        triples
    }
}
