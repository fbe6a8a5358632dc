use std::sync::Arc;

use quadmill_stages::link::jobs::finish::{Out, Reduce, Setup};
use quadmill_stages::link::memory::Queue;
use quadmill_stages::link::model::Model;
use quadmill_stages::link::records::Message;
use quadmill_stages::link::rounds::Round;
use quadmill_streaming::{FromSetup, Group, Result};

use super::messages::Recipient;

pub struct Reducer {
    round: Round,
    model: Arc<Model>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { round: setup.round, model: Model::load(&setup.model)? })
    }
}

impl Reduce for Reducer {
    /// Between two rounds the state is only vertices, each followed by its evidence.
    fn reduce(&mut self, messages: &mut Group<Message>, out: &mut Out) -> Result<()> {
        let (scorer, mut queue) = (self.round.scorer(&self.model), Queue::default());
        let mut current: Option<Recipient> = None;
        while let Some(message) = messages.next_record()? {
            match (message, &mut current) {
                (Message::Vertex { vertex, .. }, _) => {
                    let last = current.replace(Recipient::new(vertex.get()?));
                    last.into_iter().for_each(|last| queue.add(last.finish(scorer)));
                }
                (Message::Evidence { to, evidence, .. }, Some(recipient)) if recipient.vertex.id == to => {
                    recipient.add(evidence.get()?, scorer);
                }
                _ => {}
            }
        }
        current.into_iter().for_each(|last| queue.add(last.finish(scorer)));
        out.counters.rounds = queue.run(self.round, &self.model, &mut out.links)?;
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
        let [one, two] =
            [1, 2].map(|most| run(&Finish { round: linda_round(most), state, model: &Dataset::default() }));
        assert_eq!(text(&two.links), ["a1\tb1\t0.750000000000\t1", "a2\tb2\t0.250000000000\t2"]);
        assert_eq!((one.links.lines(), one.counters.rounds.cut_short, two.counters.rounds.cut_short), (1, 1, 0));
    }
}
