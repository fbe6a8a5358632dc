//! From statements to entities with one type each.

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::link::profile::relation;
use quadmill_stages::reason::Blacklist;
use quadmill_stages::topics::classes::{Classes, Types};
use quadmill_stages::topics::graph::{Neighbours, Node};
use quadmill_stages::topics::{Around, Fact, Number, Settings, Sum, Sums, TypeSelection};
use quadmill_streaming::old::{Field, Fields, Id, Mapper, Output, Record, Rest, Result, Seen, Setup, binary};

const LONGEST_LABEL: usize = 100;
/// A mapper writes or forgets a table of this many entries.
const MOST_ENTRIES: usize = 1 << 16;

/// Makes facts of the crawl (input 0), and of the classes in trusted files (input 1).
#[derive(Clone)]
pub struct Facts {
    blacklist: Blacklist,
    seen: Seen,
}

impl Mapper for Facts {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.params()?, seen: Seen::default() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Quad { subject, predicate, object, source } = Quad::decode(line)?;
        if !term::is_iri(subject) || self.blacklist.has(source) {
            return Ok(());
        }
        let (node, is_data) = (Id::of(subject), input == 0 && term::is_iri(object));
        let mut class = |iri, parent: &[u8]| match Id::of(iri) {
            node if self.seen.is_new(node.and(Id::of(parent))) => out.emit(&Fact::Class { node, iri, parent }),
            _ => Ok(()),
        };
        match (predicate, Literal::of(object)) {
            (vocab::RDF_TYPE, _) if matches!(object, vocab::OWL_CLASS | vocab::RDFS_CLASS) => class(subject, b""),
            (vocab::RDFS_SUB_CLASS_OF, _) if term::is_iri(object) => {
                class(subject, object).and_then(|()| class(object, b""))
            }
            (vocab::RDFS_SUB_CLASS_OF, _) => class(subject, b""),
            (vocab::RDF_TYPE, _) if is_data => {
                class(object, b"").and_then(|()| out.emit(&Fact::Type { node, class: Id::of(object), term: subject }))
            }
            (vocab::RDFS_LABEL, Some(label)) if object.len() <= LONGEST_LABEL => {
                out.emit(&Fact::Label { node, is_foreign: label.is_foreign(), literal: object })
            }
            _ if is_data && subject != object => {
                let (other, relation) = (Id::of(object), relation(predicate));
                out.emit(&Fact::Edge { node, relation, other })?;
                out.emit(&Fact::Edge { node: other, relation: relation | 1, other: node })
            }
            _ => Ok(()),
        }
    }
}

/// Adds up counts before they are written.
#[derive(Clone, Default)]
struct Tally(HashMap<[Option<u32>; 2], u64>);

impl Tally {
    fn add(&mut self, first: Option<u32>, second: Option<u32>, out: &mut Output<'_>) -> Result<()> {
        *self.0.entry([first, second]).or_default() += 1;
        if self.0.len() > MOST_ENTRIES { self.flush(out) } else { Ok(()) }
    }

    fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.0.drain().try_for_each(|([first, second], count)| {
            out.emit(&Sum { first: Number(first), second: Number(second), count })
        })
    }
}

/// The types of entities. Most have the classes of many others.
#[derive(Clone)]
struct Typing {
    classes: Arc<Classes>,
    known: HashMap<Id, Arc<Types>>,
}

impl Typing {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { classes: Classes::of_job(setup)?, known: HashMap::default() })
    }

    fn types(&mut self, classes: &[u8]) -> Arc<Types> {
        if self.known.len() > MOST_ENTRIES / 16 {
            self.known.clear();
        }
        self.known.entry(Id::of(classes)).or_insert_with(|| Arc::new(self.classes.types(classes))).clone()
    }
}

fn numbers(fields: Rest<'_>) -> Vec<u32> {
    fields.fields().filter_map(|digits| u32::read(&mut Fields::of(digits))).collect()
}

/// Counts the entities by relation, by type, and by both.
#[derive(Clone)]
pub struct Domains(Typing, Tally);

impl Mapper for Domains {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(Typing::new(setup)?, Tally::default()))
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Around::Entity { classes, relations, .. } = Around::decode(line)? else { return Ok(()) };
        let types = self.0.types(classes);
        for relation in numbers(relations).into_iter().map(Some).chain([None]) {
            types.all.iter().copied().map(Some).chain([None]).try_for_each(|kind| self.1.add(relation, kind, out))?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.1.flush(out)
    }
}

/// Gives each entity its type, and passes its neighbours on.
#[derive(Clone)]
pub struct Choose {
    selection: TypeSelection,
    typing: Typing,
    sums: Arc<Sums>,
}

impl Mapper for Choose {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            selection: setup.params::<Settings>()?.type_selection,
            typing: Typing::new(setup)?,
            sums: Sums::of_job(setup)?,
        })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Around::Entity { node, term, classes, relations } = Around::decode(line)? else { return out.emit(&line) };
        let kind =
            self.typing.types(classes).choose(&numbers(relations), self.selection, &self.typing.classes, &self.sums);
        kind.map_or(Ok(()), |kind| out.emit(&Around::Typed { node, term, kind }))
    }
}

/// Counts the nodes by type, and the ends of edges by both types.
#[derive(Clone)]
pub struct Annotations(Tally);

impl Mapper for Annotations {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self(Tally::default()))
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Node { kind, neighbours, .. } = Node::decode(line)?;
        let others = binary::unpack::<Neighbours>(neighbours)?.into_iter().map(|(_, other)| Some(other));
        others.chain([None]).try_for_each(|other| self.0.add(Some(kind), other, out))?;
        self.0.add(None, None, out)
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.0.flush(out)
    }
}
