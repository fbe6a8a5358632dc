use quadmill_stages::identity::jobs::profiles::{Out, Reduce};
use quadmill_stages::identity::placeholders::{HolderFact, MOST_LITERALS, SuspectValue};
use quadmill_streaming::{Group, Rest, Result};

#[derive(Default)]
pub struct Reducer {
    /// Predicates and literals, each with a tab after it.
    literals: Vec<u8>,
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<HolderFact>, out: &mut Out) -> Result<()> {
        let (mut count, mut last_start) = (0, 0);
        self.literals.clear();
        while let Some(fact) = facts.next_record()? {
            match fact {
                HolderFact::Literal { predicate, literal, .. } if count < MOST_LITERALS => {
                    let start = self.literals.len();
                    self.literals.extend([predicate, b"\t", literal, b"\t"].into_iter().flatten());
                    let is_repeat = self.literals[last_start..start] == self.literals[start..];
                    if is_repeat {
                        self.literals.truncate(start);
                    } else {
                        (count, last_start) = (count + 1, start);
                    }
                }
                HolderFact::Sampled { group, .. } if count > 0 => {
                    let literals = Rest(&self.literals[..self.literals.len() - 1]);
                    out.cases.push(&SuspectValue::Holder { group, literals })?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}
