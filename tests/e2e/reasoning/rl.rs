//! The rules beyond the linear ones, by trying every rule on every triple until no rank rises.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use quadmill_streaming::Id;

use super::axioms::{Axiom, Axioms, Ranks, Term, Triple, term};
use super::fixpoint::{self, Premise};
use crate::support::{SAME_AS, Sandbox, TYPE};

pub const JOINS: [&str; 6] = ["prp-trp", "prp-spo2", "cls-int1", "cls-svf1", "cls-avf", "cls-maxqc3"];

/// The asserted triples that the repair has removed. One that still follows from others is not in `diagnosis`.
pub fn removed(sandbox: &Sandbox, asserted: &Ranks) -> BTreeSet<Triple> {
    let mut lines = String::new();
    for part in sandbox.list("out/removed").iter().filter(|name| name.ends_with(".gz")) {
        let file = std::fs::File::open(sandbox.path("out/removed").join(part)).unwrap();
        flate2::read::MultiGzDecoder::new(file).read_to_string(&mut lines).unwrap();
    }
    let ids = BTreeSet::from_iter(lines.lines().map(|line| Id::parse(&line.as_bytes()[..Id::LEN]).unwrap()));
    let id = |[s, p, o]: Triple| quadmill_rdf::Triple::new(s.as_bytes(), p.as_bytes(), o.as_bytes()).id();
    asserted.keys().copied().filter(|&triple| ids.contains(&id(triple))).collect()
}

fn apply(axiom: &Axiom, known: &Ranks) -> Vec<(Triple, u64)> {
    let edges = |p: Term| known.iter().filter(move |(it, _)| it[1] == p).map(|(&[s, _, o], &rank)| (s, o, rank));
    let is_a = |x: Term, class: Term| known.get(&[x, TYPE, class]).copied();
    let chain = |links: &[Term], head: Term| {
        let mut paths = Pairs::from_iter(edges(links[0]).map(|(s, o, rank)| ([s, o], rank)));
        for &link in &links[1..] {
            let (shorter, edges) = (std::mem::take(&mut paths), Vec::from_iter(edges(link)));
            for ([s, via], rank) in shorter {
                edges.iter().filter(|it| it.0 == via).for_each(|it| _ = raise(&mut paths, [s, it.1], rank.min(it.2)));
            }
        }
        let says_something = |&([s, o], _): &([Term; 2], u64)| links.len() == 1 || head != SAME_AS || s != o;
        Vec::from_iter(paths.into_iter().filter(says_something).map(|([s, o], rank)| ([s, head, o], rank)))
    };
    match (axiom.rule, &axiom.terms[..]) {
        ("prp-trp", &[p]) => chain(&[p, p], p),
        ("prp-spo2", [head, links @ ..]) => chain(links, head),
        ("cls-int1", [class, members @ ..]) => edges(TYPE)
            .filter_map(|(x, ..)| Some(([x, TYPE, *class], members.iter().map(|member| is_a(x, member)).min()??)))
            .collect(),
        ("cls-svf1", &[r, p, c]) => {
            edges(p).filter_map(|(x, y, rank)| Some(([x, TYPE, r], rank.min(is_a(y, c)?)))).collect()
        }
        ("cls-avf", &[r, p, c]) => {
            edges(p).filter_map(|(x, y, rank)| Some(([y, TYPE, c], rank.min(is_a(x, r)?)))).collect()
        }
        ("cls-maxqc3", &[r, p, c]) => {
            let values = Vec::from_iter(
                edges(p).filter_map(|(x, y, rank)| Some((x, y, rank.min(is_a(x, r)?).min(is_a(y, c)?)))),
            );
            let pairs = values.iter().flat_map(|a| values.iter().map(move |b| (a, b)));
            pairs.filter(|(a, b)| a.0 == b.0 && a.1 != b.1).map(|(a, b)| ([a.1, SAME_AS, b.1], a.2.min(b.2))).collect()
        }
        _ => Vec::new(),
    }
}

/// `met` gets the rules that gave something new.
pub fn closure(premises: &[Premise], axioms: &Axioms, met: &mut BTreeSet<&'static str>) -> Ranks {
    let mut premises = premises.to_vec();
    loop {
        let (known, before) = (fixpoint::closure(&premises, axioms, &mut BTreeSet::new()), premises.len());
        for axiom in &axioms.0 {
            for (triple, rank) in apply(axiom, &known).into_iter().map(|(triple, rank)| (triple, rank.min(axiom.rank)))
            {
                if known.get(&triple) < Some(&rank) {
                    premises.push(Premise { triple, rank, support: triple, is_definition: false });
                    met.insert(axiom.rule);
                }
            }
        }
        if premises.len() == before {
            return known;
        }
    }
}

type Pairs<T = Term> = BTreeMap<[T; 2], u64>;

fn raise<K: Ord>(ranks: &mut BTreeMap<K, u64>, key: K, rank: u64) -> bool {
    ranks.get(&key) < Some(&rank) && ranks.insert(key, rank) != Some(rank)
}

