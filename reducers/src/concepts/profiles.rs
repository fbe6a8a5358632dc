//! From facts to the profiles of concepts.

use foldhash::HashMap;
use quadmill_rdf::term;
use quadmill_stages::concepts::forest::Search;
use quadmill_stages::concepts::profile::{self, Profile};
use quadmill_stages::concepts::said::{Described, Said, Slot};
use quadmill_stages::concepts::similar::Owner;
use quadmill_stages::concepts::{LEFT_OUT, Params, Parcel, VOCABULARIES};
use quadmill_stages::string;
use quadmill_streaming::old::{Channel, Group, Id, Output, Reducer, Result, Setup, binary};

/// The datasets that the job `concepts-profiles` writes.
pub const OUTPUTS: &[&str] = &["profiles", "sets", "queries"];
/// The most facts about the blank nodes of one source that are kept.
const MOST_PARTS: usize = 500_000;
/// The most nodes of one class expression that are looked at.
const MOST_STEPS: usize = 64;

/// Counts the distinct values of a slot, as they come in order.
#[derive(Default)]
struct Values {
    slot: Option<Slot>,
    last: Vec<u8>,
    count: usize,
}

impl Values {
    fn is_wanted(&mut self, slot: Slot, value: &[u8]) -> bool {
        if self.slot.replace(slot) != Some(slot) {
            self.count = 0;
        } else if self.last == value {
            return false;
        }
        value.clone_into(&mut self.last);
        self.count += 1;
        self.count <= slot.most()
    }
}

type Parts = HashMap<Id, Vec<(Slot, Vec<u8>)>>;

/// Passes on what is said of a concept, and puts the classes within a blank node in its place.
pub struct Terms;

fn resolve(parts: &Parts, term: &[u8], slot: Slot, node: &[u8], out: &mut Output<'_>) -> Result<()> {
    let (mut pending, mut steps) = (vec![(slot, node)], 0..MOST_STEPS);
    while let Some((slot, node)) = steps.next().and_then(|_| pending.pop()) {
        if term::is_iri(node) {
            out.emit(&Described::new(term, slot, node))?;
        }
        let within = parts.get(&Id::of(node)).into_iter().flatten().take(MOST_STEPS);
        // A class under a union is not under its parts.
        let role = |part| if part == Slot::Related { Some(part) } else { (slot != Slot::Parent).then_some(slot) };
        pending.extend(within.filter_map(|(part, value)| Some((role(*part)?, &value[..]))));
    }
    Ok(())
}

impl Reducer for Terms {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut concept, mut named, mut values, mut uses) = (Vec::new(), Vec::new(), Values::default(), 0);
        let (mut parts, mut kept, mut last) = (Parts::default(), 0, None);
        while let Some(said) = group.next_record()? {
            match said {
                Said::OfTerm { slot: Slot::Uses, value, .. } => {
                    uses += string(value).parse::<u64>().unwrap_or_default()
                }
                Said::OfTerm { slot, value, .. } if values.is_wanted(slot, value) => {
                    match slot {
                        _ if slot <= Slot::Property => value.clone_into(&mut concept),
                        Slot::SynonymOf => named.push(value.to_owned()),
                        Slot::Label => {
                            named.iter().try_for_each(|term| out.emit(&Described::new(term, Slot::Synonym, value)))?
                        }
                        _ => {}
                    }
                    if !concept.is_empty() {
                        out.emit(&Described::new(&concept, slot, value))?;
                    }
                }
                Said::OfBlank { slot, value, node, .. } if kept < MOST_PARTS => {
                    let fact = Some((slot, Id::of(value), Id::of(node)));
                    if std::mem::replace(&mut last, fact) != fact {
                        parts.entry(Id::of(node)).or_default().push((slot, value.to_owned()));
                        kept += 1;
                    }
                }
                Said::ToBlank { slot, node, term, .. } => resolve(&parts, term, slot, node, out)?,
                Said::OfTerm { .. } | Said::OfBlank { .. } => {}
            }
        }
        if uses > 0 { out.emit(&Described::new(&concept, Slot::Uses, uses.to_string().as_bytes())) } else { Ok(()) }
    }
}

/// Writes the concepts of one vocabulary, their sets for the similarity join, and their queries of the background.
pub struct Profiles(Params);

impl Reducer for Profiles {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut concepts, mut values, mut last) = (Vec::<Profile>::new(), Values::default(), Vec::new());
        let (mut id, mut count) = (Id::default(), 0);
        while let Some(Described { vocabulary, term, slot, value }) = group.next_record()? {
            if last != term {
                term.clone_into(&mut last);
                (id, values, count) = (vocabulary, Values::default(), count + 1);
                concepts.extend((count <= self.0.max_vocabulary).then(|| Profile::new(term)));
            }
            if let Some(concept) = concepts.get_mut(count - 1).filter(|_| values.is_wanted(slot, value)) {
                concept.learn(slot, value);
            }
        }
        out.count(LEFT_OUT, (count - concepts.len()) as u64);
        profile::complete(&mut concepts);
        out.count(VOCABULARIES, u64::from(!concepts.is_empty()));
        for profile in &concepts {
            let owner @ Owner { concept, vocabulary, .. } = Owner::new(profile, id, concepts.len());
            out.emit(&Parcel::Concept { vocabulary, concept, is_profile: true, packed: &binary::pack(profile)? })?;
            for set in owner.sets(profile, self.0.method) {
                out.emit_to(Channel(1), &&binary::pack(&set)?[..])?;
            }
            for (order, key) in (0..).zip(if self.0.has_background { profile.queries() } else { Vec::new() }) {
                out.emit_to(Channel(2), &Search::Query { key, concept, order, owner: &binary::pack(&owner)? })?;
            }
        }
        Ok(())
    }
}
