//! Counting the pairs within sets, for the datasets that say which terms are the same.

use std::collections::HashMap;

use anyhow::Result;
use quadmill_engine::progress;
use quadmill_engine::wording::{count, printable};
use quadmill_rdf::pairs::Relation;
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::identity::IDENTITY_SETS;
use quadmill_stages::link::LINKS;
use quadmill_streaming::Id;

use super::gold::{Gold, Scope};
use super::{Counts, EvaluateArgs, pairs, warn_unless};
use crate::accepted_links;
use crate::results::Results;

/// The members of a set.
#[derive(Default)]
struct Members {
    /// Those that the gold lacks, and those that it has.
    by_knowledge: [u64; 2],
    /// The same for each of the gold's two sources.
    by_source: [[u64; 2]; 2],
}

/// Some sets, as far as they bear on a gold standard.
struct Tally {
    sets: HashMap<Id, Members>,
    /// For each set and gold entity, the members of both.
    overlaps: HashMap<(Id, u32), u64>,
    /// The set of each term of a listed pair.
    listed: HashMap<Id, Option<Id>>,
}

impl Tally {
    fn new(gold: &Gold) -> Self {
        let listed = gold.listed_terms().map(|term| (term, None)).collect();
        Self { sets: HashMap::new(), overlaps: HashMap::new(), listed }
    }

    fn add(&mut self, set: Id, term: &[u8], gold: &Gold) {
        let (id, members) = (Id::of(term), self.sets.entry(set).or_default());
        let is_known = usize::from(gold.entity(id).is_some());
        members.by_knowledge[is_known] += 1;
        if let Some(side) = gold.sources.as_ref().and_then(|sources| sources.side(term)) {
            members.by_source[side][is_known] += 1;
        }
        gold.entity(id).into_iter().for_each(|entity| *self.overlaps.entry((set, entity)).or_default() += 1);
        self.listed.entry(id).and_modify(|own| *own = Some(set));
    }

    fn joins(&self, [a, b]: [Id; 2]) -> bool {
        self.listed[&a].is_some() && self.listed[&a] == self.listed[&b]
    }

    /// The correct pairs, and all that count.
    fn pairs(&self, gold: &Gold, args: &EvaluateArgs) -> [u64; 2] {
        let joined = |relation| gold.listed(relation).filter(|&pair| self.joins(pair));
        let listed = joined(Relation::Same).count() as u64;
        if gold.scope == Scope::LabelledPairs {
            return [listed, listed + joined(Relation::Different).count() as u64];
        }
        let in_set = |&Members { by_knowledge: [unknown, known], by_source: [left, right] }: &Members| match gold.scope
        {
            Scope::LabelledTerms => pairs([known]),
            _ if args.across => {
                (left[0] + left[1]) * (right[0] + right[1]) - u64::from(args.partial) * left[0] * right[0]
            }
            _ => pairs([known + unknown]) - u64::from(args.partial) * pairs([unknown]),
        };
        let is_counted = |pair: &[Id; 2]| !args.partial || pair.iter().any(|&term| gold.entity(term).is_some());
        let open =
            joined(Relation::Open).filter(|&pair| is_counted(&pair) && (args.across || !gold.is_one_entity(pair)));
        let refuted = joined(Relation::Different).filter(|pair| !is_counted(pair));
        let found = self.sets.values().map(in_set).sum::<u64>() + refuted.count() as u64 - open.count() as u64;
        [if args.across { listed } else { pairs(self.overlaps.values().copied()) }, found]
    }

    /// The pairs that lie within one of the gold's two sources.
    fn pairs_within_sources(&self) -> u64 {
        pairs(self.sets.values().flat_map(|members| members.by_source.map(|[unknown, known]| unknown + known)))
    }
}

/// The sets that were known before a dataset, and those with it. These datasets repeat no line.
fn tally(results: &Results, dataset: &str, gold: &Gold) -> Result<[Tally; 2]> {
    let ([mut before, mut after], are_links) = ([Tally::new(gold), Tally::new(gold)], dataset == LINKS.name());
    let links = if are_links { accepted_links::read(results)? } else { Vec::new() };
    let groups = accepted_links::groups(&links);
    let mut alone: HashMap<Id, &[u8]> =
        links.iter().flat_map(|link| &link.ends).map(|end| (Id::of(end), &end[..])).collect();
    let sets = if dataset == IDENTITY_SETS.name() { IDENTITY_SETS } else { IDENTITIES };
    if !are_links || results.has(sets) {
        results.for_each(sets, |member| {
            let (term, pivot) = (Id::of(member.term), Id::of(member.pivot));
            alone.remove(&term);
            after.add(groups.of(pivot), member.term, gold);
            before.add(if are_links { pivot } else { term }, member.term, gold);
            Ok(())
        })?;
    }
    alone.into_iter().for_each(|(id, term)| after.add(groups.of(id), term, gold));
    Ok([before, after])
}

/// Leaves out the pairs that were known before the dataset.
pub fn count_pairs(results: &Results, args: &EvaluateArgs, gold: &Gold) -> Result<Counts> {
    let is_closed = gold.scope != Scope::LabelledPairs && !args.across;
    if is_closed {
        gold.check_transitive()?;
    }
    let [before, after] = tally(results, &args.dataset, gold)?;
    warn_unless(!after.overlaps.is_empty() || after.listed.values().any(Option::is_some), args);
    let within = after.pairs_within_sources() - before.pairs_within_sources();
    if let Some(sources) = gold.sources.as_ref().filter(|_| is_closed && within > 0) {
        progress::say(&printable(&format!(
            "note: the gold lists only pairs between {sources}; --across leaves out the {} found within either",
            count(within, "pair")
        )));
    }
    let [[known_correct, known], [correct, found]] = [before, after].map(|tally| tally.pairs(gold, args));
    let expected = if is_closed { pairs(gold.sizes()) } else { gold.listed(Relation::Same).count() as u64 };
    Ok(Counts { correct: correct - known_correct, found: found - known, expected: expected - known_correct })
}
