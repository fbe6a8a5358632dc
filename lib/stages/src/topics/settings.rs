//! The section `[topics]` of the settings.

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub type_selection: TypeSelection,
    pub size: usize,
    pub max_degree: u64,
    pub max_matches: u64,
    pub patterns: Patterns,
    pub top_k: u64,
    pub max_topics: usize,
    pub language: String,
}

/// How an entity's one type is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TypeSelection {
    /// Most probable domain: the most specific type that its relations make likeliest.
    #[default]
    Mpd,
    /// Most significant domain: the type that its relations make likeliest beyond chance.
    Msd,
    /// Most semantic coverage: the type that is nearest to all its most specific ones.
    Msc,
}

/// Which patterns percolate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Patterns {
    /// Those of types with high mutual information.
    #[default]
    Mi,
    /// Those that are more frequent than in random graphs.
    Motif,
    /// The complete ones.
    Clique,
}

impl Default for Settings {
    fn default() -> Self {
        let (type_selection, patterns) = Default::default();
        Self {
            type_selection,
            size: 3,
            max_degree: 100,
            max_matches: 1_000_000_000,
            patterns,
            top_k: 1000,
            max_topics: 50,
            language: "en".to_owned(),
        }
    }
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        let is_subtag = |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric());
        first_fault([
            ((3..=5).contains(&self.size), "expected 3, 4 or 5"),
            (self.language.split('-').all(is_subtag), "expected a language tag such as \"en\" or \"pt-BR\""),
        ])
    }
}
