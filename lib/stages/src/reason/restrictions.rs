//! Which restrictions are narrower than others: scm-svf1 and 2, scm-avf1 and 2, and scm-hv.
//!
//! So a class whose members all have some wheel is under every class that is defined by having some part.

use std::collections::{BTreeMap, BinaryHeap};

use foldhash::{HashMap, HashSet};

use super::hierarchy::{MOST_ANCESTORS, ancestors};
use super::{Relation, Rules, TermNumber, UNLIMITED};
use crate::rank::Rank;

/// What a restriction asks of the values of its property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantifier {
    Some,
    All,
    Value,
}

/// A quantifier, a property, and a class or a value.
pub type Definition = (Quantifier, TermNumber, TermNumber);

/// For each definition, the next wider ones.
type Steps = HashMap<Definition, Vec<(Rank, Definition)>>;

/// An axiom that ties a class to a definition.
#[derive(Clone, Copy)]
pub struct Restriction {
    pub class: TermNumber,
    pub rank: Rank,
    pub axiom: u32,
}

/// A source may be authoritative for either direction alone.
#[derive(Default)]
pub struct Restrictions {
    /// The classes whose members meet a definition.
    pub implying: BTreeMap<Definition, Vec<Restriction>>,
    /// The classes that have all who meet it.
    pub implied: BTreeMap<Definition, Vec<Restriction>>,
}

/// A narrower and a wider restriction, the rank of the subsumption, and the axiom to cite for it.
pub type Subsumption = (TermNumber, TermNumber, Rank, u32);

impl Restrictions {
    /// Those whose wider side `matters`.
    pub fn subsumptions(&self, rules: &Rules, matters: &[bool]) -> Vec<Subsumption> {
        let wanted = self.implied.iter().filter(|(_, classes)| classes.iter().any(|it| matters[it.class as usize]));
        let wanted = HashSet::from_iter(wanted.map(|(&(quantifier, ..), _)| quantifier));
        let (next, mut found) = (self.next_wider(rules, &wanted), Vec::new());
        for (&start, narrower) in self.implying.iter().filter(|((quantifier, ..), _)| wanted.contains(quantifier)) {
            for (rank, wider) in self.wider(start, &next, matters).unwrap_or_default() {
                found.extend(narrower.iter().filter(|own| own.class != wider.class).map(|own| {
                    let cited = if start.0 == Quantifier::All { &wider } else { own };
                    (own.class, wider.class, rank.min(own.rank).min(wider.rank), cited.axiom)
                }));
            }
        }
        found
    }

    /// The classes that matter and follow from a definition, unless they or the definitions on the way are too many.
    fn wider(&self, start: Definition, next: &Steps, matters: &[bool]) -> Option<Vec<(Rank, Restriction)>> {
        let (mut queue, mut settled, mut found) =
            (BinaryHeap::from([(UNLIMITED, start)]), HashSet::default(), Vec::new());
        while let Some((rank, definition)) = queue.pop() {
            if !settled.insert(definition) {
                continue;
            }
            queue.extend(next.get(&definition).into_iter().flatten().map(|&(own, wider)| (rank.min(own), wider)));
            let classes = self.implied.get(&definition).into_iter().flatten().filter(|it| matters[it.class as usize]);
            found.extend(classes.map(|&class| (rank, class)));
            if found.len().max(settled.len()) > MOST_ANCESTORS {
                return None;
            }
        }
        Some(found)
    }

    /// For each definition, the known ones that are wider in the property or in the class.
    fn next_wider(&self, rules: &Rules, wanted: &HashSet<Quantifier>) -> Steps {
        let known =
            HashSet::from_iter(self.implying.keys().chain(self.implied.keys()).filter(|it| wanted.contains(&it.0)));
        let (mut next, mut cache) = (HashMap::<_, Vec<_>>::default(), HashMap::default());
        let mut wider = |relation| {
            let found = cache.entry(relation).or_insert_with(|| ancestors(rules, relation).unwrap_or_default());
            Vec::from_iter(found.iter().skip(1).map(|it| (it.rank, it.term)))
        };
        for &&own @ (quantifier, property, filler) in &known {
            for (rank, property) in wider(Relation::property(property)) {
                let other = (quantifier, property, filler);
                // What holds for all values of a property holds for those of a narrower one.
                let [from, to] = if quantifier == Quantifier::All { [other, own] } else { [own, other] };
                known.contains(&other).then(|| next.entry(from).or_default().push((rank, to)));
            }
            if quantifier != Quantifier::Value {
                let classes = wider(Relation::class(filler)).into_iter().chain([(UNLIMITED, Rules::THING)]);
                let others = classes.map(|(rank, class)| (rank, (quantifier, property, class)));
                next.entry(own).or_default().extend(others.filter(|(_, other)| known.contains(other)));
            }
        }
        next
    }
}
