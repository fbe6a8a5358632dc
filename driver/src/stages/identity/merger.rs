//! Merging to the fixpoint.

use anyhow::Result;
use quadmill_engine::scheduler::Context;
use quadmill_stages::components::{Edge, Member};
use quadmill_stages::identity::claims::Claim;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::identity::fixpoint::Fixpoint;
use quadmill_stages::identity::jobs;
use quadmill_streaming::{Dataset, Id, Job};

use crate::stages::components::{self, Components};

/// The claims that merge, beside the edges.
pub struct Merger<'a> {
    /// Those of all rules but `key`.
    pub claims: &'a Dataset<Claim<'static>>,
    /// Those on the classes and the properties of keys.
    pub key_claims: &'a Dataset<Claim<'static>>,
    pub placeholder_groups: &'a Dataset<Id>,
}

/// The sets at the fixpoint.
pub struct Merged {
    pub sets: Components,
    pub key_evidence: Dataset<Evidence<'static>>,
    pub too_many_key_values: u64,
}

impl Merger<'_> {
    /// Keys take turns with the other rules, since the parts of one may lie with several members of a set.
    /// `linked` are the sets of the edges alone, if they are known.
    pub fn merge(&self, step: &mut Context, edges: &Dataset<Edge>, linked: Option<&Dataset<Member>>) -> Result<Merged> {
        let sets = self.close(step, edges, linked)?;
        let mut merged = Merged { sets, key_evidence: Dataset::default(), too_many_key_values: 0 };
        let mut edges = edges.clone();
        for round in (1..).take_while(|_| !self.key_claims.is_empty()) {
            let (joined, too_many_key_values) = self.by_keys(step, &merged.sets.members, round)?;
            if joined.counters.new_merges == 0 {
                merged.too_many_key_values = too_many_key_values;
                break;
            }
            // A set claims a key as one, so all of a round's evidence is new.
            (edges, merged.key_evidence) = (edges.and(&joined.edges), merged.key_evidence.and(&joined.rule_evidence));
            let larger = self.close(step, &edges, None)?;
            merged.sets = Components { members: larger.members, rounds: merged.sets.rounds + larger.rounds };
        }
        Ok(merged)
    }

    /// What keys would join of these sets, and how many keys were left out for their many values.
    pub fn by_keys(
        &self,
        step: &mut Context,
        members: &Dataset<Member>,
        round: u32,
    ) -> Result<(jobs::groups::Done, u64)> {
        let parts = self.in_sets(step, self.key_claims, members, round)?;
        let keys = step.run(jobs::Keys { claims: &parts }.round(round))?;
        let joined = step.run(jobs::Groups { skips_evidence: false, claims: &keys.claims }.round(round))?;
        Ok((joined, keys.counters.too_many_key_values))
    }

    /// The evidence that the claims of the other rules give, where the values in each of these sets are equal.
    pub fn evidence(&self, step: &mut Context, members: &Dataset<Member>) -> Result<Dataset<Evidence<'static>>> {
        let Self { claims, placeholder_groups, .. } = *self;
        if claims.is_empty() {
            return Ok(Dataset::default());
        }
        let claims = &step.run(jobs::Values { claims, placeholder_groups, members })?.claims;
        Ok(step.run(jobs::Groups { skips_evidence: false, claims })?.rule_evidence)
    }

    /// The sets that the edges and the claims of all rules but `key` give.
    fn close(&self, step: &mut Context, edges: &Dataset<Edge>, linked: Option<&Dataset<Member>>) -> Result<Components> {
        let Self { claims, placeholder_groups, .. } = *self;
        let memory = edges.lines() * Fixpoint::BYTES_PER_EDGE + claims.lines() * Fixpoint::BYTES_PER_CLAIM;
        if !claims.is_empty() && step.fits(memory) {
            let members = step.run(jobs::Finish { edges, claims, placeholder_groups }.holding(memory))?.members;
            return Ok(Components { members, rounds: 0 });
        }
        let mut sets = match linked {
            Some(linked) => Components { members: linked.clone(), rounds: 0 },
            None => components::find(step, edges)?,
        };
        for round in (1..).take_while(|_| !claims.is_empty()) {
            let placed = self.in_sets(step, claims, &sets.members, round)?;
            let joined = step.run(jobs::Groups { skips_evidence: true, claims: &placed }.round(round))?;
            drop(placed);
            if joined.counters.new_merges == 0 {
                break;
            }
            let larger = components::find(step, &edges.and(&joined.edges))?;
            sets = Components { members: larger.members, rounds: sets.rounds + larger.rounds };
        }
        Ok(sets)
    }

    /// The claims with the sets of their values and of their holders.
    fn in_sets(
        &self,
        step: &mut Context,
        claims: &Dataset<Claim>,
        members: &Dataset<Member>,
        round: u32,
    ) -> Result<Dataset<Claim<'static>>> {
        let claims = &step
            .run(jobs::Values { claims, placeholder_groups: self.placeholder_groups, members }.round(round))?
            .claims;
        Ok(step.run(jobs::Holders { claims, members }.round(round))?.claims)
    }
}
