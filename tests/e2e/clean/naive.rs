//! Repairing, rewriting, and then repairing and voting until nothing changes, with no code of the product.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::reasoning::axioms::{Axioms, Quad, Ranks, Term, Triple, keep, term};
use crate::reasoning::fixpoint::{closure, premises, written};
use crate::reasoning::{triple_ranks, units, violations};
use crate::support::{SAME_AS, Sandbox, TYPE};

pub struct Cleaned {
    pub statements: BTreeSet<Quad>,
    /// Each with its cause.
    pub left_out: Vec<(Quad, &'static str)>,
    pub inferences: Vec<Triple>,
}

/// Some statements, with the ranks of their triples and the axioms that count among them.
struct Knowledge {
    asserted: Ranks,
    axioms: Axioms,
}

fn triple([s, p, o, _]: Quad) -> Triple {
    [s, p, o]
}

fn is_link([_, p, o]: Triple) -> bool {
    p == SAME_AS && !o.starts_with('"')
}

impl Cleaned {
    /// Takes the ranks of the sources, the identities and the triples of accepted axioms from the run `out`.
    pub fn of(sandbox: &Sandbox, crawl: &BTreeSet<Quad>, authority: bool, blacklist: &str) -> Self {
        let table = |dataset| -> BTreeMap<Term, Term> {
            keep(&sandbox.cat("out", dataset)).lines().map(|line| line.split_once('\t').unwrap()).collect()
        };
        let (pivots, source_ranks) = (table("identities"), table("ranks"));
        let know = |quads: &BTreeSet<Quad>| {
            let asserted = triple_ranks(sandbox, "out", quads);
            Knowledge { axioms: Axioms::linear(quads, &asserted, authority), asserted }
        };
        let mut all = Self { statements: crawl.clone(), left_out: Vec::new(), inferences: Vec::new() };
        all.leave_out("blacklist", |quad| quad[3].contains(blacklist));
        let staying = know(&all.statements).repaired(false);
        all.leave_out("repair", |quad| !staying.contains_key(&triple(quad)));
        all.leave_out("same-as", |quad| is_link(triple(quad)));

        let vocabulary = BTreeSet::from_iter(sandbox.json("out", "schema").iter().flat_map(vocabulary));
        let pivot = |term| pivots.get(term).copied().unwrap_or(term);
        let rewrite = |quad @ [s, p, o, source]: Quad| match vocabulary.contains(&[s, p, o]) {
            true => quad,
            false => [pivot(s), p, if p == TYPE { o } else { pivot(o) }, source],
        };
        all.statements = all.statements.iter().copied().map(rewrite).collect();
        loop {
            let (known, before) = (know(&all.statements), all.statements.len());
            let staying = known.repaired(true);
            all.leave_out("merge", |quad| !staying.contains_key(&triple(quad)));
            let losers = known.losers(&all.statements, &source_ranks);
            all.leave_out("single-value", |quad| losers.contains(&triple(quad)));
            if all.statements.len() == before {
                return Self { inferences: known.inferences(), ..all };
            }
        }
    }

    fn leave_out(&mut self, cause: &'static str, goes: impl Fn(Quad) -> bool) {
        self.left_out.extend(self.statements.extract_if(.., |&quad| goes(quad)).map(|quad| (quad, cause)));
    }
}

/// The triples of an accepted axiom in `schema` that name no individual.
fn vocabulary(verdict: &Value) -> Vec<Triple> {
    let only = match verdict["rule"].as_str().unwrap_or_default() {
        _ if verdict["accepted"] == false => return Vec::new(),
        "eq-diff2" | "eq-diff3" => return Vec::new(),
        "cls-oo" => Some("owl:oneOf"),
        "cls-hv1" | "cls-hv2" => Some("owl:onProperty"),
        "prp-npa1" | "prp-npa2" => Some("owl:assertionProperty"),
        _ => None,
    };
    let lines = keep(verdict["axiom"].as_str().unwrap()).lines().map(|line| Vec::from_iter(line.split(' ')));
    lines.map(|it| [it[0], it[1], it[2]]).filter(|triple| only.is_none_or(|it| triple[1] == term(it))).collect()
}

impl Knowledge {
    fn closure(&self, asserted: &Ranks) -> Ranks {
        closure(&premises(asserted, &self.axioms), &self.axioms, &mut BTreeSet::new())
    }

    /// The vote decides between the values of a functional property, so those that lose a violation stay for it.
    fn repaired(&self, is_merged: bool) -> Ranks {
        let mut found = violations::find(&self.closure(&self.asserted), &self.asserted, &self.axioms);
        found.retain(|(rule, _)| !is_merged || *rule != "prp-fp");
        let (mut staying, lost_values) =
            violations::repair(&found, premises(&self.asserted, &self.axioms), &self.axioms);
        staying.extend(lost_values.into_iter().map(|triple| (triple, 0)));
        staying
    }

    /// The triples from which a value follows that is not the strongest. No two of these values agree.
    fn losers(&self, quads: &BTreeSet<Quad>, source_ranks: &BTreeMap<Term, Term>) -> BTreeSet<Triple> {
        let is_functional = |p| self.axioms.0.iter().any(|axiom| axiom.rule == "prp-fp" && axiom.terms == [p]);
        let mut seats: BTreeMap<_, BTreeMap<Term, Vec<Quad>>> = BTreeMap::new();
        for &quad in quads {
            let alone = &premises(&Ranks::from([(triple(quad), 1)]), &Axioms(Vec::new()));
            for [s, p, o] in closure(alone, &self.axioms, &mut BTreeSet::new()).into_keys() {
                if is_functional(p) && !s.starts_with('"') {
                    let language = o.split_once("\"@").map(|(_, language)| language);
                    seats.entry((s, p, language)).or_default().entry(o).or_default().push(quad);
                }
            }
        }
        let mut losers = BTreeSet::new();
        for values in seats.values() {
            let support = |value: Term| -> u64 {
                let sources = BTreeSet::from_iter(values[value].iter().map(|quad| quad[3]));
                sources.into_iter().map(|source| units(source_ranks[source])).sum()
            };
            let winner = values.keys().max_by_key(|&value| (support(value), Reverse(value))).unwrap();
            let others = values.iter().filter(|(value, _)| *value != winner);
            losers.extend(others.flat_map(|(_, quads)| quads).map(|&quad| triple(quad)));
        }
        losers
    }

    /// Those that are neither links nor axioms. The crawl has no other way to infer an axiom.
    fn inferences(&self) -> Vec<Triple> {
        let facts = written(&self.closure(&self.asserted), &self.asserted).into_iter();
        let inferred = facts.filter(|(_, (_, is_asserted))| !is_asserted).map(|(triple, _)| triple);
        inferred.filter(|&triple| !is_link(triple) && triple[1] != term("rdfs:subClassOf")).collect()
    }
}
