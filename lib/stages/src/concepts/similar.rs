//! The similarity join: sets with a Jaccard index above a threshold, found by prefix and position filters (ppjoin).
//!
//! With their tokens in one order, two sets that are alike enough share a token among the first few of each. So a set
//! goes only to the blocks of those, and the rarest tokens come first to keep the blocks small.

use foldhash::HashMap;
use quadmill_streaming::{Footprint, Id, Packed, Result, Table, TieBreaker, records};
use serde::{Deserialize, Serialize};

use super::Method;
use super::names::Role;
use super::profile::{ConceptProfile, distinct};
use crate::link::{Token, token};

/// A set is compared with so many of its block, the most used first.
const MOST_COMPARED: usize = 2000;
/// A name that a thousand vocabularies have must not give half a million pairs.
const MOST_PARTNERS: usize = 12;

/// What the tokens of a set are. Only sets of one space are compared.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Space {
    /// One token: a name without its spaces, an IRI that is said to be equivalent, or a verdict.
    Key,
    /// The stems of a name.
    Words,
    /// A sample of instances.
    Instances,
    /// The most telling categories of a forest.
    Topic,
}

impl Space {
    /// The least Jaccard index of a candidate, in tenths.
    fn tenths(self) -> usize {
        [10, 7, 5, 7][self as usize]
    }
}

/// A set of tokens that stands for a concept.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct TokenSet {
    pub owner: Owner,
    pub space: Space,
    pub tokens: Vec<Token>,
}

/// The concept of a set.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Owner {
    pub concept: Id,
    pub vocabulary: Id,
    pub is_property: bool,
    /// From 0 for the most used.
    pub obscurity: u8,
}

impl Owner {
    /// The concept of a profile.
    pub fn new(profile: &ConceptProfile, vocabulary: Id) -> Self {
        Self {
            concept: Id::of(profile.iri.as_bytes()),
            vocabulary,
            is_property: profile.kind.is_property(),
            obscurity: profile.uses.leading_zeros() as u8,
        }
    }

    /// The sets that need no background.
    pub fn sets(self, profile: &ConceptProfile, method: Method) -> Vec<TokenSet> {
        let keys = profile.names.iter().map(|name| token(name.joined().as_bytes()));
        let stated = profile.equivalents.iter().copied().chain([profile.key()]).map(|key| key as Token);
        let keys = distinct(keys.chain(stated)).into_iter().map(|key| (Space::Key, vec![key]));
        let untranslated = profile.names.iter().filter(|name| name.role != Role::Translation);
        let words = untranslated.map(|name| (Space::Words, distinct(name.words.iter().map(|word| word.stem))));
        let instances =
            (profile.instances.len() >= FEWEST_INSTANCES).then(|| (Space::Instances, profile.instances.clone()));
        let sets = keys.chain(words).chain(instances).filter(|_| method == Method::Auto);
        let judged = profile.judged[0].iter().map(|other| (Space::Key, vec![(other ^ profile.key()) as Token]));
        sets.chain(judged).map(|(space, tokens)| TokenSet { owner: self, space, tokens }).collect()
    }
}

/// Fewer instances prove nothing.
pub const FEWEST_INSTANCES: usize = 8;

records! {
    /// How many sets or forests have a token.
    pub struct Frequency { #[group] token: Token, count: u64 }

    /// A set in the block of one of its tokens. Those of the most used concepts come first.
    pub struct BlockEntry<'a> {
        #[group] block: Id,
        #[sort] obscurity: u32,
        #[sort] concept: Id,
        #[sort] set: TieBreaker<Packed<'a, TokenSet>>,
        token: Token,
    }
}

/// How often tokens occur. Those that are missing occur once.
#[derive(Default)]
pub struct Frequencies(HashMap<Token, u64>);

impl Footprint for Frequencies {
    fn memory(lines: u64, _: u64) -> u64 {
        48 * lines
    }
}

impl Frequencies {
    /// Loads them.
    pub fn load(table: &Table<Frequency, Self>) -> Result<Self> {
        let mut counts = HashMap::default();
        table.for_each(|Frequency { token, count }| {
            counts.insert(token, count);
            Ok(())
        })?;
        Ok(Self(counts))
    }

