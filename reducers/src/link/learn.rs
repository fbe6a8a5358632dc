use quadmill_stages::link::jobs::learn::{Out, Reduce};
use quadmill_stages::link::model::{Correspondence, ModelEntry};
use quadmill_stages::link::records::TrainingExample;
use quadmill_stages::{string, words};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, examples: &mut Group<TrainingExample>, out: &mut Out) -> Result<()> {
        let (mut predicate, mut size, mut homes, mut learned) = (None, None, None, Correspondence::default());
        while let Some(example) = examples.next_record()? {
            match example {
                TrainingExample::Predicate { relation, name, .. } => {
                    predicate = Some(ModelEntry::Predicate(relation, words::in_identifier(&string(name))));
                }
                TrainingExample::Entity { home, .. } => size.get_or_insert((home, 0)).1 += 1,
                TrainingExample::Seed { seed, .. } => {
                    let seed = seed.get()?;
                    homes = Some(seed.homes);
                    learned.add_seed(&seed);
                }
                TrainingExample::Mirror { mirror, .. } => learned.add_mirror(&mirror.0.get()?),
            }
        }
        learned.finish();
        out.counters.datasets += u64::from(size.is_some());
        let size = size.map(|(home, size)| ModelEntry::Size(home, size));
        let correspondence = homes.map(|homes| ModelEntry::Correspondence(homes, Box::new(learned)));
        [predicate, size, correspondence].iter().flatten().try_for_each(|entry| out.model.push_value(entry))
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Learn;
    use quadmill_stages::link::token;

    use super::*;
    use crate::link::fixtures::describe;
    use crate::testing::{records, run};

    #[test]
    fn the_size_of_a_dataset_is_the_number_of_its_iris_with_a_literal() {
        let described = describe(
            "<a:1> <a:name> \"Ada\" <a:g> .
             <a:2> <a:name> \"Mary\" <a:g> .
             _:3 <a:name> \"Charles\" <a:g> .
             <b:1> <a:knows> <a:1> <b:g> .",
        );
        let done = run(&Learn { lessons: &described.lessons });
        let sizes = records(&done.model).into_iter().filter_map(|entry| match entry.get().unwrap() {
            ModelEntry::Size(home, size) => Some((home, size)),
            _ => None,
        });
        assert_eq!((Vec::from_iter(sizes), done.counters.datasets), (vec![(token(b"<a:g>"), 2)], 1));
    }
}
