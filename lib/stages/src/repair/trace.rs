//! Which premises must go so that a triple no longer follows through joins.
//!
//! The premises of all its derivations are taken in again, the strongest first. Those with which the triple would follow
//! are the ones to remove. So no weaker choice exists, and none of them could stay.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use quadmill_rdf::Triple;
use quadmill_streaming::Id;

use crate::rank::Rank;
use crate::reason::joins::{Consequence, FactFinder, JoinStep, Joins, NumberedTriple, Terms, Variable};
use crate::reason::{Premise, Relation};

/// What a derivation passes through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// The place of a seed.
    Seed(u32),
    /// A fact holds.
    Fact(NumberedTriple),
    /// It holds as one edge of a transitive property, and not just as a path.
    Edge(NumberedTriple),
    /// A step other than transitivity infers a triple.
    Head(NumberedTriple),
    /// Transitivity does.
    Path(NumberedTriple),
}

/// A premise from which facts follow.
#[derive(Clone, Copy)]
pub struct Seed {
    /// The asserted triple with which it goes.
    pub support: Id,
    /// As in [`Premise`].
    pub rank: Rank,
    /// Likewise.
    pub is_definition: bool,
    terms: [u32; 3],
}

/// The seeds and the joined triples of a part of the crawl that no derivation leaves.
pub struct Tracer {
    joins: Arc<Joins>,
    finder: FactFinder,
    found: Vec<Consequence>,
    terms: Terms,
    seeds: Vec<Seed>,
    /// For each fact and each edge, what it follows from without a join.
    origins: HashMap<Node, Vec<Node>>,
    /// The other ends of the facts with a term at one end. The flag is set for the edges alone.
    neighbours: HashMap<(Relation, usize, u32, bool), Vec<u32>>,
    expanded: HashSet<NumberedTriple>,
    /// The facts of transitive properties whose own consequences are yet to be found.
    paths: Vec<NumberedTriple>,
    /// The steps with each head.
    steps: HashMap<Relation, Vec<usize>>,
}

impl Tracer {
    /// About the memory that a seed or a joined triple takes, beside its text.
    pub const BYTES_PER_TRIPLE: u64 = 400;

    /// It knows no triple yet.
    pub fn new(joins: &Arc<Joins>) -> Self {
        let mut steps = HashMap::<_, Vec<_>>::default();
        joins
            .rules
            .joins()
            .iter()
            .enumerate()
            .for_each(|(place, step)| steps.entry(step.head).or_default().push(place));
        let (found, terms, seeds, origins, neighbours, expanded, paths) = Default::default();
        let (joins, finder) = (joins.clone(), FactFinder::new(joins.clone()));
        Self { joins, finder, found, terms, seeds, origins, neighbours, expanded, paths, steps }
    }

    /// Goes on to another part of the crawl.
    pub fn clear(&mut self) {
        (self.terms, self.seeds, self.origins, self.neighbours, self.expanded) = Default::default();
    }

    /// Learns a seed.
    pub fn add_seed(&mut self, premise @ &Premise { triple, rank, is_definition, .. }: &Premise<'_>) {
        let terms = [triple.subject, triple.predicate, triple.object].map(|term| self.terms.number(term));
        let origin = Node::Seed(self.seeds.len() as u32);
        self.seeds.push(Seed { support: premise.support(), rank, is_definition, terms });
        self.finder.find(&triple, &mut self.found);
        self.add_found(origin, [terms[0], terms[2]]);
        self.add_paths();
    }

    /// Learns a joined triple.
    pub fn add_joined(&mut self, triple: &Triple<'_>) {
        for head in self.numbered(triple) {
            self.add_head(head);
        }
        self.add_paths();
    }

    /// A step whose head is the property `rdf:type` makes memberships too.
    fn numbered(&mut self, triple: &Triple<'_>) -> Vec<NumberedTriple> {
        let rules = &self.joins.rules;
        let as_property =
            rules.term(triple.predicate).map(|it| (Relation::property(it), [triple.subject, triple.object]));
        let mut forms = Vec::from_iter(Relation::of(triple, rules).into_iter().chain(as_property));
        forms.dedup();
        forms.retain(|(relation, _)| self.steps.contains_key(relation));
        forms.into_iter().map(|(relation, ends)| (relation, ends.map(|end| self.terms.number(end)))).collect()
    }

    /// Any fact of a transitive property may follow from a longer path once its own premise is gone.
    fn add_paths(&mut self) {
        while let Some(path) = self.paths.pop() {
            self.add_head(path);
        }
    }

    fn add_head(&mut self, head: NumberedTriple) {
        if !self.expanded.insert(head) {
            return;
        }
        self.finder.find(&self.terms.triple(head, &self.joins.rules), &mut self.found);
        for origin in self.ways_to(head) {
            self.add_found(origin, head.1);
        }
    }

    fn ways_to(&self, head: NumberedTriple) -> Vec<Node> {
        let has = |is_transitive| self.steps_to(head.0).any(|step| step.is_transitive() == is_transitive);
        has(false).then_some(Node::Head(head)).into_iter().chain(has(true).then_some(Node::Path(head))).collect()
    }

    fn steps_to(&self, head: Relation) -> impl Iterator<Item = &JoinStep> {
        self.steps.get(&head).into_iter().flatten().map(|&place| &self.joins.rules.joins()[place])
    }

