//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{CountsBy, Json, Packed, PerByte, jobs};

use super::datasets::DatasetLevel;
use super::model::{Model, ModelEntry};
use super::records::{
    CandidateEvidence, ComparisonRow, Entity, EntityFact, FeatureHolder, Message, MirrorRow, TrainingExample,
};
use super::rounds::{Accept, Phase, Round, RoundCounts, Threshold};
use super::vertex::ScoredPair;
use super::{Link, Scoring};
use crate::blacklist::Blacklist;
use crate::components::Edge;
use crate::disambiguate::Split;
use crate::identity::Identity;
use crate::ingest::Source;

jobs! {
    /// Counts each of domain, host and graph that tells two sources apart.
    Levels = "link-levels" {
        inputs: { #[forward] sources: Source<'_> },
        gather: Source<'_>,
        outputs: { nothing: () },
        counters: { separating: CountsBy<DatasetLevel> },
    }

    /// Makes the profile of each term that can be linked, and tells the neighbours of any term what it means for them.
    Describe = "link-describe" {
        params: { level: DatasetLevel, scoring: Scoring, blacklist: Blacklist },
        inputs: { quads: Quad<'_>, splits: Json<'_, Split> },
        shuffle: EntityFact<'_>,
        outputs: { profiles: Entity<'_>, notes: CandidateEvidence<'_>, lessons: TrainingExample<'_> },
    }

    /// Tells the entities that have a feature how rare it is, and which entities of other datasets have it.
    Features = "link-features" {
        params: { scoring: Scoring },
        inputs: { profiles: Entity<'_> },
        shuffle: FeatureHolder,
        outputs: { notes: CandidateEvidence<'_> },
    }

    /// Completes each profile, and sends it to the entities that share most with it.
    Candidates = "link-candidates" {
        inputs: { profiles: Entity<'_>, #[forward] notes: CandidateEvidence<'_> },
        shuffle: CandidateEvidence<'_>,
        outputs: { profiles: ComparisonRow<'_>, favourites: ComparisonRow<'_>, requests: ComparisonRow<'_> },
    }

    /// Two that are each other's favourite, and plainly alike, are a seed. Pairs the neighbours of a sample of them.
    Seeds = "link-seeds" {
        params: { mirror_one_in: u64 = 1 },
        inputs: { #[forward] profiles: ComparisonRow<'_> },
        shuffle: ComparisonRow<'_>,
        outputs: { lessons: TrainingExample<'_>, probes: MirrorRow<'_> },
    }

    /// Keeps the pairs of neighbours that are seeds too, which show what relations correspond.
    Mirrors = "link-mirrors" {
        inputs: { #[forward] probes: MirrorRow<'_> },
        shuffle: MirrorRow<'_>,
        outputs: { lessons: TrainingExample<'_> },
    }

    /// Sums up the training examples of each predicate, each dataset and each two datasets.
    Learn = "link-learn" {
        inputs: { #[forward] lessons: TrainingExample<'_> },
        shuffle: TrainingExample<'_>,
        outputs: { model: Packed<'_, ModelEntry> },
        counters: { datasets },
    }

    /// Compares each entity with those that have chosen it, and makes it a vertex.
    Compare = "link-compare" {
        params: { scoring: Scoring },
        inputs: { #[forward] profiles: ComparisonRow<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model },
        shuffle: ComparisonRow<'_>,
        outputs: { state: Message<'_> },
    }

    /// Lets each vertex take its messages, and do its part in one phase of a round.
    RoundPhase = "link-round" {
        params: { round: Round, phase: Phase },
        inputs: { #[forward] state: Message<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model, #[optional] cutoff: ScoredPair => PerByte<0> },
        #[combine] shuffle: Message<'_>,
        outputs: { state: Message<'_>, links: Link<'_>, choices: ScoredPair },
        counters: {
            /// By the highest threshold that they pass.
            offers: CountsBy<Threshold>,
            /// The vertices that accepted an offer, or dropped it at the last moment.
            decided,
        },
    }

    /// Finds the weakest pair to accept, among those that are the best of both their vertices.
    Cutoff = "link-cutoff" {
        params: { accept: Accept },
        inputs: { #[forward] choices: ScoredPair },
        gather_sorted: ScoredPair,
        outputs: { cutoff: ScoredPair },
    }

    /// All rounds that are left, in one task.
    Finish = "link-finish" {
        params: { round: Round },
        inputs: { #[forward] state: Message<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model },
        gather_sorted: Message<'_>,
        outputs: { links: Link<'_> },
        counters: { rounds: RoundCounts },
    }

    /// Joins each term with its pivot, and the two ends of each link.
    Edges = "link-edges" {
        inputs: { identities: Identity<'_>, links: Link<'_> },
        outputs: { edges: Edge },
    }
}
