//! The stage topics, against brute force on seeded graphs.

mod cases;

use std::collections::{BTreeMap, BTreeSet};

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{Sandbox, trig};

/// Node `n` is `d:n{n}`, and has the class `v:{types[n]}`.
#[derive(Default)]
pub struct Graph {
    pub types: Vec<String>,
    pub edges: BTreeSet<[usize; 2]>,
}

/// Types, and edges between their places.
type Form = (Vec<String>, BTreeSet<[usize; 2]>);

fn subsets<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..1u32 << items.len()).map(move |bits| {
        (0..items.len()).filter(|place| bits >> place & 1 == 1).map(|place| items[place].clone()).collect()
    })
}

/// The smallest form under any order of the nodes.
fn canonical((types, edges): &Form) -> Form {
    let longer = |orders: Vec<Vec<usize>>, new| {
        orders.iter().flat_map(|order| (0..=new).map(move |at| [&order[..at], &[new], &order[at..]].concat())).collect()
    };
    let form = |order: &Vec<usize>| {
        let place = |node| order.iter().position(|&other| other == node).unwrap();
        let edges = edges.iter().map(|&[a, b]| [place(a).min(place(b)), place(a).max(place(b))]);
        (order.iter().map(|&node| types[node].clone()).collect(), edges.collect())
    };
    let orders = (0..types.len()).fold(vec![vec![]], longer);
    orders.iter().filter(|order| order.iter().map(|&node| &types[node]).is_sorted()).map(form).min().unwrap()
}

impl Graph {
    pub fn add(&mut self, a: usize, b: usize) {
        self.edges.extend((a != b).then_some([a.min(b), a.max(b)]));
    }

    fn random(seed: u64, nodes: usize, edges: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut graph =
            Self { types: (0..nodes).map(|_| format!("T{}", rng.random_range(0..3))).collect(), ..Self::default() };
        (0..edges).for_each(|_| graph.add(rng.random_range(0..nodes), rng.random_range(0..nodes)));
        graph
    }

    /// With repeats, loops, untyped nodes and literals, which must not count.
    pub fn write(&self, sandbox: &Sandbox) {
        let nodes = self
            .types
            .iter()
            .enumerate()
            .map(|(n, kind)| format!("d:n{n} a v:{kind} ; v:p d:n{n}, d:untyped, v:{kind}, 1 .\n"));
        let edges = self
            .edges
            .iter()
            .map(|[a, b]| format!("d:n{a} v:p d:n{b} .\n") + &format!("d:n{b} v:q d:n{a} .\n").repeat((a + b) % 2));
        sandbox.write("a.ttl", trig(&nodes.chain(edges).collect::<String>()));
    }

    /// Every match, as its nodes and its edges, with its pattern.
    fn matches(&self, size: usize) -> Vec<(Vec<usize>, Vec<[usize; 2]>, Form)> {
        let mut found = Vec::new();
        for nodes in subsets(&Vec::from_iter(0..self.types.len())).filter(|nodes| nodes.len() == size) {
            let among: Vec<_> =
                self.edges.iter().filter(|edge| edge.iter().all(|end| nodes.contains(end))).copied().collect();
            for edges in subsets(&among) {
                let mut reached = BTreeSet::from([nodes[0]]);
                for edge in edges.iter().cycle().take(size * edges.len()) {
                    reached.extend(
                        edge.iter()
                            .filter(|_| edge.iter().any(|end| reached.contains(end)))
                            .copied()
                            .collect::<Vec<_>>(),
                    );
                }
                if reached.len() == size {
                    let places = edges.iter().map(|edge| edge.map(|end| nodes.binary_search(&end).unwrap())).collect();
                    let form = canonical(&(nodes.iter().map(|&node| self.types[node].clone()).collect(), places));
                    found.push((nodes.clone(), edges, form));
                }
            }
        }
        found
    }
}

pub fn short_types(line: &Value) -> Vec<String> {
    line["types"]
        .as_array()
        .unwrap()
        .iter()
        .map(|iri| iri.as_str().unwrap().rsplit('#').next().unwrap().to_owned())
        .collect()
}

