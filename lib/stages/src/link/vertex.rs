//! A set of linked entities with its part of the queue, and what it does in each phase of a round.

use itertools::Itertools;
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::Scoring;
use super::context::LinkNeighbours;
use super::datasets::Datasets;
use super::evidence::{PairEvidence, Scorer, Strength};
use super::model::{Model, TokenPair};
use super::outcomes::{Outcome, Status};
use super::profile::{EntityProfile, ProfileEdge, Traits, trim_edges};
use super::queue::ScoredPair;
use super::rounds::SUREST_THRESHOLD;
use super::tallies::Event;
use super::weights;

/// The weakest candidates past this many are forgotten.
const MOST_CANDIDATES: usize = 64;
/// So many of the hopeless candidates that neighbours spoke for are recorded in the end.
const MOST_RECORDED: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Candidate {
    evidence: PairEvidence,
    /// The score as this vertex has last told it, and as the other has; 0 if it is too low.
    ours: f32,
    theirs: f32,
}

impl Candidate {
    /// A pair scores what its more doubtful side says, so both sides rank it alike.
    fn score(&self) -> f32 {
        self.ours.min(self.theirs)
    }
}

/// A vertex has become part of another, or has grown.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Renaming {
    pub old: Id,
    pub new: Id,
    pub datasets: Datasets,
    pub size: u32,
}

/// One vertex's wish to be linked to another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Offer {
    pub from: Id,
    pub term: String,
    pub datasets: Datasets,
    pub size: u32,
}

/// What follows for a vertex from a link.
pub struct Acceptance {
    /// What to tell.
    pub renaming: Renaming,
    /// And whom.
    pub listeners: Vec<Id>,
    /// The link as this side sees it.
    pub outcome: Outcome,
    /// What it shows of its two datasets.
    pub events: Vec<(TokenPair, Event)>,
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
    /// How many entities it has.
    size: u32,
    edges: Vec<ProfileEdge>,
    /// In the order of their identifiers.
    candidates: Vec<Candidate>,
    /// Whether a score may have changed since it last told them.
    is_touched: bool,
}

impl Vertex {
    /// An entity alone.
    pub fn new(EntityProfile { id, term, datasets, traits, edges, .. }: EntityProfile) -> Self {
        Self { id, term, traits, new_id: id, datasets, size: 1, edges, candidates: Vec::new(), is_touched: true }
    }

    fn place(&self, other: Id) -> Result<usize, usize> {
        self.candidates.binary_search_by_key(&other, |candidate| candidate.evidence.other)
    }

    /// Takes all of a round's evidence on one other vertex. These calls must come in the order of those vertices.
    pub fn take_evidence(&mut self, evidence: PairEvidence, scorer: Scorer<'_>) {
        let proposes = scorer.rules.scoring == Scoring::Auto && evidence.context.weight() >= weights::LEAST_CONTEXT;
        match self.place(evidence.other) {
            _ if self.datasets.overlap(&evidence.datasets) => return,
            Ok(place) => self.candidates[place].evidence.absorb(&evidence),
            Err(place) if evidence.compared > 0 || proposes => {
                self.candidates.insert(place, Candidate { evidence, ours: 0.0, theirs: 0.0 });
            }
            Err(_) => return,
        }
        self.is_touched = true;
        if self.candidates.len() >= 2 * MOST_CANDIDATES {
            let size = self.size;
            let rated = self.candidates.drain(..).map(|it| (it.evidence.strength(size, 0, scorer).total, it));
            let best = rated.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(MOST_CANDIDATES).map(|(_, it)| it);
            self.candidates = best.sorted_by_key(|candidate| candidate.evidence.other).collect();
        }
    }

    /// Takes the news that the tallies have changed. Gives whether that touches it.
    pub fn take_new_tallies(&mut self) -> bool {
        self.is_touched |= self.candidates.iter().any(|candidate| candidate.evidence.context.shared > 0);
        self.is_touched
    }

