//! Choosing the pivot of each set.

use quadmill_stages::identity::{self, Identity, Usage};
use quadmill_streaming::old::{Group, Output, Reducer, Result, Setup, Spool};

/// A member and its weight.
#[derive(Default)]
struct Candidate {
    member: Vec<u8>,
    weight: u64,
}

/// Weighs the members of a set one after another, and then writes each with the best.
pub struct Pivots {
    current: Candidate,
    best: Candidate,
    members: Spool,
    size: u64,
}

impl Pivots {
    fn close_member(&mut self) -> Result<()> {
        let (current, best) = (&self.current, &self.best);
        if current.member.is_empty() {
            return Ok(());
        }
        self.members.push(&&current.member[..])?;
        self.size += 1;
        if self.size == 1
            || identity::preference(&current.member, current.weight) > identity::preference(&best.member, best.weight)
        {
            std::mem::swap(&mut self.current, &mut self.best);
        }
        self.current.member.clear();
        Ok(())
    }
}

impl Reducer for Pivots {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { current: Candidate::default(), best: Candidate::default(), members: Spool::new(setup), size: 0 })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut last_witness = None;
        while let Some(Usage { member, witness, weight, .. }) = group.next_record()? {
            if member != self.current.member {
                self.close_member()?;
                self.current.member.extend_from_slice(member);
                self.current.weight = weight;
            } else if witness != last_witness {
                self.current.weight = self.current.weight.saturating_add(weight);
            }
            last_witness = witness;
        }
        self.close_member()?;
        out.count(identity::SETS, 1);
        if std::mem::take(&mut self.size) >= identity::LARGE_SET {
            out.count(identity::LARGE_SETS, 1);
        }
        self.members.drain(|term| out.emit(&Identity { term, pivot: &self.best.member }))
    }
}
