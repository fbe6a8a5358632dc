//! A set of linked entities with its part of the queue, and what it does in each phase of a round.

use std::cmp::Ordering;

use itertools::Itertools;
use quadmill_streaming::{Id, records};
use serde::{Deserialize, Serialize};

use super::datasets::Datasets;
use super::model::Model;
use super::profile::{EntityProfile, ProfileEdge, Traits, trim_edges};
use super::weights;
use super::{Scoring, compare, linda};

/// The weakest candidates past this many are forgotten.
const MOST_CANDIDATES: usize = 64;
/// Context is summed in whole units of its inverse.
const UNITS: f32 = 65536.0;
/// Less context than this is not worth a message.
const LEAST_UNITS: u32 = 600;

/// What all vertices score by.
#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    /// The kind of scoring.
    pub scoring: Scoring,
    /// What was learned.
    pub model: &'a Model,
    /// A link needs more.
    pub floor: f32,
}

/// What speaks for linking a vertex to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairEvidence {
    /// The other vertex.
    pub other: Id,
    /// Its datasets.
    pub datasets: Datasets,
    /// The score from values, or the score to assume if there is none from values.
    pub prior: f32,
    /// Whether it is from values.
    pub is_compared: bool,
    /// The summed weight of linked neighbours, in units.
    pub context: u32,
    /// How many those are.
    pub shared: u32,
}

impl PairEvidence {
    /// The evidence of a comparison.
    pub fn of_values(other: &EntityProfile, prior: f32) -> Self {
        Self { other: other.id, datasets: other.datasets.clone(), prior, is_compared: true, context: 0, shared: 0 }
    }

    /// Adds more on the same vertex, in any order.
    pub fn absorb(&mut self, more: &Self) {
        self.take_prior(more);
        (self.context, self.shared) =
            (self.context.saturating_add(more.context), self.shared.saturating_add(more.shared));
    }

    /// Its score before rivals count. `linked` of the vertex's neighbours are linked into the other's datasets.
    fn strength(&self, linked: u32, scoring: Scoring) -> f32 {
        let context = self.context as f32 / UNITS;
        match scoring {
            Scoring::Auto => self.prior + compare::context(context, self.shared, linked),
            Scoring::Linda => self.prior + linda::ALPHA * context,
        }
    }

    fn take_prior(&mut self, more: &Self) {
        self.datasets.extend(&more.datasets);
        if (more.is_compared, more.prior) > (self.is_compared, self.prior) {
            (self.is_compared, self.prior) = (more.is_compared, more.prior);
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Candidate {
    evidence: PairEvidence,
    /// The score as this vertex has last told it, and as the other has; 0 if it is too low.
    ours: f32,
    theirs: f32,
}

/// A vertex has become part of another, or has grown.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Renaming {
    pub old: Id,
    pub new: Id,
    pub datasets: Datasets,
}

/// One vertex's wish to be linked to another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Offer {
    pub from: Id,
    pub term: String,
    pub datasets: Datasets,
}

/// A set, under the identifier and the term of one member.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vertex {
    /// Its address.
    pub id: Id,
    /// The member that links name.
    pub term: String,
    /// Of that member.
    pub traits: Traits,
    /// Where it is about to move.
    pub new_id: Id,
    datasets: Datasets,
    edges: Vec<ProfileEdge>,
    /// In the order of their identifiers.
    candidates: Vec<Candidate>,
    /// Whether a score may have changed since it last told them.
    is_touched: bool,
}

impl Vertex {
    /// An entity alone.
    pub fn new(EntityProfile { id, term, datasets, traits, edges, .. }: EntityProfile) -> Self {
        Self { id, term, traits, new_id: id, datasets, edges, candidates: Vec::new(), is_touched: true }
    }

    fn place(&self, other: Id) -> Result<usize, usize> {
        self.candidates.binary_search_by_key(&other, |candidate| candidate.evidence.other)
    }

    /// Takes all of a round's evidence on one other vertex. These calls must come in the order of those vertices.
    pub fn take_evidence(&mut self, evidence: PairEvidence, scorer: Scorer<'_>) {
        let proposes = scorer.scoring == Scoring::Auto && evidence.context as f32 >= weights::LEAST_CONTEXT * UNITS;
        match self.place(evidence.other) {
            _ if self.datasets.overlap(&evidence.datasets) => return,
            Ok(place) => self.candidates[place].evidence.absorb(&evidence),
            Err(place) if evidence.is_compared || proposes => {
                self.candidates.insert(place, Candidate { evidence, ours: 0.0, theirs: 0.0 });
            }
            Err(_) => return,
        }
        self.is_touched = true;
        if self.candidates.len() >= 2 * MOST_CANDIDATES {
            let strength = |candidate: &Candidate| candidate.evidence.strength(0, scorer.scoring);
            self.candidates.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
            self.candidates.truncate(MOST_CANDIDATES);
            self.candidates.sort_by_key(|candidate| candidate.evidence.other);
        }
    }

