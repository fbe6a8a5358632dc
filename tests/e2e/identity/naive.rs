//! Merging and contradictions under the tests' vocabulary, by trying all pairs. Terms have short IRIs.

use std::collections::BTreeSet;

use super::Sets;

pub type Triple = [String; 3];

/// The sets of two or more that pairs give.
pub fn components<'a>(pairs: impl IntoIterator<Item = [&'a String; 2]>) -> Sets {
    let mut sets = Sets::new();
    for [a, b] in pairs.into_iter().filter(|[a, b]| a != b) {
        let (met, others): (Sets, Sets) = sets.into_iter().partition(|set| set.contains(a) || set.contains(b));
        sets = others;
        sets.insert(met.into_iter().flatten().chain([a.clone(), b.clone()]).collect());
    }
    sets
}

pub fn are_same(sets: &Sets, a: &String, b: &String) -> bool {
    a == b || sets.iter().any(|set| set.contains(a) && set.contains(b))
}

/// The asserted triples and what follows from them.
pub struct Facts(BTreeSet<Triple>);

impl Facts {
    pub fn of(triples: &[Triple]) -> Self {
        let inferred = triples.iter().filter_map(|[s, p, o]| match &p[..] {
            "v:subId" => Some([s, "v:id", o]),
            "v:oneOf" => Some([o, "v:one", s]),
            "v:same" => Some([s, "owl:sameAs", o]),
            "v:marks" => Some([s, "rdf:type", "v:Keyed"]),
            "v:toA" => Some([o, "rdf:type", "v:A"]),
            _ => None,
        });
        Self(inferred.map(|triple| triple.map(String::from)).chain(triples.iter().cloned()).collect())
    }

    fn pairs<'a>(&'a self, predicate: &'a str) -> impl Iterator<Item = (&'a String, &'a String)> + Clone {
        self.0.iter().filter(move |triple| triple[1] == predicate).map(|[s, _, o]| (s, o))
    }

    fn has(&self, s: &str, p: &str, o: &str) -> bool {
        self.0.contains(&[s, p, o].map(String::from))
    }

    /// The fixpoint of the rules whose names are given with commas between them.
    pub fn sets(&self, rules: &str) -> Sets {
        self.sets_within(rules, &[], |_| true)
    }

    /// The same from pairs that are given, and with only those merges that are allowed.
    pub fn sets_within(&self, rules: &str, given: &[[&String; 2]], allows: impl Fn(&[&String; 2]) -> bool) -> Sets {
        let mut sets = Sets::new();
        loop {
            let next = components(self.merges(rules, &sets).into_iter().filter(&allows).chain(given.iter().copied()));
            if next == sets {
                return sets;
            }
            sets = next;
        }
    }

    /// The pairs that the rules merge, once the members of each of these sets are the same.
    pub fn merges(&self, rules: &str, sets: &Sets) -> Vec<[&String; 2]> {
        let applies = |rule| rules.split(',').any(|name| name == rule);
        let same = |a, b| are_same(sets, a, b);
        let twice =
            |predicate| self.pairs(predicate).flat_map(move |one| self.pairs(predicate).map(move |other| (one, other)));
        let is_a = |x, class| self.pairs("rdf:type").any(|(s, o)| o == class && same(s, x));
        let share = |x, y, p| twice(p).any(|((s, o), (t, u))| same(s, x) && same(t, y) && same(o, u));
        let mut pairs: Vec<[&String; 2]> =
            self.pairs("owl:sameAs").filter(|_| applies("same-as")).map(|(s, o)| [s, o]).collect();
        for ((s, o), (t, u)) in twice("v:id") {
            pairs.extend((applies("inverse-functional") && same(o, u)).then_some([s, t]));
        }
        for ((s, o), (t, u)) in twice("v:one") {
            pairs.extend((applies("functional") && same(s, t)).then_some([o, u]));
        }
        for ((s, o), (t, u)) in twice("v:mate") {
            pairs.extend((applies("cardinality") && same(s, t) && is_a(s, "v:Single")).then_some([o, u]));
        }
        for ((x, class), (y, other)) in twice("rdf:type").filter(|_| applies("key")) {
            let key = match &class[..] {
                "v:Keyed" => &["v:k1", "v:k2"][..],
                "v:Coded" => &["v:code"],
                _ => continue,
            };
            pairs.extend((class == other && key.iter().all(|property| share(x, y, property))).then_some([x, y]));
        }
        pairs
    }

    /// Whether merging the two makes a contradiction that neither has alone.
    pub fn are_incompatible(&self, a: &String, b: &String, sets: &Sets) -> bool {
        let only = |this: &dyn Fn(&String) -> bool, that: &dyn Fn(&String) -> bool| {
            [(a, b), (b, a)].iter().any(|(x, y)| this(x) && !that(x) && that(y) && !this(y))
        };
        let is_a = |class| move |x: &String| self.has(x, "rdf:type", class);
        let from = |p, other| move |x: &String| self.pairs(p).any(|(s, o)| s == x && are_same(sets, o, other));
        let to = |p, other| move |x: &String| self.pairs(p).any(|(s, o)| o == x && are_same(sets, s, other));
        let mut others =
            self.0.iter().filter(|triple| ["v:asym", "v:p"].contains(&&triple[1][..])).flat_map(|[s, _, o]| [s, o]);

        let text = |literal: &str| literal.split('"').nth(1).unwrap().to_lowercase();
        let number = |literal: &str| literal.ends_with("xsd:int").then(|| text(literal).parse::<u32>().unwrap());
        let agree = |v: &str, w: &str| text(v) == text(w) || (number(v).is_some() && number(v) == number(w));
        let ages = |x: &String| self.pairs("v:age").filter(|(s, _)| *s == x).map(|(_, age)| age).collect::<Vec<_>>();
        let has_own_age = |x, y| ages(x).iter().any(|v| ages(y).iter().all(|w| !agree(v, w)));

        (a != b && ["owl:differentFrom", "v:irr"].iter().any(|p| self.has(a, p, b) || self.has(b, p, a)))
            || only(&is_a("v:A"), &is_a("v:B"))
            || only(&is_a("v:Lone"), &|x| self.pairs("v:friend").any(|(s, _)| s == x))
            || (has_own_age(a, b) && has_own_age(b, a))
            || others.any(|other| {
                only(&from("v:asym", other), &to("v:asym", other))
                    || only(&from("v:p", other), &from("v:q", other))
                    || only(&to("v:p", other), &to("v:q", other))
            })
    }
}
