use quadmill_stages::topics::jobs::annotations::{Combine, Out, Reduce};
use quadmill_stages::topics::pair_counts::PairCount;
use quadmill_streaming::{Group, Result, Writer};

#[derive(Default)]
pub struct Combiner;
pub type Reducer = Combiner;

impl Combine for Combiner {
    fn combine(&mut self, parts: &mut Group<PairCount>, out: &mut Writer<PairCount>) -> Result<()> {
        parts.sum(|part| &mut part.count)?.map_or(Ok(()), |sum| out.push(&sum))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<PairCount>, out: &mut Out) -> Result<()> {
        self.combine(parts, &mut out.sums)
    }
}
