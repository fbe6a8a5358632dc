//! An entity as TF-IDF vectors of character 3-grams, ready to be compared with many.

use std::sync::LazyLock;

use super::blocking::{MOST_WORDS_OF_A_NAME, MOST_WORDS_OF_A_TITLE};
use super::text::{Text, chance_frequency, has_digit};
use super::values::{AttributeValue, RAREST, rarity};
use super::{Token, token, weights};

/// A shorter one is found in most texts that have numbers.
const SHORTEST_CODE: usize = 4;

/// Something that a value has.
#[derive(Clone, Copy)]
pub struct Term {
    /// Its hash.
    pub key: Token,
    /// The place of the value.
    pub value: u32,
    /// How much it counts.
    pub weight: f32,
}

/// What is derived from one value.
#[derive(Default)]
pub struct ValueVector {
    /// How much it says of the entity, in rare words.
    pub mass: f32,
    /// Its share in the entity's vector.
    importance: f32,
    /// Whether it only repeats some words of a name, as a surname does.
    pub is_part_of_a_name: bool,
    /// Its words with nothing between them.
    pub letters: String,
}

/// The lists of terms are in the order of their keys.
#[derive(Default)]
pub struct Vectors {
    /// One for each value.
    pub values: Vec<ValueVector>,
    /// Those of each value make a vector of length 1.
    pub grams: Vec<Term>,
    /// The squared length of the entity's vector.
    pub norm: f32,
    /// By their rarity.
    pub words: Vec<Term>,
    /// The runs of digits.
    pub numbers: Vec<Term>,
    /// Each code in one piece, with how much it says.
    pub codes: Vec<(String, f32)>,
}

/// The inverse document frequency, from 1 for the rarest word.
fn idf(frequency: u32) -> f32 {
    fn of(frequency: u32) -> f32 {
        libm::logf(1.0 + weights::COMMON_FREQUENCY / frequency as f32)
    }
    static HIGHEST: LazyLock<f32> = LazyLock::new(|| of(RAREST));
    if frequency <= RAREST { 1.0 } else { of(frequency) / *HIGHEST }
}

/// Whether a value only repeats some words of a short name under another attribute, as a surname does.
fn is_part_of_a_name(value: &AttributeValue, short_names: &[(Token, &Text)]) -> bool {
    let mut names = short_names.iter().filter(|(attribute, _)| *attribute != value.attribute);
    value.text().is_some_and(|part| names.any(|(_, name)| part.is_part_of(name)))
}

impl Vectors {
    /// Those of an entity's values, of which each attribute's stand together.
    pub fn new(values: &[AttributeValue]) -> Self {
        let mut vectors = Self::default();
        vectors.grams.reserve(values.iter().filter_map(AttributeValue::text).map(Text::bytes).sum());
        // The letters of a text with their weights, and a space around each run.
        let mut letters = Vec::with_capacity(vectors.grams.capacity() + 2);
        let names = values.iter().filter(|it| it.is_name).filter_map(|it| Some((it.attribute, it.text()?)));
        let short_names =
            Vec::from_iter(names.filter(|(_, name)| (2..=MOST_WORDS_OF_A_NAME).contains(&name.word_count())));
        for siblings in values.chunk_by(|a, b| a.attribute == b.attribute) {
            for value in siblings {
                let mut vector = value.text().map(|text| vectors.add(text, &mut letters)).unwrap_or_default();
                vector.mass *= if value.is_name { weights::NAME } else { 1.0 };
                vector.is_part_of_a_name = is_part_of_a_name(value, &short_names);
                vector.mass *= if vector.is_part_of_a_name { weights::PART_OF_A_NAME } else { 1.0 };
                // Ten authors are not ten times the evidence of a title, though one of ten names is as good as any.
                vector.importance = vector.mass / (siblings.len() as f32).sqrt();
                vector.mass = if value.is_name { vector.mass } else { vector.importance };
                vectors.values.push(vector);
            }
        }
        for terms in [&mut vectors.grams, &mut vectors.words, &mut vectors.numbers] {
            terms.sort_unstable_by_key(|term| u64::from(term.key) << 32 | u64::from(term.value));
        }
        vectors.normalise_grams();
        vectors
    }

