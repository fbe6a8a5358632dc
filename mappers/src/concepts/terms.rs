use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::concepts::facts::{self, SAMPLE, Slot, TermFact};
use quadmill_stages::concepts::is_matchable;
use quadmill_stages::concepts::jobs::terms::{Map, MapOut, Setup};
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
        let Quad { subject, predicate, object, .. } = quad;
        if predicate == vocab::RDF_TYPE {
            if is_matchable(object) {
                self.count(object, Slot::Class, Id::of(subject));
            }
            facts::declared(object).map_or(Ok(()), |kind| say(subject, kind, subject, out))?;
        } else {
            if is_matchable(predicate) {
                let kind = if term::is_literal(object) { Slot::Attribute } else { Slot::Relation };
                self.count(predicate, kind, Id::of(subject).and(Id::of(object)));
            }
            facts::slot_of(predicate).map_or(Ok(()), |slot| describe(quad, slot, out))?;
        }
        if self.usages.len() > MOST_ENTRIES { self.finish(out) } else { Ok(()) }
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

/// Takes a statement whose predicate fills `slot`.
fn describe(Quad { subject, predicate, object, source }: Quad, slot: Slot, out: &mut MapOut) -> Result<()> {
    if let Some(literal) = Literal::of(object) {
        return describe_by_text(subject, slot, object, literal.is_foreign(), out);
    }
    let by_source = || Id::of(source).salted(1);
    if term::is_blank(subject) {
        let is_needed = matches!(slot, Slot::Part | Slot::Related) && object != vocab::RDF_NIL;
        let fact = TermFact::OfBlank { key: by_source(), slot, value: object, node: subject };
        return if is_needed { out.shuffle.push(&fact) } else { Ok(()) };
    }
    let of_classes =
        matches!(predicate, vocab::RDFS_SUB_CLASS_OF | vocab::OWL_EQUIVALENT_CLASS | vocab::OWL_DISJOINT_WITH);
    let kind = if of_classes { Slot::Class } else { Slot::Property };
    let kinds = match slot {
        Slot::Synonym if is_matchable(subject) => return say(object, Slot::SynonymOf, subject, out),
        Slot::Parent | Slot::Equivalent | Slot::Disjoint => [kind; 2],
        Slot::Domain | Slot::Range => [Slot::Property, Slot::Class],
        Slot::Inverse => [Slot::Relation; 2],
        _ => return Ok(()),
    };
    [subject, object].into_iter().zip(kinds).try_for_each(|(term, kind)| say(term, kind, term, out))?;
    match slot {
        _ if !term::is_blank(object) => say(subject, slot, object, out),
        Slot::Parent | Slot::Domain | Slot::Range if is_matchable(subject) => {
            out.shuffle.push(&TermFact::ToBlank { key: by_source(), slot, node: object, term: subject })
        }
        _ => Ok(()),
    }
}

/// A long name is left out, and a long comment is cut at the end of a word.
fn describe_by_text(term: &[u8], slot: Slot, literal: &[u8], is_foreign: bool, out: &mut MapOut) -> Result<()> {
    match slot {
        Slot::Label | Slot::Synonym if literal.len() <= LONGEST_NAME => {
            say(term, if is_foreign { Slot::ForeignLabel } else { slot }, literal, out)
        }
        Slot::Comment if !is_foreign && literal.len() <= LONGEST_COMMENT => say(term, slot, literal, out),
        Slot::Comment if !is_foreign => {
            let end = literal[..LONGEST_COMMENT].iter().rposition(|&byte| byte == b' ').unwrap_or(1);
            say(term, slot, &[&literal[..end], b"\""].concat(), out)
        }
        _ => Ok(()),
    }
}
