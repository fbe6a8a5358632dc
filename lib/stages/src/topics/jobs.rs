//! The jobs of the stage.

use quadmill_rdf::{Quad, Triple};
use quadmill_streaming::{Encoded, Id, Json, Packed, PerByte, jobs};

use super::classes::ClassDefinition;
use super::graph::{IriFact, Node, NodeFact, NodeLabel, RandomGraph, UntypedEntity};
use super::growth::{Growing, GrowthRow};
use super::pair_counts::PairCount;
use super::selection::{ListedPattern, PatternCount, ScoredPattern};
use super::summary::Topic;
use super::{Assignment, ComponentNode, Hub, InstanceMember, InstanceMixture, MatchNode, Occurrence, Settings};
use super::{Patterns, TopicInstance, TypeSelection};
use crate::blacklist::Blacklist;
use crate::components::{Edge, Member};

jobs! {
    /// Tells classes from entities, which are the typed IRIs that are no schema terms. An entity tells its neighbours of itself.
    Entities = "topics-entities" {
        params: { blacklist: Blacklist, language: String = Settings::default().language },
        inputs: { quads: Quad<'_>, trusted_quads: Quad<'_> },
        shuffle: IriFact<'_>,
        outputs: { entities: UntypedEntity<'_>, neighbours: NodeFact<'_>, classes: ClassDefinition<'_> },
    }

    /// Counts the entities by relation, by class, and by both.
    Domains = "topics-domains" {
        inputs: { entities: UntypedEntity<'_> },
        tables: { classes: ClassDefinition<'_> => PerByte<3> },
        #[combine] shuffle: PairCount,
        outputs: { sums: PairCount },
    }

    /// Chooses each entity's type, and tells it to the neighbours unless the entity is a hub. Counts the ends of the
    /// edges, and the stars of three, four and five nodes.
    Degrees = "topics-degrees" {
        params: { type_selection: TypeSelection, max_degree: u64 = Settings::default().max_degree },
        inputs: { entities: UntypedEntity<'_>, #[forward] neighbours: NodeFact<'_> },
        tables: { classes: ClassDefinition<'_> => PerByte<3>, sums: PairCount => PerByte<3> },
        shuffle: NodeFact<'_>,
        outputs: { typed: NodeFact<'_>, hubs: Hub<'_> },
        counters: { ends, stars_3, stars_4, stars_5 },
    }

    /// Lists the neighbours of each entity, with their types.
    Adjacency = "topics-graph" {
        inputs: { #[forward] typed: NodeFact<'_> },
        shuffle: NodeFact<'_>,
        outputs: { graph: Node<'_> },
    }

    /// Counts the nodes by their type, and the ends of edges by both types.
    Annotations = "topics-annotations" {
        inputs: { graph: Node<'_> },
        #[combine] shuffle: PairCount,
        outputs: { sums: PairCount },
    }

    /// Grows all matches from their smallest node, and counts them by pattern. Given selected patterns, it writes the
    /// edges between the sub-matches of their matches instead, and the nodes that those matches touch.
    Matches = "topics-match" {
        params: { size: usize = Settings::default().size },
        inputs: { roots: Node<'_> },
        tables: { graph: Node<'_> => PerByte<4>, #[optional] selected: PatternCount => PerByte<3> },
        outputs: { counts: PatternCount, edges: Edge, touches: MatchNode },
    }

    /// One round of the same, in which each set grows by a node. The sets are roots, or what the last round has left.
    Grow = "topics-grow" {
        params: { size: usize = Settings::default().size },
        inputs: { graph: Node<'_>, roots: Node<'_>, growing: Packed<'_, Growing<Id>> },
        tables: { #[optional] selected: PatternCount => PerByte<3> },
        shuffle: GrowthRow<'_>,
        outputs: { counts: PatternCount, edges: Edge, touches: MatchNode, growing: Packed<'_, Growing<Id>> },
    }

    /// Counts the matches in random graphs with the same degrees and types. The input only starts the mappers.
    Random = "topics-random" {
        params: { size: usize = Settings::default().size, seed: u64 },
        inputs: { #[block] nodes: Node<'_> },
        tables: { graph: Node<'_> => PerByte<4> },
        shuffle: RandomGraph,
        outputs: { counts: PatternCount },
    }

    /// Adds up the matches of each pattern, and scores it.
    Score = "topics-count" {
        params: { patterns: Patterns },
        inputs: { #[forward] counts: PatternCount },
        tables: { sums: PairCount => PerByte<3> },
        #[combine] shuffle: PatternCount,
        outputs: { scored: ScoredPattern, fit: ScoredPattern },
    }

    /// Selects the best `top_k` of the patterns that are fit, or all of those if it is 0.
    Select = "topics-select" {
        params: { top_k: u64 = Settings::default().top_k },
        inputs: { #[forward] fit: ScoredPattern },
        gather_sorted: ScoredPattern,
        outputs: { selected: PatternCount },
        counters: { selected_matches },
    }

    /// Lists all patterns for users.
    List = "topics-list" {
        inputs: { scored: ScoredPattern },
        tables: { classes: ClassDefinition<'_> => PerByte<3>, selected: PatternCount => PerByte<3> },
        outputs: { patterns: Json<'_, ListedPattern> },
    }

    /// Replaces the sub-match that touches a node by its component.
    Components = "topics-components" {
        inputs: { #[encoded] touches: MatchNode },
        join: { members: Member => Id },
        probe: Encoded<'_, MatchNode>,
        outputs: { touches: MatchNode },
    }

    /// Gives each node of a component its type, its degree and its term.
    Terms = "topics-terms" {
        inputs: { #[encoded] touches: MatchNode },
        join: { graph: Node<'_> => NodeLabel<'_> },
        probe: Encoded<'_, MatchNode>,
        outputs: { touches: ComponentNode<'_> },
    }

    /// Makes an instance of each component, named by its entities, and counts those by type.
    Instances = "topics-instances" {
        inputs: { #[forward] touches: ComponentNode<'_> },
        shuffle: ComponentNode<'_>,
        outputs: { memberships: InstanceMember<'_>, mixtures: InstanceMixture<'_>, occurrences: Occurrence },
    }

    /// Finds the entities that are in several instances, so that a topic counts each once.
    Overlaps = "topics-overlaps" {
        inputs: { #[forward] occurrences: Occurrence },
        shuffle: Occurrence,
        outputs: { overlaps: InstanceMixture<'_> },
    }

    /// Merges the instances with nearly the same mixture of types into topics, and keeps the largest.
    Summarise = "topics" {
        params: { max_topics: usize = Settings::default().max_topics },
        inputs: { #[forward] mixtures: InstanceMixture<'_> },
        tables: { classes: ClassDefinition<'_> => PerByte<3> },
        gather_sorted: InstanceMixture<'_>,
        outputs: { topics: Json<'_, Topic>, void: Triple<'_>, assignments: Assignment<'_> },
        counters: { instances, instances_left_out },
    }

    /// Lists the entities of the instances that have a topic.
    Members = "topics-members" {
        inputs: { #[encoded] memberships: InstanceMember<'_> },
        join: { assignments: Assignment<'_> => &'_ [u8] },
        probe: Encoded<'_, InstanceMember<'_>>,
        outputs: { topic_instances: TopicInstance<'_> },
    }
}