    /// The weight in the entity's vector of a 3-gram, given all values that have it.
    pub fn weight(&self, same: &[Term]) -> f32 {
        same.iter().map(|gram| gram.weight * self.values[gram.value as usize].importance).fold(0.0, f32::max)
    }

    fn add(&mut self, text: &Text, letters: &mut Vec<(char, f32)>) -> ValueVector {
        let value = self.values.len() as u32;
        let brevity = (MOST_WORDS_OF_A_TITLE as f32 / text.word_count() as f32).min(1.0);
        let (mut mass, mut joined) = (0.0, String::with_capacity(text.bytes()));
        letters.clear();
        for (place, (word, starts_run)) in text.words_in_runs().enumerate() {
            let (frequency, key) = (text.frequency(place), token(word.as_bytes()));
            self.words.push(Term { key, value, weight: rarity(frequency.max(chance_frequency(word))) * brevity });
            if has_digit(word) {
                let numbers = word.split(|letter: char| !letter.is_ascii_digit()).filter(|digits| !digits.is_empty());
                let key = |digits: &str| token(digits.trim_start_matches('0').as_bytes());
                self.numbers.extend(numbers.map(|digits| Term { key: key(digits), value, weight: brevity * brevity }));
            }
            // A long word has more 3-grams, but is not that much more telling.
            let idf = idf(frequency);
            let weight = idf / (word.chars().count() as f32).sqrt().sqrt();
            letters.extend(starts_run.then_some((' ', 0.0)));
            letters.extend(word.chars().map(|letter| (letter, weight)));
            mass += idf * idf;
            joined += word;
        }
        letters.push((' ', 0.0));
        // A 3-gram has the weight of the word that its middle is in. Those of a code run across its joints.
        for &[(a, _), (b, weight), (c, _)] in letters.array_windows().filter(|gram| gram[1].0 != ' ') {
            let key = [a, b, c].iter().fold(0u32, |key, &letter| key.wrapping_mul(0x0100_0193) ^ u32::from(letter));
            self.grams.push(Term { key, value, weight });
        }
        if has_digit(&joined) {
            for (code, frequency) in text.counted_codes().into_iter().filter(|(code, _)| code.len() >= SHORTEST_CODE) {
                let weight = rarity(frequency.max(chance_frequency(&code))) * brevity;
                self.codes.push((code, weight));
            }
        }
        ValueVector {
            mass: f32::sqrt(mass).min(weights::HEAVIEST_VALUE) * brevity,
            letters: joined,
            ..ValueVector::default()
        }
    }

    /// Leaves each value each 3-gram once, and a vector of length 1.
    fn normalise_grams(&mut self) {
        self.grams.dedup_by(|later, first| {
            let is_same = (later.key, later.value) == (first.key, first.value);
            first.weight = if is_same { first.weight.max(later.weight) } else { first.weight };
            is_same
        });
        let mut lengths = vec![0.0f32; self.values.len()];
        self.grams.iter().for_each(|gram| lengths[gram.value as usize] += gram.weight * gram.weight);
        self.grams.iter_mut().for_each(|gram| gram.weight /= lengths[gram.value as usize].sqrt());
        self.norm = self.grams.chunk_by(|a, b| a.key == b.key).map(|same| self.weight(same).powi(2)).sum();
    }
}

/// Calls `visit` with the terms of each side, for each key that both have.
pub fn join([mut a, mut b]: [&[Term]; 2], mut visit: impl FnMut([&[Term]; 2])) {
    while let (Some(own), Some(other)) = (a.first(), b.first()) {
        if own.key == other.key {
            let run = |terms: &[Term]| terms.iter().take_while(|term| term.key == own.key).count();
            let ((same_a, rest_a), (same_b, rest_b)) = (a.split_at(run(a)), b.split_at(run(b)));
            visit([same_a, same_b]);
            (a, b) = (rest_a, rest_b);
        } else {
            (a, b) = (&a[usize::from(own.key < other.key)..], &b[usize::from(other.key < own.key)..]);
        }
    }
}
