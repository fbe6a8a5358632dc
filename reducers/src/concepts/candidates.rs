//! The similarity join, and sending each concept to the vocabularies in which it has a candidate.

use std::collections::BTreeMap;

use foldhash::HashMap;
use quadmill_stages::concepts::compare::closeness;
use quadmill_stages::concepts::similar::{Block, CROWDED, Posting, Set};
use quadmill_stages::concepts::{Meeting, Method, Params, Parcel, pair_key};
use quadmill_streaming::old::{Group, Id, Output, Reducer, Result, Setup, binary};

/// A vocabulary is compared as a whole with at most so many, the closest.
const MOST_KIN: usize = 16;
/// Vocabularies that are less close are compared only by their candidates.
const LEAST_CLOSENESS: f32 = 0.008;

/// Writes the pairs of one block, each for both of its vocabularies.
pub struct Pairs;

impl Reducer for Pairs {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut block = Block::default();
        while let Some(Posting { set, token, .. }) = group.next_record()? {
            let set: Set = binary::unpack(set)?;
            let (own, (partners, is_crowded)) = (set.owner, block.add(set, token));
            is_crowded.then(|| out.count(CROWDED, 1));
            for [a, b] in partners.into_iter().flat_map(|other| [[own, other], [other, own]]) {
                out.emit(&Parcel::Candidate {
                    vocabulary: a.vocabulary,
                    concept: a.concept,
                    other: b.vocabulary,
                    size: b.vocabulary_size,
                    partner: b.concept,
                    own_size: a.vocabulary_size,
                })?;
            }
        }
        Ok(())
    }
}

/// Sends the concepts of a vocabulary to those with a candidate for them, and all of them to its kin.
pub struct Route(Params);

/// The other vocabularies with their sizes and this one's, and how many concepts have a candidate there.
type Others = BTreeMap<Id, ([u32; 2], usize)>;

impl Route {
    /// Tells each other vocabulary whether it is kin, and gives those that are.
    fn choose_kin(&self, own: Id, others: &Others, out: &mut Output<'_>) -> Result<Vec<Id>> {
        let mut close = Vec::from_iter(others.iter().map(|(&other, &(sizes, count))| (closeness(count, sizes), other)));
        close.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut kin = Vec::new();
        for (closeness, other) in close {
            let is_close = closeness >= LEAST_CLOSENESS || self.0.vocabularies <= MOST_KIN as u64;
            let is_whole = kin.len() < MOST_KIN && is_close && self.0.method == Method::Auto;
            kin.extend(is_whole.then_some(other));
            let ([_, size], _) = others[&other];
            out.emit(&Meeting::Side { pair: pair_key(own, other), is_second: own > other, is_whole, size })?;
        }
        Ok(kin)
    }
}

impl Reducer for Route {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut others, mut wanted_by) = (Others::new(), HashMap::<Id, Vec<Id>>::default());
        let (mut kin, mut forest, mut last) = (None, Vec::new(), None);
        while let Some(parcel) = group.next_record()? {
            match parcel {
                Parcel::Candidate { vocabulary, concept, other, size, partner, own_size } => {
                    let list = wanted_by.entry(concept).or_default();
                    if list.last() != Some(&other) {
                        list.push(other);
                        others.entry(other).or_insert(([size, own_size], 0)).1 += 1;
                    }
                    if vocabulary < other && last.replace([concept, partner]) != Some([concept, partner]) {
                        out.emit(&Meeting::Candidate {
                            pair: pair_key(vocabulary, other),
                            first: concept,
                            second: partner,
                        })?;
                    }
                }
                Parcel::Concept { is_profile: false, packed, .. } => packed.clone_into(&mut forest),
                Parcel::Concept { vocabulary, concept, packed, .. } => {
                    let kin = match &kin {
                        Some(kin) => kin,
                        None => &*kin.insert(self.choose_kin(vocabulary, &others, out)?),
                    };
                    let more = wanted_by.get(&concept).into_iter().flatten().filter(|other| !kin.contains(other));
                    for &other in kin.iter().chain(more) {
                        let (pair, is_second) = (pair_key(vocabulary, other), vocabulary > other);
                        out.emit(&Meeting::Concept { pair, is_second, concept, profile: packed, forest: &forest })?;
                    }
                    forest.clear();
                }
            }
        }
        Ok(())
    }
}
