use std::collections::{BTreeMap, BTreeSet};

use quadmill_rdf::{Quad, term};
use quadmill_stages::identity::claims::{Claim, Role};
use quadmill_stages::identity::evidence::MOST_STATEMENTS;
use quadmill_stages::identity::jobs::claims::{Out, Reduce, Setup};
use quadmill_stages::identity::placeholders::{
    MOST_EXAMPLES, Placeholder, PlaceholderList, SAMPLE, SuspectHolder, SuspectValue,
};
use quadmill_stages::string;
use quadmill_streaming::{Encoded, FromSetup, Group, Id, Json, Record, RecordBuffer, Result};

/// What is known of the claims of one role on one value.
#[derive(Default)]
struct Tally {
    first: RecordBuffer<Claim<'static>>,
    last_line: Vec<u8>,
    /// Looked up only once it matters.
    is_listed: Option<bool>,
    holders: u64,
    /// Of the last holder.
    statements: usize,
    /// The first holder's claims, until it is known whether they matter.
    waiting: RecordBuffer<Claim<'static>>,
    /// The holders with the smallest identifiers, which is a fair sample.
    sample: BTreeMap<Id, String>,
    predicates: BTreeSet<String>,
}

impl Tally {
    fn add_holder(&mut self, claim: &Claim) {
        (self.holders, self.statements) = (self.holders + 1, 0);
        if self.sample.len() < SAMPLE || self.sample.last_key_value().is_some_and(|(&id, _)| claim.holder_set < id) {
            self.sample.insert(claim.holder_set, string(claim.holder));
        }
        if self.sample.len() > SAMPLE {
            self.sample.pop_last();
        }
    }
}

pub struct Reducer {
    listed: PlaceholderList,
    suspect_from: Option<u32>,
    tally: Tally,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { listed: setup.void_values.clone(), suspect_from: setup.min_void_holders, tally: Tally::default() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, claims: &mut Group<Claim>, out: &mut Out) -> Result<()> {
        let (mut last, mut is_restricted) = (None, false);
        while let Some(line) = claims.next_encoded()? {
            let claim = line.get()?;
            let kind = (claim.role, claim.part);
            let before = last.replace((kind, claim.holder_set));
            if before.is_some_and(|(other, _)| other != kind) {
                self.close_tally(is_restricted, out)?;
            }
            is_restricted |= claim.role == Role::Restricted;
            if line.bytes() != self.tally.last_line {
                self.add(line, &claim, before != last, out)?;
            }
        }
        self.close_tally(is_restricted, out)
    }
}

impl Reducer {
    fn add(&mut self, line: Encoded<Claim>, claim: &Claim, is_new_holder: bool, out: &mut Out) -> Result<()> {
        let tally = &mut self.tally;
        if tally.holders == 0 {
            tally.first.push_encoded(line)?;
        }
        line.bytes().clone_into(&mut tally.last_line);
        if is_new_holder {
            tally.add_holder(claim);
        }
        tally.statements += 1;
        let is_class = matches!(claim.role, Role::Restricted | Role::KeyClass);
        if tally.statements > if is_class { 1 } else { MOST_STATEMENTS } {
            return Ok(());
        }
        if tally.predicates.len() < MOST_EXAMPLES {
            tally.predicates.insert(string(Quad::decode(claim.statement)?.predicate));
        }
        tally.waiting.push_encoded(line)?;
        // A resource may yet be merged with another's value, but a literal that has one holder merges nothing.
        if tally.holders > 1 || !term::is_value(claim.term()) {
            let output = match claim.role {
                Role::KeyClass => &mut out.key_classes,
                Role::KeyPart | Role::SoleKeyPart => &mut out.key_parts,
                _ => &mut out.claims,
            };
            if !*tally.is_listed.get_or_insert_with(|| self.listed.has(claim.term())) {
                tally.waiting.iter().try_for_each(|line| output.push_encoded(line))?;
            }
            tally.waiting.clear();
        }
        Ok(())
    }

    /// Reports the value if it would merge its holders and may be a placeholder.
    fn close_tally(&mut self, is_restricted: bool, out: &mut Out) -> Result<()> {
        let Tally { first, is_listed, holders, sample, predicates, .. } = std::mem::take(&mut self.tally);
        if holders < 2 {
            return Ok(());
        }
        let (claim, is_listed) = (first.first()?, is_listed == Some(true));
        let identifies = claim.role != Role::Limited || is_restricted;
        let is_suspect = self.suspect_from.is_some_and(|fewest| holders >= fewest.into())
            && !matches!(claim.role, Role::KeyPart | Role::Linked);
        if !identifies || !(is_listed || is_suspect) {
            return Ok(());
        }
        let group = claim.group();
        for &holder in sample.keys().filter(|_| !is_listed) {
            out.suspects.push(&SuspectHolder { holder, group })?;
        }
        let placeholder = Json::of(&Placeholder {
            holders,
            detected: !is_listed,
            reason: "it is in identity.void_values".to_owned(),
            examples: sample.into_values().take(MOST_EXAMPLES).collect(),
            predicates,
            ..Placeholder::of(&claim)
        })?;
        out.cases.push(&SuspectValue::Candidate { group, placeholder: placeholder.field() })
    }
}

#[cfg(test)]
pub mod tests {
    use quadmill_stages::identity::Grounds;
    use quadmill_stages::identity::jobs::{Claims, claims};
    use quadmill_stages::schema::Rule;

    use super::*;
    use crate::testing::{axiom, parse, records, run};

    /// The claims in `quads` under one axiom. Four holders make a value suspect.
    pub fn claims_under(rule: Rule, terms: &str, quads: &str) -> claims::Done {
        let (grounds, void_values, axioms) = (Grounds::default(), PlaceholderList::default(), &axiom(rule, terms));
        run(&Claims {
            grounds,
            void_values,
            min_void_holders: Some(4),
            quads: &parse(quads),
            inferred: &Default::default(),
            list_axioms: axioms,
            axioms,
        })
    }

    #[test]
    fn a_literal_needs_two_holders_and_a_listed_value_claims_nothing() {
        let quads = "<a:1> <a:id> \"shared\" <a:g> .
             <a:1> <a:id> \"shared\" <a:g> .
             <a:2> <a:id> \"shared\" <a:g> .
             <a:3> <a:id> \"alone\" <a:g> .
             <a:4> <a:id> <a:resource> <a:g> .
             <a:5> <a:id> \"n/a\" <a:g> .
             <a:6> <a:id> \"n/a\" <a:g> .";
        let done = claims_under(Rule::InverseFunctional, "<a:id>", quads);
        let mut holders = Vec::from_iter(records(&done.claims).iter().map(|claim| string(claim.holder)));
        holders.sort();
        assert_eq!(holders, ["<a:1>", "<a:2>", "<a:4>"]);

        let [SuspectValue::Candidate { placeholder, .. }] = records(&done.cases)[..] else { panic!("not one case") };
        let Placeholder { value, holders, detected, .. } = placeholder.get().unwrap();
        assert_eq!((&*value, holders, detected), ("\"n/a\"", 2, false));
        assert!(done.suspects.is_empty());
    }
}
