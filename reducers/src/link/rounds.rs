//! One phase of a round as a job, or all rounds in one task.

use std::sync::Arc;

use quadmill_stages::link::memory::Queue;
use quadmill_stages::link::model::Model;
use quadmill_stages::link::rounds::{self, Message, Phase, Ranked, Schedule};
use quadmill_stages::link::vertex::{Choice, Evidence, Judge, Offer, Vertex};
use quadmill_streaming::old::{Combiner, Group, Id, Output, Record, Reducer, Result, Setup, binary};

fn send_vertex(to: Id, vertex: &Vertex, out: &mut Output<'_>) -> Result<()> {
    out.emit(&Message::Vertex { to, id: vertex.id, is_resting: vertex.is_resting(), vertex: &binary::pack(vertex)? })
}

fn send_evidence(to: Id, evidence: &Evidence, out: &mut Output<'_>) -> Result<()> {
    out.emit(&Message::Evidence { to, other: evidence.other, evidence: &binary::pack(evidence)? })
}

/// Adds up the evidence that one vertex gets on one other.
pub struct AddEvidence;

impl Combiner for AddEvidence {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn combine(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut sum: Option<(Id, Evidence)> = None;
        while let Some(message) = group.next_record()? {
            match (message, &mut sum) {
                (Message::Evidence { evidence, .. }, Some((_, sum))) => sum.absorb(&binary::unpack(evidence)?),
                (Message::Evidence { to, evidence, .. }, None) => sum = Some((to, binary::unpack(evidence)?)),
                (other, _) => out.emit(&other)?,
            }
        }
        sum.map_or(Ok(()), |(to, evidence)| send_evidence(to, &evidence, out))
    }
}

/// A vertex while its evidence comes in.
struct Learner {
    vertex: Vertex,
    sum: Option<Evidence>,
}

impl Learner {
    fn add(&mut self, more: Evidence, judge: Judge<'_>) {
        match &mut self.sum {
            Some(sum) if sum.other == more.other => sum.absorb(&more),
            sum => sum.replace(more).into_iter().for_each(|sum| self.vertex.learn(sum, judge)),
        }
    }

    fn finish(mut self, judge: Judge<'_>) -> Vertex {
        self.sum.into_iter().for_each(|sum| self.vertex.learn(sum, judge));
        self.vertex
    }
}

/// Lets each vertex do its part of one phase.
pub struct Step {
    schedule: Schedule,
    model: Arc<Model>,
    cutoff: Choice,
    /// The vertex as it came.
    packed: Vec<u8>,
}

impl Step {
    fn accept(&self, vertex: &mut Vertex, offer: &Offer, out: &mut Output<'_>) -> Result<()> {
        let is_due = |choice: &Choice| self.schedule.passes(choice.score()) && *choice >= self.cutoff;
        let Some(choice) = vertex.choice().filter(|choice| choice.other(vertex.id) == offer.from && is_due(choice))
        else {
            return Ok(());
        };
        out.count(rounds::DECIDED, 1);
        let Some((renaming, listeners)) = vertex.accept(offer) else { return Ok(()) };
        if vertex.id == vertex.new_id && !vertex.look.is_blank {
            self.schedule.write_link([&vertex.term, &offer.term], choice.score(), out)?;
        }
        let (old, renaming) = (vertex.id, &binary::pack(&renaming)?);
        listeners.into_iter().try_for_each(|to| out.emit(&Message::Renaming { to, old, renaming }))
    }

    fn offer(&self, vertex: &Vertex, out: &mut Output<'_>) -> Result<()> {
        let Some(choice) = vertex.choice() else { return Ok(()) };
        self.schedule
            .level_counters()
            .nth(self.schedule.level_of(choice.score()))
            .iter()
            .for_each(|name| out.count(name, 1));
        if !self.schedule.accepts_all() {
            let ranked = Ranked {
                all: true,
                weakness: &rounds::weakness(&choice).into_bytes(),
                choice: &binary::pack(&choice)?,
            };
            out.emit_to(rounds::CHOICES, &ranked)?;
        }
        out.emit(&Message::Offer {
            to: choice.other(vertex.id),
            from: vertex.id,
            offer: &binary::pack(&vertex.offer())?,
        })
    }
}

