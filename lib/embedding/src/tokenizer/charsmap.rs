//! The normalisation table of SentencePiece: a double-array trie of texts, and their replacements.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use unicode_segmentation::UnicodeSegmentation;

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Charsmap {
    units: Vec<u32>,
    /// Each ends with a NUL.
    replacements: String,
}

impl TryFrom<String> for Charsmap {
    type Error = &'static str;

    fn try_from(base64: String) -> Result<Self, Self::Error> {
        let parse = || {
            let bytes = STANDARD.decode(base64).ok()?;
            let (trie_bytes, rest) = bytes.split_first_chunk()?;
            let (trie, replacements) = rest.split_at_checked(u32::from_le_bytes(*trie_bytes) as usize)?;
            let units = trie.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
            Some(Self { units, replacements: String::from_utf8(replacements.to_vec()).ok()? })
        };
        parse().ok_or("precompiled_charsmap is damaged")
    }
}

impl Charsmap {
    /// Replaces short graphemes whole and others by the character, as the `tokenizers` library does.
    pub fn apply(&self, text: &str) -> String {
        let mut normal = String::new();
        for grapheme in text.graphemes(true) {
            match self.replacement(grapheme).filter(|_| grapheme.len() < 6) {
                Some(replacement) => normal.push_str(replacement),
                None => normal.extend(grapheme.split_inclusive(|_| true).map(|it| self.replacement(it).unwrap_or(it))),
            }
        }
        normal
    }

    /// That of the shortest start of `text` that has one.
    fn replacement(&self, text: &str) -> Option<&str> {
        let offset = |unit: u32| (unit as usize >> 10) << ((unit & 1 << 9) >> 6);
        let mut node = offset(*self.units.first()?);
        for byte in text.bytes().take_while(|&byte| byte != 0) {
            node ^= usize::from(byte);
            let unit = *self.units.get(node).filter(|&unit| unit & (1 << 31 | 0xff) == u32::from(byte))?;
            node ^= offset(unit);
            if unit & 1 << 8 != 0 {
                let start = self.units.get(node)? & !(1 << 31);
                return self.replacements.get(start as usize..)?.split('\0').next();
            }
        }
        None
    }
}
