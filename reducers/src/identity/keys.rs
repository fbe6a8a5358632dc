//! Putting the parts of a key together.

use quadmill_stages::identity::claims::{self, Claim, MOST_KEY_TUPLES, Role};
use quadmill_stages::string;
use quadmill_streaming::old::{Group, Id, Output, Reducer, Rest, Result, Setup, json};

struct Value {
    set: Id,
    text: String,
    statement: Vec<u8>,
}

/// Takes what the members of one set say for one key, with the two sets of each claim swapped. Makes a claim of each
/// combination of values, for the first member that is in the key's class.
pub struct Combine;

impl Reducer for Combine {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(class @ Claim { role: Role::KeyClass, topic, value_set: holder_set, .. }) = group.next_record()?
        else {
            return Ok(());
        };
        let [holder, properties, membership] = [class.holder, class.properties, class.statements.0].map(<[u8]>::to_vec);
        let mut parts: Vec<Vec<Value>> = properties.split(|&byte| byte == b' ').map(|_| Vec::new()).collect();
        while let Some(Claim { role, part, holder_set: set, value, statements, .. }) = group.next_record()? {
            let Some(values) = parts.get_mut(part as usize).filter(|_| role != Role::KeyClass) else { continue };
            if values.len() <= MOST_KEY_TUPLES && values.iter().all(|known| known.set != set) {
                values.push(Value { set, text: string(value), statement: statements.0.to_vec() });
            }
        }
        let count = parts.iter().fold(1, |count: usize, values| count.saturating_mul(values.len()));
        if count > MOST_KEY_TUPLES {
            out.count(claims::TOO_MANY_TUPLES, 1);
            return Ok(());
        }
        for mut number in 0..count {
            let (mut value_set, mut texts, mut statements) = (topic, Vec::new(), vec![&membership[..]]);
            for values in &parts {
                let value = &values[number % values.len()];
                number /= values.len();
                value_set = value_set.and(value.set);
                texts.push(&value.text);
                statements.push(&value.statement);
            }
            let (value, statements) = (&json::line(&texts)?, Rest(&statements.join(&b'\t')));
            let (role, holder, properties) = (Role::Key, &holder, &properties);
            out.emit(&Claim { value_set, topic, role, part: 0, value, holder, properties, holder_set, statements })?;
        }
        Ok(())
    }
}
