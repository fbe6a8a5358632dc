//! The shortest way from one term to another through lines of evidence.

use std::collections::{HashMap, HashSet, VecDeque};

use anyhow::Result;
use quadmill_rdf::term;
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::evidence::{Details, Evidence};
use quadmill_stages::rank::Rank;
use quadmill_stages::string;
use quadmill_streaming::{DatasetName, Id};

use super::Page;
use crate::results::Results;

/// Two terms, and what ties them.
pub struct ChainStep {
    pub ends: [String; 2],
    pub rule: MergeRule,
    pub details: Details,
}

/// Takes a line with the nodes of its terms.
type Visit<'a> = dyn FnMut(&Evidence<'_>, [Option<Id>; 2], Details) + 'a;

/// The edge of the hypergraph that a line is of. It stands for the line's link, or for its group, any two of whose terms are one step apart.
fn hyperedge(line: &Evidence<'_>, details: &Details) -> Id {
    details.group_ids().map_or(Id::of(line.details.bytes()).and(Id::of(line.a)).and(Id::of(line.b)), |[group, _]| group)
}

/// The steps between two nodes by the lines of a dataset. `nodes` has the node of each term that may be passed.
pub fn find(
    results: &Results,
    dataset: DatasetName<Evidence>,
    nodes: &HashMap<Id, Id>,
    [from, to]: [Id; 2],
) -> Result<Option<Vec<ChainStep>>> {
    let node = |term: &[u8]| nodes.get(&Id::of(term)).copied();
    let for_each = |visit: &mut Visit<'_>| {
        results.about(dataset, nodes.keys().copied(), |line| {
            let nodes = [line.a, line.b].map(node);
            if nodes != [None; 2] {
                visit(&line, nodes, line.details.get()?);
            }
            Ok(())
        })
    };
    let mut arcs = Vec::new();
    for_each(&mut |line, nodes, details| {
        let hyperedge = hyperedge(line, &details);
        arcs.extend(nodes.into_iter().flatten().flat_map(|node| [[node, hyperedge], [hyperedge, node]]));
    })?;
    arcs.sort_unstable();
    let Some(way) = shortest(&arcs, from, to) else { return Ok(None) };

    // Nodes and hyperedges take turns on the way.
    let ends_of: HashMap<Id, [Id; 2]> = way.windows(3).step_by(2).map(|step| (step[1], [step[0], step[2]])).collect();
    let mut lines: HashMap<Id, [Vec<ChainStep>; 2]> = HashMap::new();
    for_each(&mut |line, nodes, details| {
        let hyperedge = hyperedge(line, &details);
        for (side, end) in ends_of.get(&hyperedge).into_iter().flatten().enumerate() {
            let Some(place) = nodes.iter().position(|node| *node == Some(*end)) else { continue };
            let ends = [place, 1 - place].map(|place| string([line.a, line.b][place]));
            let known = &mut lines.entry(hyperedge).or_default()[side];
            known.push(ChainStep { ends, rule: line.rule, details: details.clone() });
            // A group's first term has a line with each of the others.
            let is_direct = |step: &ChainStep| node(step.ends[1].as_bytes()) == Some(ends_of[&hyperedge][1 - side]);
            known.sort_by_cached_key(|step| (!is_direct(step), step.ends.clone(), step.details.statements.clone()));
            known.truncate(1);
        }
    })?;
    let step =
        |hyperedge| lines.remove(hyperedge).and_then(|[mut near, mut far]| Some(across(near.pop()?, far.pop()?)));
    Ok(way.iter().skip(1).step_by(2).map(step).collect())
}

fn shortest(sorted_arcs: &[[Id; 2]], from: Id, to: Id) -> Option<Vec<Id>> {
    let (mut towards_end, mut queue, mut seen) = (HashMap::new(), VecDeque::from([to]), HashSet::from([to]));
    while !seen.contains(&from) {
        let node = queue.pop_front()?;
        let arcs =
            sorted_arcs[sorted_arcs.partition_point(|arc| arc[0] < node)..].iter().take_while(|arc| arc[0] == node);
        for &[_, next] in arcs.filter(|arc| seen.insert(arc[1])) {
            towards_end.insert(next, node);
            queue.push_back(next);
        }
    }
    Some(std::iter::successors(Some(from), |node| towards_end.get(node).copied()).collect())
}

/// The step between the first terms of two lines of one group, without what they say of third terms.
fn across(mut near: ChainStep, far: ChainStep) -> ChainStep {
    if near.ends[1] == far.ends[0] {
        return near;
    }
    near.details.statements.retain(|statement| !statement.mentions(&near.ends[1]));
    for statement in far.details.statements {
        if !statement.mentions(&far.ends[1]) && !near.details.statements.contains(&statement) {
            near.details.statements.push(statement);
        }
    }
    let width = near.details.properties.len().max(1);
    let values = [&near.details.values, &far.details.values].map(|values| values.chunks(width));
    let is_stated = |values: &&[String]| {
        values.iter().all(|value| near.details.statements.iter().any(|statement| statement.mentions(value)))
    };
    let mut stated: Vec<_> = values.into_iter().flatten().filter(is_stated).collect();
    stated.dedup();
    near.details.values = stated.concat();
    let [far_end, _] = far.ends;
    near.ends[1] = far_end;
    near
}

impl ChainStep {
    /// The pairs of values that count as equal because they are in one set.
    pub fn merged_values(&self) -> impl Iterator<Item = [&String; 2]> {
        self.equal_values().filter(|[a, _]| !term::is_value(a.as_bytes()))
    }

    /// The pairs of different terms that count as one value.
    fn equal_values(&self) -> impl Iterator<Item = [&String; 2]> {
        let values = &self.details.values;
        values
            .iter()
            .zip(values.iter().skip(self.details.properties.len()))
            .filter(|(a, b)| a != b)
            .map(|(a, b)| [a, b])
    }

    pub fn write(&self, page: &mut Page) {
        let Details { statements, properties, values, weight, error_degree, reason, file, line, .. } = &self.details;
        let (shared, properties) = (values[..properties.len().min(values.len())].join(", "), properties.join(", "));
        let words = match (self.rule, weight) {
            (MergeRule::SameAs, Some(1)) => "owl:sameAs, stated one way".to_owned(),
            (MergeRule::SameAs, Some(_)) => "owl:sameAs, stated both ways".to_owned(),
            (MergeRule::SameAs, None) => "owl:sameAs follows through the schema".to_owned(),
            (MergeRule::InverseFunctional, _) => format!("both have {shared} for {properties}"),
            (MergeRule::Functional | MergeRule::Cardinality, _) => format!("both are the one {properties} of {shared}"),
            (MergeRule::Verdict, _) => {
                format!("{}, line {}", file.as_deref().unwrap_or_default(), line.unwrap_or_default())
            }
            (MergeRule::Spelling, _) => format!("both are {}, but for percent-encoding", values.concat()),
            (MergeRule::Key, _) => format!("both have {shared} for the key {properties}"),
        };
        let error = error_degree.map(|error| format!(", error degree {}", Rank::nearest(error).number()));
        page.line(1, format!("{} and {}", self.ends[0], self.ends[1]));
        page.line(2, format!("{}: {words}{}", self.rule.name(), error.unwrap_or_default()));
        for [a, b] in self.equal_values() {
            let how = if term::is_literal(a.as_bytes()) { "spellings of one value" } else { "the same" };
            page.line(2, format!("since {a} and {b} are {how}"));
        }
        statements.iter().for_each(|statement| page.statement(3, statement));
        reason.iter().for_each(|reason| page.line(2, format!("refused: {reason}")));
    }
}
