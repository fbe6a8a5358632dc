use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::concepts::facts::{self, Description, SAMPLE, Slot, TermFact};
use quadmill_stages::concepts::is_matchable;
use quadmill_stages::concepts::jobs::terms::{Map, MapOut, Setup};
use quadmill_stages::verdicts::Verdict;
use quadmill_streaming::{FromSetup, Id, Result};

const LONGEST_NAME: usize = 200;
const LONGEST_COMMENT: usize = 400;
const MOST_ENTRIES: usize = 1 << 14;

/// The use of a term as a class, or as a property with one kind of value.
#[derive(Clone, Default)]
struct Usage {
    term: Vec<u8>,
    count: u64,
    /// The smallest hashes of its instances, in order.
    instances: Vec<u32>,
}

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
    usages: HashMap<(Id, Slot), Usage>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.blacklist.clone(), usages: HashMap::default() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        if self.blacklist.has(quad.source) { Ok(()) } else { self.trusted_quads(quad, out) }
    }

    fn trusted_quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        let Quad { subject, predicate, object, source } = quad;
        if predicate == vocab::RDF_TYPE {
            if is_matchable(object) {
                self.count(object, Slot::Class, Id::of(subject));
            }
            if let Some(kind) = facts::declared(object) {
                say(subject, kind, subject, out)?;
                say(subject, Slot::Source, source, out)?;
            } else if matches!(object, vocab::OWL_ONTOLOGY | vocab::SKOS_CONCEPT_SCHEME) {
                let (key, is_ontology) = (Id::of(subject), object == vocab::OWL_ONTOLOGY);
                out.shuffle.push(&TermFact::Header { key, source: Id::of(source), iri: subject, is_ontology })?;
            }
        } else {
            if is_matchable(predicate) {
                let kind = if term::is_value(object) { Slot::Attribute } else { Slot::Relation };
                self.count(predicate, kind, Id::of(subject).and(Id::of(object)));
            }
            facts::description(predicate).map_or(Ok(()), |description| describe(quad, description, out))?;
        }
        if self.usages.len() > MOST_ENTRIES { self.finish(out) } else { Ok(()) }
    }

    fn verdicts(&mut self, Verdict { a, b, is_same, .. }: Verdict, out: &mut MapOut) -> Result<()> {
        let slot = if is_same { Slot::JudgedSame } else { Slot::JudgedDifferent };
        say(a, slot, b, out)?;
        say(b, slot, a, out)
    }

    fn finish(&mut self, out: &mut MapOut) -> Result<()> {
        self.usages.drain().try_for_each(|((_, kind), Usage { term, count, instances })| {
            say(&term, kind, &term, out)?;
            say(&term, Slot::Uses, count.to_string().as_bytes(), out)?;
            instances.iter().try_for_each(|hash| say(&term, Slot::Instance, format!("{hash:08x}").as_bytes(), out))
        })
    }
}

impl Mapper {
    fn count(&mut self, term: &[u8], kind: Slot, instance: Id) {
        let entry = self.usages.entry((Id::of(term), kind));
        let usage = entry.or_insert_with(|| Usage { term: term.to_owned(), ..Usage::default() });
        usage.count += 1;
        let hash = instance.bits() as u32;
        if usage.instances.get(SAMPLE - 1).is_none_or(|&largest| hash < largest)
            && let Err(at) = usage.instances.binary_search(&hash)
        {
            usage.instances.insert(at, hash);
            usage.instances.truncate(SAMPLE);
        }
    }
}

fn say(term: &[u8], slot: Slot, value: &[u8], out: &mut MapOut) -> Result<()> {
    if is_matchable(term) { out.shuffle.push(&TermFact::OfTerm { key: Id::of(term), slot, value }) } else { Ok(()) }
}

