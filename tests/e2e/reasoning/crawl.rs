//! Seeded crawls of a few vocabularies that define and redefine a few terms in every way, and data that uses them.

use std::collections::BTreeSet;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use super::axioms::{Quad, Term, keep, term};
use crate::support::Sandbox;

type Pick<S> = fn(&mut S) -> Term;

pub const ILL_TYPED: &str = "\"x\"^^<http://www.w3.org/2001/XMLSchema#integer>";

struct Writer {
    rng: ChaCha8Rng,
    /// How many vocabularies, and how many terms of each kind in each.
    spread: usize,
    source: Term,
    quads: BTreeSet<Quad>,
}

impl Writer {
    fn pick(&mut self, words: &str) -> Term {
        term(words.split(' ').choose(&mut self.rng).unwrap())
    }

    /// Mostly of the source itself, if that is a vocabulary. The last vocabulary is not in the crawl.
    fn named(&mut self, kind: char) -> Term {
        let own = (0..self.spread).find(|number| self.source.contains(&format!("//v{number}.")));
        let vocabulary = own.filter(|_| self.rng.random_bool(0.6)).unwrap_or(self.rng.random_range(0..=self.spread));
        term(&format!("v{vocabulary}:{kind}{}", self.rng.random_range(0..self.spread)))
    }

    fn class(&mut self) -> Term {
        if self.rng.random_bool(0.06) { self.pick("owl:Thing owl:Nothing rdfs:Resource") } else { self.named('C') }
    }

    fn property(&mut self) -> Term {
        let core = "a owl:sameAs owl:differentFrom rdfs:subClassOf";
        if self.rng.random_bool(0.1) { self.pick(core) } else { self.named('p') }
    }

    fn individual(&mut self) -> Term {
        self.pick("d0:a d0:b d1:a d1:b d2:a v0:a v1:a _:a")
    }

    fn value(&mut self) -> Term {
        match self.rng.random_range(0..20) {
            0 => ILL_TYPED,
            1..4 => self.pick("\"1\" \"one\"@en"),
            4 => self.class(),
            _ => self.individual(),
        }
    }

    fn add(&mut self, subject: Term, predicate: &str, object: Term) {
        self.quads.insert([subject, term(predicate), object, self.source]);
    }

    fn blank(&mut self) -> Term {
        keep(&format!("_:n{:x}", self.rng.random::<u32>()))
    }

    fn list(&mut self, member: fn(&mut Self) -> Term) -> Term {
        let cells: Vec<Term> = (0..self.rng.random_range(1..5)).map(|_| self.blank()).collect();
        let end = [cells[0], self.blank()].get(self.rng.random_range(0..20)).copied().unwrap_or(term("rdf:nil"));
        for (place, cell) in cells.iter().enumerate() {
            let first = member(self);
            self.add(cell, "rdf:first", first);
            self.add(cell, "rdf:rest", cells.get(place + 1).unwrap_or(&end));
        }
        cells[0]
    }

    /// A class, or a blank node that a class is related to.
    fn expression(&mut self) -> Term {
        let (class, node) = (self.class(), self.blank());
        let relation = self.pick("rdfs:subClassOf owl:equivalentClass owl:equivalentClass itself");
        if relation == "itself" {
            return class;
        }
        self.add(class, relation, node);
        node
    }

    fn restriction(&mut self) {
        let (node, property, class, value) = (self.expression(), self.property(), self.class(), self.value());
        self.add(node, "owl:onProperty", property);
        let limit = self.pick("\"0\" \"0\" \"1\" \"2\"");
        match self.rng.random_range(0..6) {
            0 | 1 => self.add(node, "owl:hasValue", value),
            2 => self.add(node, "owl:someValuesFrom", term("owl:Thing")),
            3 => self.add(node, "owl:maxCardinality", limit),
            kind => {
                self.add(node, "owl:maxQualifiedCardinality", limit);
                self.add(node, "owl:onClass", if kind == 4 { class } else { term("owl:Thing") });
            }
        }
    }

    /// An axiom whose rule joins two triples.
    fn join(&mut self) {
        let (class, property, node) = (self.class(), self.property(), self.expression());
        let (subject, predicate, object) = match self.rng.random_range(0..12) {
            0..2 => (property, "a", term("owl:TransitiveProperty")),
            2..4 => (property, "owl:propertyChainAxiom", self.list(Self::property)),
            4 => (node, "owl:intersectionOf", self.list(Self::class)),
            5 => (node, "owl:disjointUnionOf", self.list(Self::class)),
            kind => {
                self.add(node, "owl:onProperty", property);
                let class = if self.rng.random_bool(0.1) { self.expression() } else { class };
                (kind == 6).then(|| self.add(node, "owl:maxQualifiedCardinality", "\"1\""));
                (node, ["owl:onClass", "owl:someValuesFrom", "owl:allValuesFrom"][[0, 1, 1, 1, 2, 2][kind - 6]], class)
            }
        };
        self.add(subject, predicate, object);
    }

