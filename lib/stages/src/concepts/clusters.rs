//! The check across all vocabularies: equivalence is transitive, so no chain of it may join two concepts of one
//! vocabulary, or two that the user says are different.

use foldhash::{HashMap, HashSet};
use quadmill_streaming::{Id, Json, Packed, TieBreaker, records};
use serde::{Deserialize, Serialize};

use super::profile::{Key, key};
use super::{PairVerdict, Relation};

/// A pair that misses the least confidence by no more than this is accepted if other pairs imply it.
const NEAR: f64 = 0.06;

records! {
    /// A verdict on two vocabularies, in the component of its first concept.
    pub struct Proposal<'a> {
        #[group] component: Id,
        /// Its [`Standing::priority`].
        #[sort(desc)] priority: u32,
        #[sort] verdict: TieBreaker<Json<'a, PairVerdict>>,
        standing: Packed<'a, Standing>,
    }
}

/// What the clusters must know of a pair beside its verdict.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Standing {
    /// Those of the two concepts.
    pub vocabularies: [Id; 2],
    /// What the user says that each is different from.
    pub different: [Vec<Key>; 2],
    /// Whether the user says that they are the same.
    pub is_judged: bool,
    /// The vocabulary in which one of them is a second partner of the other.
    pub repeats_in: Option<Id>,
}

impl Standing {
    /// The user's pairs are decided first, then the most confident, and a first partner before a second.
    pub fn priority(&self, confidence: f64) -> u32 {
        let thousandths = (confidence * 1000.0).round() as u32;
        2 * (thousandths + u32::from(self.is_judged)) + u32::from(self.repeats_in.is_none())
    }
}

impl PairVerdict {
    /// Whether it joins two concepts, unless the clusters refuse.
    pub fn is_edge(&self, least: f64) -> bool {
        self.relation == Relation::Same && self.refusal.is_none() && self.confidence >= least
    }
}

#[derive(Default)]
struct Cluster {
    /// By their vocabularies.
    members: HashMap<Id, Vec<String>>,
    /// What the user says that some member is different from.
    different: HashSet<Key>,
}

/// The concepts that accepted pairs have joined so far.
#[derive(Default)]
pub struct ConceptClusters {
    places: HashMap<Key, usize>,
    clusters: Vec<Cluster>,
}

impl ConceptClusters {
    fn place(&mut self, iri: &str, vocabulary: Id, different: &[Key]) -> usize {
        *self.places.entry(key(iri.as_bytes())).or_insert_with(|| {
            let members = [(vocabulary, vec![iri.to_owned()])].into_iter().collect();
            self.clusters.push(Cluster { members, different: different.iter().copied().collect() });
            self.clusters.len() - 1
        })
    }

    /// Decides on a pair. Pairs come by falling priority.
    pub fn decide(&mut self, verdict: &mut PairVerdict, standing: &Standing, least: f64) {
        if verdict.is_edge(least) {
            let iris = [&verdict.a, &verdict.b];
            let ends = [0, 1].map(|end| self.place(iris[end], standing.vocabularies[end], &standing.different[end]));
            verdict.refusal = self.join(ends, standing);
        } else if verdict.refusal.is_none() && verdict.confidence < least {
            let [a, b] = [&verdict.a, &verdict.b].map(|iri| self.places.get(&key(iri.as_bytes())));
            if a.is_some() && a == b && verdict.relation == Relation::Same && verdict.confidence >= least - NEAR {
                verdict.reasons.push("matches with other vocabularies join them".to_owned());
                verdict.confidence = least;
            } else {
                verdict.refusal = Some("the confidence is below concepts.min_confidence".to_owned());
            }
        }
    }

    /// Gives the reason if it cannot.
    fn join(&mut self, mut ends: [usize; 2], standing: &Standing) -> Option<String> {
        ends.sort_by_key(|&end| self.clusters[end].members.len());
        let [small, large] = Some(ends).filter(|ends| ends[0] != ends[1])?;
        if let Some(reason) = self.clusters[small].clash(&self.clusters[large], standing) {
            return Some(reason);
        }
        let Cluster { members, different } = std::mem::take(&mut self.clusters[small]);
        self.clusters[large].different.extend(different);
        for (vocabulary, iris) in members {
            self.places.extend(iris.iter().map(|iri| (key(iri.as_bytes()), large)));
            self.clusters[large].members.entry(vocabulary).or_default().extend(iris);
        }
        None
    }
}

impl Cluster {
    fn clash(&self, other: &Self, standing: &Standing) -> Option<String> {
        let members = || self.members.iter().filter(|_| !standing.is_judged);
        let is_apart = |iri: &&String| other.different.contains(&key(iri.as_bytes()));
        if let Some(iri) = members().flat_map(|(_, iris)| iris).filter(is_apart).min() {
            return Some(format!("with better matches it would join {iri} to what a verdict says is different"));
        }
        let checked = members().filter(|(vocabulary, _)| Some(**vocabulary) != standing.repeats_in);
        let clashes = checked.filter_map(|(vocabulary, own)| Some((&own[0], &other.members.get(vocabulary)?[0])));
        let (a, b) = clashes.map(|(own, theirs)| (own.min(theirs), own.max(theirs))).min()?;
        Some(format!("with better matches it would make {a} and {b}, of one vocabulary, the same"))
    }
}
