use std::collections::BTreeSet;

use foldhash::HashMap;
use quadmill_stages::verdicts::disputes::DisputeFact;
use quadmill_stages::verdicts::jobs::disputes::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<DisputeFact>, out: &mut Out) -> Result<()> {
        let (mut sets, mut disputed) = (HashMap::default(), BTreeSet::new());
        while let Some(fact) = facts.next_record()? {
            match fact {
                DisputeFact::Member { id, set } => _ = sets.insert(id, set),
                DisputeFact::Different { a, b } => {
                    disputed.extend(sets.get(&a).filter(|&set| sets.get(&b) == Some(set)).copied());
                }
            }
        }
        disputed.iter().try_for_each(|set| out.disputed_sets.push(set))
    }
}
