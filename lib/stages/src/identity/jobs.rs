//! The jobs of the stage.

use quadmill_rdf::{Quad, Triple};
use quadmill_streaming::{Encoded, Id, IdMap, Json, jobs};

use super::claims::Claim;
use super::crowds::CrowdFact;
use super::evidence::Evidence;
use super::fixpoint::MergeReason;
use super::network::habits::Tally;
use super::network::{Describing, ErrorDegree, Judging, NetworkFact};
use super::placeholders::{HolderFact, Placeholder, PlaceholderList, SuspectHolder, SuspectValue};
use super::spellings::Spelling;
use super::{Grounds, Identity, Pivot, SetCounts, Usage};
use crate::blacklist::Blacklist;
use crate::components::{Edge, Member};
use crate::rank::{Rank, RankedQuad, SourceRank};
use crate::reason::Rules;
use crate::reason::joins::Joined;
use crate::schema::Axiom;

jobs! {
    /// Makes a statement of each joined triple that is RDF.
    Inferred = "identity-inferred" {
        params: { grounds: Grounds },
        inputs: { joined: Joined<'_> },
        outputs: { quads: Quad<'_> },
    }

    /// Makes an edge of each owl:sameAs statement that counts.
    Links = "identity-links" {
        params: { grounds: Grounds },
        inputs: { quads: Quad<'_> },
        outputs: { edges: Edge },
    }

    /// Gives each owl:sameAs statement that counts its component.
    Assertions = "identity-assertions" {
        params: { grounds: Grounds },
        inputs: { quads: Quad<'_> },
        join: { linked: Member => Id },
        probe: Quad<'_>,
        outputs: { facts: NetworkFact<'_> },
    }

    /// Gives each component the names, classes, dates and coordinates of its terms.
    Descriptions = "identity-descriptions" {
        params: { grounds: Grounds },
        inputs: { quads: Quad<'_> },
        join: { linked: Member => Id },
        probe: Describing<'_>,
        outputs: { facts: NetworkFact<'_> },
    }

    /// Counts in each component what its sites do, and asks for the sums that it will be judged by.
    Tallies = "identity-tallies" {
        params: { judging: Judging },
        inputs: { #[forward] facts: NetworkFact<'_> },
        shuffle: NetworkFact<'_>,
        outputs: { tallies: Tally },
    }

    /// Adds up the tallies, and gives each component the sums that it has asked for.
    Habits = "identity-habits" {
        inputs: { #[forward] tallies: Tally },
        #[combine] shuffle: Tally,
        outputs: { facts: NetworkFact<'_> },
    }

    /// Finds the communities of each component, the error degrees of its links, and which to refuse.
    Network = "identity-network" {
        params: { judging: Judging },
        inputs: { #[forward] facts: NetworkFact<'_> },
        shuffle: NetworkFact<'_>,
        outputs: {
            kept_edges: Edge,
            error_degrees: ErrorDegree<'_>,
            link_evidence: Evidence<'_>,
            refused_links: Evidence<'_>,
        },
        counters: { oversized_components },
    }

    /// In one scan, lists the identifiers that have needless percent-encoding, and picks the statements that give names
    /// and those that give traits.
    Survey = "identity-survey" {
        params: { grounds: Grounds },
        inputs: { #[block] quads: Quad<'_> },
        outputs: { encoded: Spelling<'_>, name_quads: Quad<'_>, trait_quads: Quad<'_> },
    }

    /// Lists the identifiers that are the decoded forms of those.
    DecodedIris = "identity-decoded" {
        params: { grounds: Grounds },
        inputs: { #[block] quads: Quad<'_> },
        join: { encoded: Spelling<'_> => () },
        probe: Spelling<'_>,
        outputs: { decoded: Spelling<'_> },
    }

    /// Joins each spelling of an IRI to the first.
    Spellings = "identity-spellings" {
        inputs: { #[forward] spellings: Spelling<'_> },
        shuffle: Spelling<'_>,
        outputs: { spelling_edges: Edge, spelling_evidence: Evidence<'_> },
    }

    /// Finds who holds which value under the axioms that identify. Drops the claims that cannot merge anything, and
    /// notes the values that may be placeholders.
    Claims = "identity-claims" {
        params: { grounds: Grounds, void_values: PlaceholderList, min_void_holders: Option<u32> },
        inputs: { #[block] quads: Quad<'_>, inferred: Quad<'_>, list_axioms: Axiom<'_> },
        tables: { axioms: Axiom<'_> => Rules },
        shuffle: Claim<'_>,
        outputs: {
            claims: Claim<'_>,
            key_parts: Claim<'_>,
            key_classes: Claim<'_>,
            cases: SuspectValue<'_>,
            suspects: SuspectHolder,
        },
    }

    /// Gives each suspect value the first literals of its sampled holders. The table only spares the shuffle those of
    /// other terms.
    Profiles = "identity-profiles" {
        params: { blacklist: Blacklist },
        inputs: { holders: SuspectHolder, quads: Quad<'_> },
        tables: { #[optional] suspects: SuspectHolder => IdMap<()> },
        shuffle: HolderFact<'_>,
        outputs: { cases: SuspectValue<'_> },
    }

    /// A suspect value is a placeholder if it is on the list, or if its holders disagree on who they are.
    Placeholders = "identity-voids" {
        params: { min_void_holders: Option<u32> },
        inputs: { #[forward] cases: SuspectValue<'_> },
        shuffle: SuspectValue<'_>,
        outputs: { void_values: Json<'_, Placeholder>, void_groups: Id },
    }

    /// Makes all merges that follow from edges and claims, in one task.
    Finish = "identity-finish" {
        inputs: { #[encoded] edges: Edge, claims: Claim<'_> },
        tables: { placeholder_groups: Id => IdMap<()> },
        gather: MergeReason<'_>,
        outputs: { members: Member },
    }

    /// Gives each claim the set of its value, and drops those on placeholders.
    Values = "identity-values" {
        inputs: { #[encoded] claims: Claim<'_> },
        tables: { placeholder_groups: Id => IdMap<()> },
        join: { members: Member => Id },
        probe: Encoded<'_, Claim<'_>>,
        outputs: { claims: Claim<'_> },
    }

    /// Gives each claim the set of its holder.
    Holders = "identity-holders" {
        inputs: { #[encoded] claims: Claim<'_> },
        join: { members: Member => Id },
        probe: Encoded<'_, Claim<'_>>,
        outputs: { claims: Claim<'_> },
    }

    /// A set that is in the class of a key claims each combination of its members' values for the key's properties.
    Keys = "identity-keys" {
        inputs: { claims: Claim<'_> },
        shuffle: Claim<'_>,
        outputs: { claims: Claim<'_> },
        counters: { too_many_key_values },
    }

    /// Joins the holders of the values of one set. A merge is new if they are not known to be in one set.
    Groups = "identity-groups" {
        params: { skips_evidence: bool },
        inputs: { #[forward] claims: Claim<'_> },
        shuffle: Claim<'_>,
        outputs: { edges: Edge, rule_evidence: Evidence<'_> },
        counters: { new_merges },
    }

    /// Lists the first holders of each value that merges, and the placeholder that it would be.
    Shared = "identity-shared" {
        inputs: { #[forward] claims: Claim<'_> },
        shuffle: Claim<'_>,
        outputs: { facts: CrowdFact<'_> },
    }

    /// Gives those facts their sets, and adds the links and the names of the members.
    CrowdFacts = "identity-crowd-facts" {
        params: { blacklist: Blacklist },
        inputs: { shared: CrowdFact<'_>, edges: Edge, quads: Quad<'_> },
        join: { members: Member => Id },
        probe: CrowdFact<'_>,
        outputs: { facts: CrowdFact<'_> },
    }

    /// Finds the values that have made a crowd of a set. Those that are contested only because they are the same as
    /// other values have outputs of their own.
    Crowds = "identity-crowds" {
        params: { min_void_holders: Option<u32> },
        inputs: { #[forward] facts: CrowdFact<'_> },
        shuffle: CrowdFact<'_>,
        outputs: {
            void_values: Json<'_, Placeholder>,
            void_groups: Id,
            merged_void_values: Json<'_, Placeholder>,
            merged_void_groups: Id,
        },
        counters: { sets_cut_short },
    }

    /// Lists the members other than pivots of a previous run, from either of its datasets.
    Previous = "identity-previous" {
        inputs: { identities: Identity<'_>, same_as: Triple<'_> },
        outputs: { former_members: Identity<'_> },
    }

    /// Weighs each member by its uses, and gives it the heaviest of its set as its pivot.
    Sets = "identity-sets" {
        params: { pivot: Pivot },
        inputs: {
            #[block] quads: Quad<'_>,
            ranked_quads: RankedQuad<'_>,
            former_members: Identity<'_>,
        },
        tables: { members: Member => IdMap<Id>, ranks: SourceRank<'_> => IdMap<Rank> },
        shuffle: Usage<'_>,
        outputs: { identity_sets: Identity<'_> },
        counters: { counts: SetCounts },
    }

    /// Finds the uses of each member by a join.
    Usages = "identity-join" {
        params: { pivot: Pivot },
        inputs: {
            quads: Quad<'_>,
            ranked_quads: RankedQuad<'_>,
            former_members: Identity<'_>,
        },
        tables: { ranks: SourceRank<'_> => IdMap<Rank> },
        #[in_reducers] join: { members: Member => Id },
        probe: Usage<'_>,
        outputs: { usages: Usage<'_> },
    }

    /// Does with those uses what identity-sets does.
    Pivots = "identity-pivots" {
        inputs: { #[forward] usages: Usage<'_> },
        shuffle: Usage<'_>,
        outputs: { identity_sets: Identity<'_> },
        counters: { counts: SetCounts },
    }
}
