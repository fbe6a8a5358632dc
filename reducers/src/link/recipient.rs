//! Receiving the evidence for a vertex.

use quadmill_stages::link::evidence::{PairEvidence, Scorer};
use quadmill_stages::link::vertex::Vertex;

/// A vertex while its evidence comes in, which is in the order of the other vertices.
pub struct Recipient {
    pub vertex: Vertex,
    /// The evidence so far on the last of those.
    sum: Option<PairEvidence>,
}

impl Recipient {
    pub fn new(vertex: Vertex) -> Self {
        Self { vertex, sum: None }
    }

    pub fn add(&mut self, more: PairEvidence, scorer: Scorer) {
        match &mut self.sum {
            Some(sum) if sum.other == more.other => sum.absorb(&more),
            sum => sum.replace(more).into_iter().for_each(|sum| self.vertex.take_evidence(sum, scorer)),
        }
    }

    pub fn finish(mut self, scorer: Scorer) -> Vertex {
        self.sum.into_iter().for_each(|sum| self.vertex.take_evidence(sum, scorer));
        self.vertex
    }
}
