//! A first look at the claims on each value: dropping those that cannot matter, and noting the values that many hold.

use std::collections::{BTreeMap, BTreeSet};

use quadmill_rdf::{Quad, term};
use quadmill_stages::identity::claims::{self, Claim, Params, Role};
use quadmill_stages::identity::evidence::MOST_STATEMENTS;
use quadmill_stages::identity::void::{self, Case, Placeholder, Profile};
use quadmill_stages::string;
use quadmill_streaming::old::{Channel, Group, Id, Output, Record, Reducer, Result, Setup, json, lines};

/// How many holders, and how many predicates, a void value is listed with.
const MOST_EXAMPLES: usize = 10;

/// The claims of one role on one value.
#[derive(Default)]
struct Run {
    first: Vec<u8>,
    last: Vec<u8>,
    is_listed: bool,
    holders: u64,
    /// Of the last holder.
    statements: usize,
    /// The first holder's lines, until it is known whether they matter.
    waiting: Vec<u8>,
    /// The holders with the smallest identifiers, which is a fair sample.
    sample: BTreeMap<Id, String>,
    predicates: BTreeSet<String>,
}

/// Sifts the claims on a value.
pub struct Sift {
    params: Params,
    run: Run,
}

fn channel(role: Role) -> Channel {
    match role {
        Role::KeyClass => claims::KEY_CLASSES,
        Role::KeyPart | Role::SoleKeyPart => claims::KEY_PARTS,
        _ => claims::CLAIMS,
    }
}

impl Sift {
    fn add(&mut self, line: &[u8], claim: &Claim<'_>, is_new_holder: bool, out: &mut Output<'_>) -> Result<()> {
        let run = &mut self.run;
        if run.holders == 0 {
            line.clone_into(&mut run.first);
            run.is_listed = self.params.void_values.has(claim.value);
        }
        line.clone_into(&mut run.last);
        if is_new_holder {
            (run.holders, run.statements) = (run.holders + 1, 0);
            if run.sample.len() < void::SAMPLE
                || run.sample.last_key_value().is_some_and(|(&id, _)| claim.holder_set < id)
            {
                run.sample.insert(claim.holder_set, string(claim.holder));
            }
            if run.sample.len() > void::SAMPLE {
                run.sample.pop_last();
            }
        }
        run.statements += 1;
        let is_class = matches!(claim.role, Role::Restricted | Role::KeyClass);
        if run.statements > if is_class { 1 } else { MOST_STATEMENTS } {
            return Ok(());
        }
        if run.predicates.len() < MOST_EXAMPLES {
            run.predicates.insert(string(Quad::decode(claim.statements.0)?.predicate));
        }
        // A resource may yet be merged with another's value, but a literal that has one holder merges nothing.
        if !run.is_listed {
            run.waiting.extend([line, b"\n"].into_iter().flatten());
        }
        if run.holders > 1 || !term::is_literal(claim.value) {
            lines::records(&run.waiting).try_for_each(|line| out.emit_to(channel(claim.role), &line))?;
            run.waiting.clear();
        }
        Ok(())
    }

    fn close_run(&mut self, is_restricted: bool, out: &mut Output<'_>) -> Result<()> {
        let Run { first, is_listed, holders, sample, predicates, .. } = std::mem::take(&mut self.run);
        if holders < 2 {
            return Ok(());
        }
        let claim = Claim::decode(&first)?;
        let identifies = claim.role != Role::Limited || is_restricted;
        let is_suspect = self.params.min_void_holders.is_some_and(|fewest| holders >= fewest.into())
            && !matches!(claim.role, Role::KeyPart | Role::Linked);
        if !identifies || !(is_listed || is_suspect) {
            return Ok(());
        }
        let group = claim.group();
        for &holder in sample.keys().filter(|_| !is_listed) {
            out.emit_to(claims::SUSPECTS, &Profile::Suspect { holder, group })?;
        }
        let property = claim.properties.split(|&byte| byte == b' ').nth(claim.part as usize).unwrap_or_default();
        let charge = Placeholder {
            value: string(claim.value),
            property: string(property),
            rule: claim.role.rule(),
            holders,
            detected: !is_listed,
            reason: "it is in identity.void_values".to_owned(),
            examples: sample.into_values().take(MOST_EXAMPLES).collect(),
            predicates,
        };
        out.emit_to(claims::CASES, &Case::Charge { group, json: &json::line(&charge)? })
    }
}

impl Reducer for Sift {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { params: setup.params()?, run: Run::default() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut last, mut is_restricted) = (None, false);
        while let Some(line) = group.next_record::<&[u8]>()? {
            let claim = Claim::decode(line)?;
            let (kind, holder) = ((claim.role, claim.part), claim.holder_set);
            let before = last.replace((kind, holder));
            if before.is_some_and(|(other, _)| other != kind) {
                self.close_run(is_restricted, out)?;
            }
            is_restricted |= claim.role == Role::Restricted;
            if line != self.run.last {
                self.add(line, &claim, before != last, out)?;
            }
        }
        self.close_run(is_restricted, out)
    }
}
