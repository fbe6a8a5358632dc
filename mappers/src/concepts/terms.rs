//! From statements to what they say of classes and properties.

use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::concepts::is_matchable;
use quadmill_stages::concepts::said::{self, SAMPLE, Said, Slot};
use quadmill_stages::reason::Blacklist;
use quadmill_streaming::old::{Id, Mapper, Output, Record, Result, Setup};

const LONGEST_NAME: usize = 200;
const LONGEST_COMMENT: usize = 400;
const MOST_ENTRIES: usize = 1 << 14;

/// The use of a term as a class, or as a property with one kind of value.
#[derive(Clone, Default)]
struct Usage {
    term: Vec<u8>,
    count: u64,
    /// In order.
    instances: Vec<u32>,
}

/// Reads the crawl (input 0), and the trusted files (input 1).
#[derive(Clone)]
pub struct Facts {
    blacklist: Blacklist,
    usages: HashMap<(Id, u8), (Slot, Usage)>,
}

fn say(term: &[u8], slot: Slot, value: &[u8], out: &mut Output<'_>) -> Result<()> {
    if is_matchable(term) { out.emit(&Said::OfTerm { key: Id::of(term), slot, value }) } else { Ok(()) }
}

impl Facts {
    fn count(&mut self, term: &[u8], slot: Slot, instance: Id) {
        let entry = self.usages.entry((Id::of(term), slot as u8));
        let (_, usage) = entry.or_insert_with(|| (slot, Usage { term: term.to_owned(), ..Usage::default() }));
        usage.count += 1;
        let hash = instance.bits() as u32;
        if usage.instances.get(SAMPLE - 1).is_none_or(|&largest| hash < largest)
            && let Err(at) = usage.instances.binary_search(&hash)
        {
            usage.instances.insert(at, hash);
            usage.instances.truncate(SAMPLE);
        }
    }

    fn describe(Quad { subject, predicate, object, source }: Quad<'_>, slot: Slot, out: &mut Output<'_>) -> Result<()> {
        let by_source = || Id::of(source).salted(1);
        if let Some(literal) = Literal::of(object) {
            let is_foreign = literal.is_foreign();
            return match slot {
                Slot::Label | Slot::Synonym if object.len() <= LONGEST_NAME => {
                    say(subject, if is_foreign { Slot::ForeignLabel } else { slot }, object, out)
                }
                Slot::Comment if !is_foreign && object.len() <= LONGEST_COMMENT => say(subject, slot, object, out),
                Slot::Comment if !is_foreign => {
                    let end = object[..LONGEST_COMMENT].iter().rposition(|&byte| byte == b' ').unwrap_or(1);
                    say(subject, slot, &[&object[..end], b"\""].concat(), out)
                }
                _ => Ok(()),
            };
        }
        if term::is_blank(subject) {
            let is_needed = matches!(slot, Slot::Part | Slot::Related) && object != vocab::RDF_NIL;
            let fact = Said::OfBlank { key: by_source(), slot, value: object, node: subject };
            return if is_needed { out.emit(&fact) } else { Ok(()) };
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
                out.emit(&Said::ToBlank { key: by_source(), slot, node: object, term: subject })
            }
            _ => Ok(()),
        }
    }
}

impl Mapper for Facts {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.params()?, usages: HashMap::default() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let quad @ Quad { subject, predicate, object, source } = Quad::decode(line)?;
        if input == 0 && self.blacklist.has(source) {
            return Ok(());
        }
        if predicate == vocab::RDF_TYPE {
            if is_matchable(object) {
                self.count(object, Slot::Class, Id::of(subject));
            }
            said::declared(object).map_or(Ok(()), |kind| say(subject, kind, subject, out))?;
        } else {
            if is_matchable(predicate) {
                let kind = if term::is_literal(object) { Slot::Attribute } else { Slot::Relation };
                self.count(predicate, kind, Id::of(subject).and(Id::of(object)));
            }
            said::slot_of(predicate).map_or(Ok(()), |slot| Self::describe(quad, slot, out))?;
        }
        if self.usages.len() > MOST_ENTRIES { self.finish(out) } else { Ok(()) }
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.usages.drain().try_for_each(|(_, (slot, Usage { term, count, instances }))| {
            say(&term, slot, &term, out)?;
            say(&term, Slot::Uses, count.to_string().as_bytes(), out)?;
            instances.iter().try_for_each(|hash| say(&term, Slot::Instance, format!("{hash:08x}").as_bytes(), out))
        })
    }
}