    /// Scores its candidates again if it was touched. Gives the scores that have changed, to tell each its own.
    pub fn score(&mut self, scorer: Scorer<'_>) -> Vec<(Id, f32)> {
        if !std::mem::take(&mut self.is_touched) {
            return Vec::new();
        }
        let (strengths, least) = (self.strengths(scorer), scorer.rules.least_near_score());
        let mut changes = Vec::new();
        for place in 0..strengths.len() {
            let score = match scorer.rules.scoring {
                Scoring::Linda => strengths[place].total,
                Scoring::Auto => self.probability(place, &strengths, scorer),
            };
            let score = if score > least { score } else { 0.0 };
            let candidate = &mut self.candidates[place];
            if std::mem::replace(&mut candidate.ours, score) != score {
                changes.push((candidate.evidence.other, score));
            }
        }
        changes
    }

    /// How many of its neighbours are linked into these datasets.
    fn linked_into(&self, datasets: &Datasets) -> u32 {
        let neighbours = self.edges.iter().dedup_by(|a, b| a.to == b.to);
        neighbours.filter(|edge| edge.is_linked && (datasets.is_empty() || edge.datasets.overlap(datasets))).count()
            as u32
    }

    fn strengths(&self, scorer: Scorer<'_>) -> Vec<Strength> {
        // Most candidates are of the same datasets as the one before.
        let mut last: Option<(&Datasets, u32)> = None;
        let mut strengths = Vec::new();
        for Candidate { evidence, .. } in &self.candidates {
            last = last.filter(|last| *last.0 == evidence.datasets);
            let (_, linked) = *last.get_or_insert_with(|| (&evidence.datasets, self.linked_into(&evidence.datasets)));
            strengths.push(evidence.strength(self.size, linked, scorer));
        }
        strengths
    }

    /// The chance that the candidate at `place` is the one, and neither a rival that excludes it nor none of them.
    /// It is 0 where even without rivals it would be too low to tell.
    fn probability(&self, place: usize, strengths: &[Strength], scorer: Scorer<'_>) -> f32 {
        let odds_against = |strength: f32| libm::expf(strength - strengths[place].total);
        if odds_against(0.0) * scorer.rules.least_near_score() >= 1.0 {
            return 0.0;
        }
        let own = &self.candidates[place].evidence;
        let is_rival = |other: &PairEvidence| other.other != own.other && other.datasets.overlap(&own.datasets);
        let rivals = self.candidates.iter().zip(strengths).filter(|(it, _)| is_rival(&it.evidence));
        let chance = 1.0 / (1.0 + odds_against(0.0) + rivals.map(|(_, it)| odds_against(it.total)).sum::<f32>());
        // Sure duplicates tie, so that they pair off by lot and a cluster halves in each round.
        let most = SUREST_THRESHOLD.max(scorer.rules.least_score().next_up().min(1.0));
        if own.is_between_duplicates(scorer.model) { chance.min(most) } else { chance }
    }

    /// Takes the score that another gives it.
    pub fn take_score(&mut self, other: Id, score: f32) {
        if let Ok(place) = self.place(other) {
            self.candidates[place].theirs = score;
        }
    }

    /// Its best pair, if that scores more than `least`.
    pub fn best_pair(&self, least: f32) -> Option<ScoredPair> {
        let passing = self.candidates.iter().filter(|candidate| candidate.score() > least);
        passing.map(|candidate| ScoredPair::new(candidate.score(), self.id, candidate.evidence.other)).max()
    }

    /// Whether it will do nothing in any phase, unless it gets a message or the tallies change.
    pub fn is_resting(&self, least: f32) -> bool {
        !self.is_touched && self.best_pair(least).is_none()
    }

    /// What it sends to the other of its best pair.
    pub fn offer(&self) -> Offer {
        Offer { from: self.id, term: self.term.clone(), datasets: self.datasets.clone(), size: self.size }
    }

    fn outcome(&self, candidate: &Candidate, status: Status, strength: Strength) -> Outcome {
        let PairEvidence { other, homes, context, .. } = candidate.evidence;
        let (term, score, of_context) = (self.term.clone(), candidate.score(), strength.of_context);
        Outcome { own: self.id, other, term, homes, status, score, of_context, shared: context.shared }
    }