/// The transitive closure, in which each of `all` is also under itself.
fn close<T: Ord + Copy>(mut pairs: Pairs<T>, all: impl IntoIterator<Item = T>) -> Pairs<T> {
    let all = BTreeSet::from_iter(all);
    pairs.extend(all.iter().map(|&it| ([it, it], u64::MAX)));
    for &via in &all {
        let [to, from] = [1, 0].map(|end| Vec::from_iter(pairs.clone().into_iter().filter(|(it, _)| it[end] == via)));
        for (([a, _], first), ([_, b], second)) in to.iter().flat_map(|a| from.iter().map(move |b| (*a, *b))) {
            raise(&mut pairs, [a, b], first.min(second));
        }
    }
    pairs
}

fn hierarchy(axioms: &Axioms, is_of_classes: bool) -> Pairs {
    let mut pairs = Pairs::new();
    for Axiom { rule, terms, rank, .. } in &axioms.0 {
        let pair = match (is_of_classes, *rule, &terms[..]) {
            (true, "cax-sco" | "cax-eqc1" | "cax-eqc2" | "cls-int2" | "cls-uni", &[a, b])
            | (true, "cls-int1", &[b, a]) => [a, b],
            (true, "cls-hv1", &[a, TYPE, b]) => [a, b],
            (false, "prp-spo1" | "prp-eqp1" | "prp-eqp2", &[a, b]) | (false, "prp-spo2", &[b, a]) => [a, b],
            _ => continue,
        };
        raise(&mut pairs, pair, *rank);
    }
    close(pairs, axioms.0.iter().flat_map(|axiom| axiom.terms.clone()))
}

/// Adds the subsumptions between restrictions to the axioms, and gives the triples that the rules scm-* write.
pub fn subsumptions(axioms: &mut Axioms) -> Ranks {
    let (properties, thing) = (hierarchy(axioms, false), term("owl:Thing"));
    // Whether it implies its definition or follows from it, the class, the definition, and the rank.
    let restrictions = Vec::from_iter(axioms.0.iter().filter_map(|axiom| {
        let (implies, kind, [r, p, filler]) = match (axiom.rule, &axiom.terms[..]) {
            ("cls-svf2", &[p, r]) => (false, "some", [r, p, thing]),
            (rule @ ("scm-svf1" | "cls-svf1"), &[r, p, c]) => (rule == "scm-svf1", "some", [r, p, c]),
            (rule @ ("cls-avf" | "scm-avf1"), &[r, p, c]) => (rule == "cls-avf", "all", [r, p, c]),
            (rule @ ("cls-hv1" | "cls-hv2"), &[r, p, v]) => (rule == "cls-hv1", "value", [r, p, v]),
            _ => return None,
        };
        Some((implies, r, [kind, p, filler], axiom.rank))
    }));
    let classes = loop {
        let (classes, before, mut steps) = (hierarchy(axioms, true), axioms.0.len(), Pairs::new());
        let pairs = || restrictions.iter().flat_map(|a| restrictions.iter().map(move |b| (*a, *b)));
        for ((_, _, a @ [kind, p, c], _), (_, _, b @ [_, q, d], _)) in pairs().filter(|(a, b)| a.2[0] == b.2[0]) {
            let by_class = if d == thing { Some(&u64::MAX) } else { classes.get(&[c, d]) };
            let by_property = properties.get(&if kind == "all" { [q, p] } else { [p, q] });
            let rank = by_class.filter(|_| p == q && kind != "value").or(by_property.filter(|_| c == d));
            rank.map(|&rank| raise(&mut steps, [a, b], rank));
        }
        let steps = close(steps, restrictions.iter().map(|it| it.2));
        for ((_, r, a, first), (_, s, b, second)) in pairs().filter(|(a, b)| a.0 && !b.0) {
            let rank = steps.get(&[a, b]).map(|&rank| rank.min(first).min(second));
            if let Some(rank) = rank.filter(|rank| classes.get(&[r, s]) < Some(rank)) {
                axioms.0.push(Axiom { rule: "cax-sco", terms: vec![r, s], triples: Vec::new(), rank, is_own: false });
            }
        }
        if axioms.0.len() == before {
            break classes;
        }
    };
    let mut found = Ranks::new();
    for (pairs, names) in
        [(&classes, "rdfs:subClassOf owl:equivalentClass"), (&properties, "rdfs:subPropertyOf owl:equivalentProperty")]
    {
        let (narrower, equivalent) = names.split_once(' ').unwrap();
        for (&[a, b], &rank) in pairs.iter().filter(|([a, b], _)| a != b) {
            found.insert([a, term(narrower), b], rank);
            found.extend(pairs.get(&[b, a]).map(|&back| ([a, term(equivalent), b], rank.min(back))));
        }
    }
    for axiom in axioms.0.iter().filter(|axiom| ["prp-dom", "prp-rng"].contains(&axiom.rule)) {
        for (&[p, _], first) in properties.iter().filter(|(it, _)| it[1] == axiom.terms[0]) {
            for (&[_, class], second) in classes.iter().filter(|(it, _)| it[0] == axiom.terms[1]) {
                raise(&mut found, [p, axiom.triples[0][1], class], axiom.rank.min(*first).min(*second));
            }
        }
    }
    found.retain(|&[s, _, o], _| {
        s.starts_with('<') && o.starts_with('<') && ![thing, term("rdfs:Resource")].contains(&o)
    });
    found
}
