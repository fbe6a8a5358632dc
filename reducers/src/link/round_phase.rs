use quadmill_stages::link::evidence::{OwnedScorer, PairEvidence};
use quadmill_stages::link::jobs::round_phase::{Combine, Out, Reduce, Setup};
use quadmill_stages::link::queue::ScoredPair;
use quadmill_stages::link::records::Message;
use quadmill_stages::link::rounds::{Accept, Phase, Round};
use quadmill_stages::link::vertex::{Acceptance, Offer, Vertex};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Record, Result, Writer};

use super::recipient::Recipient;

/// Adds up the evidence that one vertex gets on one other.
#[derive(Default)]
pub struct Combiner;

impl Combine for Combiner {
    fn combine(&mut self, messages: &mut Group<Message>, out: &mut Writer<Message<'static>>) -> Result<()> {
        let mut sum: Option<(Id, PairEvidence)> = None;
        while let Some(message) = messages.next_record()? {
            match (message, &mut sum) {
                (Message::Evidence { evidence, .. }, Some((_, sum))) => sum.absorb(&evidence.get()?),
                (Message::Evidence { to, evidence, .. }, None) => sum = Some((to, evidence.get()?)),
                (other, _) => out.push(&other)?,
            }
        }
        sum.map_or(Ok(()), |(to, evidence)| Message::send_evidence(to, &evidence, out))
    }
}

pub struct Reducer {
    round: Round,
    phase: Phase,
    scorer: OwnedScorer,
    /// The weakest pair to accept.
    cutoff: Option<ScoredPair>,
    /// The vertex as it came.
    packed: Vec<u8>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let mut cutoff = None;
        if let Some(table) = &setup.cutoff {
            table.for_each(|pair| {
                cutoff = Some(pair);
                Ok(())
            })?;
        }
        let scorer = OwnedScorer::load(setup.round.rules, &setup.model, &setup.tallies)?;
        Ok(Self { round: setup.round, phase: setup.phase, scorer, cutoff, packed: Vec::new() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, messages: &mut Group<Message>, out: &mut Out) -> Result<()> {
        let Some(Message::Vertex { to, id, is_resting, vertex }) = messages.next_record()? else { return Ok(()) };
        self.packed.clear();
        vertex.encode_binary(&mut self.packed);
        let (vertex, mut next) = (Packed::decode_binary(&self.packed)?, messages.next_record()?);
        let has_new_tallies = self.phase == Phase::Score && self.round.has_new_tallies;
        if next.is_none() && (is_resting && !has_new_tallies || matches!(self.phase, Phase::Accept | Phase::Merge)) {
            // Most vertices have nothing to do in most phases, and unpacking them would be most of the work.
            return out.state.push(&Message::Vertex { to, id, is_resting, vertex });
        }

        let (scorer, least) = (self.scorer.get(), self.round.rules.least_score());
        let (mut recipient, mut returned_offer) = (Recipient::new(vertex.get()?), None);
        while let Some(message) = next {
            let own = &mut recipient.vertex;
            match message {
                Message::Vertex { vertex, .. } => self.merge(own, vertex.get()?, out)?,
                Message::Evidence { evidence, .. } => recipient.add(evidence.get()?, scorer),
                Message::Score { from, score, .. } => own.take_score(from, score),
                Message::Offer { from, offer, .. } => {
                    if let Some(pair) = own.best_pair(least).filter(|pair| pair.other(id) == from) {
                        returned_offer = Some((pair, offer.get()?));
                    }
                }
                Message::Renaming { renaming, .. } => own.rename(&renaming.get()?),
            }
            next = messages.next_record()?;
        }

        let mut vertex = recipient.finish(scorer);
        match (self.phase, returned_offer) {
            (Phase::Score, _) => {
                if has_new_tallies {
                    vertex.take_new_tallies();
                }
                for (to, score) in vertex.score(scorer) {
                    out.state.push(&Message::Score { to, from: id, score })?;
                }
            }
            (Phase::Offer, _) => self.offer(&vertex, out)?,
            (Phase::Accept, Some((pair, offer))) => self.accept(&mut vertex, pair, &offer, out)?,
            (Phase::Rename, _) => vertex.settle(scorer.model),
            (Phase::Accept | Phase::Merge, _) => {}
        }
        let address = if self.phase == Phase::Rename { vertex.new_id } else { id };
        Message::send_vertex(address, &vertex, least, &mut out.state)
    }
}

impl Reducer {
    fn offer(&self, vertex: &Vertex, out: &mut Out) -> Result<()> {
        let Some(pair) = vertex.best_pair(self.round.rules.least_score()) else { return Ok(()) };
        out.counters.offers.add(self.round.threshold_for(pair.score), 1);
        if self.round.accept != Accept::ALL {
            out.choices.push(&pair)?;
        }
        let offer = Packed::of(&vertex.offer())?;
        out.state.push(&Message::Offer { to: pair.other(vertex.id), from: vertex.id, offer: offer.field() })
    }

    /// Links a pair that is the best of both its vertices, if it is good enough for this round.
    fn accept(&self, vertex: &mut Vertex, pair: ScoredPair, offer: &Offer, out: &mut Out) -> Result<()> {
        if !self.round.passes(pair.score) || self.cutoff.is_some_and(|cutoff| pair < cutoff) {
            return Ok(());
        }
        out.counters.decided += 1;
        let Some(Acceptance { renaming, listeners, outcome, events }) = vertex.accept(offer, self.scorer.get()) else {
            return Ok(());
        };
        if vertex.id == vertex.new_id {
            out.counters.linked += 1;
            events.into_iter().try_for_each(|(homes, event)| event.write(homes, &mut out.events))?;
        }
        if vertex.id == vertex.new_id && !vertex.traits.is_blank {
            self.round.write_link([&vertex.term, &offer.term], pair.score, &mut out.links)?;
            outcome.write(&mut out.outcomes)?;
        }
        let packed = Packed::of(&renaming)?;
        let (old, renaming) = (vertex.id, packed.field());
        listeners.into_iter().try_for_each(|to| out.state.push(&Message::Renaming { to, old, renaming }))
    }

    fn merge(&self, own: &mut Vertex, other: Vertex, out: &mut Out) -> Result<()> {
        let (neighbours, mut events) = (own.merge(other, self.scorer.get().model), Vec::new());
        if neighbours.are_one_sided() {
            return Ok(());
        }
        neighbours.tally(|homes, event| events.push((homes, event)));
        events.into_iter().try_for_each(|(homes, event)| event.write(homes, &mut out.events))?;
        out.neighbours.push_value(&neighbours)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::RoundPhase;
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::link::fixtures::{linda_round, state_of};
    use crate::testing::{run, text};

    #[test]
    fn a_round_links_only_the_pair_that_is_best_for_both_and_merges_it() {
        let mut state = state_of(&[("a1", "b1", 0.75), ("a2", "b1", 0.5), ("a2", "b2", 0.25)]);
        let (round, model, mut links) = (linda_round(15), &Dataset::default(), Vec::new());
        for phase in [Phase::Score, Phase::Offer, Phase::Accept, Phase::Rename, Phase::Merge] {
            let done =
                run(&RoundPhase { round, phase, state: &state, model, tallies: &Dataset::default(), cutoff: None });
            links.extend(text(&done.links));
            state = done.state;
        }
        assert_eq!(links, ["a1\tb1\t0.750000000000\t1"]);
        assert_eq!(state.lines(), 3);
    }
}
