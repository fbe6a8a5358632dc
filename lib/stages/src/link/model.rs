//! How two datasets correspond, as their seeds show: the pairs that are each other's favourite and plainly alike.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_streaming::{Footprint, Packed, Result, Table};
use serde::{Deserialize, Serialize};

use super::profile::{DirectedPredicate, Traits};
use super::weights;
use super::{Token, linda};

/// How many seeds of two datasets are looked at, and a tenth of how many mirrors. The others are only counted.
pub const MOST_EXAMPLES: u32 = 3000;

/// Two tokens, that of the dataset with the smaller token first.
pub type TokenPair = [Token; 2];

/// Puts what is of two entities in the order of their homes.
pub fn in_order<T>([a, b]: [&Traits; 2], [x, y]: [T; 2]) -> [T; 2] {
    if a.home <= b.home { [x, y] } else { [y, x] }
}

/// What one seed shows.
#[derive(Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Seed {
    pub homes: TokenPair,
    pub kinds: TokenPair,
    /// Those that each has.
    pub attributes: [Vec<Token>; 2],
    /// The similarity of those that are alike.
    pub agreements: Vec<(TokenPair, f32)>,
    /// That by which alone it was found, if there is one. It would only confirm itself.
    pub sole_reason: Option<TokenPair>,
}

/// The relations by which the two sides of a seed lead to the two sides of another.
#[derive(Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Mirror {
    pub homes: TokenPair,
    pub relations: [Vec<DirectedPredicate>; 2],
}

/// How often each of two tokens was seen, and how often together.
#[derive(Default, Serialize, Deserialize)]
struct Cooccurrences {
    single: [BTreeMap<Token, u32>; 2],
    together: BTreeMap<TokenPair, u32>,
}

impl Cooccurrences {
    fn add(&mut self, tokens: [&[Token]; 2]) {
        for (counts, tokens) in self.single.iter_mut().zip(tokens) {
            tokens.iter().for_each(|&token| *counts.entry(token).or_default() += 1);
        }
        for pair in tokens[0].iter().flat_map(|&a| tokens[1].iter().map(move |&b| [a, b])) {
            *self.together.entry(pair).or_default() += 1;
        }
    }

    /// The count of each, and of both.
    fn of(&self, pair: TokenPair) -> [f32; 3] {
        [self.single[0].get(&pair[0]), self.single[1].get(&pair[1]), self.together.get(&pair)]
            .map(|count| count.map_or(0.0, |&count| count as f32))
    }
}

/// What is known of two datasets.
#[derive(Default, Serialize, Deserialize)]
pub struct Correspondence {
    seeds: u32,
    mirrors: u32,
    kinds: Cooccurrences,
    relations: Cooccurrences,
    /// The summed similarity of two attributes, and in how many seeds both occur.
    attributes: BTreeMap<TokenPair, (f32, u32)>,
}

impl Correspondence {
    /// Learns from a seed.
    pub fn add_seed(&mut self, seed: &Seed) {
        self.seeds = self.seeds.saturating_add(1);
        if self.seeds > MOST_EXAMPLES {
            return;
        }
        self.kinds.add([&seed.kinds[..1], &seed.kinds[1..]]);
        let pairs = seed.attributes[0].iter().flat_map(|&a| seed.attributes[1].iter().map(move |&b| [a, b]));
        for pair in pairs.filter(|&pair| Some(pair) != seed.sole_reason) {
            let (sum, trials) = self.attributes.entry(pair).or_default();
            *sum += seed.agreements.iter().find(|found| found.0 == pair).map_or(0.0, |found| found.1);
            *trials += 1;
        }
    }

    /// Learns from a mirrored edge.
    pub fn add_mirror(&mut self, mirror: &Mirror) {
        self.mirrors = self.mirrors.saturating_add(1);
        if self.mirrors <= 10 * MOST_EXAMPLES {
            self.relations.add([&mirror.relations[0], &mirror.relations[1]]);
        }
    }

    /// Drops what says next to nothing.
    pub fn finish(&mut self) {
        self.attributes.retain(|_, (sum, trials)| *sum > 0.0 || *trials > 2);
    }
}

/// A line of the model.
#[derive(Serialize, Deserialize)]
pub enum ModelEntry {
    /// The words in the name of a predicate.
    Predicate(DirectedPredicate, Vec<String>),
    /// The number of a dataset's entities.
    Size(Token, u32),
    /// Of two datasets.
    Correspondence(TokenPair, Box<Correspondence>),
}

/// All that was learned.
#[derive(Default)]
pub struct Model {
    names: HashMap<DirectedPredicate, Vec<String>>,
    naming: foldhash::HashSet<DirectedPredicate>,
    sizes: HashMap<Token, u32>,
    correspondences: HashMap<TokenPair, Box<Correspondence>>,
}

impl Footprint for Model {
    fn memory(_: u64, bytes: u64) -> u64 {
        4 * bytes
    }
}

