//! The literals that one entity has for a property that allows only one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use quadmill_rdf::literal::Literal;
use quadmill_rdf::value::{self, Reading};
use quadmill_streaming::Id;

use super::ViolatingTriple;
use crate::single_values;

/// Each two of so many values are compared. Weaker ones that contradict them are violations by themselves.
const MOST_COMPARED: usize = 16;

struct Value {
    triple: ViolatingTriple,
    reading: Reading,
    is_exempt: bool,
}

impl Value {
    fn contradicts(&self, other: &Self) -> bool {
        let agree = self.reading.agrees_with(&other.reading) || self.is_spelt_by(other) || other.is_spelt_by(self);
        !(agree || self.is_exempt && other.is_exempt)
    }

    /// Whether the other would have its value if it had its datatype, as `"7"` would that of `07`.
    fn is_spelt_by(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|it| Literal::of(it.triple.object.as_bytes()));
        let retyped = own.zip(other).map(|(own, other)| [b"\"", other.escaped, b"\"^^", own.datatype()].concat());
        retyped.is_some_and(|retyped| *value::canonical(&retyped) == self.reading.canonical)
    }
}

/// The strongest of them in each language.
#[derive(Default)]
pub struct Values(BTreeMap<Id, Vec<Value>>);

impl Values {
    /// Adds a value, and gives one that is too weak to be compared any further. Two that are exempt do not clash.
    pub fn add(&mut self, triple: ViolatingTriple, is_exempt: bool) -> Option<ViolatingTriple> {
        let rivals = self.0.entry(single_values::seat(triple.triple())).or_default();
        rivals.push(Value { reading: single_values::read(triple.object.as_bytes()), triple, is_exempt });
        // The bits of floats that are not negative are in their order.
        rivals.sort_by_key(|it| Reverse(it.triple.rank.to_bits()));
        let weakest = (rivals.len() > MOST_COMPARED).then(|| rivals.pop())??;
        rivals.iter().any(|it| it.contradicts(&weakest)).then_some(weakest.triple)
    }

    /// The pairs that contradict each other. It is then empty.
    pub fn take_clashes(&mut self) -> Vec<[ViolatingTriple; 2]> {
        let mut clashes = Vec::new();
        for rivals in std::mem::take(&mut self.0).into_values() {
            for (place, value) in rivals.iter().enumerate() {
                let others = rivals[..place].iter().filter(|other| other.contradicts(value));
                clashes.extend(others.map(|other| [other.triple.clone(), value.triple.clone()]));
            }
        }
        clashes
    }
}
