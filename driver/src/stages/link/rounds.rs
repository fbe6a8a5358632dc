//! The order of the jobs in the rounds of MR-LINDA.

use anyhow::Result;
use quadmill_engine::scheduler::Context;
use quadmill_stages::link::memory::Queue;
use quadmill_stages::link::outcomes::PairOutcome;
use quadmill_stages::link::queue::ScoredPair;
use quadmill_stages::link::records::Message;
use quadmill_stages::link::rounds::{Accept, Phase, Round, RoundCounts, Threshold};
use quadmill_stages::link::tallies::Tally;
use quadmill_stages::link::{Algorithm, Link, jobs};
use quadmill_streaming::{Dataset, Job};

use super::Model;

/// What the rounds give.
#[derive(Default)]
pub struct Ended {
    pub links: Dataset<Link<'static>>,
    pub outcomes: Dataset<PairOutcome<'static>>,
    pub counts: RoundCounts,
}

/// From the vertices and their first evidence to the links.
pub fn run(
    step: &mut Context,
    round: Round,
    algorithm: Algorithm,
    state: Dataset<Message<'static>>,
    model: &Model,
) -> Result<Ended> {
    let (tallies, events, ended) = Default::default();
    let mut rounds = Rounds { round, state, model, tallies, events, ended };
    loop {
        let memory = rounds.state.bytes() * Queue::BYTES_PER_BYTE;
        if algorithm == Algorithm::Greedy || step.fits(memory) {
            return rounds.finish(step, memory);
        }
        if !rounds.run_one(step)? || step.is_dry_run() {
            return rounds.end(step);
        }
    }
}

struct Rounds<'a> {
    round: Round,
    state: Dataset<Message<'static>>,
    model: &'a Model,
    /// Those that the vertices score by, and the events since.
    tallies: Dataset<Tally<'static>>,
    events: Dataset<Tally<'static>>,
    ended: Ended,
}

impl Rounds<'_> {
    fn finish(mut self, step: &mut Context, memory: u64) -> Result<Ended> {
        let (latest, Self { round, state, model, tallies, .. }) = (&self.latest_tallies(step)?, &self);
        let done = step.run(jobs::Finish { round: *round, state, model, tallies, latest }.holding(memory))?;
        self.keep(&done.links, &done.outcomes);
        self.ended.counts.rounds += done.counters.rounds.rounds;
        self.ended.counts.cut_short = done.counters.rounds.cut_short;
        Ok(self.ended)
    }

    fn end(mut self, step: &mut Context) -> Result<Ended> {
        let Self { round, state, model, tallies, .. } = &self;
        let outcomes = step.run(jobs::Leftovers { rules: round.rules, state, model, tallies })?.outcomes;
        self.keep(&Dataset::default(), &outcomes);
        Ok(self.ended)
    }

    fn keep(&mut self, links: &Dataset<Link<'static>>, outcomes: &Dataset<PairOutcome<'static>>) {
        (self.ended.links, self.ended.outcomes) = (self.ended.links.and(links), self.ended.outcomes.and(outcomes));
    }

    fn latest_tallies(&self, step: &mut Context) -> Result<Dataset<Tally<'static>>> {
        if self.events.is_empty() {
            return Ok(self.tallies.clone());
        }
        Ok(step.run(jobs::SumTallies { tallies: &self.tallies.and(&self.events) }.round(self.round.number))?.tallies)
    }

    /// Runs a round with a job for each phase. Gives whether another is to follow.
    fn run_one(&mut self, step: &mut Context) -> Result<bool> {
        self.phase(step, Phase::Score, None)?;
        let offered = self.phase(step, Phase::Offer, None)?;
        let best_offer = match offered.counters.offers.iter().next() {
            Some((threshold, _)) => threshold,
            None if step.is_dry_run() => Threshold::HIGHEST,
            None => return Ok(false),
        };
        if self.round.is_past_limit() {
            self.ended.counts.cut_short = 1;
            return Ok(false);
        }
        self.round.lower_to(best_offer);
        let Round { accept, number, rules, .. } = self.round;
        let cutoff = match accept {
            Accept::ALL => None,
            _ => Some(step.run(jobs::Cutoff { accept, choices: &offered.choices }.round(number))?.cutoff),
        };
        let accepted = self.phase(step, Phase::Accept, cutoff.as_ref())?;
        self.phase(step, Phase::Rename, None)?;
        let merged = self.phase(step, Phase::Merge, None)?;
        self.keep(&accepted.links, &accepted.outcomes);
        self.events = self.events.and(&accepted.events).and(&merged.events);
        self.ended.counts.rounds += 1;

        let goes_on = self.round.advance(accepted.counters.decided, accepted.counters.linked);
        if self.round.has_new_tallies {
            (self.tallies, self.events) = (self.latest_tallies(step)?, Dataset::default());
        }
        if !merged.neighbours.is_empty() {
            let spread =
                jobs::Spread { rules, neighbours: &merged.neighbours, model: self.model, tallies: &self.tallies };
            self.state = self.state.and(&step.run(spread.round(number))?.evidence);
        }
        Ok(goes_on)
    }

    /// Replaces the state, and gives the other results.
    fn phase(
        &mut self,
        step: &mut Context,
        phase: Phase,
        cutoff: Option<&Dataset<ScoredPair>>,
    ) -> Result<jobs::round_phase::Done> {
        let Self { round, state, model, tallies, .. } = &*self;
        let job = jobs::RoundPhase { round: *round, phase, state, model, tallies, cutoff };
        let mut done = step.run(job.round(round.number))?;
        self.state = std::mem::take(&mut done.state);
        Ok(done)
    }
}