impl Reducer for Step {
    fn new(setup: &Setup) -> Result<Self> {
        let mut cutoff = Choice::default();
        if let Some(side) = setup.sides.get(rounds::CUTOFF) {
            side.for_each(|line| binary::unpack(line).map(|choice| cutoff = choice))?;
        }
        Ok(Self { schedule: setup.params()?, model: Model::of_job(setup)?, cutoff, packed: Vec::new() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Message::Vertex { to, id, is_resting, vertex }) = group.next_record()? else { return Ok(()) };
        vertex.clone_into(&mut self.packed);
        let mut next = group.next_record()?;
        if next.is_none() && (is_resting || matches!(self.schedule.phase, Phase::Accept | Phase::Merge)) {
            // Most vertices have nothing to do in most phases, and unpacking them would be most of the work.
            return out.emit(&Message::Vertex { to, id, is_resting, vertex: &self.packed });
        }
        let (judge, mut learner) =
            (self.schedule.judge(&self.model), Learner { vertex: binary::unpack(&self.packed)?, sum: None });
        let mut returned_offer = None;
        while let Some(message) = next {
            let own = &mut learner.vertex;
            match message {
                Message::Evidence { evidence, .. } => learner.add(binary::unpack(evidence)?, judge),
                Message::Score { from, score, .. } => own.hear(from, f32::from_bits(score)),
                Message::Offer { from, offer, .. }
                    if own.choice().is_some_and(|choice| choice.other(own.id) == from) =>
                {
                    returned_offer = Some(binary::unpack(offer)?);
                }
                Message::Offer { .. } => {}
                Message::Renaming { renaming, .. } => own.rename(&binary::unpack(renaming)?),
                Message::Vertex { vertex, .. } => {
                    let neighbours = own.merge(binary::unpack(vertex)?);
                    for (side, to) in neighbours.all() {
                        let mut news = Vec::new();
                        neighbours.evidence((side, to), judge, |evidence| news.push(evidence));
                        news.iter().try_for_each(|evidence| send_evidence(to, evidence, out))?;
                    }
                }
            }
            next = group.next_record()?;
        }
        let mut vertex = learner.finish(judge);
        match self.schedule.phase {
            Phase::Score => {
                let from = vertex.id;
                vertex
                    .score(judge)
                    .into_iter()
                    .try_for_each(|(to, score)| out.emit(&Message::Score { to, from, score: score.to_bits() }))?;
            }
            Phase::Offer => self.offer(&vertex, out)?,
            Phase::Accept => returned_offer.map_or(Ok(()), |offer| self.accept(&mut vertex, &offer, out))?,
            Phase::Rename => {
                vertex.settle();
                return send_vertex(vertex.new_id, &vertex, out);
            }
            Phase::Merge => {}
        }
        send_vertex(vertex.id, &vertex, out)
    }
}

/// Takes all choices, the best first, and gives the weakest to accept. A pair that both sides chose comes twice.
pub struct Cutoff(Schedule);

impl Reducer for Cutoff {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut last, mut best, mut weakest, mut place) = (None, None, None, 0);
        while let Some(Ranked { choice, .. }) = group.next_record()? {
            let choice: Choice = binary::unpack(choice)?;
            if last.replace(choice) == Some(choice) {
                if !self.0.takes(place, &choice, best.get_or_insert(choice)) {
                    break;
                }
                (weakest, place) = (Some(choice), place + 1);
            }
        }
        weakest.map_or(Ok(()), |choice| out.emit(&&binary::pack(&choice)?[..]))
    }
}

/// Takes all vertices, each followed by its evidence, and runs the rounds that are left.
pub struct Finish {
    schedule: Schedule,
    model: Arc<Model>,
}

impl Reducer for Finish {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { schedule: setup.params()?, model: Model::of_job(setup)? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (judge, mut queue, mut learner) = (self.schedule.judge(&self.model), Queue::default(), None::<Learner>);
        while let Some(line) = group.next_record::<&[u8]>()? {
            match Message::decode(line)? {
                Message::Vertex { vertex, .. } => {
                    let last = learner.replace(Learner { vertex: binary::unpack(vertex)?, sum: None });
                    last.into_iter().for_each(|last| queue.add(last.finish(judge)));
                }
                Message::Evidence { to, evidence, .. } => {
                    let evidence = binary::unpack(evidence)?;
                    if let Some(learner) = learner.as_mut().filter(|learner| learner.vertex.id == to) {
                        learner.add(evidence, judge);
                    }
                }
                _ => {}
            }
        }
        learner.into_iter().for_each(|last| queue.add(last.finish(judge)));
        queue.run(self.schedule, &self.model, out)
    }
}
