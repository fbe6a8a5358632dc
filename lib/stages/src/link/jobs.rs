//! The jobs of the stage.

use quadmill_streaming::jobs;

use super::Link;
use crate::components::Edge;
use crate::identity::Identity;

jobs! {
    /// Joins each term with its pivot, and the two ends of each link.
    Edges = "link-edges" {
        inputs: { identities: Identity<'_>, links: Link<'_> },
        outputs: { edges: Edge },
    }
}
