//! Scoring the pairs of two vocabularies. Sure pairs are found first, and are then evidence for their neighbours.

mod candidates;
mod classes;
mod properties;

use foldhash::HashMap;

use super::alignment::WORTH_A_LOOK;
use super::facts::SAMPLE;
use super::forest::Forest;
use super::names::{NameWord, Pairing};
use super::profile::{ConceptProfile, Key};
use super::similar::FEWEST_INSTANCES;
use super::{Kind, Method};
use crate::link::Token;

/// A pair from here on is evidence for others.
const SURE: f32 = 0.7;
const CERTAIN: f32 = 0.88;
/// The overlap of forests that the thesis asks for.
const LEAST_OVERLAP: f32 = 0.85;

/// A concept of each side, by its place.
pub type Pair = [usize; 2];

/// The concepts of one vocabulary: all, or those with a candidate in the other.
#[derive(Default)]
#[allow(missing_docs)]
pub struct Side {
    pub concepts: Vec<ConceptProfile>,
    pub forests: Vec<Option<Forest>>,
    pub places: HashMap<Key, usize>,
    pub is_whole: bool,
    /// The concepts of the whole vocabulary.
    pub size: u32,
    children: HashMap<Key, Vec<Key>>,
}

impl Side {
    /// Adds a concept.
    pub fn push(&mut self, concept: ConceptProfile, forest: Option<Forest>) {
        self.places.insert(concept.key(), self.concepts.len());
        concept.parents.iter().for_each(|&parent| self.children.entry(parent).or_default().push(concept.key()));
        self.concepts.push(concept);
        self.forests.push(forest);
    }
}

/// A pair with its confidence, and what that rests on.
#[allow(missing_docs)]
pub struct ComparedPair {
    pub pair: Pair,
    pub score: f32,
    pub reasons: Vec<String>,
}

/// A score as it is worked out. Only the last pass spells its reasons.
struct Tally {
    score: f32,
    reasons: Option<Vec<String>>,
}

impl Tally {
    fn note(&mut self, reason: impl FnOnce() -> String) {
        if let Some(reasons) = &mut self.reasons {
            reasons.push(reason());
        }
    }

    fn at_least(&mut self, score: f32, reason: impl FnOnce() -> String) {
        if score > self.score {
            self.score = score;
            self.note(reason);
        }
    }

    /// Removes this share of the doubt.
    fn support(&mut self, share: f32, reason: &str) {
        if share > 0.0 {
            self.score += (1.0 - self.score) * share;
            self.note(|| reason.to_owned());
        }
    }

    fn doubt(&mut self, factor: f32, reason: &str) {
        if factor < 1.0 {
            self.score *= factor;
            self.note(|| format!("but {reason}"));
        }
    }
}

/// What is known of two vocabularies after a pass.
struct Comparison<'a> {
    sides: &'a [Side; 2],
    /// The sure partner of a concept.
    partners: [HashMap<Key, Key>; 2],
    /// Words of the first and the second side that stand in each other's place.
    synonyms: HashMap<[Token; 2], f32>,
    /// Classes of which the first says more in its name than the second, and that have no rival in that.
    sole: HashMap<Pair, usize>,
    /// From 0 to 1: how likely the two are about different things, where a name means less.
    strangeness: f32,
}

fn dice(a: &[Token], b: &[Token]) -> f32 {
    2.0 * a.iter().filter(|token| b.contains(token)).count() as f32 / (a.len() + b.len()).max(1) as f32
}

/// The Jaccard index of the instances, if both have enough to tell.
fn shared_instances([a, b]: [&[Token]; 2]) -> Option<f32> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    let sample = Vec::from_iter(all.chunk_by(|a, b| a == b).take(SAMPLE));
    let shared = sample.iter().filter(|same| same.len() > 1).count();
    (a.len().min(b.len()) >= FEWEST_INSTANCES).then(|| shared as f32 / sample.len() as f32)
}

impl<'a> Comparison<'a> {
    fn concepts(&self, pair: Pair) -> [&'a ConceptProfile; 2] {
        [0, 1].map(|side| &self.sides[side].concepts[pair[side]])
    }

    /// Whether a concept of the first side and one of the second are one, or sure partners.
    fn are_same(&self, a: Key, b: Key) -> bool {
        a == b || self.partners[0].get(&a) == Some(&b)
    }

