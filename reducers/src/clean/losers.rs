use quadmill_stages::clean::jobs::losers::{Out, Reduce};
use quadmill_stages::repair::Removal;
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, removals: &mut Group<Removal>, out: &mut Out) -> Result<()> {
        removals.next_record()?.map_or(Ok(()), |first| out.removals.push(&first))
    }
}
