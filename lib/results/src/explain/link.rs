//! What two linked entities have in common.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use anyhow::Result;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::identity;
use quadmill_stages::ingest::QUADS;
use quadmill_stages::link::similarity::Prepared;
use quadmill_stages::link::values::AttributeValue;
use quadmill_stages::statement::Statement;
use quadmill_stages::string;
use quadmill_streaming::Id;

use super::Page;
use crate::accepted_links::{self, AcceptedLink};
use crate::results::Results;

const MOST_SHOWN: usize = 8;
/// How many literals and edges of each side are looked at.
const MOST_STATEMENTS: usize = 2000;

/// The links that lead from one pivot to another. They form a forest, so there is one way at most.
pub fn way<'a>(links: &'a [AcceptedLink], [from, to]: [&[u8]; 2]) -> Option<Vec<&'a AcceptedLink>> {
    let mut steps_from: HashMap<&[u8], Vec<(&[u8], &AcceptedLink)>> = HashMap::new();
    for link in links {
        let [a, b] = &link.ends;
        steps_from.entry(a).or_default().push((b, link));
        steps_from.entry(b).or_default().push((a, link));
    }
    let (mut queue, mut seen) = (VecDeque::from([(from, Vec::new())]), HashSet::from([from]));
    while let Some((at, way)) = queue.pop_front() {
        if at == to {
            return Some(way);
        }
        let steps = steps_from.get(at).into_iter().flatten().filter(|(next, _)| seen.insert(next));
        queue.extend(steps.map(|&(next, link)| (next, [&way[..], &[link]].concat())));
    }
    None
}

/// Adds the pivot of each member of the known sets that these terms are in.
fn read_pivots(results: &Results, terms: &[Id], pivots: &mut HashMap<Id, Id>) -> Result<()> {
    results.about_if_kept(IDENTITIES, terms.iter().copied(), |member| {
        pivots.insert(Id::of(member.term), Id::of(member.pivot));
        Ok(())
    })
}

/// The subjects and the objects, other than literals, of the statements about these terms.
fn read_neighbours(results: &Results, terms: &[Id]) -> Result<Vec<Id>> {
    let mut neighbours = Vec::new();
    results.about(QUADS, terms.iter().copied(), |Quad { subject, object, .. }| {
        neighbours.extend([subject, object].into_iter().filter(|it| !term::is_literal(it)).map(Id::of));
        Ok(())
    })?;
    Ok(neighbours)
}

/// Keeps only the smallest, so that the order in which they are read does not matter.
fn insert_bounded<T: Ord>(statements: &mut BTreeSet<T>, statement: T) {
    statements.insert(statement);
    if statements.len() > MOST_STATEMENTS {
        statements.pop_last();
    }
}

/// The statements of the two sides of a link, each with what stands for its other end.
#[derive(Default)]
struct Sides {
    literals: [BTreeSet<Statement>; 2],
    edges: [BTreeSet<(Id, Statement)>; 2],
}

impl Sides {
    /// A side is all that was one before the link's round.
    fn read(results: &Results, links: &[AcceptedLink], link: &AcceptedLink) -> Result<Self> {
        let earlier = accepted_links::groups(links.iter().filter(|other| other.round < link.round));
        let own = link.ends.each_ref().map(|end| Id::of(end));
        let is_in_a_side = |pivot: &Id| own.iter().any(|&end| earlier.of(end) == earlier.of(*pivot));
        let mut members = Vec::from_iter(earlier.terms().iter().copied().filter(is_in_a_side).chain(own));
        let mut pivots = HashMap::new();
        read_pivots(results, &members, &mut pivots)?;
        members.extend(pivots.keys());
        read_pivots(results, &read_neighbours(results, &members)?, &mut pivots)?;

        let group = |term: &[u8]| earlier.of(pivots.get(&Id::of(term)).copied().unwrap_or(Id::of(term)));
        let (ends, mut sides) = (link.ends.each_ref().map(|end| group(end)), Self::default());
        results.about(QUADS, members, |quad| {
            if quad.predicate == vocab::RDF_TYPE || identity::is_same_as(&quad) {
                return Ok(());
            }
            let (subject, object) = (group(quad.subject), group(quad.object));
            let statement = || Statement::of(quad.triple(), quad.source);
            for ((end, literals), edges) in ends.into_iter().zip(&mut sides.literals).zip(&mut sides.edges) {
                match (subject == end, object == end) {
                    (true, _) if term::is_literal(quad.object) => insert_bounded(literals, statement()),
                    (true, false) => insert_bounded(edges, (object, statement())),
                    (false, true) => insert_bounded(edges, (subject, statement())),
                    _ => {}
                }
            }
            Ok(())
        })?;
        Ok(sides)
    }

