//! Spells a word with the pieces of a vocabulary, by WordPiece or by Unigram.

use std::fmt;

use foldhash::HashMap;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// How much less likely than the rarest piece SentencePiece takes an unknown character to be.
const UNKNOWN_PENALTY: f64 = 10.0;

#[derive(Deserialize)]
#[serde(try_from = "Section")]
pub struct Pieces {
    vocabulary: Vocabulary,
    /// The bytes of the longest piece.
    longest: usize,
    unknown: Piece,
    method: Method,
}

enum Method {
    WordPiece { prefix: String, max_characters: usize },
    Unigram,
}

#[derive(Clone, Copy)]
struct Piece {
    id: u32,
    /// The logarithm of its probability. WordPiece has none.
    score: f64,
}

/// The `model` of the file. As a tagged enum it would be held twice while it is parsed.
#[derive(Deserialize)]
struct Section {
    r#type: Option<String>,
    vocab: Vocabulary,
    merges: Option<IgnoredAny>,
    unk_id: Option<u32>,
    unk_token: Option<String>,
    continuing_subword_prefix: Option<String>,
    max_input_chars_per_word: Option<usize>,
    byte_fallback: Option<bool>,
}

impl TryFrom<Section> for Pieces {
    type Error = String;

    fn try_from(section: Section) -> Result<Self, String> {
        let Vocabulary(pieces) = &section.vocab;
        // Old files have no type.
        let implied = if section.unk_id.is_some() { "Unigram" } else { "WordPiece" };
        let implied = if section.merges.is_some() { "BPE" } else { implied };
        let (method, unknown) = match section.r#type.as_deref().unwrap_or(implied) {
            "WordPiece" => {
                let prefix = section.continuing_subword_prefix.unwrap_or_else(|| "##".to_owned());
                let unknown = section.unk_token.and_then(|token| Some(pieces.get(token.as_str())?.id));
                (Method::WordPiece { prefix, max_characters: section.max_input_chars_per_word.unwrap_or(100) }, unknown)
            }
            "Unigram" if section.byte_fallback == Some(true) => return Err("byte_fallback is not supported".to_owned()),
            "Unigram" => (Method::Unigram, section.unk_id),
            other => return Err(format!("a tokenizer of the type {other} is not supported")),
        };
        let score = pieces.values().map(|piece| piece.score).fold(f64::MAX, f64::min) - UNKNOWN_PENALTY;
        let unknown = Piece { id: unknown.ok_or("the vocabulary has no token for unknown text")?, score };
        let longest = pieces.keys().map(|text| text.len()).max().ok_or("the vocabulary is empty")?;
        Ok(Self { vocabulary: section.vocab, longest, unknown, method })
    }
}

impl Pieces {
    pub fn ids(&self) -> impl Iterator<Item = u32> {
        self.vocabulary.0.values().chain([&self.unknown]).map(|piece| piece.id)
    }

    pub fn push_tokens(&self, word: &str, tokens: &mut Vec<u32>) {
        tokens.extend(match &self.method {
            Method::WordPiece { max_characters, .. } if word.chars().count() > *max_characters => vec![self.unknown.id],
            Method::WordPiece { prefix, .. } => self.greedy(word, prefix).unwrap_or_else(|| vec![self.unknown.id]),
            Method::Unigram => self.likeliest(word),
        });
    }

    /// The starts of a text that may be pieces, from the shortest.
    fn starts<'t>(&self, text: &'t str) -> impl DoubleEndedIterator<Item = &'t str> {
        (1..=text.len().min(self.longest)).filter_map(|end| text.get(..end))
    }

    /// Takes the longest piece again and again.
    fn greedy(&self, mut rest: &str, prefix: &str) -> Option<Vec<u32>> {
        let mut tokens = Vec::new();
        while !rest.is_empty() {
            let prefix = if tokens.is_empty() { "" } else { prefix };
            let find = |start: &str| Some((start.len(), self.vocabulary.0.get([prefix, start].concat().as_str())?));
            let (bytes, piece) = self.starts(rest).rev().find_map(find)?;
            tokens.push(piece.id);
            rest = &rest[bytes..];
        }
        Some(tokens)
    }

    /// Viterbi's algorithm. Unknown characters in a row are one token.
    fn likeliest(&self, word: &str) -> Vec<u32> {
        #[derive(Clone, Copy)]
        struct Path {
            score: f64,
            last_start: usize,
            last_id: u32,
        }
        let mut best: Vec<Option<Path>> = vec![None; word.len() + 1];
        for (at, character) in word.char_indices() {
            let before = best[at].map_or(0.0, |path| path.score);
            let known = self.starts(&word[at..]).filter_map(|start| Some((start.len(), self.vocabulary.0.get(start)?)));
            for (bytes, piece) in known.chain([(character.len_utf8(), &self.unknown)]) {
                let score = before + piece.score;
                if best[at + bytes].is_none_or(|path| score > path.score) {
                    best[at + bytes] = Some(Path { score, last_start: at, last_id: piece.id });
                }
            }
        }
        let backwards = std::iter::successors(best[word.len()], |path| best[path.last_start]);
        let mut tokens = Vec::from_iter(backwards.map(|path| path.last_id));
        tokens.dedup_by(|one, other| one == other && *one == self.unknown.id);
        tokens.reverse();
        tokens
    }
}

struct Vocabulary(HashMap<Box<str>, Piece>);

impl<'de> Deserialize<'de> for Vocabulary {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(HashMap::default()))
    }
}

impl<'de> Visitor<'de> for Vocabulary {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("pieces with their ids or their scores")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some((text, id)) = entries.next_entry()? {
            self.0.insert(text, Piece { id, score: 0.0 });
        }
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        let mut id = 0;
        while let Some((text, score)) = entries.next_element()? {
            self.0.insert(text, Piece { id, score });
            id += 1;
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn tokens(section: &Value, word: &str) -> Vec<u32> {
        let mut tokens = Vec::new();
        Pieces::deserialize(section).unwrap().push_tokens(word, &mut tokens);
        tokens
    }

    #[test]
    fn word_piece_takes_the_longest_piece_or_gives_the_word_up() {
        let vocab = json!({"?": 0, "m": 1, "mill": 2, "##s": 3, "##ills": 4});
        let section = json!({"type": "WordPiece", "unk_token": "?", "vocab": vocab, "max_input_chars_per_word": 6});
        let found = ["mills", "millss", "millsss", "millé", "s"].map(|word| tokens(&section, word));
        assert_eq!(found, [&[2, 3][..], &[2, 3, 3], &[0], &[0], &[0]]);
    }

    #[test]
    fn unigram_takes_the_likeliest_pieces_and_joins_unknown_characters() {
        let vocab = json!([["?", 0.0], ["m", -1.0], ["mill", -5.0], ["s", -1.0], ["ills", -2.0]]);
        let section = json!({"type": "Unigram", "unk_id": 0, "vocab": vocab});
        let found = ["mills", "mill", "ss磨坊s", ""].map(|word| tokens(&section, word));
        assert_eq!(found, [&[1, 4][..], &[2], &[3, 3, 0, 3], &[]]);
    }
}
