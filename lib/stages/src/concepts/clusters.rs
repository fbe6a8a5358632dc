//! The check across all vocabularies: equivalence is transitive, so no chain of it may join two concepts of one.

use foldhash::HashMap;
use quadmill_streaming::{Id, Json, TieBreaker, records};

use super::{PairVerdict, Relation, vocabulary};

/// A pair that misses the least confidence by no more than this is accepted if other pairs imply it.
const NEAR: f64 = 0.06;

records! {
    /// A verdict on two vocabularies, in the component of its first concept.
    pub struct Proposal<'a> {
        #[group] component: Id,
        /// Its confidence.
        #[sort(desc)] thousandths: u32,
        #[sort] verdict: TieBreaker<Json<'a, PairVerdict>>,
    }
}

impl PairVerdict {
    /// Whether it joins two concepts, unless the clusters refuse.
    pub fn is_edge(&self, least: f64) -> bool {
        self.relation == Relation::Same && self.refusal.is_none() && self.confidence >= least
    }
}

/// The concepts that accepted pairs have joined so far.
#[derive(Default)]
pub struct ConceptClusters {
    places: HashMap<Id, usize>,
    /// For each cluster, its one concept of each vocabulary.
    members: Vec<HashMap<Id, String>>,
}

impl ConceptClusters {
    fn place(&mut self, iri: &str) -> usize {
        *self.places.entry(Id::of(iri.as_bytes())).or_insert_with(|| {
            self.members.push([(Id::of(vocabulary(iri.as_bytes())), iri.to_owned())].into_iter().collect());
            self.members.len() - 1
        })
    }

    /// Decides on a pair. Pairs come with the most confident first.
    pub fn decide(&mut self, verdict: &mut PairVerdict, least: f64) {
        if verdict.is_edge(least) {
            let ends = [self.place(&verdict.a), self.place(&verdict.b)];
            verdict.refusal = self.join(ends);
        } else if verdict.refusal.is_none() && verdict.confidence < least {
            let [a, b] = [&verdict.a, &verdict.b].map(|iri| self.places.get(&Id::of(iri.as_bytes())));
            if a.is_some() && a == b && verdict.relation == Relation::Same && verdict.confidence >= least - NEAR {
                verdict.reasons.push("matches with other vocabularies join them".to_owned());
                verdict.confidence = least;
            } else {
                verdict.refusal = Some("the confidence is below concepts.min_confidence".to_owned());
            }
        }
    }

    fn join(&mut self, mut ends: [usize; 2]) -> Option<String> {
        ends.sort_by_key(|&end| self.members[end].len());
        let [small, large] = Some(ends).filter(|ends| ends[0] != ends[1])?;
        let clashes = self.members[small].iter().filter_map(|(vocabulary, own)| {
            self.members[large].get(vocabulary).map(|theirs| (own.min(theirs), own.max(theirs)))
        });
        if let Some((a, b)) = clashes.min() {
            return Some(format!("with better matches it would make {a} and {b}, of one vocabulary, the same"));
        }
        for (vocabulary, iri) in std::mem::take(&mut self.members[small]) {
            self.places.insert(Id::of(iri.as_bytes()), large);
            self.members[large].insert(vocabulary, iri);
        }
        None
    }
}
