//! The entities with a label that has all of some words.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use quadmill_stages::{string, words};
use serde::Serialize;

use super::entity::pivots;
use super::{Listed, statements};
use crate::results::{Results, keys};

/// Of more labels, those with the fewest words are kept.
const MOST_LABELS: usize = 10_000;

#[derive(Serialize)]
struct Match {
    pivot: String,
    label: String,
    /// The statements that give it such a label.
    statements: u64,
}

#[derive(Serialize)]
pub struct Search {
    query: String,
    matches: Listed<Match>,
}

impl Search {
    pub fn new(results: &Results, query: &str, limit: usize) -> Result<Self> {
        results.need(statements(results), "search the labels")?;
        let (wanted, mut found) = (words::of(query).iter().map(|word| keys::of_word(word)).collect(), BTreeMap::new());
        results.about_all(statements(results), &wanted, |quad| {
            if let Some(label) = keys::label(&quad).map(|label| label.text().into_owned()) {
                *found.entry((words::of(&label).len(), string(quad.subject), label)).or_insert(0) += 1;
            }
            (found.len() > MOST_LABELS.max(limit)).then(|| found.pop_last());
            Ok(())
        })?;
        let (pivots, mut entities) = (pivots(results, found.keys().map(|(_, term, _)| term))?, BTreeMap::new());
        for ((length, term, label), count) in found {
            let pivot = pivots.get(&term).cloned().unwrap_or(term);
            entities.entry(pivot.clone()).or_insert((length, Match { pivot, label, statements: 0 })).1.statements +=
                count;
        }
        let mut entities = Vec::from_iter(entities.into_values());
        entities.sort_by_key(|(length, found)| (*length, std::cmp::Reverse(found.statements)));
        Ok(Self {
            query: query.to_owned(),
            matches: Listed::new(entities.into_iter().map(|(_, found)| found).collect(), limit),
        })
    }

    pub fn text(&self) -> Result<String> {
        ensure!(self.matches.count > 0, "no label has all the words of {:?}", self.query);
        let mut text = String::new();
        self.matches
            .write(&mut text, "Entities with such a label", |found| vec![format!("{}  {}", found.pivot, found.label)]);
        Ok(text.split_off(1))
    }
}
