//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{Id, IdMap, Json, jobs};

use super::{ListedVerdict, Verdict, VerdictFact};
use crate::identity::Identity;

jobs! {
    /// Reads files of verdicts in any format, and fails if some contradict each other.
    Read = "verdicts-read" {
        gather_sorted: Verdict<'_>,
        outputs: { given_verdicts: Verdict<'_>, verdict_terms: Id },
        counters: { same, different, passed_over },
    }

    /// Finds which terms of the verdicts the crawl has, and what the verdicts say of those.
    Locate = "verdicts-locate" {
        inputs: { quads: Quad<'_>, given_verdicts: Verdict<'_> },
        tables: { terms: Id => IdMap<()> },
        gather_sorted: VerdictFact<'_>,
        outputs: { known_verdicts: Verdict<'_>, verdicts: Json<'_, ListedVerdict> },
        counters: { with_missing_terms },
    }

    /// Puts the pivot of each term in its place.
    Pivots = "verdicts-pivots" {
        inputs: { identities: Identity<'_>, known_verdicts: Verdict<'_> },
        tables: { terms: Id => IdMap<()> },
        gather_sorted: VerdictFact<'_>,
        outputs: { pivot_verdicts: Verdict<'_> },
    }
}
