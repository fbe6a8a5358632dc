use quadmill_stages::concepts::jobs::vocabularies::{Out, Reduce};
use quadmill_stages::concepts::vocabularies::{Outline, OutlineFact};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<OutlineFact>, out: &mut Out) -> Result<()> {
        let mut outline = Outline::default();
        while let Some(fact) = facts.next_record()? {
            outline.add(fact)?;
        }
        outline.memberships().iter().try_for_each(|membership| out.memberships.push(membership))
    }
}
