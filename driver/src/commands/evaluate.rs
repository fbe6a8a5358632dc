//! `quadmill evaluate`

mod gold;

use std::collections::HashMap;
use std::io::Write;

use anyhow::Result;
use quadmill_methods::identity::Identity;
use quadmill_streaming::{Id, Record};

use self::gold::Gold;
use crate::cli::EvaluateArgs;
use crate::failure::{self, Usage};
use crate::progress;
use crate::results::Results;
use crate::stages::datasets::{self, Meaning, Shape};

/// The pairs within groups of these sizes.
fn pairs(sizes: impl IntoIterator<Item = u64>) -> u64 {
    sizes.into_iter().map(|size| size * size.saturating_sub(1) / 2).sum()
}

pub fn evaluate(args: &EvaluateArgs) -> Result<()> {
    if datasets::named(&args.dataset)?.shape != Shape::Table(Meaning::SameAs) {
        return Err(Usage(format!("evaluate takes identities or identity-sets, not {}", args.dataset)).into());
    }
    let (results, gold) = (Results::open(&args.dir)?, Gold::read(&args.gold)?);
    // For each set, its members that the gold lacks and those that it has. These datasets repeat no line.
    let (mut sets, mut meetings) = (HashMap::<Id, [u64; 2]>::new(), HashMap::<(Id, u32), u64>::new());
    results.for_each(&args.dataset, |line| {
        let Identity { term, pivot } = Identity::decode(line)?;
        let (set, entity) = (Id::of(pivot), gold.entity(term));
        sets.entry(set).or_default()[usize::from(entity.is_some())] += 1;
        entity.into_iter().for_each(|entity| *meetings.entry((set, entity)).or_default() += 1);
        Ok(())
    })?;
    if meetings.is_empty() {
        progress::say(&format!("warning: no term of {} is in {}", args.gold.display(), args.dataset));
    }
    let counted = |&[unknown, known]: &[u64; 2]| match (gold.has_labels, args.partial) {
        (true, _) => pairs([known]),
        (false, true) => pairs([known]) + known * unknown,
        (false, false) => pairs([known + unknown]),
    };
    let (correct, found, expected) =
        (pairs(meetings.into_values()), sets.values().map(counted).sum(), pairs(gold.sizes()));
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
