//! What forbids a link between two sets of entities, whatever its score.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::identity::{self, IDENTITY_SETS};
use quadmill_stages::ingest::QUADS;
use quadmill_stages::link::datasets::MOST_DATASETS;
use quadmill_stages::link::{profile, token};
use quadmill_stages::statement::Statement;
use quadmill_stages::string;
use quadmill_streaming::Id;

use super::Page;
use super::linked_sets::LinkedSets;
use super::score::LinkRun;
use super::verdicts::Verdicts;
use crate::results::Results;

/// What the statements about two sets say against a link.
#[derive(Default)]
pub struct Obstacles<'a> {
    /// For each side, whether it is the subject of a statement that the stage `link` reads.
    is_described: [bool; 2],
    /// For each side, what it is if that is no entity, and a statement that shows it.
    exclusions: [BTreeSet<(&'static str, Statement)>; 2],
    differences: BTreeSet<Statement>,
    /// For each dataset without duplicates, the entities that it describes on each side.
    datasets: BTreeMap<String, [BTreeSet<&'a str>; 2]>,
    /// An entity of each side, of one identity set that was split.
    split: Option<[&'a str; 2]>,
    /// Whether all terms of the two, and all their statements, are known.
    is_complete: bool,
}

/// Keeps only the smallest, so that the order in which they are read does not matter.
fn keep_first<T: Ord>(kept: &mut BTreeSet<T>, item: T) {
    kept.insert(item);
    if kept.len() > 1 {
        kept.pop_last();
    }
}

impl<'a> Obstacles<'a> {
    pub fn read(results: &Results, run: &LinkRun, sets: &'a LinkedSets) -> Result<Self> {
        let is_complete = results.has(QUADS) && results.has(IDENTITIES);
        let mut found = Self { is_complete, split: split_members(results, sets)?, ..Self::default() };
        let blacklist: Blacklist = results.setting("reason", "blacklist");
        let datasets = run.level.map(|level| (level, run.duplicates.at(level)));
        results.about_if_kept(QUADS, sets.members(), |quad| {
            if blacklist.has(quad.source) || identity::is_same_as(&quad) {
                return Ok(());
            }
            let statement = || Statement::of(quad.triple(), quad.source);
            let pivot = |term| sets.entity(Id::of(term)).map_or(term, |entity| entity.pivot.as_bytes());
            let merged = Quad { subject: pivot(quad.subject), object: pivot(quad.object), ..quad };
            if let Some(side) = profile::page(&merged).and_then(|page| sets.side(Id::of(page))) {
                keep_first(&mut found.exclusions[side], ("a web page", statement()));
            }
            let Some(entity) = sets.entity(Id::of(quad.subject)) else { return Ok(()) };
            found.is_described[entity.side] = true;
            if profile::defines_vocabulary(&quad) {
                keep_first(&mut found.exclusions[entity.side], ("part of a vocabulary", statement()));
            } else if let Some((level, with_duplicates)) = &datasets {
                let name = level.dataset_name(level.decider(&merged));
                if !with_duplicates.has(token(&name)) {
                    keep_first(&mut found.datasets.entry(string(&name)).or_default()[entity.side], &*entity.pivot);
                }
            }
            if quad.predicate == vocab::OWL_DIFFERENT_FROM && sets.are_across([quad.subject, quad.object].map(Id::of)) {
                keep_first(&mut found.differences, statement());
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Writes why one of the two is no entity that can be linked. Gives whether that is so.
    pub fn write_exclusions(&self, sets: &LinkedSets, page: &mut Page) -> bool {
        let mut is_any = false;
        for (side, end) in sets.ends.into_iter().enumerate() {
            let is_alone = sets.entities.values().filter(|entity| entity.side == side).count() == 1;
            let datasets = self.datasets.values().filter(|entities| !entities[side].is_empty()).count();
            let (reason, statement) = match self.exclusions[side].first() {
                _ if !is_alone => continue,
                Some((what, statement)) => (format!("it is {what}"), Some(statement)),
                None if !self.is_complete && !term::is_blank(end) => continue,
                None if term::is_blank(end) => ("it is a blank node".to_owned(), None),
                None if !self.is_described[side] => ("no statement that counts describes it".to_owned(), None),
                None if datasets > MOST_DATASETS => (format!("more than {MOST_DATASETS} datasets describe it"), None),
                None => continue,
            };
            page.heading(format!("{} is no entity that can be linked: {reason}.", string(end)));
            statement.into_iter().for_each(|statement| page.statement(1, statement));
            is_any = true;
        }
        is_any
    }

    /// Writes why the two sets must stay apart. Gives whether they must.
    pub fn write_conflict(&self, sets: &LinkedSets, verdicts: &Verdicts, page: &mut Page) -> bool {
        let ends = sets.ends.map(string);
        let apart = verdicts.between(|term| sets.side(Id::of(term)));
        let shared = self.datasets.iter().filter_map(|(name, [a, b])| Some((name, [*a.first()?, *b.first()?])));
        let shared = shared.min_by_key(|(_, pair)| (0..2).filter(|&side| pair[side] != ends[side]).count());
        if !apart.is_empty() {
            page.heading("A link would join two entities that are known to differ.");
            Verdicts::cite_different(&apart, page);
        } else if let Some(statement) = self.differences.first() {
            page.heading("A link would join two entities that are known to differ:");
            page.statement(1, statement);
        } else if let Some([a, b]) = self.split {
            page.heading(format!("A link would join {a} and {b}, which were split for a contradiction."));
        } else if let Some((dataset, pair)) = shared {
            page.heading(match [0, 1].map(|side| pair[side] == ends[side]) {
                [true, true] => format!("Both are of the dataset {dataset}."),
                [false, true] => format!("{} was linked to {} of the dataset {dataset} instead.", ends[0], pair[0]),
                [true, false] => format!("{} was linked to {} of the dataset {dataset} instead.", ends[1], pair[1]),
                [false, false] => format!("A link would join {} and {}, of the dataset {dataset}.", pair[0], pair[1]),
            });
            page.line(0, "Two entities of one dataset are never joined, unless link.duplicates allows it.");
        } else {
            return false;
        }
        true
    }
}

/// An entity of each side that were in one identity set before it was split.
fn split_members<'a>(results: &Results, sets: &'a LinkedSets) -> Result<Option<[&'a str; 2]>> {
    let mut by_set: BTreeMap<Vec<u8>, [BTreeSet<&str>; 2]> = BTreeMap::new();
    results.about_if_kept(IDENTITY_SETS, sets.entities.keys().copied(), |member| {
        if let Some(entity) = sets.entities.get(&Id::of(member.term)) {
            keep_first(&mut by_set.entry(member.pivot.to_owned()).or_default()[entity.side], &*entity.pivot);
        }
        Ok(())
    })?;
    Ok(by_set.values().find_map(|[a, b]| Some([*a.first()?, *b.first()?])))
}
