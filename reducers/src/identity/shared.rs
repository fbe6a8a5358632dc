use quadmill_rdf::Quad;
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::claims::{Claim, Role};
use quadmill_stages::identity::crowds::CrowdFact;
use quadmill_stages::identity::jobs::shared::{Out, Reduce};
use quadmill_stages::identity::placeholders::{MOST_EXAMPLES, Placeholder, SAMPLE};
use quadmill_stages::string;
use quadmill_streaming::{Group, Id, Json, Record, RecordBuffer, Result};

/// Takes the claims of one criterion on the values of one set.
#[derive(Default)]
pub struct Reducer {
    /// The first claim of each of the first holders of one value.
    claims: RecordBuffer<Claim<'static>>,
    holders: u64,
}

impl Reduce for Reducer {
    fn reduce(&mut self, claims: &mut Group<Claim>, out: &mut Out) -> Result<()> {
        let (mut last, mut is_restricted, mut has_other_values) = (None::<[Id; 2]>, false, false);
        self.clear();
        while let Some(line) = claims.next_encoded()? {
            let claim = line.get()?;
            is_restricted |= claim.role == Role::Restricted;
            match claim.role {
                Role::Restricted | Role::KeyClass | Role::KeyPart => continue,
                Role::Limited if !is_restricted => break,
                _ => {}
            }
            let [value, holder] = [claim.value, claim.holder].map(Id::of);
            match last.replace([value, holder]) {
                Some(last) if last == [value, holder] => continue,
                Some([_, other]) if claim.role == Role::Linked => {
                    return out.facts.push(&CrowdFact::Link { set: holder, a: holder, b: other });
                }
                Some([other, _]) if other != value => {
                    self.write_value(out)?;
                    has_other_values = true;
                }
                _ => {}
            }
            self.holders += 1;
            if self.holders <= SAMPLE as u64 {
                self.claims.push_encoded(line)?;
            }
        }
        if has_other_values || self.holders > 1 { self.write_value(out) } else { Ok(()) }
    }
}

impl Reducer {
    fn clear(&mut self) {
        self.claims.clear();
        self.holders = 0;
    }

    fn write_value(&mut self, out: &mut Out) -> Result<()> {
        let claims = self.claims.iter().map(|line| line.get()).collect::<Result<Vec<_>>>()?;
        let (merged, group) = (claims[0].value_set.and(claims[0].criterion), claims[0].group());
        let mut candidate = Placeholder { holders: self.holders, ..Placeholder::of(&claims[0]) };
        for claim in &claims {
            if candidate.examples.len() < MOST_EXAMPLES {
                candidate.examples.push(string(claim.holder));
            }
            if candidate.predicates.len() < MOST_EXAMPLES {
                candidate.predicates.insert(string(Quad::decode(claim.statement)?.predicate));
            }
        }
        let placeholder = Json::of(&candidate)?;
        for (place, member) in claims.iter().map(|claim| Id::of(claim.holder)).enumerate() {
            out.facts.push(&CrowdFact::Holder { set: member, merged, group, member })?;
            // The holders of a value are in one set, but for those that are not in the class of its key.
            if place == 0 || candidate.rule == MergeRule::Key {
                out.facts.push(&CrowdFact::Candidate { set: member, group, placeholder: placeholder.field() })?;
            }
        }
        self.clear();
        Ok(())
    }
}