/// The entities of each instance, by their numbers.
pub fn instances(sandbox: &Sandbox, dir: &str) -> BTreeSet<BTreeSet<usize>> {
    let mut instances: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
    for row in sandbox.rows(dir, "topic-instances") {
        instances.entry(row[1].clone()).or_default().insert(row[0][3..].parse().unwrap());
    }
    instances.into_values().collect()
}

#[test]
fn counts_and_instances_equal_brute_force() {
    let mut percolated = 0;
    for seed in 0..18 {
        let (sandbox, size, graph) =
            (Sandbox::new(), 3 + seed as usize % 3, Graph::random(seed, 12, [13, 24][seed as usize / 9]));
        graph.write(&sandbox);
        let (patterns, rounds) =
            (["mi", "clique", "motif"][seed as usize / 3 % 3], ["auto", "always"][seed as usize % 2]);
        sandbox.run(&format!(
            "a.ttl --out out --only patterns,topic-instances --set topics.size={size} --set topics.patterns={patterns} \
             --set topics.top_k=8 --set topics.max_topics=0 --set rounds={rounds}"
        ));
        let (matches, mut expected) = (graph.matches(size), BTreeMap::<Form, u64>::new());
        matches.iter().for_each(|found| *expected.entry(found.2.clone()).or_default() += 1);
        let lines = sandbox.json("out", "patterns");
        let form =
            |line: &Value| canonical(&(short_types(line), serde_json::from_value(line["edges"].clone()).unwrap()));
        assert_eq!(lines.len(), expected.len(), "seed {seed}");
        assert_eq!(
            BTreeMap::from_iter(lines.iter().map(|line| (form(line), line["matches"].as_u64().unwrap()))),
            expected
        );

        let selected: BTreeSet<_> = lines.iter().filter(|line| line["selected"] == true).map(form).collect();
        let mut groups: Vec<Vec<_>> = Vec::new();
        for found in matches.iter().filter(|found| selected.contains(&found.2)) {
            let is_neighbour = |other: &&(Vec<usize>, Vec<[usize; 2]>, Form)| {
                let shared: Vec<_> = found.0.iter().filter(|node| other.0.contains(node)).collect();
                let among = |edges: &[[usize; 2]], nodes: &[&usize]| {
                    Vec::from_iter(edges.iter().filter(|edge| edge.iter().all(|end| nodes.contains(&end))).copied())
                };
                subsets(&shared)
                    .any(|nodes| nodes.len() == size - 1 && among(&found.1, &nodes) == among(&other.1, &nodes))
            };
            let (met, others): (Vec<_>, _) = groups.into_iter().partition(|group| group.iter().any(is_neighbour));
            groups = others;
            groups.push(met.into_iter().flatten().chain([found]).collect());
        }
        let expected = groups.iter().map(|group| group.iter().flat_map(|found| found.0.clone()).collect());
        assert_eq!(instances(&sandbox, "out"), expected.collect(), "seed {seed}");
        percolated += groups.iter().filter(|group| group.len() > 1).count();
    }
    assert!(percolated > 10, "{percolated}");
}

#[test]
fn engine_reducers_and_rounds_change_nothing() {
    for (seed, settings) in
        (0..).zip(["topics.size=3", "topics.size=4 --set topics.max_degree=6", "topics.patterns=motif"])
    {
        let sandbox = Sandbox::new();
        Graph::random(seed, 150, 300).write(&sandbox);
        let datasets = ["hubs", "patterns", "topics", "topic-instances", "void"];
        for (out, way) in [("a", ""), ("b", "--engine pipe --reducers 3 --set rounds=always")] {
            sandbox.run(&format!("a.ttl --out {out} --only {} --set {settings} {way}", datasets.join(",")));
        }
        assert!(!sandbox.cat("a", "topics").is_empty() && sandbox.job_names("b").contains(&"topics-grow".to_owned()));
        assert!(datasets.iter().all(|dataset| sandbox.cat("a", dataset) == sandbox.cat("b", dataset)), "{settings}");
    }
}
