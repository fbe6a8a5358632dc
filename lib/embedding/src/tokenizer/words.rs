//! Splits a text into the words that no token may span.

use icu_properties::props::GeneralCategoryGroup;
use serde::Deserialize;

use super::normalizer::category;

#[derive(Deserialize)]
#[serde(tag = "type")]
pub enum PreTokenizer {
    #[serde(rename = "BertPreTokenizer")]
    Bert,
    WhitespaceSplit,
    /// Starts each word with a visible space.
    Metaspace {
        replacement: char,
        add_prefix_space: Option<bool>,
        prepend_scheme: Option<Prepend>,
        split: Option<bool>,
    },
    Sequence {
        pretokenizers: Vec<Self>,
    },
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Prepend {
    Always,
    Never,
}

impl PreTokenizer {
    pub fn split(&self, text: &str) -> Vec<String> {
        match self {
            _ if text.is_empty() => Vec::new(),
            Self::Bert => {
                let is_mark =
                    |it: char| it.is_ascii_punctuation() || GeneralCategoryGroup::Punctuation.contains(category(it));
                text.split_whitespace()
                    .flat_map(|word| cut(word, |last, next| is_mark(last) || is_mark(next)))
                    .collect()
            }
            Self::WhitespaceSplit => text.split_whitespace().map(str::to_owned).collect(),
            Self::Metaspace { replacement, add_prefix_space, prepend_scheme, split } => {
                let mut text = text.replace(' ', &replacement.to_string());
                let prepends = *add_prefix_space != Some(false) && *prepend_scheme != Some(Prepend::Never);
                if prepends && !text.starts_with(*replacement) {
                    text.insert(0, *replacement);
                }
                cut(&text, |_, next| *split != Some(false) && next == *replacement)
            }
            Self::Sequence { pretokenizers } => pretokenizers
                .iter()
                .fold(vec![text.to_owned()], |words, next| words.iter().flat_map(|word| next.split(word)).collect()),
        }
    }
}

/// Cuts a text between each two characters that `is_border` holds for.
fn cut(text: &str, is_border: impl Fn(char, char) -> bool) -> Vec<String> {
    Vec::from_iter(text.chars()).chunk_by(|&last, &next| !is_border(last, next)).map(String::from_iter).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn bert_makes_a_word_of_each_punctuation_mark() {
        assert_eq!(PreTokenizer::Bert.split(" st. «mary's»  $5"), ["st", ".", "«", "mary", "'", "s", "»", "$", "5"]);
    }

    #[test]
    fn metaspace_keeps_the_spaces_that_reach_it() {
        let metaspace = json!({"type": "Metaspace", "replacement": "_", "add_prefix_space": true});
        let sequence = json!({"type": "Sequence", "pretokenizers": [{"type": "WhitespaceSplit"}, metaspace]});
        assert_eq!(PreTokenizer::deserialize(metaspace).unwrap().split("a  b"), ["_a", "_", "_b"]);
        assert_eq!(PreTokenizer::deserialize(sequence).unwrap().split("a  b"), ["_a", "_b"]);
    }
}
