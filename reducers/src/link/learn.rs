use std::sync::Arc;

use quadmill_stages::link::features::Features;
use quadmill_stages::link::jobs::learn::{Out, Reduce, Setup};
use quadmill_stages::link::learn::{Choice, Examples};
use quadmill_stages::link::model::{Model, ModelEntry};
use quadmill_stages::link::population::{SAMPLE, seems_repetitive};
use quadmill_stages::link::records::Example;
use quadmill_stages::link::rivals::MOST_RIVALS;
use quadmill_streaming::{FromSetup, Group, Result};

/// Two datasets with fewer matches are not worth a line in the model that every task holds.
const FEWEST_MATCHES: f32 = 0.05;

pub struct Reducer {
    start: Features,
    model: Arc<Model>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { start: setup.rules.start, model: Model::load(&setup.model)? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<Example>, out: &mut Out) -> Result<()> {
        let homes = Example::homes(rows.key()?);
        let population = self.model.population(homes);
        let (mut examples, mut last) = (Examples { population, choices: Vec::new(), verdicts: Vec::new() }, None);
        while let Some(row) = rows.next_record()? {
            match row {
                Example::Verdict { .. } if examples.verdicts.len() >= SAMPLE as usize => {}
                Example::Verdict { is_same, comparison, .. } => examples.verdicts.push((comparison.get()?, is_same)),
                Example::Candidate { entity, pair, .. } => {
                    if last.replace(entity) != Some(entity) {
                        examples.choices.push(Choice::default());
                    }
                    if let Some(choice) = examples.choices.last_mut().filter(|it| it.pairs.len() < MOST_RIVALS) {
                        let pair = pair.get()?;
                        choice.sides.push(usize::from(pair.comparison.sides[1].id == entity));
                        choice.pairs.push(pair);
                    }
                }
            }
        }
        let learned = examples.learn(&self.start);
        let may_repeat = population.sides[1 - population.smaller()].has_duplicates;
        out.counters.repetitive += u64::from(!may_repeat && seems_repetitive(learned.repeated, learned.matches.all));
        if learned.matches.all < FEWEST_MATCHES && examples.verdicts.is_empty() {
            return Ok(());
        }
        out.model.push_value(&ModelEntry::Correspondence(homes, Box::new(learned)))
    }
}
