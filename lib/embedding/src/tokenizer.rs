//! Turns a text into tokens as a `tokenizer.json` says.
//!
//! The `tokenizers` crate does the same, but takes several times the memory for a multilingual vocabulary.

mod charsmap;
mod normalizer;
mod pieces;
mod words;

use serde::Deserialize;
use serde_json::Value;

use self::normalizer::Normalizer;
use self::pieces::Pieces;
use self::words::PreTokenizer;
use crate::config::Config;
use crate::files::{self, Files};
use crate::{Error, Result};

/// No real text needs more bytes for a token, so the rest of a long one is not looked at.
const MAX_BYTES_PER_TOKEN: usize = 128;

#[derive(Deserialize)]
struct TokenizerFile {
    #[serde(default)]
    added_tokens: Vec<AddedToken>,
    normalizer: Option<Normalizer>,
    pre_tokenizer: Option<PreTokenizer>,
    post_processor: Value,
    model: Pieces,
}

/// A token that is cut out of the text before the rest is split into words.
#[derive(Deserialize)]
struct AddedToken {
    id: u32,
    content: String,
    single_word: bool,
    /// Whether it swallows the space to its left, and to its right.
    lstrip: bool,
    rstrip: bool,
    /// Whether it is sought after the normalizer has run.
    normalized: bool,
}

pub struct Tokenizer {
    file: TokenizerFile,
    lowercases: bool,
    /// The tokens before and after those of the text.
    marks: [u32; 2],
    max_tokens: usize,
}

impl Tokenizer {
    /// The most memory for each token of the vocabulary, while the file is parsed.
    pub const BYTES_PER_TOKEN: usize = 200;

    pub fn load(files: &Files, config: &Config) -> Result<Self> {
        let (mut file, path): (TokenizerFile, _) = files.json(files::TOKENIZER)?;
        let marks = marks(&file.post_processor)
            .ok_or_else(|| Error::unsupported(path, "a post_processor that does not put one token at each end"))?;
        for added in &mut file.added_tokens {
            if let Some(normalizer) = file.normalizer.as_ref().filter(|_| added.normalized) {
                added.content = normalizer.apply(&added.content);
            }
            if added.single_word || added.content.is_empty() {
                return Err(Error::unsupported(path, "an added token that is empty or a single_word"));
            }
        }
        let ids = file.added_tokens.iter().map(|added| added.id).chain(marks).chain(file.model.ids());
        if let Some(id) = ids.max().filter(|&id| id as usize >= config.shape.vocab_size) {
            return Err(Error::new(path, format_args!("its token {id} is beyond the vocab_size of config.json")));
        }
        if config.max_tokens <= marks.len() {
            return Err(Error::new(files.path(files::INPUT)?, "max_seq_length leaves no room for a text"));
        }
        Ok(Self { file, lowercases: config.lowercases, marks, max_tokens: config.max_tokens })
    }

    pub fn tokens(&self, text: &str) -> Vec<u32> {
        let text = text.trim();
        let text = &text[..text.floor_char_boundary(self.max_tokens * MAX_BYTES_PER_TOKEN)];
        let text = if self.lowercases { text.to_lowercase() } else { text.to_owned() };
        let mut tokens = vec![self.marks[0]];
        for (raw, added) in self.cut_at_added(&text, false) {
            let normal = self.file.normalizer.as_ref().map_or_else(|| raw.to_owned(), |it| it.apply(raw));
            for (part, added) in self.cut_at_added(&normal, true) {
                let words = self.file.pre_tokenizer.as_ref().map_or_else(|| vec![part.to_owned()], |it| it.split(part));
                words.iter().for_each(|word| self.file.model.push_tokens(word, &mut tokens));
                tokens.extend(added);
            }
            tokens.extend(added);
        }
        tokens.truncate(self.max_tokens - 1);
        tokens.push(self.marks[1]);
        tokens
    }

    /// The stretches of a text, each with the added token that ends it.
    fn cut_at_added<'t>(&self, mut text: &'t str, normalized: bool) -> Vec<(&'t str, Option<u32>)> {
        let mut parts = Vec::new();
        loop {
            let sought = self.file.added_tokens.iter().filter(|added| added.normalized == normalized);
            let found = sought.filter_map(|added| Some((text.find(&added.content)?, added)));
            let Some((at, added)) = found.min_by_key(|(at, added)| (*at, usize::MAX - added.content.len())) else {
                parts.push((text, None));
                return parts;
            };
            let (before, after) = (&text[..at], &text[at + added.content.len()..]);
            parts.push((if added.lstrip { before.trim_end() } else { before }, Some(added.id)));
            text = if added.rstrip { after.trim_start() } else { after };
        }
    }
}

fn marks(processor: &Value) -> Option<[u32; 2]> {
    let id = |id: &Value| id.as_u64()?.try_into().ok();
    let special = |piece: &Value| {
        let ids = processor["special_tokens"][piece["SpecialToken"]["id"].as_str()?]["ids"].as_array()?;
        id(ids.first().filter(|_| ids.len() == 1)?)
    };
    match (processor["type"].as_str()?, processor["single"].as_array().map(Vec::as_slice)) {
        ("BertProcessing" | "RobertaProcessing", _) => Some([id(&processor["cls"][1])?, id(&processor["sep"][1])?]),
        ("TemplateProcessing", Some([start, _, end])) => Some([special(start)?, special(end)?]),
        _ => None,
    }
}
