//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{CountsBy, IdMap, Json, PerByte, TextTable, jobs};

use super::{Ballot, Cause, Conflict, LeftOut, Listed, Namespaces, Offer, Properties, Replacement, Sifted, SourceSeen};
use crate::blacklist::Blacklist;
use crate::concepts::PairVerdict;
use crate::ingest::Source;
use crate::rank::{Level, Rank, RankedQuad, SourceRank};
use crate::reason::{ClosureTriple, Rules};
use crate::repair::{DiagnosisPart, Removal};
use crate::schema::Axiom;

jobs! {
    /// Leaves out the removed triples, the blacklisted sources and owl:sameAs. Of the rest, it sets apart the
    /// statements with which these axioms name classes and properties.
    Sift = "clean-sift" {
        params: { cause: Cause, blacklist: Blacklist },
        inputs: { quads: Quad<'_> },
        tables: { axioms: Axiom<'_> => PerByte<1> },
        join: { removals: Removal<'_> => Removal<'_> },
        probe: Sifted<'_>,
        outputs: { data: Quad<'_>, vocabulary: Quad<'_>, omitted: LeftOut<'_> },
        counters: { left_out: CountsBy<Cause> },
    }

    /// Chooses for each class and property the equivalent that the user prefers most.
    Preferred = "clean-preferred" {
        params: { vocabularies: Namespaces },
        inputs: { evidence: Json<'_, PairVerdict> },
        gather_sorted: Offer<'_>,
        outputs: { replacements: Replacement<'_> },
        counters: { listed: CountsBy<Listed> },
    }

    /// Replaces predicates and the classes of rdf:type.
    Translate = "clean-translate" {
        inputs: { quads: Quad<'_> },
        tables: { replacements: Replacement<'_> => TextTable },
        outputs: { translated: Quad<'_> },
        counters: { changed },
    }

    /// Lists each source once, and counts the statements that axioms of several triples may be made of.
    Survey = "clean-survey" {
        inputs: { quads: Quad<'_> },
        shuffle: SourceSeen<'_>,
        outputs: { sources: Source<'_> },
        counters: { axiom_parts },
    }

    /// Picks the statements whose ranks a repair needs: the supports of violations, and those that may be axioms.
    Suspects = "clean-suspects" {
        inputs: { quads: Quad<'_> },
        join: { supports: DiagnosisPart<'_> => () },
        probe: Quad<'_>,
        outputs: { suspects: Quad<'_> },
    }

    /// Chooses one value for each subject, single-valued property and language, by the ranks of the sources.
    Vote = "clean-vote" {
        params: { level: Level, single_valued: Properties },
        inputs: { quads: Quad<'_>, ranked_quads: RankedQuad<'_> },
        tables: { ranks: SourceRank<'_> => IdMap<Rank>, axioms: Axiom<'_> => Rules },
        shuffle: Ballot<'_>,
        outputs: { decided: Json<'_, Conflict>, losers: Removal<'_> },
        counters: { listed: CountsBy<Listed> },
    }

    /// Keeps one reason for each triple that has lost a vote.
    Losers = "clean-losers" {
        inputs: { #[forward] losers: Removal<'_> },
        shuffle: Removal<'_>,
        outputs: { removals: Removal<'_> },
    }

    /// Gives the inferences their graph name, but for those that would undo the cleaning if they were read as asserted.
    Inferred = "clean-inferred" {
        params: { single_valued: Properties },
        inputs: { closure: ClosureTriple<'_> },
        outputs: { inferences: Quad<'_> },
        counters: { withheld },
    }
}
