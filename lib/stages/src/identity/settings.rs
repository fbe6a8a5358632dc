//! The section `[identity]` of the settings.

use quadmill_engine::settings::first_fault;
use quadmill_rdf::{term, typed_term};
use serde::{Deserialize, Serialize};

use super::network::{Filter, Judging};
use super::placeholders::{self, PlaceholderList};
use super::{Grounds, MergeRule, Pivot};
use crate::blacklist::Blacklist;
use crate::string;

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub rules: Vec<MergeRule>,
    pub ignore_properties: Vec<String>,
    pub void_values: PlaceholderList,
    pub detect_void_values: bool,
    pub min_void_holders: u32,
    pub filter: Filter,
    pub max_error: f64,
    pub louvain_runs: u32,
    pub max_links: u32,
    pub pivot: Pivot,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: MergeRule::ALL.into(),
            ignore_properties: Vec::new(),
            void_values: PlaceholderList::default(),
            detect_void_values: true,
            min_void_holders: placeholders::FEWEST_HOLDERS,
            filter: Filter::default(),
            max_error: 0.99,
            louvain_runs: 10,
            max_links: 2_000_000,
            pivot: Pivot::default(),
        }
    }
}

impl Settings {
    /// Which statements are reasons to merge.
    pub fn grounds(&self, blacklist: &Blacklist) -> Grounds {
        let terms = self.ignore_properties.iter().filter_map(|typed| typed_term::parse(typed).ok());
        let ignored_properties = terms.map(|term| string(&term)).collect();
        Grounds { rules: self.rules.clone(), ignored_properties, blacklist: blacklist.clone() }
    }

    /// How links are judged.
    pub fn judging(&self, seed: u64) -> Judging {
        let Self { filter, max_error, louvain_runs, max_links, .. } = *self;
        Judging { filter, max_error, louvain_runs, max_links, void_values: self.void_values.clone(), seed }
    }

    /// How many holders make a value suspect, if any number does.
    pub fn suspect_from(&self) -> Option<u32> {
        (self.detect_void_values && !self.is_same_as_alone()).then_some(self.min_void_holders)
    }

    /// Whether no rule merges by a shared value.
    pub fn is_same_as_alone(&self) -> bool {
        self.rules.iter().all(|&rule| rule == MergeRule::SameAs)
    }

    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        let is_iri = |typed: &String| typed_term::parse(typed).is_ok_and(|term| term::is_iri(&term));
        first_fault([
            (self.ignore_properties.iter().all(is_iri), "expected an IRI in each"),
            ((0.0..=1.0).contains(&self.max_error), "expected a number from 0 to 1"),
            ((2..=placeholders::SAMPLE as u32).contains(&self.min_void_holders), "expected a number from 2 to 64"),
            (self.louvain_runs > 0, "expected at least 1"),
            (self.max_links <= 500_000_000, "expected at most 500000000"),
        ])
    }
}
