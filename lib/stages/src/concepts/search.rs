//! Finding the articles of the background by the words of their titles.
//!
//! A key stands for a set of stems. A title is listed under that of all its words, of each two, and of each one. A
//! concept asks for all its words at once, as the thesis asks its search engine, and for fewer only if that finds nothing.

use itertools::Itertools;
use quadmill_streaming::Id;

use super::forest::TREES;
use super::names::Name;
use super::profile::{ConceptProfile, distinct};
use crate::link::Token;

/// A longer title is found only as a whole.
const MOST_WORDS: usize = 5;
/// How many words of its description stand in for a concept's name.
const KEYWORDS: usize = 3;
/// The most queries of one concept with one number of words.
const MOST_QUERIES: u32 = 16;
const DIGITS: usize = 8;

fn key(stems: impl IntoIterator<Item = Token>) -> u64 {
    stems.into_iter().fold(0, |sum: u64, stem| sum.wrapping_add(Id::of(&stem.to_le_bytes()).bits()))
}

fn stems(name: &Name) -> Vec<Token> {
    distinct(name.words.iter().map(|word| word.stem))
}

/// Whether two names find the same articles whatever the background is.
pub fn are_one_query(names: [&Name; 2]) -> bool {
    key(stems(names[0])) == key(stems(names[1]))
}

/// The spelling of a title's words, and whether it ends in brackets, which do not count.
pub fn title(text: &str) -> Option<(String, bool)> {
    let plain = text.strip_suffix(')').and_then(|text| text.rsplit_once(" (")).map(|(plain, _)| plain);
    let stems = stems(&Name::label(plain.unwrap_or(text))?).into_iter().sorted_unstable();
    Some((stems.map(|stem| format!("{stem:0DIGITS$x}")).collect(), plain.is_some()))
}

/// The keys of a [`title`], each with the number of its other words.
pub fn keys_of_title(words: &[u8]) -> Vec<(u64, u32)> {
    let stem = |digits| Token::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    let stems = Vec::from_iter(words.chunks(DIGITS).filter_map(stem));
    let sizes = (1..=2).filter(|&size| size < stems.len() && stems.len() <= MOST_WORDS).chain([stems.len()]);
    let subsets = sizes.flat_map(|size| stems.iter().copied().combinations(size));
    subsets.map(|subset| (key(subset.iter().copied()), (stems.len() - subset.len()) as u32)).collect()
}

/// What a concept asks the background.
pub struct Query {
    /// That of its words.
    pub key: u64,
    /// Its place among the concept's queries. Those with fewer of the concept's words come later.
    pub order: u32,
}

/// Those for its names, then for each two words of the first or of its description, and then for each word.
pub fn queries(concept: &ConceptProfile) -> Vec<Query> {
    let keywords = || concept.comment.iter().copied().take(KEYWORDS).collect();
    let words: Vec<_> = concept.names.first().map_or_else(keywords, |name| stems(name).into_iter().rev().collect());
    let whole = Vec::from_iter(concept.names.iter().take(2).map(|name| key(stems(name))));
    let parts = |size| Vec::from_iter(words.iter().copied().combinations(size).map(key));
    let attempts = (0..).zip([whole, parts(2), parts(1)]).flat_map(|(attempt, keys)| {
        (0..MOST_QUERIES).zip(keys).map(move |(place, key)| Query { key, order: attempt * MOST_QUERIES + place })
    });
    attempts.unique_by(|query| query.key).collect()
}

/// Puts a concept's hits in order: by their attempts, then whole titles first, then the best of each query in turn.
pub fn hit_order(query_order: u32, other_words: u32, rank: usize) -> u32 {
    let (attempt, place) = (query_order / MOST_QUERIES, query_order % MOST_QUERIES);
    ((2 * attempt + u32::from(other_words > 0)) * TREES as u32 + rank as u32) * MOST_QUERIES + place
}

/// Equal for the hits that rest on as many of a concept's words, and that all have or all lack other words.
pub fn hit_quality(hit_order: u32) -> u32 {
    hit_order / MOST_QUERIES / TREES as u32
}
