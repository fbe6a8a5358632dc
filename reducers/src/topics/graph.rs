//! Building the entity graph: which IRIs are entities, which of their neighbours are, and which are hubs.

use quadmill_stages::topics::classes::Class;
use quadmill_stages::topics::graph::{Neighbours, Node};
use quadmill_stages::topics::{Around, Fact, Hub, Settings};
use quadmill_streaming::old::{Channel, Field, Group, Id, Output, Record, Reducer, Rest, Result, Setup, Spool, binary};

/// The datasets that the job `topics-entities` writes.
pub const ENTITY_OUTPUTS: &[&str] = &["entities", "neighbours", "classes"];
const NEIGHBOURS: Channel = Channel(1);
const CLASSES: Channel = Channel(2);
/// The most classes, parents and relations of one term that count.
const MOST_LISTED: usize = 64;

/// Counts the ends of the edges of the entities that are no hubs.
pub const ENDS: &str = "ends";
/// Count the stars of three, four and five nodes around those entities.
pub const STARS: [&str; 3] = ["stars-3", "stars-4", "stars-5"];

fn add_once(list: &mut Vec<u8>, id: Id) {
    if !list.ends_with(&id.spelling()) && list.len() < MOST_LISTED * Id::LEN {
        list.extend(id.spelling());
    }
}

/// Writes a class, or a typed IRI that is none. Such an entity tells its neighbours.
pub struct Entities;

impl Reducer for Entities {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let [mut class_iri, mut label, mut entity, mut list, mut relations]: [Vec<u8>; 5] = Default::default();
        let (mut last_relation, mut count) = (None, 0);
        while let Some(fact) = group.next_record()? {
            match fact {
                Fact::Class { iri, parent, .. } => {
                    iri.clone_into(&mut class_iri);
                    (!parent.is_empty()).then(|| add_once(&mut list, Id::of(parent)));
                }
                Fact::Type { class, term, .. } if class_iri.is_empty() => {
                    term.clone_into(&mut entity);
                    add_once(&mut list, class);
                }
                Fact::Label { literal, .. } if label.is_empty() => literal.clone_into(&mut label),
                Fact::Edge { .. } if entity.is_empty() => break,
                Fact::Edge { node, relation, other } => {
                    if last_relation.replace(relation) != Some(relation) && count < MOST_LISTED {
                        relations.extend((count > 0).then_some(b'\t'));
                        relation.write(&mut relations);
                        count += 1;
                    }
                    out.emit_to(NEIGHBOURS, &Around::Neighbour { node: other, other: node, kind: None })?;
                }
                Fact::Type { .. } | Fact::Label { .. } => {}
            }
        }
        match (&class_iri[..], &entity[..]) {
            ([], []) => Ok(()),
            ([], term) => {
                out.emit(&Around::Entity { node: Id::of(term), term, classes: &list, relations: Rest(&relations) })
            }
            (iri, _) => out.emit_to(CLASSES, &Class { iri, label: &label, parents: &list }),
        }
    }
}

/// Writes a hub to the second output. Any other entity tells its neighbours its type.
pub struct Degrees {
    max_degree: u64,
    neighbours: Spool,
}

impl Reducer for Degrees {
    fn new(setup: &Setup) -> Result<Self> {
        let max_degree = Some(setup.params::<Settings>()?.max_degree).filter(|&most| most > 0).unwrap_or(u64::MAX);
        Ok(Self { max_degree, neighbours: Spool::new(setup) })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Around::Typed { node, term, kind }) = group.next_record()? else { return Ok(()) };
        let (term, mut degree, mut last) = (&term.to_vec(), 0, None);
        while let Some(Around::Neighbour { other, .. }) = group.next_record()? {
            if last.replace(other) != Some(other) {
                degree += 1;
                (degree <= self.max_degree).then(|| self.neighbours.push(&other)).transpose()?;
            }
        }
        if degree > self.max_degree {
            self.neighbours.drain(|_| Ok(()))?;
            return out.emit_to(Channel(1), &Hub { entity: term, degree });
        }
        out.count(ENDS, degree);
        let mut stars = degree as f64;
        for (leaves, name) in (2..=degree).zip(STARS) {
            stars *= (degree + 1 - leaves) as f64 / leaves as f64;
            // Far past any limit, and short of an overflow in the sum.
            out.count(name, stars.min(1e14) as u64);
        }
        out.emit(&Around::Typed { node, term, kind })?;
        self.neighbours
            .drain(|other| out.emit(&Around::Neighbour { node: Id::decode(other)?, other: node, kind: Some(kind) }))
    }
}

/// Writes each entity with its neighbours. The estimate of the matches has bounded their number.
pub struct Nodes;

impl Reducer for Nodes {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Around::Typed { node: id, term, kind }) = group.next_record()? else { return Ok(()) };
        let (term, mut neighbours) = (&term.to_vec(), Neighbours::new());
        while let Some(Around::Neighbour { other, kind, .. }) = group.next_record()? {
            neighbours.push((other, kind.unwrap_or_default()));
        }
        out.emit(&Node { id, kind, degree: neighbours.len() as u32, term, neighbours: &binary::pack(&neighbours)? })
    }
}