    fn add_found(&mut self, origin: Node, premise: [u32; 2]) {
        for fact in &self.found {
            let triple @ (relation, ends) = self.terms.of_fact(fact, &self.joins.rules, |_, end| premise[end]);
            let is_transitive = self.joins.is_transitive(relation);
            let is_edge = is_transitive && !(fact.is_path && matches!(origin, Node::Path(_)));
            for (node, is_edge) in
                [(Node::Fact(triple), false)].into_iter().chain(is_edge.then_some((Node::Edge(triple), true)))
            {
                let origins = self.origins.entry(node).or_default();
                if origins.is_empty() && !relation.is_class() {
                    for end in [0, 1] {
                        self.neighbours.entry((relation, end, ends[end], is_edge)).or_default().push(ends[1 - end]);
                    }
                    self.paths.extend(is_transitive.then_some(triple));
                }
                origins.push(origin);
            }
        }
    }

    /// The pairs of nodes from which a node follows. One that is enough by itself stands twice.
    fn derivations(&self, node: Node) -> Vec<[Node; 2]> {
        let (Node::Head((relation, ends)) | Node::Path((relation, ends))) = node else {
            return self.origins.get(&node).into_iter().flatten().map(|&origin| [origin; 2]).collect();
        };
        let (is_path, mut found) = (matches!(node, Node::Path(_)), Vec::new());
        for step in self.steps_to(relation).filter(|step| step.is_transitive() == is_path) {
            let value = |variable| step.ends.iter().position(|&own| own == variable).map(|end| ends[end]);
            let (atom, other) = match step.is_quadratic() {
                true => (step.body[0], value(Variable::First)),
                false => (step.body[1], value(Variable::Second)),
            };
            let around =
                other.and_then(|term| self.neighbours.get(&(atom.relation, 1 - atom.shared as usize, term, is_path)));
            let known = value(Variable::Via);
            for &via in if known.is_some() { known.as_slice() } else { around.map_or(&[][..], Vec::as_slice) } {
                let [first, second] = step.body_ends(ends, via);
                let first = (if is_path { Node::Edge } else { Node::Fact })((step.body[0].relation, first));
                let pair = [first, Node::Fact((step.body[1].relation, second))];
                found.extend(pair.iter().all(|atom| self.origins.contains_key(atom)).then_some(pair));
            }
        }
        found
    }

    /// The triple of a seed.
    pub fn triple(&self, seed: &Seed) -> Triple<'_> {
        let [subject, predicate, object] = seed.terms.map(|term| self.terms.text(term));
        Triple::new(subject, predicate, object)
    }

    /// All the ways in which a step infers one of these triples.
    pub fn derivations_of<'a>(&mut self, heads: impl Iterator<Item = Triple<'a>>) -> Derivations {
        let heads = Vec::from_iter(heads.flat_map(|triple| self.numbered(&triple)));
        let mut nodes = Vec::from_iter(heads.into_iter().flat_map(|head| self.ways_to(head)));
        let mut places: HashMap<Node, usize> = nodes.iter().copied().zip(0..).collect();
        let mut graph = Derivations { goals: nodes.len(), uses: vec![Vec::new(); nodes.len()], seeds: Vec::new() };
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            if let Node::Seed(seed) = node {
                graph.seeds.push((self.seeds[seed as usize], next));
            }
            for pair in self.derivations(node) {
                let [a, b] = pair.map(|part| {
                    *places.entry(part).or_insert_with(|| {
                        nodes.push(part);
                        graph.uses.push(Vec::new());
                        nodes.len() - 1
                    })
                });
                graph.uses[a].push((b, next));
                graph.uses[b].extend((a != b).then_some((a, next)));
            }
            next += 1;
        }
        graph
    }
}

/// The derivations of some triples, over numbered nodes of which the first are the goals.
pub struct Derivations {
    goals: usize,
    /// For each node, with which other one it gives which.
    uses: Vec<Vec<(usize, usize)>>,
    seeds: Vec<(Seed, usize)>,
}

impl Derivations {
    /// The seeds of any of them.
    pub fn seeds(&self) -> impl Iterator<Item = Seed> {
        self.seeds.iter().map(|&(seed, _)| seed)
    }

    /// The seeds to remove so that no goal follows, beside those that are gone already.
    pub fn weakest_cut(&self, mut is_gone: impl FnMut(&Seed) -> bool) -> Vec<Seed> {
        let mut by_support = BTreeMap::<Id, Vec<_>>::new();
        self.seeds.iter().for_each(|entry| by_support.entry(entry.0.support).or_default().push(*entry));
        let mut supports = Vec::from_iter(by_support.into_values().filter(|all| !all.iter().any(|it| is_gone(&it.0))));
        supports.sort_by_cached_key(|all| Reverse(all.iter().map(|(seed, _)| (seed.is_definition, seed.rank)).max()));
        let (mut holds, mut cut) = (vec![false; self.uses.len()], Vec::new());
        for seeds in supports {
            let mut added = Vec::from_iter(seeds.iter().map(|&(_, node)| node));
            added.iter().for_each(|&node| holds[node] = true);
            if self.reaches_goal(&mut holds, &mut added) {
                added.iter().for_each(|&node| holds[node] = false);
                cut.extend(seeds.iter().map(|&(seed, _)| seed));
            }
        }
        cut
    }

    /// Adds what follows from the added nodes, until that is a goal.
    fn reaches_goal(&self, holds: &mut [bool], added: &mut Vec<usize>) -> bool {
        let mut next = 0;
        while let Some(&node) = added.get(next) {
            for &(other, result) in &self.uses[node] {
                if holds[other] && !holds[result] {
                    if result < self.goals {
                        return true;
                    }
                    holds[result] = true;
                    added.push(result);
                }
            }
            next += 1;
        }
        false
    }
}