    /// Takes the offer from the other of its best pair, unless the link would join two that must stay apart.
    pub fn accept(&mut self, offer: &Offer, scorer: Scorer<'_>) -> Option<Acceptance> {
        let candidate = self.candidates.remove(self.place(offer.from).ok()?);
        self.is_touched = true;
        if self.datasets.overlap(&offer.datasets) {
            return None;
        }
        let evidence = &candidate.evidence;
        let strength = evidence.strength(self.size, self.linked_into(&evidence.datasets), scorer);
        let outcome = self.outcome(&candidate, Status::Linked, strength);
        let is_counted = evidence.expects_like_texts && !self.traits.is_blank;
        let events = [Some(Event::Link), strength.is_against_texts.then_some(Event::UnlikeTexts)].into_iter().flatten();
        let events = events.filter(|_| is_counted).map(|event| (evidence.homes, event)).collect();

        self.datasets.extend(&offer.datasets);
        (self.new_id, self.size) = (self.id.min(offer.from), self.size.saturating_add(offer.size));
        let candidates = self.candidates.iter().map(|candidate| candidate.evidence.other);
        let listeners = candidates.chain(self.edges.iter().map(|edge| edge.to)).sorted_unstable().dedup().collect();
        let renaming = Renaming { old: self.id, new: self.new_id, datasets: self.datasets.clone(), size: self.size };
        Some(Acceptance { renaming, listeners, outcome, events })
    }

    /// Takes the news of another's link. After the last, it must [`settle`](Self::settle).
    pub fn rename(&mut self, Renaming { old, new, datasets, size }: &Renaming) {
        for candidate in self.candidates.iter_mut().filter(|candidate| candidate.evidence.other == *old) {
            (candidate.evidence.other, candidate.evidence.size) = (*new, *size);
            (candidate.ours, candidate.theirs) = (0.0, 0.0);
            candidate.evidence.datasets.clone_from(datasets);
        }
        for edge in self.edges.iter_mut().filter(|edge| edge.to == *old) {
            (edge.to, edge.is_linked) = (*new, true);
            edge.datasets.clone_from(datasets);
        }
        self.is_touched = true;
    }

    /// Puts its lists in order again, and drops the candidates that can no longer be linked to it.
    pub fn settle(&mut self, model: &Model) {
        trim_edges(&mut self.edges);
        self.candidates.retain(|candidate| !self.datasets.overlap(&candidate.evidence.datasets));
        self.candidates.sort_by_key(|candidate| candidate.evidence.other);
        self.candidates.dedup_by(|later, first| {
            let is_same = later.evidence.other == first.evidence.other;
            if is_same {
                first.evidence.merge(&later.evidence, model);
                (first.ours, first.theirs) = (0.0, 0.0);
            }
            is_same
        });
    }

    /// Takes in the vertex that has moved here. Gives the neighbours of the two, which are now each other's context.
    pub fn merge(&mut self, other: Self, model: &Model) -> LinkNeighbours {
        let neighbours = LinkNeighbours::new([self.traits, other.traits], [self.edges.clone(), other.edges.clone()]);
        self.edges.extend(other.edges);
        self.candidates.extend(other.candidates);
        self.candidates.iter_mut().for_each(|candidate| (candidate.ours, candidate.theirs) = (0.0, 0.0));
        self.settle(model);
        neighbours
    }

    /// What became of the pairs that are left when the rounds end: of all with a score, and of the best few that only
    /// had neighbours for them.
    pub fn leftovers(&self, scorer: Scorer<'_>) -> Vec<Outcome> {
        let is_of_note = |candidate: &Candidate| candidate.score() > 0.0 || candidate.evidence.context.shared > 0;
        if self.traits.is_blank || !self.candidates.iter().any(is_of_note) {
            return Vec::new();
        }
        let best = self.best_pair(0.0).map(|pair| pair.other(self.id));
        let rated = self.candidates.iter().zip(self.strengths(scorer)).filter(|(candidate, _)| is_of_note(candidate));
        let ranked = rated.sorted_by(|a, b| b.1.total.total_cmp(&a.1.total)).enumerate();
        let recorded = ranked.filter(|(rank, (candidate, _))| *rank < MOST_RECORDED || candidate.score() > 0.0);
        let status = |it: &Candidate| if Some(it.evidence.other) == best { Status::Near } else { Status::Refused };
        recorded.map(|(_, (candidate, strength))| self.outcome(candidate, status(candidate), strength)).collect()
    }
}
