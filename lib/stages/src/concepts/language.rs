//! The language of a name, and its stemmer.

use rust_stemmers::{Algorithm, Stemmer};
use serde::{Deserialize, Serialize};

use crate::words;

/// The first part of a language tag. A name without a tag counts as English.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Language([u8; 3]);

impl Language {
    /// Also that of IRIs.
    pub const ENGLISH: Self = Self(*b"en ");

    /// That of a tag such as `de-at`.
    pub fn of(tag: &[u8]) -> Self {
        let mut letters = tag.iter().take_while(|&&letter| letter != b'-').map(u8::to_ascii_lowercase);
        if tag.is_empty() { Self::ENGLISH } else { Self(std::array::from_fn(|_| letters.next().unwrap_or(b' '))) }
    }

    /// Whether it is [`ENGLISH`](Self::ENGLISH).
    pub fn is_english(self) -> bool {
        self == Self::ENGLISH
    }

    /// The stem of a word in lower case, by Porter's Snowball stemmer if the language has one, and without accents.
    pub fn stem(self, word: &str) -> String {
        let stem = self.algorithm().map_or(word.into(), |algorithm| Stemmer::create(algorithm).stem(word));
        if stem.is_ascii() { stem.into_owned() } else { words::of(&stem).concat() }
    }

    fn algorithm(self) -> Option<Algorithm> {
        Some(match self.0.trim_ascii_end() {
            b"ar" => Algorithm::Arabic,
            b"da" => Algorithm::Danish,
            b"de" => Algorithm::German,
            b"el" => Algorithm::Greek,
            b"en" => Algorithm::English,
            b"es" => Algorithm::Spanish,
            b"fi" => Algorithm::Finnish,
            b"fr" => Algorithm::French,
            b"hu" => Algorithm::Hungarian,
            b"it" => Algorithm::Italian,
            b"nl" => Algorithm::Dutch,
            b"no" | b"nb" | b"nn" => Algorithm::Norwegian,
            b"pt" => Algorithm::Portuguese,
            b"ro" => Algorithm::Romanian,
            b"ru" => Algorithm::Russian,
            b"sv" => Algorithm::Swedish,
            b"ta" => Algorithm::Tamil,
            b"tr" => Algorithm::Turkish,
            _ => return None,
        })
    }
}
