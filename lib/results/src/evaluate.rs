//! `quadmill evaluate`

mod gold;
mod sets;
mod sources;
mod topics;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use quadmill_engine::failure::{self, Usage};
use quadmill_engine::progress;
use quadmill_rdf::pairs::Relation;
use quadmill_stages::concepts::{CONCEPT_LINKS, ConceptLink};
use quadmill_stages::datasets::{self, Meaning, Shape};
use quadmill_stages::topics::TOPIC_INSTANCES;
use quadmill_streaming::Id;

use self::gold::{Gold, Scope};
use self::sources::Sources;
use crate::results::Results;

/// The arguments of `quadmill evaluate`.
#[derive(clap::Args)]
pub struct EvaluateArgs {
    /// The run directory
    pub dir: PathBuf,
    /// The dataset: identities, identity-sets, links, concept-links or topic-instances
    pub dataset: String,
    /// Pairs that are the same, pairs labelled 1 or 0, or labelled terms: CSV, TSV, SSSOM, Alignment or any RDF
    #[arg(long, value_name = "FILE")]
    pub gold: PathBuf,
    /// The gold pairs are not all there are: count only pairs with a term that the file has
    #[arg(long)]
    pub partial: bool,
    /// The gold is between two sources: count only pairs with a term in each
    #[arg(long)]
    pub across: bool,
}

/// The pairs within groups of these sizes.
fn pairs(sizes: impl IntoIterator<Item = u64>) -> u64 {
    sizes.into_iter().map(|size| size * size.saturating_sub(1) / 2).sum()
}

/// The pairs that count.
#[derive(Default)]
struct Counts {
    correct: u64,
    found: u64,
    expected: u64,
}

/// Gold standards of equivalences between concepts are not transitively closed, so pairs count as they are listed.
fn count_listed(results: &Results, args: &EvaluateArgs, gold: &Gold) -> Result<Counts> {
    let (mut counts, mut is_related) = (Counts::default(), false);
    results.for_each(CONCEPT_LINKS, |ConceptLink { a, b, relation, .. }| {
        let ends = [a, b].map(Id::of);
        let known = ends.iter().filter(|&&end| gold.entity(end).is_some()).count();
        let is_across = |sources: &Sources| sources.side(a).zip(sources.side(b)).is_some_and(|(a, b)| a != b);
        let (is_counted, is_right) = match (gold.scope, gold.relation(ends)) {
            (Scope::LabelledTerms, _) => (known == 2, gold.is_one_entity(ends)),
            (_, Some(listed)) => (listed != Relation::Open, listed == Relation::Same),
            (Scope::LabelledPairs, None) => (false, false),
            _ if args.across && !gold.sources.as_ref().is_some_and(is_across) => (false, false),
            (Scope::AllPairs, None) => (!args.partial || known > 0, false),
        };
        is_related |= known > 0 || gold.relation(ends).is_some();
        counts.found += u64::from(is_counted && relation == b"=");
        counts.correct += u64::from(is_right && relation == b"=");
        Ok(())
    })?;
    warn_unless(is_related, args);
    let expected = match gold.scope {
        Scope::LabelledTerms => pairs(gold.sizes()),
        _ => gold.listed(Relation::Same).count() as u64,
    };
    Ok(Counts { expected, ..counts })
}

fn warn_unless(is_related: bool, args: &EvaluateArgs) {
    if !is_related {
        progress::say(&format!("warning: no term of {} is in {}", args.gold.display(), args.dataset));
    }
}

/// Prints precision, recall and F1 against a gold standard.
pub fn evaluate(args: &EvaluateArgs) -> Result<()> {
    let count = match datasets::named(&args.dataset)?.shape {
        Shape::Table(Meaning::SameAs | Meaning::Link) => sets::count_pairs,
        Shape::Table(Meaning::Concepts) => count_listed,
        _ if args.dataset == TOPIC_INSTANCES.name() => topics::count_pairs,
        _ => {
            let wrong = &args.dataset;
            return Err(Usage(format!(
                "evaluate takes identities, identity-sets, links, concept-links or topic-instances, not {wrong}"
            ))
            .into());
        }
    };
    let (results, gold, path) = (Results::open(&args.dir)?, Gold::read(&args.gold)?, args.gold.display());
    ensure!(
        !args.across || gold.sources.is_some(),
        "--across needs pairs between two sources whose IRIs start differently, and those of {path} are not"
    );
    if gold.scope == Scope::LabelledPairs {
        progress::say(&format!("note: {path} labels pairs as matches or not, so only those pairs count"));
    }
    let Counts { correct, found, expected } = count(&results, args, &gold)?;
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
