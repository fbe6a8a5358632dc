use quadmill_stages::concepts::jobs::tokens::{Combine, Out, Reduce};
use quadmill_stages::concepts::similar::Frequency;
use quadmill_streaming::{Group, Result, Writer};

#[derive(Default)]
pub struct Combiner;

impl Combine for Combiner {
    fn combine(&mut self, parts: &mut Group<Frequency>, out: &mut Writer<Frequency>) -> Result<()> {
        parts.sum(|part| &mut part.count)?.map_or(Ok(()), |sum| out.push(&sum))
    }
}

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<Frequency>, out: &mut Out) -> Result<()> {
        let sum = parts.sum(|part| &mut part.count)?;
        sum.filter(|sum| sum.count > 1).map_or(Ok(()), |sum| out.frequencies.push(&sum))
    }
}
