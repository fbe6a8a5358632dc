//! All verdicts in memory, with the terms that stand for theirs.

use std::collections::BTreeMap;

use foldhash::HashSet;
use quadmill_stages::string;
use quadmill_stages::verdicts::{ListedVerdict, Verdict, VerdictFact};
use quadmill_streaming::{Group, Result, Writer};

#[derive(Default)]
pub struct Facts {
    pub stand_ins: BTreeMap<String, String>,
    /// By file and line.
    pub verdicts: Vec<ListedVerdict>,
}

impl Facts {
    pub fn read(facts: &mut Group<VerdictFact>) -> Result<Self> {
        let mut this = Self::default();
        while let Some(fact) = facts.next_record()? {
            match fact {
                VerdictFact::Term { term, stand_in } => _ = this.stand_ins.insert(string(term), string(stand_in)),
                VerdictFact::Verdict { file, line, a, b, is_same } => {
                    this.verdicts.push(Verdict { file, line, a, b, is_same }.into());
                }
            }
        }
        Ok(this)
    }

    /// Writes the first verdict on each two different terms, once `stand_in` has replaced those that it names.
    pub fn rewrite<'a>(
        &'a self,
        stand_in: impl Fn(&'a str) -> Option<&'a str>,
        out: &mut Writer<Verdict>,
    ) -> Result<()> {
        let mut written = HashSet::default();
        for verdict in &self.verdicts {
            if let [Some(a), Some(b)] = verdict.terms().map(&stand_in)
                && a != b
                && written.insert([a.min(b), a.max(b)])
            {
                out.push(&verdict.on([a, b]))?;
            }
        }
        Ok(())
    }
}
