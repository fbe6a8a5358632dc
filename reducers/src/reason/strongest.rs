use quadmill_stages::reason::jobs::strongest::{Out, Reduce};
use quadmill_stages::reason::joins::{Joined, Match};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, matches: &mut Group<Match>, out: &mut Out) -> Result<()> {
        let Some(Match { triple, rank, round, step, via, .. }) = matches.next_record()? else { return Ok(()) };
        out.joined.push(&Joined { triple, rank, round, step, via })
    }
}
