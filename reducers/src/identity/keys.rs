use itertools::Itertools;
use quadmill_stages::identity::claims::{Claim, MOST_KEY_TUPLES, Role};
use quadmill_stages::identity::jobs::keys::{Out, Reduce};
use quadmill_stages::string;
use quadmill_streaming::{Group, Id, Rest, Result, json};

/// A value for one of a key's properties.
struct PartValue {
    set: Id,
    text: String,
    statement: Vec<u8>,
}

/// Takes what the members of one set say for one key, with the two sets of each claim swapped. Makes a claim of each
/// combination of values, for the first member that is in the key's class.
#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, claims: &mut Group<Claim>, out: &mut Out) -> Result<()> {
        let Some(membership) = claims.next_encoded()?.map(|line| line.to_buf::<Claim<'static>>()) else {
            return Ok(());
        };
        let membership = membership.field().get()?;
        if membership.role != Role::KeyClass {
            return Ok(());
        }
        let parts = distinct_values(claims, membership.each_property().count())?;
        if parts.iter().map(Vec::len).fold(1, usize::saturating_mul) > MOST_KEY_TUPLES {
            out.counters.too_many_key_values += 1;
            return Ok(());
        }
        for tuple in parts.iter().multi_cartesian_product() {
            out.claims.push(&Claim {
                value_set: tuple.iter().fold(membership.criterion, |id, value| id.and(value.set)),
                role: Role::Key,
                value: &json::line(&tuple.iter().map(|value| &value.text).collect_vec())?,
                holder_set: membership.value_set,
                key_statements: Rest(&tuple.iter().map(|value| &value.statement[..]).collect_vec().join(&b'\t')),
                ..membership
            })?;
        }
        Ok(())
    }
}

/// For each property, the first value of each set of values.
fn distinct_values(claims: &mut Group<Claim>, properties: usize) -> Result<Vec<Vec<PartValue>>> {
    let mut parts: Vec<Vec<PartValue>> = (0..properties).map(|_| Vec::new()).collect();
    while let Some(claim @ Claim { role, part, holder_set: set, statement, .. }) = claims.next_record()? {
        let Some(values) = parts.get_mut(part as usize).filter(|_| role != Role::KeyClass) else { continue };
        if values.len() <= MOST_KEY_TUPLES && values.iter().all(|known| known.set != set) {
            values.push(PartValue { set, text: string(claim.term()), statement: statement.to_vec() });
        }
    }
    Ok(parts)
}

#[cfg(test)]
mod tests {
    use quadmill_stages::identity::jobs::Keys;
    use quadmill_stages::schema::Rule;

    use super::*;
    use crate::identity::claims::tests::claims_under;
    use crate::testing::{records, run};

    #[test]
    fn a_member_of_the_class_claims_each_combination_of_its_values() {
        let quads = "<a:in> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:C> <a:g> .
             <a:in> <a:p> <a:1> <a:g> .\n<a:in> <a:p> <a:2> <a:g> .\n<a:in> <a:q> <a:3> <a:g> .
             <a:out> <a:p> <a:1> <a:g> .\n<a:out> <a:q> <a:3> <a:g> .
             <a:half> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:C> <a:g> .\n<a:half> <a:p> <a:1> <a:g> .";
        let found = claims_under(Rule::Key, "<a:C> <a:p> <a:q>", quads);
        let keys = records(&run(&Keys { claims: &found.key_classes.and(&found.key_parts) }).claims);
        let values = keys.iter().map(|key| key.values().unwrap().join(" ")).sorted();
        assert_eq!(values.collect_vec(), ["<a:1> <a:3>", "<a:2> <a:3>"]);
        assert!(keys.iter().all(|key| key.holder == b"<a:in>" && key.statements().count() == 3));
    }
}
