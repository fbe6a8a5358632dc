//! The thesis's scoring (Böhm, §4.5): prior + α · context − θ.

use quadmill_rdf::literal::Literal;
use rust_stemmers::{Algorithm, Stemmer};

use super::model::Model;
use super::profile::{DirectedPredicate, EntityProfile};
use super::text::Text;
use super::values::{AttributeValue, Form};
use super::{Rules, Token};
use crate::words;

/// An n-gram that more entities have is dropped.
pub const MOST_HOLDERS: u32 = 1200;

const N: usize = 3;
const MOST_WORDS: usize = 8;
const LABEL_COPIES: usize = 3;
const STOP_WORDS: [&str; 18] = [
    "a", "an", "and", "are", "as", "at", "by", "for", "from", "has", "in", "is", "of", "on", "or", "the", "to", "with",
];

/// The stems of those words that are no stop words.
pub fn stems(words: Vec<String>) -> Vec<String> {
    let stemmer = Stemmer::create(Algorithm::English);
    words
        .into_iter()
        .filter(|word| !STOP_WORDS.contains(&&word[..]))
        .map(|word| stemmer.stem(&word).into_owned())
        .collect()
}

/// A literal as a value whose words are its n-grams.
pub fn value(attribute: Token, literal: &[u8], is_label: bool) -> Option<AttributeValue> {
    let mut stems = stems(words::of(&Literal::of(literal)?.text()));
    stems.truncate(MOST_WORDS);
    let grams = stems.windows(N.clamp(1, stems.len().max(1))).map(|gram| gram.join("_"));
    let copies = std::iter::repeat_n(stems.join("_"), if is_label { LABEL_COPIES } else { 0 });
    let text = Text::of_words(grams.chain(copies)).filter(|_| !stems.is_empty())?;
    Some(AttributeValue { is_name: is_label, ..AttributeValue::new(attribute, Form::Text(text)) })
}

/// The n-grams of an entity, in order.
pub fn bag(profile: &EntityProfile) -> Vec<&str> {
    let mut bag = Vec::new();
    for text in profile.values.iter().filter_map(AttributeValue::text) {
        let kept = text.words().enumerate().filter(|(place, _)| text.frequency(*place) <= MOST_HOLDERS);
        bag.extend(kept.map(|(_, gram)| gram));
    }
    bag.sort_unstable();
    bag
}

/// The weight of a context tuple that this many entities have.
pub fn tuple_weight(frequency: u32) -> f32 {
    1.0 / libm::log2f(1.0 + frequency as f32)
}

/// The score of two entities before any link, unless they share no n-gram. The resources that both refer to are their
/// context so far.
pub fn prior(mut profiles: [&EntityProfile; 2], rules: &Rules, model: &Model) -> Option<f32> {
    profiles.sort_by_key(|profile| (profile.traits.degree, profile.id));
    let [a, b] = profiles.map(bag);
    let common = |same: &[&str]| same.len().min(b.iter().filter(|gram| **gram == same[0]).count());
    let shared: usize = a.chunk_by(|x, y| x == y).map(common).sum();
    let prior = shared as f32 / (a.len().min(b.len()) as f32 + libm::logf(a.len().abs_diff(b.len()) as f32 + 1.0));
    let tuple = |own: &AttributeValue| {
        let is_same = |other: &&AttributeValue| matches!((&own.form, &other.form), (Form::Resource(x), Form::Resource(y)) if x == y);
        let others = profiles[1].values.iter().filter(is_same);
        others
            .map(|other| tuple_weight(own.frequency) * relation_similarity([own.attribute, other.attribute], model))
            .fold(0.0, f32::max)
    };
    (shared > 0)
        .then(|| prior + rules.alpha as f32 * profiles[0].values.iter().map(tuple).sum::<f32>() - rules.theta as f32)
}

/// One less the edit distance between the names of two relations, word by word.
pub fn relation_similarity([a, b]: [DirectedPredicate; 2], model: &Model) -> f32 {
    let mut names = [model.name(a), model.name(b)];
    names.sort_by_key(|name| (name.len(), *name));
    let [short, long] = names;
    if a & 1 != b & 1 || short.is_empty() {
        return f32::from(a == b);
    }
    let nearest =
        |word: &String| long.iter().map(|other| strsim::normalized_levenshtein(word, other)).fold(0.0, f64::max);
    short.iter().map(nearest).sum::<f64>() as f32 / long.len() as f32
}