    /// Scores its candidates again if it was touched. Gives the scores that have changed, to tell each its own.
    pub fn score(&mut self, scorer: Scorer<'_>) -> Vec<(Id, f32)> {
        if !std::mem::take(&mut self.is_touched) {
            return Vec::new();
        }
        let strengths = self.candidates.iter().map(|it| self.strength(&it.evidence, scorer.scoring)).collect_vec();
        let mut changes = Vec::new();
        for place in 0..strengths.len() {
            let score = match scorer.scoring {
                Scoring::Linda => strengths[place],
                Scoring::Auto => self.probability(place, &strengths, scorer.floor),
            };
            let score = if score > scorer.floor { score } else { 0.0 };
            let candidate = &mut self.candidates[place];
            if std::mem::replace(&mut candidate.ours, score) != score {
                changes.push((candidate.evidence.other, score));
            }
        }
        changes
    }

    /// The strength of a candidate, given the neighbours that are linked into its datasets.
    fn strength(&self, evidence: &PairEvidence, scoring: Scoring) -> f32 {
        let neighbours = self.edges.iter().dedup_by(|a, b| a.to == b.to);
        let linked = neighbours.filter(|edge| edge.is_linked && edge.datasets.overlap(&evidence.datasets));
        evidence.strength(linked.count() as u32, scoring)
    }

    /// The chance that the candidate at `place` is the one, and neither a rival from its datasets nor none of them.
    /// It is 0 where even without rivals it would not pass `floor`.
    fn probability(&self, place: usize, strengths: &[f32], floor: f32) -> f32 {
        let odds_against = |strength: f32| libm::expf(strength - strengths[place]);
        if odds_against(0.0) * floor >= 1.0 {
            return 0.0;
        }
        let datasets = &self.candidates[place].evidence.datasets;
        let rivals = self.candidates.iter().zip(strengths).filter(|(it, _)| it.evidence.datasets.overlap(datasets));
        1.0 / (odds_against(0.0) + rivals.map(|(_, &strength)| odds_against(strength)).sum::<f32>())
    }

    /// Takes the score that another gives it.
    pub fn take_score(&mut self, other: Id, score: f32) {
        if let Ok(place) = self.place(other) {
            self.candidates[place].theirs = score;
        }
    }

    /// Its best pair. A pair scores what its more doubtful side says, so both sides rank it alike.
    pub fn best_pair(&self) -> Option<ScoredPair> {
        let pair = |&Candidate { evidence: PairEvidence { other, .. }, ours, theirs }: &Candidate| ScoredPair {
            score: ours.min(theirs),
            smaller: self.id.min(other),
            larger: self.id.max(other),
        };
        self.candidates.iter().map(pair).filter(|pair| pair.score > 0.0).max()
    }

    /// Whether it will do nothing in any phase, unless it gets a message.
    pub fn is_resting(&self) -> bool {
        !self.is_touched && self.best_pair().is_none()
    }

    /// What it sends to the other of its best pair.
    pub fn offer(&self) -> Offer {
        Offer { from: self.id, term: self.term.clone(), datasets: self.datasets.clone() }
    }

    /// Takes the offer from the other of its best pair. Gives what to tell, and whom, unless the link
    /// would join two of one dataset.
    pub fn accept(&mut self, offer: &Offer) -> Option<(Renaming, Vec<Id>)> {
        self.candidates.retain(|candidate| candidate.evidence.other != offer.from);
        self.is_touched = true;
        if self.datasets.overlap(&offer.datasets) {
            return None;
        }
        self.datasets.extend(&offer.datasets);
        self.new_id = self.id.min(offer.from);
        let candidates = self.candidates.iter().map(|candidate| candidate.evidence.other);
        let listeners = candidates.chain(self.edges.iter().map(|edge| edge.to)).sorted_unstable().dedup().collect();
        Some((Renaming { old: self.id, new: self.new_id, datasets: self.datasets.clone() }, listeners))
    }

    /// Takes the news of another's link. After the last, it must [`settle`](Self::settle).
    pub fn rename(&mut self, Renaming { old, new, datasets }: &Renaming) {
        for candidate in self.candidates.iter_mut().filter(|candidate| candidate.evidence.other == *old) {
            (candidate.evidence.other, candidate.ours, candidate.theirs) = (*new, 0.0, 0.0);
            candidate.evidence.datasets.clone_from(datasets);
        }
        for edge in self.edges.iter_mut().filter(|edge| edge.to == *old) {
            (edge.to, edge.is_linked) = (*new, true);
            edge.datasets.clone_from(datasets);
        }
        self.is_touched = true;
    }

