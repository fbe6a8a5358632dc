use quadmill_stages::disambiguate::confidence::{SetEvidence, SetFact};
use quadmill_stages::disambiguate::jobs::confidences::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer {
    last_line: Vec<u8>,
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<SetFact>, out: &mut Out) -> Result<()> {
        let mut set = SetEvidence::default();
        while let Some(line) = facts.next_encoded()? {
            if line.bytes() != self.last_line {
                line.bytes().clone_into(&mut self.last_line);
                set.add(line.get()?);
            }
        }
        set.write(&mut out.confidences)
    }
}
