//! Scheduling the rounds of MR-LINDA.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_stages::link::Algorithm;
use quadmill_stages::link::memory::Queue;
use quadmill_stages::link::rounds::{self, Accept, Phase, Schedule};

use super::with_model;

/// From the vertices and their first evidence to the links.
pub fn run(step: &mut Context<'_>, state: Dataset, model: &Dataset) -> Result<Dataset> {
    let link = step.settings().link;
    let is_greedy = link.algorithm == Algorithm::Greedy;
    let (accept, max_rounds) = if is_greedy { (Accept::Best(1), u32::MAX) } else { (link.accept, link.max_rounds) };
    let schedule =
        Schedule { scoring: link.scoring, accept, min_score: link.min_score, max_rounds, ..Schedule::default() };
    let (mut rounds, mut links) = (Rounds { step, schedule, state, model }, Dataset::default());
    loop {
        let memory = rounds.state.bytes * Queue::BYTES_PER_BYTE;
        if is_greedy || rounds.step.fits(memory) {
            return Ok(links.and(rounds.finish(memory)?));
        }
        let Some(accepted) = rounds.round()? else { return Ok(links) };
        links = links.and(accepted.output("links"));
        if rounds.step.is_rehearsal() || !rounds.schedule.advance(accepted.counters.get(rounds::DECIDED)) {
            return Ok(links);
        }
    }
}

struct Rounds<'s, 'a> {
    step: &'s mut Context<'a>,
    schedule: Schedule,
    state: Dataset,
    model: &'s Dataset,
}

impl Rounds<'_, '_> {
    fn finish(self, memory: u64) -> Result<Dataset> {
        let job = Job::new(&jobs::LINK_FINISH, [&self.state]).params(self.schedule).holding(memory);
        let done = self.step.submit(&with_model(job, self.model))?;
        [rounds::ROUNDS, rounds::CUT_SHORT].iter().for_each(|name| self.step.note(name, done.counters.get(name)));
        Ok(done.output("links"))
    }

    /// Gives the job that accepted, unless no pair is left or allowed.
    fn round(&mut self) -> Result<Option<Done>> {
        self.phase(Phase::Score, None)?;
        let offered = self.phase(Phase::Offer, None)?;
        let best_level = self.schedule.level_counters().position(|name| offered.counters.get(&name) > 0);
        let Some(level) = best_level.or(self.step.is_rehearsal().then_some(0)) else { return Ok(None) };
        if self.schedule.round > self.schedule.max_rounds {
            self.step.note(rounds::CUT_SHORT, 1);
            return Ok(None);
        }
        self.schedule.lower_to(level);
        let mut cutoff = None;
        if !self.schedule.accepts_all() {
            let job = Job::new(&jobs::LINK_CUTOFF, [&offered.output("choices")]).params(self.schedule);
            cutoff = Some(self.step.submit(&job.round(self.schedule.round))?.output("cutoff"));
        }
        let accepted = self.phase(Phase::Accept, cutoff.as_ref())?;
        self.phase(Phase::Rename, None)?;
        self.phase(Phase::Merge, None)?;
        self.step.note(rounds::ROUNDS, 1);
        Ok(Some(accepted))
    }

    fn phase(&mut self, phase: Phase, cutoff: Option<&Dataset>) -> Result<Done> {
        let job = Job::new(&jobs::LINK_ROUND, [&self.state]).params(Schedule { phase, ..self.schedule });
        let job =
            cutoff.into_iter().fold(job.round(self.schedule.round), |job, cutoff| job.side(rounds::CUTOFF, cutoff, 0));
        let done = self.step.submit(&with_model(job, self.model))?;
        self.step.discard(&std::mem::replace(&mut self.state, done.output("state")))?;
        Ok(done)
    }
}
