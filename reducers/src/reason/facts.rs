use quadmill_stages::reason::jobs::facts::{Out, Reduce};
use quadmill_stages::reason::joins::Fact;
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, versions: &mut Group<Fact>, out: &mut Out) -> Result<()> {
        let mut strongest = None;
        while let Some(fact) = versions.next_record()? {
            if Some(fact.rank) > strongest {
                strongest = Some(fact.rank);
                out.counters.new_facts += u64::from(fact.is_new);
                out.facts.push(&fact)?;
            }
        }
        Ok(())
    }
}