fn describe(quad: Quad, description: Description, out: &mut MapOut) -> Result<()> {
    let Quad { subject, object, source, .. } = quad;
    // A label that is a resource may be a blank node, which is known only within its source.
    let label = |node: &[u8]| if term::is_blank(node) { Id::of(node).and(Id::of(source)) } else { Id::of(node) };
    match (description, Literal::of(object)) {
        _ if term::is_triple(object) => Ok(()),
        (Description::Value(slot), Some(literal)) => describe_by_text(subject, slot, object, literal.is_foreign(), out),
        (Description::LiteralForm, Some(literal)) if object.len() <= LONGEST_NAME => {
            let slot = if literal.is_foreign() { Slot::ForeignLabel } else { Slot::Label };
            out.shuffle.push(&TermFact::OfTerm { key: label(subject), slot, value: object })
        }
        (_, Some(_)) | (Description::LiteralForm, None) => Ok(()),
        (Description::Imports, _) => {
            out.shuffle.push(&TermFact::Import { key: Id::of(subject), importer: subject, imported: object })
        }
        (Description::Value(slot @ (Slot::Part | Slot::Related)), _) if term::is_blank(subject) => {
            let fact = TermFact::OfBlank { key: blanks_of(source), slot, value: object, node: subject };
            if object == vocab::RDF_NIL { Ok(()) } else { out.shuffle.push(&fact) }
        }
        _ if term::is_blank(subject) => Ok(()),
        (Description::Inverse(slot @ (Slot::LabelOf | Slot::SynonymOf)), _) if is_matchable(subject) => {
            out.shuffle.push(&TermFact::OfTerm { key: label(object), slot, value: subject })
        }
        (Description::Value(Slot::Synonym), _) if is_matchable(subject) => say(object, Slot::SynonymOf, subject, out),
        (Description::Value(slot @ Slot::Equivalent), _) => {
            say(subject, slot, object, out)?;
            say(object, slot, subject, out)
        }
        (Description::Value(slot @ (Slot::Parent | Slot::Scheme | Slot::Related)), _) => {
            say(subject, slot, object, out)
        }
        (Description::Inverse(slot @ Slot::Parent), _) => say(object, slot, subject, out),
        (Description::Value(_) | Description::Inverse(_), _) => Ok(()),
        (Description::Axiom(slot, kinds), _) => take_axiom(quad, slot, kinds, out),
        (Description::InverseAxiom(slot, kind), _) => {
            take_axiom(Quad { subject: object, object: subject, ..quad }, slot, [Some(Slot::Concept), kind], out)
        }
    }
}

/// The key of the facts with the blank nodes of a source.
fn blanks_of(source: &[u8]) -> Id {
    Id::of(source).salted(1)
}

fn take_axiom(quad: Quad, slot: Slot, kinds: [Option<Slot>; 2], out: &mut MapOut) -> Result<()> {
    let Quad { subject, object, source, .. } = quad;
    for (term, kind) in [subject, object].into_iter().zip(kinds) {
        kind.map_or(Ok(()), |kind| say(term, kind, term, out))?;
    }
    if slot == Slot::Parent {
        say(subject, Slot::Source, source, out)?;
    }
    match slot {
        _ if !term::is_blank(object) => say(subject, slot, object, out),
        Slot::Parent | Slot::Domain | Slot::Range if is_matchable(subject) => {
            out.shuffle.push(&TermFact::ToBlank { key: blanks_of(source), slot, node: object, term: subject })
        }
        _ => Ok(()),
    }
}

/// A long name is left out, and a long comment is cut at the end of a word.
fn describe_by_text(term: &[u8], slot: Slot, literal: &[u8], is_foreign: bool, out: &mut MapOut) -> Result<()> {
    match slot {
        Slot::Label | Slot::Synonym if literal.len() <= LONGEST_NAME => {
            let foreign = if slot == Slot::Label { Slot::ForeignLabel } else { Slot::ForeignSynonym };
            say(term, if is_foreign { foreign } else { slot }, literal, out)
        }
        Slot::Deprecated if literal.starts_with(b"\"true\"") => say(term, slot, b"", out),
        Slot::Comment if !is_foreign && literal.len() <= LONGEST_COMMENT => say(term, slot, literal, out),
        Slot::Comment if !is_foreign => {
            let end = literal[..LONGEST_COMMENT].iter().rposition(|&byte| byte == b' ').unwrap_or(1);
            say(term, slot, &[&literal[..end], b"\""].concat(), out)
        }
        _ => Ok(()),
    }
}
