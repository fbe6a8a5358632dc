//! The axioms that count, by the table of authority read literally, with no code of the product.

use std::collections::{BTreeMap, BTreeSet};

use super::crawl::ILL_TYPED;

pub type Term = &'static str;
pub type Triple = [Term; 3];
pub type Quad = [Term; 4];
pub type Ranks = BTreeMap<Triple, u64>;

const CORE: [(&str, &str); 3] = [
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
];

pub fn keep(text: &str) -> Term {
    String::leak(text.to_owned())
}

/// `v0:C` is a term of `http://v0.example/ns`. What has no prefix stays as it is.
pub fn term(short: &str) -> Term {
    match short.split_once(':') {
        None if short == "a" => term("rdf:type"),
        Some((prefix, name)) if prefix.starts_with(char::is_alphabetic) => {
            match CORE.iter().find(|core| core.0 == prefix) {
                Some((_, namespace)) => keep(&format!("<{namespace}{name}>")),
                None => keep(&format!("<http://{prefix}.example/ns#{name}>")),
            }
        }
        _ => keep(short),
    }
}

fn short(term: Term) -> String {
    let name = |(prefix, namespace): &(&str, &str)| Some(format!("{prefix}:{}", term[1..].strip_prefix(namespace)?));
    CORE.iter().find_map(name).map_or(term.to_owned(), |name| name.replace('>', ""))
}

pub fn is_core(term: Term) -> bool {
    short(term) != term
}

/// An accepted axiom: the name of its rule, its terms, and its triples with the lowest of their ranks.
#[derive(Clone, Debug)]
pub struct Axiom {
    pub rule: &'static str,
    pub terms: Vec<Term>,
    pub triples: Vec<Triple>,
    pub rank: u64,
    /// Of an enumeration: the member is the source's own.
    pub is_own: bool,
}

pub struct Axioms(pub Vec<Axiom>);

/// The rules that `reason.rules = "linear"` leaves out.
const BEYOND_LINEAR: [&str; 8] =
    ["prp-trp", "prp-spo2", "cls-int1", "cls-svf1", "cls-avf", "cls-maxqc3", "scm-svf1", "scm-avf1"];

impl Axioms {
    /// Those that count with `reason.rules = "linear"`.
    pub fn linear(quads: &BTreeSet<Quad>, ranks: &Ranks, authority: bool) -> Self {
        let is_linear =
            |it: &Axiom| !BEYOND_LINEAR.contains(&it.rule) && short(it.triples[0][1]) != "owl:disjointUnionOf";
        Self(Self::of(quads, ranks, authority).0.into_iter().filter(is_linear).collect())
    }

    pub fn of(quads: &BTreeSet<Quad>, ranks: &Ranks, authority: bool) -> Self {
        let mut found = Vec::new();
        for name in quads.iter().map(|quad| quad[3]).collect::<BTreeSet<_>>() {
            let triples = quads.iter().filter(|quad| quad[3] == name).map(|&[s, p, o, _]| [s, p, o]).collect();
            let mut source =
                Source { name, triples, owns_all: !authority || name.starts_with("<file:"), found: Vec::new() };
            source.triples.clone().into_iter().for_each(|triple| source.read(triple));
            found.extend(source.found);
        }
        found.iter_mut().for_each(|axiom| axiom.rank = axiom.triples.iter().map(|triple| ranks[triple]).min().unwrap());
        Self(found)
    }
}

struct Source {
    name: Term,
    triples: Vec<Triple>,
    owns_all: bool,
    found: Vec<Axiom>,
}

impl Source {
    fn owns(&self, term: Term) -> bool {
        self.owns_all || term.starts_with("_:") || term == self.name || term.starts_with(&self.name.replace('>', "#"))
    }

    fn all(&self, subject: Term, predicate: &str) -> Vec<Triple> {
        self.triples.iter().copied().filter(|triple| triple[0] == subject && short(triple[1]) == predicate).collect()
    }

