use quadmill_stages::link::jobs::sum_tallies::{Combine, Out, Reduce};
use quadmill_stages::link::tallies::Tally;
use quadmill_streaming::{Group, Result, Writer};

#[derive(Default)]
pub struct Combiner;

impl Combine for Combiner {
    fn combine(&mut self, tallies: &mut Group<Tally<'static>>, out: &mut Writer<Tally<'static>>) -> Result<()> {
        let Some(Tally { key, what, mut count }) = tallies.next_record()? else { return Ok(()) };
        let what = what.to_buf();
        while let Some(more) = tallies.next_record()? {
            count += more.count;
        }
        out.push(&Tally { key, what: what.field(), count })
    }
}

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, tallies: &mut Group<Tally<'static>>, out: &mut Out) -> Result<()> {
        Combiner.combine(tallies, &mut out.tallies)
    }
}
