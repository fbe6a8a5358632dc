use std::fmt::Write;

use itertools::Itertools;
use quadmill_stages::verdicts::jobs::read::{Out, Reduce};
use quadmill_stages::verdicts::{Chains, ListedVerdict, Verdict};
use quadmill_streaming::{Error, ErrorKind, Group, Id, Result};

const MOST_CONTRADICTIONS: usize = 5;
const MOST_STEPS: usize = 50;

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, given: &mut Group<Verdict>, out: &mut Out) -> Result<()> {
        let mut verdicts: Vec<ListedVerdict> = Vec::new();
        while let Some(verdict) = given.next_record()? {
            *if verdict.is_same { &mut out.counters.same } else { &mut out.counters.different } += 1;
            out.given_verdicts.push(&verdict)?;
            verdicts.push(verdict.into());
        }
        let chains = Chains::new(&verdicts);
        let contradicted = chains.contradicted();
        if !contradicted.is_empty() {
            return Err(Error::new(ErrorKind::Input, message(&chains, &contradicted)));
        }
        let mut terms = verdicts.iter().flat_map(ListedVerdict::terms).unique();
        terms.try_for_each(|term| out.verdict_terms.push(&Id::of(term.as_bytes())))
    }
}

/// One line, since that is what every engine passes on from a task.
fn message<'v>(chains: &Chains<'v>, contradicted: &[&'v ListedVerdict]) -> String {
    let mut text = "the verdicts contradict each other.".to_owned();
    for verdict in contradicted.iter().take(MOST_CONTRADICTIONS) {
        let chain = chains.between(&verdict.a, &verdict.b).unwrap_or_default();
        let _ = match chain.len() {
            0 => write!(text, " {verdict}, but they are one term."),
            1..=MOST_STEPS => write!(text, " {verdict}, but {}.", chain.iter().join("; ")),
            all => write!(
                text,
                " {verdict}, but {}; and {} more.",
                chain[..MOST_STEPS].iter().join("; "),
                all - MOST_STEPS
            ),
        };
    }
    if contradicted.len() > MOST_CONTRADICTIONS {
        let _ = write!(text, " In all, {} verdicts are contradicted.", contradicted.len());
    }
    text
}