    /// The members, and the triples of the list after `heads`.
    fn list(&self, heads: &[Triple]) -> Option<(Vec<Term>, Vec<Triple>)> {
        let (mut cell, mut members, mut triples) = (heads[0][2], Vec::new(), heads.to_vec());
        while short(cell) != "rdf:nil" {
            let ([first], [rest]) =
                (self.all(cell, "rdf:first").try_into().ok()?, self.all(cell, "rdf:rest").try_into().ok()?);
            (members.len() < 100).then_some(())?;
            members.push(first[2]);
            triples.extend([first, rest]);
            cell = rest[2];
        }
        Some((members, triples))
    }

    /// No trigger may be of the core, and one of `owned` must be the source's own.
    fn claim(&mut self, rule: &'static str, terms: &[Term], triples: &[Triple], triggers: &[Term], owned: &[Term]) {
        let has_authority = owned.is_empty() || owned.iter().any(|term| self.owns(term));
        if has_authority
            && !triggers.iter().any(|term| is_core(term))
            && triples.iter().all(|triple| triple[2] != ILL_TYPED)
        {
            let is_own = self.owns(terms[terms.len() - 1]);
            self.found.push(Axiom { rule, terms: terms.to_vec(), triples: triples.to_vec(), rank: 0, is_own });
        }
    }

    fn read(&mut self, head @ [s, p, o]: Triple) {
        let mut simple = |rule, terms: &[Term], triggers: usize| {
            self.claim(rule, terms, &[head], &terms[..triggers], &terms[..triggers])
        };
        let mut both_ways = |[forth, back]: [&'static str; 2]| {
            simple(forth, &[s, o], 1);
            simple(back, &[o, s], 1);
        };
        match (&short(p)[..], &short(o)[..]) {
            ("owl:equivalentProperty", _) => both_ways(["prp-eqp1", "prp-eqp2"]),
            ("owl:inverseOf", _) => both_ways(["prp-inv1", "prp-inv2"]),
            ("owl:equivalentClass", _) => both_ways(["cax-eqc1", "cax-eqc2"]),
            ("rdfs:domain", _) => simple("prp-dom", &[s, o], 1),
            ("rdfs:range", _) => simple("prp-rng", &[s, o], 1),
            ("rdfs:subPropertyOf", _) => simple("prp-spo1", &[s, o], 1),
            ("rdfs:subClassOf", _) => simple("cax-sco", &[s, o], 1),
            ("owl:disjointWith", _) => simple("cax-dw", &[s, o], 2),
            ("owl:complementOf", _) => simple("cls-com", &[s, o], 2),
            ("owl:propertyDisjointWith", _) => simple("prp-pdw", &[s, o], 2),
            ("rdf:type", "owl:SymmetricProperty") => simple("prp-symp", &[s], 1),
            ("rdf:type", "owl:TransitiveProperty") => simple("prp-trp", &[s], 1),
            ("rdf:type", "owl:IrreflexiveProperty") => simple("prp-irp", &[s], 1),
            ("rdf:type", "owl:AsymmetricProperty") => simple("prp-asyp", &[s], 1),
            ("rdf:type", "owl:FunctionalProperty") => simple("prp-fp", &[s], 1),
            ("rdf:type", "owl:InverseFunctionalProperty") => simple("prp-ifp", &[s], 1),
            ("owl:intersectionOf" | "owl:unionOf" | "owl:oneOf" | "owl:hasKey", _) => self.listing(head),
            ("owl:propertyChainAxiom" | "owl:disjointUnionOf", _) => self.listing(head),
            ("owl:members" | "owl:distinctMembers", _) => {
                self.all(s, "rdf:type").into_iter().for_each(|kind| self.members(head, kind))
            }
            ("owl:onProperty", _) => self.restriction(head),
            ("owl:targetIndividual" | "owl:targetValue", _) => {
                let rule = if short(p) == "owl:targetValue" { "prp-npa2" } else { "prp-npa1" };
                for (from, by) in
                    self.all(s, "owl:sourceIndividual").into_iter().zip(self.all(s, "owl:assertionProperty"))
                {
                    self.claim(rule, &[from[2], by[2], o], &[head, from, by], &[by[2]], &[]);
                }
            }
            _ => {}
        }
    }

