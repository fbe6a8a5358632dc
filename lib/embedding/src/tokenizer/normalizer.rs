//! What is done to a text before it is split.

use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;
use serde::Deserialize;
use unicode_normalization::UnicodeNormalization;

use super::charsmap::Charsmap;

#[derive(Deserialize)]
#[serde(tag = "type")]
pub enum Normalizer {
    #[serde(rename = "BertNormalizer")]
    Bert {
        clean_text: bool,
        handle_chinese_chars: bool,
        strip_accents: Option<bool>,
        lowercase: bool,
    },
    Precompiled {
        precompiled_charsmap: Charsmap,
    },
    Replace {
        pattern: Pattern,
        content: String,
    },
    Strip {
        strip_left: bool,
        strip_right: bool,
    },
    Sequence {
        normalizers: Vec<Self>,
    },
}

#[derive(Deserialize)]
pub enum Pattern {
    String(String),
    Regex(Regex),
}

/// The one expression that tokenizers from SentencePiece have.
#[derive(Deserialize)]
pub enum Regex {
    #[serde(rename = " {2,}")]
    Spaces,
}

impl Normalizer {
    pub fn apply(&self, text: &str) -> String {
        match self {
            &Self::Bert { clean_text, handle_chinese_chars, strip_accents, lowercase } => {
                let mut normal = String::new();
                for character in text.chars().filter(|&character| !(clean_text && is_dirt(character))) {
                    if handle_chinese_chars && is_ideograph(character) {
                        normal.extend([' ', character, ' ']);
                    } else {
                        normal.push(if clean_text && character.is_whitespace() { ' ' } else { character });
                    }
                }
                if strip_accents.unwrap_or(lowercase) {
                    normal = normal.nfd().filter(|&it| category(it) != GeneralCategory::NonspacingMark).collect();
                }
                if lowercase { normal.chars().flat_map(char::to_lowercase).collect() } else { normal }
            }
            Self::Precompiled { precompiled_charsmap } => precompiled_charsmap.apply(text),
            Self::Replace { pattern: Pattern::String(pattern), content } => text.replace(pattern, content),
            Self::Replace { pattern: Pattern::Regex(Regex::Spaces), content } => {
                let (mut normal, mut rest) = (String::new(), text);
                while let Some((before, after)) = rest.split_once("  ") {
                    normal.extend([before, content]);
                    rest = after.trim_start_matches(' ');
                }
                normal + rest
            }
            &Self::Strip { strip_left, strip_right } => {
                let text = if strip_left { text.trim_start() } else { text };
                if strip_right { text.trim_end() } else { text }.to_owned()
            }
            Self::Sequence { normalizers } => normalizers.iter().fold(text.to_owned(), |text, next| next.apply(&text)),
        }
    }
}

pub fn category(character: char) -> GeneralCategory {
    CodePointMapData::new().get(character)
}

fn is_dirt(character: char) -> bool {
    use GeneralCategory::{Control, Format, PrivateUse};
    let is_invisible = matches!(category(character), Control | Format | PrivateUse);
    character == char::REPLACEMENT_CHARACTER || is_invisible && !matches!(character, '\t' | '\n' | '\r')
}

fn is_ideograph(character: char) -> bool {
    matches!(
        u32::from(character),
        0x3400..=0x4dbf | 0x4e00..=0x9fff | 0xf900..=0xfaff | 0x20000..=0x2a6df | 0x2a700..=0x2b81f
            | 0x2b920..=0x2ceaf | 0x2f800..=0x2fa1f
    )
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn bert_cleans_spaces_ideographs_and_strips_accents() {
        let bert =
            json!({"type": "BertNormalizer", "clean_text": true, "handle_chinese_chars": true, "lowercase": true});
        assert_eq!(Normalizer::deserialize(bert).unwrap().apply("MÜh\u{ad}le\t磨坊"), "muhle  磨  坊 ");
    }

    #[test]
    fn a_sequence_runs_in_order() {
        let sequence = json!({"type": "Sequence", "normalizers": [
            {"type": "Replace", "pattern": {"String": "-"}, "content": " "},
            {"type": "Strip", "strip_left": false, "strip_right": true},
            {"type": "Replace", "pattern": {"Regex": " {2,}"}, "content": "_"},
        ]});
        assert_eq!(Normalizer::deserialize(sequence).unwrap().apply(" a - b c--"), " a_b c");
    }
}