    fn any_same(&self, own: &[Key], theirs: &[Key]) -> bool {
        own.iter().any(|&a| theirs.iter().any(|&b| self.are_same(a, b)))
    }

    /// The names of a pair, each with each.
    fn pairings(&self, pair: Pair) -> impl Iterator<Item = Pairing<'a>> {
        let [a, b] = self.concepts(pair);
        // A review is no reviewer, but what is reviewed by someone has a reviewer.
        let stem = if a.kind == Kind::Class { 0.55 } else { 0.85 };
        let synonyms =
            |stems| if self.synonyms.is_empty() { 0.0 } else { self.synonyms.get(&stems).copied().unwrap_or(0.0) };
        a.names
            .iter()
            .flat_map(move |own| b.names.iter().map(move |theirs| Pairing::new([own, theirs], stem, synonyms)))
    }

    /// Scores the best two names, and gives them.
    fn by_names(
        &self,
        pair: Pair,
        tally: &mut Tally,
        matters: impl Fn(&Pairing<'_>, usize, &NameWord) -> f32,
    ) -> Option<Pairing<'a>> {
        let worth = |pairing: &Pairing<'_>| {
            let synonyms = pairing.names.iter().filter(|name| name.is_synonym).count();
            pairing.similarity(|side, word| matters(pairing, side, word)) * [1.0, 0.9, 0.8][synonyms]
        };
        let scored = self.pairings(pair).map(|pairing| (worth(&pairing), pairing));
        let (similarity, best) = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        let [own, theirs] = best.names;
        tally.at_least(0.9 * similarity, || match [own.text(), theirs.text()] {
            [own, theirs] if own == theirs => format!("both are named \"{own}\""),
            [own, theirs] => {
                let [own, theirs] =
                    if self.concepts(pair)[0].iri < self.concepts(pair)[1].iri { [own, theirs] } else { [theirs, own] };
                format!("the names \"{own}\" and \"{theirs}\" are alike ({similarity:.2})")
            }
        });
        Some(best)
    }

    fn score(&self, pair: Pair, is_last: bool) -> ComparedPair {
        let ([a, b], mut tally) = (self.concepts(pair), Tally { score: 0.0, reasons: is_last.then(Vec::new) });
        if let [Some(own), Some(theirs)] = [0, 1].map(|side| &self.sides[side].forests[pair[side]]) {
            let shared = own.shared_categories(theirs);
            if shared > 0.0 && a.kind == Kind::Class && a.names.first() != b.names.first() {
                tally.at_least(0.5 + 0.2 * shared, || format!("their articles share categories ({shared:.2})"));
            }
        }
        let may_be_chance = if a.kind == Kind::Class {
            self.score_classes(pair, &mut tally)
        } else {
            self.score_properties(pair, &mut tally)
        };
        let comments = (a.comment.len().min(b.comment.len()) >= 3).then(|| dice(&a.comment, &b.comment));
        if let Some(alike @ 0.3..) = comments {
            tally.support(0.5 * alike, "their descriptions are alike");
        }
        let instances = shared_instances([&a.instances, &b.instances]).unwrap_or(0.0);
        if instances >= 0.3 {
            tally.support(0.6 * instances, "they have the same instances");
            // A full sample is evidence enough without a name.
            let is_shown = a.instances.len().min(b.instances.len()) == SAMPLE;
            tally.score = tally.score.max(if is_shown { 0.75 * instances } else { 0.0 });
        }
        if instances < 0.3 && comments.is_none_or(|alike| alike < 0.3) {
            // One word has many senses, and a likeness of names is often chance.
            let risk = if tally.score < 0.85 || may_be_chance { 0.3 } else { 0.1 };
            let risk = match comments {
                Some(0.18..) => risk / 2.0,
                Some(..0.05) => risk + 0.15,
                // Terms that data uses have mostly their everyday sense.
                _ if a.uses.min(b.uses) >= IN_USE && tally.score >= 0.9 - f32::EPSILON => risk / 2.0,
                _ => risk,
            };
            tally.doubt(1.0 - risk * self.strangeness, "their vocabularies have little else in common");
        }
        if a.equivalents.contains(&b.key()) || b.equivalents.contains(&a.key()) {
            tally.score = tally.score.max(0.8);
            tally.support(0.5, "they are stated to be equivalent");
        }
        ComparedPair { pair, score: tally.score, reasons: tally.reasons.unwrap_or_default() }
    }

    /// Two of a few vocabularies were chosen to be matched. Two of hundreds must show that they belong together.
    fn learn_strangeness(&mut self, vocabularies: u64) {
        let worth = |key: &Key| match &self.sides[0].concepts[self.sides[0].places[key]] {
            concept if concept.names.first().is_some_and(|name| name.words.len() > 1) => 4,
            concept => 1 + usize::from(concept.kind == Kind::Class),
        };
        let shared = self.partners[0].keys().map(worth).sum::<usize>() / 4;
        let apart = 1.0 - closeness(shared, self.sides.each_ref().map(|side| side.size)) / CLOSE;
        self.strangeness = apart.max(0.0) * (vocabularies as f32 / MANY_VOCABULARIES).min(1.0).powi(2);
    }

    /// Takes the best sure pairs, one to one, as partners.
    fn learn(&mut self, scored: &mut [ComparedPair]) {
        scored.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.pair.cmp(&b.pair)));
        self.partners = Default::default();
        for sure in scored.iter().take_while(|scored| scored.score >= SURE) {
            let keys = self.concepts(sure.pair).map(ConceptProfile::key);
            if (0..2).all(|side| !self.partners[side].contains_key(&keys[side])) {
                (0..2).for_each(|side| _ = self.partners[side].insert(keys[side], keys[1 - side]));
            }
        }
    }
}

