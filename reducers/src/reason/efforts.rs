use quadmill_stages::reason::jobs::efforts::{Out, Reduce};
use quadmill_stages::reason::joins::Effort;
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, efforts: &mut Group<Effort>, out: &mut Out) -> Result<()> {
        efforts.sum(|it| &mut it.matches)?.map_or(Ok(()), |sum| out.sums.push(&sum))
    }
}
