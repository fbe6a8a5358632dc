use std::sync::Arc;

use quadmill_stages::link::jobs::finish::{Out, Reduce, Setup};
use quadmill_stages::link::memory::{Queue, Writers};
use quadmill_stages::link::model::Model;
use quadmill_stages::link::records::Message;
use quadmill_stages::link::rounds::Round;
use quadmill_stages::link::tallies::Tallies;
use quadmill_streaming::{FromSetup, Group, Result};

use super::recipient::Recipient;

pub struct Reducer {
    round: Round,
    model: Arc<Model>,
    tallies: [Tallies; 2],
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let tallies = [Tallies::load(&setup.tallies)?, Tallies::load(&setup.latest)?];
        Ok(Self { round: setup.round, model: Model::load(&setup.model)?, tallies })
    }
}

impl Reduce for Reducer {
    /// Between two rounds the state is only vertices, each followed by its evidence.
    fn reduce(&mut self, messages: &mut Group<Message>, out: &mut Out) -> Result<()> {
        let mut queue = Queue::new(self.round, &self.model, std::mem::take(&mut self.tallies));
        let mut current: Option<Recipient> = None;
        while let Some(message) = messages.next_record()? {
            match (message, &mut current) {
                (Message::Vertex { vertex, .. }, _) => {
                    let last = current.replace(Recipient::new(vertex.get()?));
                    last.into_iter().for_each(|last| queue.add(last.finish(queue.scorer())));
                }
                (Message::Evidence { to, evidence, .. }, Some(recipient)) if recipient.vertex.id == to => {
                    recipient.add(evidence.get()?, queue.scorer());
                }
                _ => {}
            }
        }
        current.into_iter().for_each(|last| queue.add(last.finish(queue.scorer())));
        out.counters.rounds = queue.run(&mut Writers { links: &mut out.links, outcomes: &mut out.outcomes })?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Finish;
    use quadmill_streaming::Dataset;

    use crate::link::fixtures::{linda_round, state_of};
    use crate::testing::{run, text};

    #[test]
    fn one_whose_best_is_taken_gets_its_second_in_the_next_round_if_there_is_one() {
        let state = &state_of(&[("a1", "b1", 0.75), ("a2", "b1", 0.5), ("a2", "b2", 0.25)]);
        let (model, tallies) = (&Dataset::default(), &Dataset::default());
        let [one, two] =
            [1, 2].map(|most| run(&Finish { round: linda_round(most), state, model, tallies, latest: tallies }));
        assert_eq!(text(&two.links), ["a1\tb1\t0.750000000000\t1", "a2\tb2\t0.250000000000\t2"]);
        assert_eq!((one.links.lines(), one.counters.rounds.cut_short, two.counters.rounds.cut_short), (1, 1, 0));
    }
}
