//! Acronyms and symbols: NGO for "non-governmental organisation", Cd for "cadmium".
//!
//! A few letters fit many names, so a fit counts by how few names there are to choose from: among all concepts of the
//! other vocabulary for an acronym, and among the children of two matching parents also for a symbol.

use foldhash::HashMap;
use itertools::Itertools;

use super::{Comparison, Pair, assignment};
use crate::concepts::names::Name;
use crate::concepts::profile::ConceptProfile;
use crate::link::{Token, token};

/// Two random letters of names are equal about once in so many times.
const ALPHABET: f32 = 15.0;
/// The chance that a symbol skips one more letter of its word.
const SKIP: f32 = 0.5;
/// Among more children, symbols fit too many to be told apart.
const MOST_CHILDREN: usize = 500;
/// The share of the abbreviations that the other vocabulary is expected to spell out.
const SPELT_OUT: f32 = 0.1;
/// The same among the children of matching parents, if the two have equally many and so seem to be one list.
const SPELT_OUT_IN_A_LIST: f32 = 0.9;
/// Letters alone never prove a match.
const SUREST: f32 = 0.85;

/// How much likelier these letters are as a symbol of the word than by chance.
fn symbol_ratio(letters: &str, word: &str) -> Option<f32> {
    let (mut letters, mut word) = (letters.chars(), word.chars());
    (letters.next() == word.next()).then_some(())?;
    letters.try_fold(ALPHABET, |ratio, letter| {
        let skipped = word.position(|it| it == letter)?;
        Some(ratio * ALPHABET * (1.0 - SKIP) * SKIP.powi(skipped as i32))
    })
}

/// The one word of its name that its ancestors lack, as in "cadmium atom" under "atom".
fn own_word(concept: &ConceptProfile) -> Option<&str> {
    let words = concept.names.first().filter(|name| name.abbreviation.is_none())?.words.iter();
    words.filter(|word| !concept.inherited.contains(&word.stem)).exactly_one().ok().map(|word| &*word.form)
}

/// A concept that is spelt out as well is matched by that.
fn abbreviation(concept: &ConceptProfile) -> Option<&str> {
    let is_short = |name: &Name| name.abbreviation.is_some();
    concept.names.iter().all(is_short).then(|| concept.names.first()?.abbreviation.as_deref())?
}

impl Comparison<'_> {
    /// Finds the concepts without a partner of which one may abbreviate the other.
    pub(super) fn learn_abbreviations(&mut self) {
        let open = |side: usize, places: Vec<usize>| {
            Vec::from_iter(places.into_iter().filter(|&at| self.is_alone(side, &self.sides[side].concepts[at])))
        };
        let all = [0, 1].map(|side| open(side, (0..self.sides[side].concepts.len()).collect()));
        let mut found = Vec::from_iter((0..2).flat_map(|short| self.abbreviated(short, &all, false)));
        for (&a, &b) in &self.partners[0] {
            let children = [(0, a), (1, b)].map(|(side, parent)| {
                let children = self.sides[side].children.get(&parent).into_iter().flatten();
                open(side, children.map(|child| self.sides[side].places[child]).collect())
            });
            if children.iter().all(|children| (1..=MOST_CHILDREN).contains(&children.len())) {
                found.extend((0..2).flat_map(|short| self.abbreviated(short, &children, true)));
            }
        }
        for (pair, chance) in found.into_iter().filter(|(_, chance)| *chance > 0.3) {
            let best = self.abbreviations.entry(pair).or_default();
            *best = best.max(chance.min(SUREST));
        }
    }

    /// The chances that concepts at these places of the side `short` abbreviate those of the other.
    fn abbreviated(&self, short: usize, places: &[Vec<usize>; 2], with_symbols: bool) -> Vec<(Pair, f32)> {
        let concepts = |side: usize| places[side].iter().map(move |&at| (at, &self.sides[side].concepts[at]));
        let shorts = Vec::from_iter(concepts(short).filter_map(|(at, it)| Some((at, it, abbreviation(it)?))));
        if shorts.is_empty() {
            return Vec::new();
        }
        let mut by_initials: HashMap<Token, Vec<usize>> = HashMap::default();
        for (at, concept) in concepts(1 - short) {
            let initials = concept.names.first().into_iter().flat_map(|name| &name.initials);
            initials.for_each(|&initials| by_initials.entry(initials).or_default().push(at));
        }
        let words = Vec::from_iter(concepts(1 - short).filter(|_| with_symbols).map(|(at, it)| (at, own_word(it))));
        let mut ratios = Vec::new();
        for &(at, concept, letters) in &shorts {
            let spelt_out = by_initials.get(&token(letters.as_bytes())).into_iter().flatten();
            let acronyms = spelt_out.map(|&other| (other, ALPHABET.powi(letters.chars().count() as i32)));
            let symbols = words.iter().filter_map(|&(other, word)| Some((other, symbol_ratio(letters, word?)?)));
            for (other, ratio) in acronyms.chain(symbols) {
                if self.sides[1 - short].concepts[other].kind.is_property() == concept.kind.is_property() {
                    ratios.push((if short == 0 { [at, other] } else { [other, at] }, ratio));
                }
            }
        }
        let [own, names] = [short, 1 - short].map(|side| places[side].len() as f32);
        let share = if with_symbols { SPELT_OUT_IN_A_LIST * own.min(names) / own.max(names) } else { SPELT_OUT };
        // The more names are taken, the less a pair needs among the rest.
        let prior = share / (1.0 - share) / (names - share * shorts.len() as f32).max(1.0);
        ratios.iter_mut().for_each(|(_, ratio)| *ratio *= prior);
        ratios.iter().map(|(pair, _)| *pair).zip(assignment::chances(&ratios)).collect()
    }
}
