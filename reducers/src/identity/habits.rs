use quadmill_stages::identity::jobs::habits::{Combine, Out, Reduce};
use quadmill_stages::identity::network::NetworkFact;
use quadmill_stages::identity::network::habits::{Count, Habits, Tally};
use quadmill_streaming::{Group, Result, Writer};

#[derive(Default)]
pub struct Combiner;

impl Combine for Combiner {
    fn combine(&mut self, tallies: &mut Group<Tally>, out: &mut Writer<Tally>) -> Result<()> {
        let mut sum = None;
        while let Some(tally) = tallies.next_record()? {
            match (tally, &mut sum) {
                (Tally::Seen { count: more, .. }, Some(Tally::Seen { count, .. })) => *count += more,
                (Tally::Seen { .. }, _) => sum = Some(tally),
                (Tally::Wanted { .. }, _) => sum.take().iter().chain([&tally]).try_for_each(|it| out.push(it))?,
            }
        }
        sum.map_or(Ok(()), |sum| out.push(&sum))
    }
}

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, tallies: &mut Group<Tally>, out: &mut Out) -> Result<()> {
        let mut sum = Count::default();
        while let Some(tally) = tallies.next_record()? {
            match tally {
                Tally::Seen { count, .. } => sum += count,
                Tally::Wanted { key, component } if Habits::is_news(sum) => {
                    out.facts.push(&NetworkFact::Habit { component, key, sum })?;
                }
                Tally::Wanted { .. } => {}
            }
        }
        Ok(())
    }
}
