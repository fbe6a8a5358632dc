//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{CountsBy, IdMap, Json, Packed, PerByte, TextTable, jobs};

use super::candidates::BlockTable;
use super::context::LinkNeighbours;
use super::datasets::{DatasetLevel, WithDuplicates};
use super::learn::RatedPair;
use super::model::{Model, ModelEntry};
use super::outcomes::{ComparedPair, NearLink, PairOutcome, PairScore};
use super::queue::ScoredPair;
use super::records::{
    Askers, CandidateEvidence, CensusRow, Choice, ComparisonRow, Entity, EntityFact, EntityName, Example, KeyFrequency,
    KeyHolder, Message, PairFact, Resemblance, SmallBlock,
};
use super::rounds::{Accept, Phase, Round, RoundCounts, Threshold};
use super::tallies::{Tallies, Tally};
use super::{Link, Rules, Scoring};
use crate::blacklist::Blacklist;
use crate::components::Edge;
use crate::disambiguate::Split;
use crate::embedding::{Name, Near};
use crate::identity::Identity;
use crate::ingest::Source;
use crate::verdicts::Verdict;

jobs! {
    /// Counts each of domain, host and graph that tells two sources apart.
    Levels = "link-levels" {
        inputs: { #[forward] sources: Source<'_> },
        gather: Source<'_>,
        outputs: { nothing: () },
        counters: { separating: CountsBy<DatasetLevel> },
    }

    /// Copies the literals of the two sides of each verdict, as they were before any merge, to learn from.
    Judged = "link-judged" {
        params: { level: DatasetLevel, blacklist: Blacklist },
        inputs: { quads: Quad<'_> },
        tables: { verdicts: Verdict<'_> => PerByte<2> },
        outputs: { facts: EntityFact<'_> },
    }

    /// Makes the profile of each term that can be linked, and tells the neighbours of any term what it means for them.
    Describe = "link-describe" {
        params: { level: DatasetLevel, scoring: Scoring, duplicates: WithDuplicates, blacklist: Blacklist, gives_names: bool },
        inputs: { quads: Quad<'_>, splits: Json<'_, Split>, verdicts: Verdict<'_>, #[forward] judged: EntityFact<'_> },
        shuffle: EntityFact<'_>,
        outputs: { profiles: Entity<'_>, notes: CandidateEvidence<'_>, blocks: SmallBlock<'_>, census: CensusRow<'_>, names: EntityName<'_> },
    }

    /// Finds how frequent each blocking key is, and lists the entities that have it if they are few.
    Blocks = "link-blocks" {
        params: { scoring: Scoring, duplicates: WithDuplicates },
        inputs: { profiles: Entity<'_> },
        shuffle: KeyHolder,
        outputs: { frequencies: KeyFrequency, askers: Askers<'_>, blocks: SmallBlock<'_>, census: CensusRow<'_> },
    }

    /// Keeps the names that need `embedding.model`, because no other dataset has them as they are.
    Names = "link-names" {
        inputs: { #[forward] names: EntityName<'_> },
        shuffle: EntityName<'_>,
        outputs: { names: Name<'_> },
    }

    /// Completes each profile, and chooses the entities that share most with it. It takes either `askers` or `frequencies`.
    Candidates = "link-candidates" {
        params: { duplicates: WithDuplicates },
        inputs: { profiles: Entity<'_>, near: Near, #[forward] notes: CandidateEvidence<'_>, askers: Askers<'_>, blocks: SmallBlock<'_> },
        tables: { #[optional] frequencies: KeyFrequency => IdMap<u32>, #[optional] members: SmallBlock<'_> => BlockTable },
        shuffle: CandidateEvidence<'_>,
        outputs: { rows: ComparisonRow<'_>, choices: Choice<'_> },
        counters: { requests },
    }

    /// Sums up each predicate and each dataset.
    Census = "link-census" {
        params: { duplicates: WithDuplicates },
        inputs: { #[forward] census: CensusRow<'_> },
        shuffle: CensusRow<'_>,
        outputs: { model: Packed<'_, ModelEntry> },
        counters: {
            datasets,
            /// Those that are allowed duplicates.
            with_duplicates,
            /// Those that are not, and in which many entities share their long names.
            repetitive,
        },
    }

    /// Compares each entity with those that have chosen it, and makes it a vertex.
    Compare = "link-compare" {
        params: { rules: Rules },
        inputs: { #[forward] rows: ComparisonRow<'_>, choices: Choice<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model, #[optional] choosers: Choice<'_> => TextTable },
        shuffle: ComparisonRow<'_>,
        outputs: {
            state: Message<'_>, facts: PairFact<'_>, resemblances: Resemblance, examples: Example<'_>,
            link_comparisons: ComparedPair<'_>,
        },
    }

    /// Tells each pair how close the other candidates of each side come.
    Rivals = "link-rivals" {
        params: { rules: Rules },
        inputs: { #[forward] resemblances: Resemblance },
        tables: { model: Packed<'_, ModelEntry> => Model },
        shuffle: Resemblance,
        outputs: { facts: PairFact<'_> },
    }

    /// Joins each comparison with the rivals of its sides, and draws the sample to learn from.
    Rate = "link-rate" {
        inputs: { #[forward] facts: PairFact<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model },
        shuffle: PairFact<'_>,
        outputs: { pairs: Packed<'_, RatedPair>, examples: Example<'_> },
    }

    /// Estimates the weights of each two datasets, and how many of their entities have a partner.
    Learn = "link-learn" {
        params: { rules: Rules },
        inputs: { #[forward] examples: Example<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model },
        shuffle: Example<'_>,
        outputs: { model: Packed<'_, ModelEntry> },
        counters: {
            /// The pairs of datasets in which many entities seem to have several partners, and may not.
            repetitive,
        },
    }

    /// Scores the values of each pair, and tells both sides.
    Weigh = "link-weigh" {
        params: { rules: Rules },
        inputs: { pairs: Packed<'_, RatedPair> },
        tables: { model: Packed<'_, ModelEntry> => Model },
        outputs: { evidence: Message<'_>, link_comparisons: ComparedPair<'_> },
    }

    /// Lets each vertex take its messages, and do its part in one phase of a round.
    RoundPhase = "link-round" {
        params: { round: Round, phase: Phase },
        inputs: { #[forward] state: Message<'_> },
        tables: {
            model: Packed<'_, ModelEntry> => Model, tallies: Tally<'_> => Tallies,
            #[optional] cutoff: ScoredPair => PerByte<0>,
        },
        #[combine] shuffle: Message<'_>,
        outputs: {
            state: Message<'_>, links: Link<'_>, choices: ScoredPair, outcomes: PairOutcome<'_>, events: Tally<'_>,
            neighbours: Packed<'_, LinkNeighbours>,
        },
        counters: {
            /// By the highest threshold that they pass.
            offers: CountsBy<Threshold>,
            /// The vertices that accepted an offer, or dropped it at the last moment.
            decided,
            /// The links, those of blank nodes too.
            linked,
        },
    }

    /// Finds the weakest pair to accept, among those that are the best of both their vertices.
    Cutoff = "link-cutoff" {
        params: { accept: Accept },
        inputs: { #[forward] choices: ScoredPair },
        gather_sorted: ScoredPair,
        outputs: { cutoff: ScoredPair },
    }

    /// Sums up what the links so far show of their datasets.
    SumTallies = "link-tallies" {
        inputs: { #[forward] tallies: Tally<'_> },
        #[combine] shuffle: Tally<'_>,
        outputs: { tallies: Tally<'_> },
    }

    /// Sends the neighbours of one side of each new link their context from those of the other.
    Spread = "link-spread" {
        params: { rules: Rules },
        inputs: { neighbours: Packed<'_, LinkNeighbours> },
        tables: { model: Packed<'_, ModelEntry> => Model, tallies: Tally<'_> => Tallies },
        outputs: { evidence: Message<'_> },
    }

    /// All rounds that are left, in one task. `latest` has the tallies of all links so far.
    Finish = "link-finish" {
        params: { round: Round },
        inputs: { #[forward] state: Message<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model, tallies: Tally<'_> => Tallies, latest: Tally<'_> => Tallies },
        gather_sorted: Message<'_>,
        outputs: { links: Link<'_>, outcomes: PairOutcome<'_> },
        counters: { rounds: RoundCounts },
    }

    /// Says what became of the pairs that the vertices have left after the last round.
    Leftovers = "link-leftovers" {
        params: { rules: Rules },
        inputs: { state: Message<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model, tallies: Tally<'_> => Tallies },
        outputs: { outcomes: PairOutcome<'_> },
    }

    /// Joins what the two sides say of each pair.
    Outcomes = "link-outcomes" {
        inputs: { #[forward] outcomes: PairOutcome<'_> },
        tables: { model: Packed<'_, ModelEntry> => Model },
        shuffle: PairOutcome<'_>,
        outputs: { near_links: NearLink<'_>, link_scores: PairScore<'_> },
    }

    /// Joins each term with its pivot, and the two ends of each link.
    Edges = "link-edges" {
        inputs: { identities: Identity<'_>, links: Link<'_> },
        outputs: { edges: Edge },
    }
}