    fn listing(&mut self, head @ [class, predicate, _]: Triple) {
        let Some((members, triples)) = self.list(&[head]) else { return };
        if short(predicate) == "owl:hasKey" {
            return self.claim("prp-key", &[&[class], &members[..]].concat(), &triples, &[class], &[class]);
        }
        let asking = Vec::from_iter(members.iter().copied().filter(|&member| short(member) != "owl:Thing"));
        let with_head = [&[class], &asking[..]].concat();
        match &short(predicate)[..] {
            "owl:propertyChainAxiom" => return self.claim("prp-spo2", &with_head, &triples, &members, &members),
            "owl:intersectionOf" if !asking.is_empty() => {
                self.claim("cls-int1", &with_head, &triples, &asking, &asking)
            }
            "owl:disjointUnionOf" => {
                for (place, &a) in members.iter().enumerate() {
                    members[..place].iter().for_each(|&b| self.claim("cax-adc", &[a, b], &triples, &[a, b], &[a, b]));
                }
            }
            _ => {}
        }
        for member in members {
            match &short(predicate)[..] {
                "owl:intersectionOf" => self.claim("cls-int2", &[class, member], &triples, &[class], &[class]),
                "owl:unionOf" | "owl:disjointUnionOf" => {
                    self.claim("cls-uni", &[member, class], &triples, &[member], &[member])
                }
                _ if member.starts_with('"') => {}
                _ => self.claim("cls-oo", &[class, member], &triples, &[], &[]),
            }
        }
    }

    fn members(&mut self, head: Triple, kind: Triple) {
        let Some((members, triples)) = self.list(&[head, kind]) else { return };
        for (place, &a) in members.iter().enumerate() {
            for pair in members[place + 1..].iter().map(|&b| [a, b]) {
                match (&short(kind[2])[..], &short(head[1])[..]) {
                    ("owl:AllDifferent", "owl:members") => self.claim("eq-diff2", &pair, &triples, &[], &[]),
                    ("owl:AllDifferent", _) => self.claim("eq-diff3", &pair, &triples, &[], &[]),
                    ("owl:AllDisjointClasses", _) => self.claim("cax-adc", &pair, &triples, &pair, &pair),
                    _ => self.claim("prp-adp", &pair, &triples, &pair, &pair),
                }
            }
        }
    }

    fn restriction(&mut self, on @ [node, _, property]: Triple) {
        let both = [node, property];
        for has in self.all(node, "owl:hasValue") {
            self.claim("cls-hv1", &[node, property, has[2]], &[on, has], &[node], &[node]);
            self.claim("cls-hv2", &[node, property, has[2]], &[on, has], &[property], &[property, has[2]]);
        }
        for some @ [_, _, class] in self.all(node, "owl:someValuesFrom") {
            let all = [node, property, class];
            match &short(class)[..] {
                "owl:Thing" => self.claim("cls-svf2", &[property, node], &[on, some], &[property], &[property]),
                _ => self.claim("cls-svf1", &all, &[on, some], &all[1..], &all[1..]),
            }
            self.claim("scm-svf1", &all, &[on, some], &[node], &[node]);
        }
        for only @ [_, _, class] in self.all(node, "owl:allValuesFrom") {
            let all = [node, property, class];
            let asking = &all[1..if short(class) == "owl:Thing" { 2 } else { 3 }];
            self.claim("cls-avf", &all, &[on, only], &both, &both);
            self.claim("scm-avf1", &all, &[on, only], asking, asking);
        }
        for most in self.all(node, "owl:maxCardinality") {
            match most[2] {
                "\"0\"" => self.claim("cls-maxc1", &both, &[on, most], &both, &both),
                "\"1\"" => self.claim("cls-maxc2", &both, &[on, most], &both, &both),
                _ => {}
            }
        }
        for most in self.all(node, "owl:maxQualifiedCardinality") {
            for of @ [_, _, class] in self.all(node, "owl:onClass") {
                let (triples, all) = ([on, most, of], [node, property, class]);
                match (most[2], short(class) == "owl:Thing") {
                    ("\"0\"", true) => self.claim("cls-maxqc2", &both, &triples, &both, &both),
                    ("\"1\"", true) => self.claim("cls-maxqc4", &both, &triples, &both, &both),
                    ("\"1\"", false) => self.claim("cls-maxqc3", &all, &triples, &all, &both),
                    ("\"0\"", false) => self.claim("cls-maxqc1", &all, &triples, &all, &both),
                    _ => {}
                }
            }
        }
    }
}