    /// The count of a token.
    pub fn of(&self, token: Token) -> u64 {
        self.0.get(&token).copied().unwrap_or(1)
    }
}

impl TokenSet {
    /// Puts the rarest tokens first, and gives those whose blocks the set belongs in.
    pub fn prefix(&mut self, frequencies: &Frequencies) -> Vec<Token> {
        self.tokens.sort_by_key(|&token| (frequencies.of(token), token));
        let must_share = (self.tokens.len() * self.space.tenths()).div_ceil(10);
        self.tokens.iter().copied().take(self.tokens.len() + 1 - must_share).collect()
    }

    /// The key of its block for a token.
    pub fn block(&self, token: Token) -> Id {
        Id::of(&token.to_le_bytes()).salted(2 * self.space as u64 + u64::from(self.owner.is_property))
    }

    /// Whether the two are alike, and `token` is the first that they share, so that no other block reports them.
    fn meets(&self, other: &Self, token: Token) -> bool {
        let (tenths, sizes) = (self.space.tenths(), self.tokens.len() + other.tokens.len());
        let must_share = (sizes * tenths).div_ceil(10 + tenths);
        let rest = |set: &Self| set.tokens.iter().skip_while(|&&own| own != token).count();
        let mut shared = self.tokens.iter().filter(|own| other.tokens.contains(own));
        rest(self).min(rest(other)) >= must_share && shared.next() == Some(&token) && 1 + shared.count() >= must_share
    }
}

/// The sets with one token in their prefix.
#[derive(Default)]
pub struct PrefixBlock(Vec<TokenSet>);

impl PrefixBlock {
    /// Gives the earlier sets of other vocabularies that are like this one, and whether some may be missing.
    pub fn add(&mut self, set: TokenSet, token: Token) -> (Vec<Owner>, bool) {
        let alike =
            self.0.iter().filter(|other| other.owner.vocabulary != set.owner.vocabulary && set.meets(other, token));
        let mut partners: Vec<_> = alike.map(|other| other.owner).take(MOST_PARTNERS + 1).collect();
        let is_crowded = partners.len() > MOST_PARTNERS || self.0.len() == MOST_COMPARED;
        partners.truncate(MOST_PARTNERS);
        self.0.extend((self.0.len() < MOST_COMPARED).then_some(set));
        (partners, is_crowded)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(300))]

        #[test]
        fn the_join_finds_each_pair_of_all_pairs_once(
            sets in prop::collection::vec(prop::collection::btree_set(0u32..13, 1..12), 0..25),
            counts in prop::collection::vec(1u64..5, 13),
            space in prop::sample::select(vec![Space::Key, Space::Instances, Space::Topic]),
        ) {
            let id = |number: usize| Id::of(&number.to_le_bytes());
            let frequencies = Frequencies((0..).zip(counts).collect());
            let (mut blocks, mut found) = (BTreeMap::<Id, PrefixBlock>::new(), Vec::new());
            for (number, tokens) in sets.iter().enumerate() {
                let owner = Owner { concept: id(number), vocabulary: id(number % 7), is_property: false, obscurity: 0 };
                let mut set = TokenSet { owner, space, tokens: tokens.iter().copied().collect() };
                for token in set.prefix(&frequencies) {
                    let (partners, _) = blocks.entry(set.block(token)).or_default().add(set.clone(), token);
                    found.extend(partners.iter().map(|other| (other.concept, id(number))));
                }
            }
            let is_alike = |a: &BTreeSet<u32>, b| 10 * a.intersection(b).count() >= space.tenths() * a.union(b).count();
            let pairs = (0..sets.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let pairs = pairs.filter(|&(a, b)| a % 7 != b % 7 && is_alike(&sets[a], &sets[b]));
            let mut expected = Vec::from_iter(pairs.map(|(a, b)| (id(a), id(b))));
            found.sort();
            expected.sort();
            prop_assert_eq!(found, expected);
        }
    }
}