    /// The literals that are alike, each once, the most telling first.
    fn values(&self) -> Vec<(f32, [&Statement; 2])> {
        let values = self.literals.each_ref().map(|side| {
            Vec::from_iter(
                side.iter()
                    .filter_map(|statement| Some((statement, AttributeValue::of(0, statement.object.as_bytes())?))),
            )
        });
        let [own, theirs] = values
            .each_ref()
            .map(|side| Vec::from_iter(side.iter().map(|(statement, value)| (*statement, Prepared::new(value)))));
        let pairs = own.iter().flat_map(|(a, one)| theirs.iter().map(move |(b, other)| (one.compare(other), [*a, *b])));
        let mut alike: Vec<_> = pairs.filter(|(likeness, _)| likeness.similarity >= 0.4).collect();
        alike.sort_by(|a, b| (b.0.similarity * b.0.strength).total_cmp(&(a.0.similarity * a.0.strength)));
        let mut taken = [HashSet::new(), HashSet::new()];
        alike.retain(|(_, pair)| {
            (0..2).all(|side| !taken[side].contains(&pair[side].object))
                && (0..2).all(|side| taken[side].insert(&pair[side].object))
        });
        alike.into_iter().map(|(likeness, pair)| (likeness.similarity, pair)).collect()
    }

    /// A statement of each side for each neighbour that they share.
    fn neighbours(&self) -> Vec<[&Statement; 2]> {
        let mut theirs: HashMap<Id, &Statement> =
            self.edges[1].iter().map(|(other, statement)| (*other, statement)).collect();
        self.edges[0].iter().filter_map(|(other, statement)| Some([statement, theirs.remove(other)?])).collect()
    }
}

/// Writes a link, and if `in_full` the values and the neighbours that made it.
pub fn explain(
    results: &Results,
    links: &[AcceptedLink],
    link: &AcceptedLink,
    in_full: bool,
    page: &mut Page,
) -> Result<()> {
    let ([a, b], score) = (link.ends.each_ref().map(|end| string(end)), link.score.parse::<f64>()?);
    page.heading(format!("{a} and {b} were linked in round {}, with score {score:.4}.", link.round));
    if !in_full {
        return Ok(());
    }
    let sides = Sides::read(results, links, link)?;
    let (values, neighbours) = (sides.values(), sides.neighbours());
    for (similarity, pair) in values.iter().take(MOST_SHOWN) {
        match *similarity >= 0.999 {
            true => page.line(1, "a shared value:"),
            false => page.line(1, format!("values of similarity {similarity:.2}:")),
        }
        pair.iter().for_each(|statement| page.statement(2, statement));
    }
    for pair in neighbours.iter().take(MOST_SHOWN) {
        page.line(1, "a neighbour that they share, or that was linked before:");
        pair.iter().for_each(|statement| page.statement(2, statement));
    }
    match values.len().saturating_sub(MOST_SHOWN) + neighbours.len().saturating_sub(MOST_SHOWN) {
        0 if values.is_empty() && neighbours.is_empty() => {
            page.line(1, "It rests on blank nodes that were matched, or on faint likenesses.")
        }
        0 => {}
        more => page.line(1, format!("and {more} more")),
    }
    Ok(())
}
