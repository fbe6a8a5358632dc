//! The files that a model consists of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::{Error, Result};

pub const MODULES: &str = "modules.json";
pub const ENCODER: &str = "config.json";
pub const POOLING: &str = "1_Pooling/config.json";
pub const INPUT: &str = "sentence_bert_config.json";
pub const PROMPTS: &str = "config_sentence_transformers.json";
pub const TOKENIZER: &str = "tokenizer.json";
pub const WEIGHTS: &str = "model.safetensors";

/// Where each file of a model lies, by its name in the model's folder.
#[derive(Clone, Debug, Default)]
pub struct Files(pub BTreeMap<String, PathBuf>);

impl Files {
    /// The small files, which tell whether a model is supported.
    pub const CONFIGS: [&str; 5] = [MODULES, ENCODER, POOLING, INPUT, PROMPTS];
    /// The large files.
    pub const DATA: [&str; 2] = [TOKENIZER, WEIGHTS];

    /// Whether a model may lack the file.
    pub fn is_optional(name: &str) -> bool {
        name == PROMPTS
    }

    /// The files of the model in `folder`.
    pub fn in_folder(folder: &Path) -> Self {
        let all = Self::CONFIGS.into_iter().chain(Self::DATA).map(|name| (name.to_owned(), folder.join(name)));
        Self(all.filter(|(name, path)| !Self::is_optional(name) || path.exists()).collect())
    }

    pub(crate) fn path(&self, name: &str) -> Result<&Path> {
        self.0.get(name).map(PathBuf::as_path).ok_or_else(|| Error::new(name.as_ref(), "it is missing"))
    }

    /// Parses a file. Its path comes along, for errors.
    pub(crate) fn json<T: DeserializeOwned>(&self, name: &str) -> Result<(T, &Path)> {
        let path = self.path(name)?;
        let text = std::fs::read(path).map_err(|cause| Error::new(path, cause))?;
        Ok((serde_json::from_slice(&text).map_err(|cause| Error::new(path, cause))?, path))
    }
}
