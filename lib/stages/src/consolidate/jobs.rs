//! The jobs of the stage.

use quadmill_rdf::{Quad, Triple};
use quadmill_streaming::{PerByte, jobs};

use super::{Changes, Slice};
use crate::identity::Identity;

/// What a slice takes does not follow from the size of the identities, so the step reckons it.
type SliceTable = PerByte<0>;

jobs! {
    /// Replaces subjects and objects by their pivots, and leaves out the owl:sameAs statements.
    Rewrite = "consolidate" {
        params: { slice: Slice },
        inputs: { #[block] quads: Quad<'_> },
        tables: { identities: Identity<'_> => SliceTable },
        outputs: { consolidated: Quad<'_> },
        counters: { changes: Changes },
    }

    /// Does what consolidate does, for a slice of the identities that is not the last.
    RewriteSlice = "consolidate-slice" {
        params: { slice: Slice },
        inputs: { #[block] quads: Quad<'_> },
        tables: { identities: Identity<'_> => SliceTable },
        outputs: { half_consolidated: Quad<'_> },
        counters: { changes: Changes },
    }

    /// Keeps the identities of the terms that are replaced, and measures the text that a table needs for their pivots.
    Replaced = "consolidate-table" {
        inputs: { identities: Identity<'_> },
        outputs: { replaced: Identity<'_> },
        counters: { pivot_bytes },
    }

    /// Replaces subjects by their pivots in a join, and leaves out the owl:sameAs statements.
    Subjects = "consolidate-subjects" {
        inputs: { quads: Quad<'_> },
        #[in_reducers] join: { identities: Identity<'_> => &'_ [u8] },
        probe: Quad<'_>,
        outputs: { half_consolidated: Quad<'_> },
        counters: { changes: Changes },
    }

    /// Replaces objects by their pivots in a join.
    Objects = "consolidate-objects" {
        inputs: { quads: Quad<'_> },
        #[in_reducers] join: { identities: Identity<'_> => &'_ [u8] },
        probe: Quad<'_>,
        outputs: { consolidated: Quad<'_> },
        counters: { changes: Changes },
    }

    /// States that each pivot is owl:sameAs the other members of its set.
    SameAs = "consolidate-same-as" {
        inputs: { identities: Identity<'_> },
        outputs: { same_as: Triple<'_> },
    }
}
