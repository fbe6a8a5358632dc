//! How the identity sets of two runs differ. A term that is in no set is a set of its own.

use anyhow::Result;
use quadmill_engine::shuffle;
use quadmill_engine::wording::count;
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::string;
use quadmill_streaming::{Record, Writer, records};
use serde_json::json;

use super::{Diff, MEMORY, by_fields, pair_up};
use crate::results::Results;

const MOST_LISTED: usize = 20;

records! {
    /// A member of the set `pivot` in one run, which is in the set `other` in the other run.
    struct Move<'a> { is_new: bool, pivot: &'a [u8], other: &'a [u8], term: &'a [u8] }
}

/// A set of one run, and the sets that its members are in in the other.
#[derive(Default)]
struct Set {
    is_new: bool,
    pivot: String,
    size: u64,
    others: u64,
    listed: Vec<String>,
    last: Vec<u8>,
}

impl Set {
    fn report(self, diff: &mut Diff) {
        let Self { is_new, pivot, size, others, listed, .. } = self;
        let (kind, word) = if is_new { ("sets_merged", "from") } else { ("sets_split", "into") };
        if others > 1 {
            let text = format!(
                "{pivot} ({}) {word} {}: {}",
                count(size, "member"),
                count(others, "part"),
                listed[..listed.len().min(4)].join(" ")
            );
            diff.add(kind, size as f64, text, json!({"pivot": pivot, "members": size, "parts": others, word: listed}));
        } else if let Some(old) = listed.first().filter(|old| is_new && size > 1 && **old != pivot) {
            diff.add(
                "pivots_changed",
                size as f64,
                format!("{old} -> {pivot}"),
                json!({"old": old, "new": pivot, "members": size}),
            );
        }
    }
}

pub fn compare(diff: &mut Diff, runs: &[Results; 2]) -> Result<()> {
    let fill = |out: &mut Writer<'_, Move<'_>>| {
        pair_up(runs, IDENTITIES.name(), by_fields(1), |term, pivots| {
            let ([old, new], term) = (pivots.map(|pivot| pivot.unwrap_or(term).as_bytes()), term.as_bytes());
            out.push(&Move { is_new: false, pivot: old, other: new, term })?;
            Ok(out.push(&Move { is_new: true, pivot: new, other: old, term })?)
        })
    };
    let mut set = Set::default();
    shuffle::sort(MEMORY, fill, |line| {
        let Move { is_new, pivot, other, .. } = Move::decode(line)?;
        if (is_new, pivot) != (set.is_new, set.pivot.as_bytes()) {
            std::mem::replace(&mut set, Set { is_new, pivot: string(pivot), ..Set::default() }).report(diff);
        }
        set.size += 1;
        if set.last != other {
            other.clone_into(&mut set.last);
            set.others += 1;
            set.listed.extend((set.listed.len() < MOST_LISTED).then(|| string(other)));
        }
        Ok(())
    })?;
    set.report(diff);
    Ok(())
}
