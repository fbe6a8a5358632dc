//! The violations of a closure by trying every triple against every constraint, and the repair by reasoning anew after
//! each removal.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::axioms::{Axioms, Ranks, Triple, term};
use super::crawl::ILL_TYPED;
use super::fixpoint::{Premise, closure};
use crate::support::{SAME_AS, TYPE};

pub type Violation = (&'static str, BTreeSet<Triple>);

pub fn find(closure: &Ranks, asserted: &Ranks, axioms: &Axioms) -> BTreeSet<Violation> {
    let (mut found, different, nothing) = (BTreeSet::new(), term("owl:differentFrom"), term("owl:Nothing"));
    for &triple @ [s, p, o] in closure.keys() {
        let mut with = |rule, others: &[Triple]| {
            if others.iter().all(|other| closure.contains_key(other)) {
                found.insert((rule, others.iter().copied().chain([triple]).collect()));
            }
        };
        for (rule, holds) in [
            ("eq-irp", p == different && s == o),
            ("cls-nothing2", p == TYPE && o == nothing),
            ("dt-not-type", o == ILL_TYPED && asserted.contains_key(&triple)),
        ] {
            holds.then(|| with(rule, &[]));
        }
        (p == different).then(|| with("eq-diff1", &[[s, SAME_AS, o]]));
        let language = |literal: &'static str| literal.split_once("\"@").map(|(_, language)| language);
        let is_rival = |&&[t, q, v]: &&Triple| {
            [t, q] == [s, p] && v != o && v.starts_with('"') && o.starts_with('"') && language(v) == language(o)
        };
        let rivals = Vec::from_iter(closure.range([s, p, ""]..[s, p, "~"]).map(|(it, _)| it).filter(is_rival).copied());
        let is_functional = axioms.0.iter().any(|axiom| axiom.rule == "prp-fp" && axiom.terms == [p]);
        for axiom in &axioms.0 {
            match (axiom.rule, &axiom.terms[..]) {
                (rule @ "prp-fp", &[q]) if p == q => rivals.iter().for_each(|&rival| with(rule, &[rival])),
                (rule @ ("cls-maxc2" | "cls-maxqc4"), &[c, q]) if p == q && !is_functional => {
                    rivals.iter().for_each(|&rival| with(rule, &[rival, [s, TYPE, c]]))
                }
                (rule @ "prp-irp", &[q]) if p == q && s == o => with(rule, &[]),
                (rule @ "prp-asyp", &[q]) if p == q => with(rule, &[[o, p, s]]),
                (rule @ ("prp-pdw" | "prp-adp"), &[q, r]) if p == q => with(rule, &[[s, r, o]]),
                (rule @ ("cax-dw" | "cax-adc" | "cls-com"), &[c, d]) if [p, o] == [TYPE, c] => {
                    with(rule, &[[s, TYPE, d]])
                }
                (rule @ ("cls-maxc1" | "cls-maxqc2"), &[c, q]) if p == q => with(rule, &[[s, TYPE, c]]),
                (rule @ "cls-maxqc1", &[c, q, d]) if p == q => with(rule, &[[s, TYPE, c], [o, TYPE, d]]),
                (rule @ ("prp-npa1" | "prp-npa2"), denied) if denied == triple => with(rule, &axiom.triples),
                (rule @ ("eq-diff2" | "eq-diff3"), &[a, b]) if triple == [a.min(b), SAME_AS, a.max(b)] => {
                    with(rule, &axiom.triples[..2]);
                }
                _ => {}
            }
        }
    }
    found
}

/// The closure of the premises that stay, and the asserted triples that have lost against another value.
pub fn repair(violations: &BTreeSet<Violation>, mut premises: Vec<Premise>, axioms: &Axioms) -> (Ranks, Vec<Triple>) {
    let close = |premises: &[Premise]| closure(premises, axioms, &mut BTreeSet::new());
    let mut backers: BTreeMap<Triple, Vec<Premise>> = BTreeMap::new();
    for &premise in &premises {
        close(&[premise]).into_keys().for_each(|triple| backers.entry(triple).or_default().push(premise));
    }
    let denials = ["differentFrom", "members", "distinctMembers", "AllDifferent", "sourceIndividual"];
    let denials = denials.into_iter().chain(["assertionProperty", "targetIndividual", "targetValue"]);
    let (denials, mut holding): (Vec<_>, _) =
        (denials.map(|name| term(&format!("owl:{name}"))).collect(), close(&premises));
    let strength = |triple: &Triple| {
        let mut supports: BTreeMap<Triple, u64> = BTreeMap::new();
        for backer in &backers[triple] {
            let rank = supports.entry(backer.support).or_default();
            *rank = backer.rank.max(*rank);
        }
        let is_denial = denials.contains(&triple[if triple[1] == TYPE { 2 } else { 1 }]);
        let weights = supports.iter().map(|(support, &rank)| u128::from(rank) * if support == triple { 3 } else { 1 });
        let backing = (supports.values().copied().max(), weights.sum::<u128>(), supports.len());
        (backers[triple].iter().any(|backer| backer.is_definition), backing.0, is_denial, backing, *triple)
    };
    let strengths = |triples: &BTreeSet<Triple>| Vec::from_iter(triples.iter().map(strength).collect::<BTreeSet<_>>());
    let mut order = Vec::from_iter(violations.iter().map(|(rule, triples)| (strengths(triples), *rule == "prp-fp")));
    order.sort_by_key(|(strengths, is_for_value)| (strengths.len() > 1, Reverse(strengths.clone()), !is_for_value));
    let mut lost_values = Vec::new();
    for (strengths, is_for_value) in order {
        if strengths.iter().all(|strength| holding.contains_key(&strength.4)) {
            let goes = |premise: &mut Premise| backers[&strengths[0].4].iter().any(|it| it.support == premise.support);
            let gone = Vec::from_iter(premises.extract_if(.., goes));
            lost_values.extend(gone.iter().filter(|_| is_for_value).map(|premise| premise.support));
            holding = close(&premises);
        }
    }
    (holding, lost_values)
}