impl Model {
    /// Loads the one that a job's tasks share.
    pub fn load(entries: &Table<Packed<'static, ModelEntry>, Self>) -> Result<Arc<Self>> {
        entries.shared(|| {
            let mut model = Self::default();
            entries.for_each(|entry| entry.get().map(|entry| model.add(entry)))?;
            Ok(model)
        })
    }

    fn add(&mut self, entry: ModelEntry) {
        match entry {
            ModelEntry::Predicate(relation, words) => {
                self.naming
                    .extend(crate::identity::placeholders::is_naming(words.concat().as_bytes()).then_some(relation));
                self.names.insert(relation, linda::stems(words));
            }
            ModelEntry::Size(home, size) => _ = self.sizes.insert(home, size),
            ModelEntry::Correspondence(homes, found) => _ = self.correspondences.insert(homes, found),
        }
    }

    /// The stems in the name of a relation's predicate.
    pub fn name(&self, relation: DirectedPredicate) -> &[String] {
        self.names.get(&(relation & !1)).map_or(&[], Vec::as_slice)
    }

    fn are_named_alike(&self, [a, b]: TokenPair) -> bool {
        a == b || (a & 1 == b & 1 && !self.name(a).is_empty() && self.name(a) == self.name(b))
    }

    /// What is known of the datasets of two entities. Its methods take tokens in the order of these two.
    pub fn between(&self, traits: [&Traits; 2]) -> PairModel<'_> {
        let homes = in_order(traits, traits.map(|it| it.home));
        PairModel {
            model: self,
            traits: traits.map(|it| *it),
            known: self.correspondences.get(&homes).map(Box::as_ref),
        }
    }
}

/// The model for two entities.
pub struct PairModel<'a> {
    model: &'a Model,
    traits: [Traits; 2],
    known: Option<&'a Correspondence>,
}

impl PairModel<'_> {
    fn ordered(&self, pair: TokenPair) -> TokenPair {
        in_order([&self.traits[0], &self.traits[1]], pair)
    }

    /// What speaks for or against the two before a value is looked at, in log-odds: how much their datasets overlap,
    /// and whether seeds join their kinds as often as chance would.
    pub fn expectation(&self) -> f32 {
        let smaller =
            self.traits.iter().map(|it| self.model.sizes.get(&it.home).copied().unwrap_or(1)).min().unwrap_or(1);
        let seeds = self.known.map_or(0, |known| known.seeds) as f32;
        // Two datasets that are given alone are likely to overlap. Two of a thousand are not.
        let benefit = 2.0 / self.model.sizes.len().max(2) as f32;
        let overlap = ((seeds + benefit) / (smaller as f32 + 4.0)).clamp(weights::LEAST_OVERLAP, weights::MOST_OVERLAP);
        let kinds = self.known.filter(|_| seeds > 0.0).map_or(1.0, |known| {
            let [a, b, together] = known.kinds.of(self.ordered(self.traits.map(|it| it.kind)));
            let sample = seeds.min(MOST_EXAMPLES as f32);
            // A kind whose seeds are all with other kinds counts against it too.
            ((together + 1.0) / ((a * b / sample).max(weights::KIND_TRIALS * a.max(b)) + 1.0)).min(1.0)
        });
        weights::OVERLAP * libm::logf(overlap / (1.0 - overlap)) + libm::logf(kinds)
    }

    /// How alike the values of two attributes are expected to be, for one entity.
    pub fn agreement(&self, attributes: TokenPair) -> f32 {
        let guess = match attributes {
            _ if attributes.iter().all(|attribute| self.model.naming.contains(attribute)) => weights::NAMES_AGREE,
            _ if self.model.are_named_alike(attributes) => weights::NAMESAKES_AGREE,
            _ => weights::OTHERS_AGREE,
        };
        let (sum, trials) =
            self.known.and_then(|known| known.attributes.get(&self.ordered(attributes))).copied().unwrap_or_default();
        (sum + weights::GUESS_WEIGHT * guess) / (trials as f32 + weights::GUESS_WEIGHT)
    }

    /// How likely two relations are to lead to the same neighbour.
    pub fn alignment(&self, relations: TokenPair) -> f32 {
        let guess = match relations {
            _ if self.model.are_named_alike(relations) => weights::NAMESAKES_ALIGN,
            [a, b] if a & 1 == b & 1 => weights::PARALLELS_ALIGN,
            _ => weights::OPPOSITES_ALIGN,
        };
        let [a, b, together] = self.known.map_or([0.0; 3], |known| known.relations.of(self.ordered(relations)));
        // The rarer may be a special case of the other. If that is unseen, the other's being taken still counts.
        let trials = a.min(b).max(weights::RELATION_TRIALS * a.max(b));
        (together + weights::GUESS_WEIGHT * guess) / (trials + weights::GUESS_WEIGHT)
    }
}