/// The pairs that are worth a look, among `joined` and, if both sides are whole, among all. `vocabularies` is how
/// many the crawl has.
pub fn compare(sides: &[Side; 2], mut joined: Vec<Pair>, method: Method, vocabularies: u64) -> Vec<ComparedPair> {
    if method == Method::Forests {
        let scored = joined.into_iter().filter_map(|pair| {
            let score = sides[0].forests[pair[0]].as_ref()?.overlap(sides[1].forests[pair[1]].as_ref()?);
            Some(ComparedPair {
                pair,
                score,
                reasons: vec!["their topics are alike, and their category forests overlap".to_owned()],
            })
        });
        return scored.filter(|scored| scored.score >= LEAST_OVERLAP).collect();
    }
    let (partners, synonyms, sole) = Default::default();
    let mut comparison = Comparison { sides, partners, synonyms, sole, strangeness: 0.0 };
    let pass = |comparison: &Comparison<'_>, pairs: &[Pair], is_last| {
        Vec::from_iter(pairs.iter().map(|&pair| comparison.score(pair, is_last)).filter(|scored| scored.score > 0.3))
    };
    let mut first = pass(&comparison, &joined, false);
    comparison.learn(&mut first);
    comparison.learn_strangeness(vocabularies);
    // Concepts with an all but certain partner need no more candidates, and pairs of two such no second look.
    let mut settled = sides.each_ref().map(|side| vec![false; side.concepts.len()]);
    for &ComparedPair { pair, .. } in first.iter().take_while(|scored| scored.score >= CERTAIN) {
        (0..2).for_each(|side| settled[side][pair[side]] = true);
    }
    let is_open =
        |scored: &&ComparedPair| scored.score >= CERTAIN - 0.1 || (0..2).any(|side| !settled[side][scored.pair[side]]);
    joined = first.iter().filter(is_open).map(|scored| scored.pair).collect();
    if sides.iter().all(|side| side.is_whole) {
        joined = candidates::by_words(sides, &settled, joined);
        comparison.learn_names(&joined);
        let mut scored = pass(&comparison, &joined, false);
        comparison.learn(&mut scored);
        joined = comparison.with_properties_between_partners(scored.into_iter().map(|scored| scored.pair).collect());
        comparison.learn(&mut pass(&comparison, &joined, false));
    }
    pass(&comparison, &joined, true).into_iter().filter(|scored| scored.score >= WORTH_A_LOOK).collect()
}

/// Vocabularies with this [`closeness`] are about the same things.
const CLOSE: f32 = 0.15;
const MANY_VOCABULARIES: f32 = 50.0;
/// So many statements with a term are more than an example.
const IN_USE: u64 = 20;

/// The share of two vocabularies that has a candidate in the other. The first two may be chance.
pub fn closeness(candidates: usize, sizes: [u32; 2]) -> f32 {
    candidates.saturating_sub(2) as f32 / (sizes[0] as f32 * sizes[1] as f32).sqrt()
}
