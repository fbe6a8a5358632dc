//! The closure, by applying every rule to every triple until no rank rises.

use std::collections::BTreeSet;

use super::Facts;
use super::axioms::{Axiom, Axioms, Ranks, Triple, term};
use crate::support::{SAME_AS, TYPE};

#[derive(Clone, Copy)]
pub struct Premise {
    pub triple: Triple,
    pub rank: u64,
    /// The asserted triple with which it goes.
    pub support: Triple,
    pub is_definition: bool,
}

pub fn premises(asserted: &Ranks, axioms: &Axioms) -> Vec<Premise> {
    let enumerated = axioms.0.iter().filter(|axiom| axiom.rule == "cls-oo").map(|axiom| Premise {
        triple: [axiom.terms[1], TYPE, axiom.terms[0]],
        rank: axiom.rank,
        support: axiom.triples[0],
        is_definition: axiom.is_own,
    });
    let asserted =
        asserted.iter().map(|(&triple, &rank)| Premise { triple, rank, support: triple, is_definition: false });
    asserted.chain(enumerated).collect()
}

fn apply(axiom: &Axiom, [s, p, o]: Triple) -> Option<Triple> {
    Some(match (axiom.rule, &axiom.terms[..]) {
        ("prp-dom" | "cls-svf2", &[q, class]) if p == q => [s, TYPE, class],
        ("prp-rng", &[q, class]) if p == q => [o, TYPE, class],
        ("prp-symp", &[q]) if p == q => [o, p, s],
        ("prp-spo1" | "prp-eqp1" | "prp-eqp2", &[q, wider]) if p == q => [s, wider, o],
        ("prp-inv1" | "prp-inv2", &[q, inverse]) if p == q => [o, inverse, s],
        ("cax-sco" | "cax-eqc1" | "cax-eqc2" | "cls-int2" | "cls-uni", &[c, d]) if [p, o] == [TYPE, c] => [s, TYPE, d],
        ("cls-hv1", &[class, q, value]) if [p, o] == [TYPE, class] => [s, q, value],
        ("cls-hv2", &[class, q, value]) if [p, o] == [q, value] => [s, TYPE, class],
        _ => return None,
    })
}

/// `met` gets the rules that gave something new.
pub fn closure(premises: &[Premise], axioms: &Axioms, met: &mut BTreeSet<&'static str>) -> Ranks {
    let mut ranks = Ranks::new();
    let name = |premise: &Premise| if premise.triple == premise.support { "" } else { "cls-oo" };
    let mut next: Vec<_> = premises.iter().map(|premise| (name(premise), premise.triple, premise.rank)).collect();
    while let Some((rule, triple @ [s, p, o], rank)) = next.pop() {
        if ranks.get(&triple).is_none_or(|&known| known < rank) {
            ranks.insert(triple, rank);
            met.extend(Some(rule).filter(|rule| !rule.is_empty()).filter(|&rule| rule != "eq-sym"));
            next.extend(
                axioms.0.iter().filter_map(|axiom| Some((axiom.rule, apply(axiom, triple)?, rank.min(axiom.rank)))),
            );
            next.extend((p == SAME_AS).then_some(("eq-sym", [o, p, s], rank)));
        }
    }
    ranks
}

pub fn written(closure: &Ranks, asserted: &Ranks) -> Facts {
    let trivial = [term("owl:Thing"), term("rdfs:Resource")];
    let says_nothing = |&[s, p, o]: &Triple| {
        s.starts_with('"') || (p == SAME_AS && s == o) || (p == TYPE && (o.starts_with("_:") || trivial.contains(&o)))
    };
    let lines = closure.iter().filter(|(triple, _)| asserted.contains_key(*triple) || !says_nothing(triple));
    lines.map(|(&triple, &rank)| (triple, (rank, asserted.contains_key(&triple)))).collect()
}
