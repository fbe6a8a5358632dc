use quadmill_stages::embedding::jobs::means::{Out, Reduce};
use quadmill_stages::embedding::{Sum, Total};
use quadmill_streaming::{Group, Packed, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, totals: &mut Group<Total>, out: &mut Out) -> Result<()> {
        let (home, mut sum) = (totals.key()?, Sum::default());
        while let Some(total) = totals.next_record()? {
            sum.merge(&total.sum.get()?);
        }
        if home.is_none() || sum.is_enough() {
            out.totals.push(&Total { home, sum: Packed::of(&sum)?.field() })?;
        }
        Ok(())
    }
}
