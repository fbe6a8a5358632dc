//! `quadmill evaluate`

mod gold;

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use quadmill_engine::failure::{self, Usage};
use quadmill_engine::progress;
use quadmill_stages::concepts::{CONCEPT_LINKS, ConceptLink};
use quadmill_stages::datasets::{self, Meaning, Shape};
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::identity::IDENTITY_SETS;
use quadmill_stages::link::LINKS;
use quadmill_streaming::Id;

use self::gold::Gold;
use crate::accepted_links;
use crate::results::Results;

/// The arguments of `quadmill evaluate`.
#[derive(clap::Args)]
pub struct EvaluateArgs {
    /// The run directory
    pub dir: PathBuf,
    /// The dataset: identities, identity-sets, links or concept-links
    pub dataset: String,
    /// On each line two terms that are the same, or a term and the label of its entity
    #[arg(long, value_name = "FILE")]
    pub gold: PathBuf,
    /// The gold pairs are not all there are: count only pairs with a term that the file has
    #[arg(long)]
    pub partial: bool,
}

/// The pairs within groups of these sizes.
fn pairs(sizes: impl IntoIterator<Item = u64>) -> u64 {
    sizes.into_iter().map(|size| size * size.saturating_sub(1) / 2).sum()
}

/// Counts the pairs within sets.
#[derive(Default)]
struct Tally {
    /// For each set, its members that the gold lacks and those that it has.
    sets: HashMap<Id, [u64; 2]>,
    /// For each set and gold entity, the members of both.
    overlaps: HashMap<(Id, u32), u64>,
}

impl Tally {
    fn add(&mut self, set: Id, entity: Option<u32>) {
        self.sets.entry(set).or_default()[usize::from(entity.is_some())] += 1;
        entity.into_iter().for_each(|entity| *self.overlaps.entry((set, entity)).or_default() += 1);
    }

    /// The correct pairs, and all that count.
    fn pairs(&self, gold: &Gold, is_partial: bool) -> [u64; 2] {
        let counted = |&[unknown, known]: &[u64; 2]| match (gold.has_labels, is_partial) {
            (true, _) => pairs([known]),
            (false, true) => pairs([known]) + known * unknown,
            (false, false) => pairs([known + unknown]),
        };
        [pairs(self.overlaps.values().copied()), self.sets.values().map(counted).sum()]
    }
}

/// The sets that were known before a dataset, and those with it. These datasets repeat no line.
fn tally(results: &Results, dataset: &str, gold: &Gold) -> Result<[Tally; 2]> {
    let ([mut before, mut after], are_links) = ([Tally::default(), Tally::default()], dataset == LINKS.name());
    let groups = accepted_links::groups(&if are_links { accepted_links::read(results)? } else { Vec::new() });
    let mut alone: HashSet<Id> = groups.terms().iter().copied().collect();
    let sets = if dataset == IDENTITY_SETS.name() { IDENTITY_SETS } else { IDENTITIES };
    if !are_links || results.has(sets) {
        results.for_each(sets, |member| {
            let (term, pivot) = (Id::of(member.term), Id::of(member.pivot));
            alone.remove(&term);
            after.add(groups.of(pivot), gold.entity(term));
            before.add(if are_links { pivot } else { term }, gold.entity(term));
            Ok(())
        })?;
    }
    alone.into_iter().for_each(|term| after.add(groups.of(term), gold.entity(term)));
    Ok([before, after])
}

/// The correct, the found and the gold pairs among sets, without those that were known before the dataset.
fn count_in_sets(results: &Results, args: &EvaluateArgs, gold: &Gold) -> Result<[u64; 3]> {
    let [before, after] = tally(results, &args.dataset, gold)?;
    warn_unless(!after.overlaps.is_empty(), args);
    let [[known_correct, known], [correct, found]] = [before, after].map(|tally| tally.pairs(gold, args.partial));
    Ok([correct - known_correct, found - known, pairs(gold.sizes()) - known_correct])
}

/// The same for equivalences between concepts. Their gold standards are not transitively closed, so pairs count as
/// they are listed.
fn count_listed(results: &Results, args: &EvaluateArgs, gold: &Gold) -> Result<[u64; 3]> {
    let (mut correct, mut found, mut is_related) = (0, 0, false);
    results.for_each(CONCEPT_LINKS, |ConceptLink { a, b, relation, .. }| {
        let ends = [a, b].map(Id::of);
        let known = ends.map(|end| gold.entity(end));
        let (counts, is_right) = match known {
            [a, b] if gold.has_labels => (a.is_some() && b.is_some(), a.is_some() && a == b),
            _ => (!args.partial || known != [None; 2], gold.lists(ends)),
        };
        is_related |= known != [None; 2];
        (found, correct) =
            (found + u64::from(counts && relation == b"="), correct + u64::from(is_right && relation == b"="));
        Ok(())
    })?;
    warn_unless(is_related, args);
    Ok([correct, found, if gold.has_labels { pairs(gold.sizes()) } else { gold.listed() }])
}

fn warn_unless(is_related: bool, args: &EvaluateArgs) {
    if !is_related {
        progress::say(&format!("warning: no term of {} is in {}", args.gold.display(), args.dataset));
    }
}

/// Prints precision, recall and F1 against a gold standard.
pub fn evaluate(args: &EvaluateArgs) -> Result<()> {
    let count = match datasets::named(&args.dataset)?.shape {
        Shape::Table(Meaning::SameAs | Meaning::Link) => count_in_sets,
        Shape::Table(Meaning::Concepts) => count_listed,
        _ => {
            let wrong = &args.dataset;
            return Err(Usage(format!(
                "evaluate takes identities, identity-sets, links or concept-links, not {wrong}"
            ))
            .into());
        }
    };
    let [correct, found, expected] = count(&Results::open(&args.dir)?, args, &Gold::read(&args.gold)?)?;
    // Who claims nothing is never wrong, and of nothing nothing is missed.
    let share = |part: u64, whole: u64| if whole == 0 { 1.0 } else { part as f64 / whole as f64 };
    let (precision, recall, f1) =
        (share(correct, found), share(correct, expected), share(2 * correct, found + expected));
    let report = format!(
        "precision\t{precision:.4}\nrecall\t{recall:.4}\nF1\t{f1:.4}\ncorrect pairs\t{correct}\nfound pairs\t{found}\n\
         gold pairs\t{expected}\n"
    );
    std::io::stdout().write_all(report.as_bytes()).map_err(failure::of_stdout)
}