    fn axiom(&mut self) {
        let (c, d, p, q, node) = (self.class(), self.class(), self.property(), self.property(), self.blank());
        let (subject, predicates, object) = match self.rng.random_range(0..20) {
            0..3 => (c, "rdfs:subClassOf rdfs:subClassOf owl:equivalentClass", d),
            3 => (c, "owl:disjointWith owl:complementOf", d),
            4..6 => (p, "rdfs:domain rdfs:range", c),
            6..9 => (p, "rdfs:subPropertyOf owl:equivalentProperty owl:inverseOf owl:propertyDisjointWith", q),
            9 => (p, "a", self.pick("owl:SymmetricProperty owl:IrreflexiveProperty owl:AsymmetricProperty")),
            10 => (p, "a", self.pick("owl:FunctionalProperty owl:InverseFunctionalProperty")),
            11 => (self.expression(), "owl:intersectionOf owl:unionOf", self.list(Self::class)),
            12 => (self.expression(), "owl:oneOf", self.list(Self::value)),
            13 => (c, "owl:hasKey", self.list(Self::property)),
            14 | 15 => {
                let kinds: [(_, _, Pick<Self>); 3] = [
                    ("owl:AllDifferent", "owl:members owl:distinctMembers", Self::individual),
                    ("owl:AllDisjointClasses", "owl:members", Self::class),
                    ("owl:AllDisjointProperties", "owl:members", Self::property),
                ];
                let (kind, predicates, member) = *kinds.choose(&mut self.rng).unwrap();
                self.add(node, "a", term(kind));
                (node, predicates, self.list(member))
            }
            16 => {
                let [s, p, o, _] =
                    *self.quads.iter().filter(|quad| quad[1].contains("#p")).choose(&mut self.rng).unwrap();
                self.add(node, "owl:sourceIndividual", s);
                self.add(node, "owl:assertionProperty", p);
                (node, if o.starts_with('"') { "owl:targetValue" } else { "owl:targetIndividual" }, o)
            }
            _ => return self.restriction(),
        };
        let predicate = self.pick(predicates);
        self.add(subject, predicate, object);
    }

    fn datum(&mut self) {
        let (subject, class, property, value) = (self.individual(), self.class(), self.named('p'), self.value());
        match self.rng.random_range(0..12) {
            0..3 => self.add(subject, "a", class),
            3 => self.add(subject, "owl:sameAs", value),
            4 if self.rng.random() => self.add(subject, "owl:differentFrom", value),
            5 => {
                let [s, p, o, _] = *self.quads.iter().choose(&mut self.rng).unwrap();
                self.add(s, p, o);
            }
            _ => self.add(subject, property, value),
        }
    }
}

/// About `size` axioms, and twice as many statements of data.
pub fn random(seed: u64, size: usize) -> BTreeSet<Quad> {
    with_joins(seed, size, 0)
}

/// The same, and so many axioms that join two triples.
pub fn with_joins(seed: u64, size: usize, joins: usize) -> BTreeSet<Quad> {
    let spread = 2 + size / 50;
    let mut writer = Writer { rng: ChaCha8Rng::seed_from_u64(seed), spread, source: "", quads: BTreeSet::new() };
    let sources =
        |letter: char, count| (0..count).map(move |number| keep(&format!("<http://{letter}{number}.example/ns>")));
    for source in sources('v', spread).chain(sources('d', 4)) {
        writer.source = source;
        writer.add(term("v0:ns"), "a", term("owl:Ontology"));
        writer.add(source, "v0:p0", term("d0:a"));
    }
    for count in 0..3 * size {
        let is_axiom = count >= 2 * size;
        let letter = if is_axiom == writer.rng.random_bool(0.85) { 'v' } else { 'd' };
        writer.source = sources(letter, spread).choose(&mut writer.rng).unwrap();
        if writer.rng.random_bool(0.03) {
            writer.source = "<file:///mine.ttl>";
        }
        if is_axiom { writer.axiom() } else { writer.datum() }
    }
    for _ in 0..joins {
        writer.source = sources('v', spread).choose(&mut writer.rng).unwrap();
        writer.join();
    }
    writer.quads
}

/// Writes `crawl`, with the lines in an order that depends on `seed`.
pub fn write(sandbox: &Sandbox, quads: &BTreeSet<Quad>, seed: u64) {
    let mut lines: Vec<String> = quads.iter().map(|quad| quad.join(" ") + " .\n").collect();
    lines.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let (first, second) = lines.split_at(lines.len() / 3);
    sandbox.write("crawl/a.nq", first.concat());
    sandbox.write("crawl/b.nq", second.concat());
}
