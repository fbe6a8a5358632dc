//! The order of the jobs in the rounds of MR-LINDA.

use anyhow::Result;
use quadmill_engine::scheduler::Context;
use quadmill_stages::link::memory::Queue;
use quadmill_stages::link::model::ModelEntry;
use quadmill_stages::link::records::Message;
use quadmill_stages::link::rounds::{Accept, Phase, Round, RoundCounts, Threshold};
use quadmill_stages::link::vertex::ScoredPair;
use quadmill_stages::link::{Algorithm, Link, Settings, jobs};
use quadmill_streaming::{Dataset, Job, Packed};

/// From the vertices and their first evidence to the links.
pub fn run(
    step: &mut Context,
    settings: &Settings,
    state: Dataset<Message<'static>>,
    model: &Dataset<Packed<'static, ModelEntry>>,
) -> Result<(Dataset<Link<'static>>, RoundCounts)> {
    let (links, counts) = Default::default();
    let mut rounds = Rounds { round: Round::first(settings), state, model, links, counts };
    loop {
        let memory = rounds.state.bytes() * Queue::BYTES_PER_BYTE;
        if settings.algorithm == Algorithm::Greedy || step.fits(memory) {
            rounds.finish(step, memory)?;
            break;
        }
        if !rounds.run_one(step)? || step.is_dry_run() {
            break;
        }
    }
    Ok((rounds.links, rounds.counts))
}

struct Rounds<'a> {
    round: Round,
    state: Dataset<Message<'static>>,
    model: &'a Dataset<Packed<'static, ModelEntry>>,
    links: Dataset<Link<'static>>,
    counts: RoundCounts,
}

impl Rounds<'_> {
    fn finish(&mut self, step: &mut Context, memory: u64) -> Result<()> {
        let done =
            step.run(jobs::Finish { round: self.round, state: &self.state, model: self.model }.holding(memory))?;
        self.links = self.links.and(&done.links);
        self.counts.rounds += done.counters.rounds.rounds;
        self.counts.cut_short = done.counters.rounds.cut_short;
        Ok(())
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
            self.counts.cut_short = 1;
            return Ok(false);
        }
        self.round.lower_to(best_offer);
        let Round { accept, number, .. } = self.round;
        let cutoff = match accept {
            Accept::ALL => None,
            _ => Some(step.run(jobs::Cutoff { accept, choices: &offered.choices }.round(number))?.cutoff),
        };
        let accepted = self.phase(step, Phase::Accept, cutoff.as_ref())?;
        self.phase(step, Phase::Rename, None)?;
        self.phase(step, Phase::Merge, None)?;
        self.links = self.links.and(&accepted.links);
        self.counts.rounds += 1;
        Ok(self.round.advance(accepted.counters.decided))
    }

    /// Replaces the state, and gives the other results.
    fn phase(
        &mut self,
        step: &mut Context,
        phase: Phase,
        cutoff: Option<&Dataset<ScoredPair>>,
    ) -> Result<jobs::round_phase::Done> {
        let job = jobs::RoundPhase { round: self.round, phase, state: &self.state, model: self.model, cutoff };
        let mut done = step.run(job.round(self.round.number))?;
        self.state = std::mem::take(&mut done.state);
        Ok(done)
    }
}