    /// Puts its lists in order again, and drops the candidates that can no longer be linked to it.
    pub fn settle(&mut self) {
        trim_edges(&mut self.edges);
        self.candidates.retain(|candidate| !self.datasets.overlap(&candidate.evidence.datasets));
        self.candidates.sort_by_key(|candidate| candidate.evidence.other);
        self.candidates.dedup_by(|later, first| {
            let is_same = later.evidence.other == first.evidence.other;
            if is_same {
                // Both may have had their context from the same neighbours.
                let (own, more) = (&mut first.evidence, &later.evidence);
                own.take_prior(more);
                (own.context, own.shared) = (own.context.max(more.context), own.shared.max(more.shared));
                (first.ours, first.theirs) = (0.0, 0.0);
            }
            is_same
        });
    }

    /// Takes in the vertex that has moved here. Gives the neighbours of the two, which are now each other's context.
    pub fn merge(&mut self, other: Self) -> LinkNeighbours {
        let neighbours =
            LinkNeighbours { traits: [self.traits, other.traits], edges: [self.edges.clone(), other.edges.clone()] };
        self.edges.extend(other.edges);
        self.candidates.extend(other.candidates);
        self.candidates.iter_mut().for_each(|candidate| (candidate.ours, candidate.theirs) = (0.0, 0.0));
        self.settle();
        neighbours
    }
}

records! {
    /// An entry of the queue. The greater is the better, and comes first in a shuffle.
    pub struct ScoredPair { #[sort(desc)] score: f32, #[sort(desc)] smaller: Id, #[sort(desc)] larger: Id }
}

impl ScoredPair {
    /// The one of the two that is not this.
    pub fn other(&self, this: Id) -> Id {
        if self.smaller == this { self.larger } else { self.smaller }
    }
}

impl Ord for ScoredPair {
    fn cmp(&self, other: &Self) -> Ordering {
        self.score.total_cmp(&other.score).then_with(|| (self.smaller, self.larger).cmp(&(other.smaller, other.larger)))
    }
}

impl PartialOrd for ScoredPair {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for ScoredPair {}

/// The neighbours of the two sides of a new link.
pub struct LinkNeighbours {
    traits: [Traits; 2],
    edges: [Vec<ProfileEdge>; 2],
}

impl LinkNeighbours {
    /// Each neighbour with its side.
    pub fn all(&self) -> impl Iterator<Item = (usize, Id)> {
        (0..2).flat_map(|side| self.edges[side].chunk_by(|a, b| a.to == b.to).map(move |same| (side, same[0].to)))
    }

    /// The evidence for a neighbour of one side, on each neighbour of the other that it could be.
    pub fn evidence(&self, (side, neighbour): (usize, Id), scorer: Scorer<'_>, mut visit: impl FnMut(PairEvidence)) {
        let edges = &self.edges[side][self.edges[side].partition_point(|edge| edge.to < neighbour)..];
        let own = &edges[..edges.partition_point(|edge| edge.to == neighbour)];
        let between = scorer.model.between([&self.traits[side], &self.traits[1 - side]]);
        let weight = |a: &ProfileEdge, b: &ProfileEdge| match scorer.scoring {
            Scoring::Auto => compare::edge_weight(between.alignment([a.relation, b.relation]), [a.fanout, b.fanout]),
            Scoring::Linda => {
                let poorer = if (a.traits.degree, a.to) <= (b.traits.degree, b.to) { a } else { b };
                linda::tuple_weight(poorer.fanout.into())
                    * linda::relation_similarity([a.relation, b.relation], scorer.model)
            }
        };
        for theirs in self.edges[1 - side].chunk_by(|a, b| a.to == b.to) {
            let (a, b) = (&own[0], &theirs[0]);
            if a.datasets.overlap(&b.datasets) || a.traits.is_blank != b.traits.is_blank {
                continue;
            }
            let weights = own.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))).map(|(a, b)| weight(a, b));
            let context = (weights.fold(0.0, f32::max) * UNITS) as u32;
            if context >= LEAST_UNITS {
                let model = scorer.model.between([&a.traits, &b.traits]);
                let prior = compare::prior_without_values(&model, a.traits.has_text && b.traits.has_text);
                let datasets = b.datasets.clone();
                visit(PairEvidence { other: b.to, datasets, prior, is_compared: false, context, shared: 1 });
            }
        }
    }
}
