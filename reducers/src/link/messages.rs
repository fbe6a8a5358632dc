//! Sending vertices and their evidence, and receiving them.

use quadmill_stages::link::records::Message;
use quadmill_stages::link::vertex::{PairEvidence, Scorer, Vertex};
use quadmill_streaming::{Id, Packed, Result, Writer};

pub fn send_vertex(to: Id, vertex: &Vertex, state: &mut Writer<Message>) -> Result<()> {
    let (id, is_resting) = (vertex.id, vertex.is_resting());
    state.push(&Message::Vertex { to, id, is_resting, vertex: Packed::of(vertex)?.field() })
}

pub fn send_evidence(to: Id, evidence: &PairEvidence, state: &mut Writer<Message>) -> Result<()> {
    state.push(&Message::Evidence { to, other: evidence.other, evidence: Packed::of(evidence)?.field() })
}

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
