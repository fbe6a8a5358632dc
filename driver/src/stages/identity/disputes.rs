//! Obeying verdicts: merging what they say is the same, and cutting the sets that hold what they say is different.

use anyhow::Result;
use quadmill_engine::scheduler::{Context, Input};
use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::components::{Edge, Member};
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::verdicts::disputes::{DIFFERENT_EDGES, SAME_EDGES, VERDICT_EVIDENCE};
use quadmill_stages::verdicts::{KNOWN_VERDICTS, VERDICT_TERMS, jobs};
use quadmill_stages::{identity, ingest};
use quadmill_streaming::{Dataset, Id, Job};

use super::merger::{Merged, Merger};
use crate::stages::{Declaration, Step, verdicts};

/// About the most memory that a tie takes while its set is cut.
const BYTES_PER_TIE: u64 = 200;

pub fn verdict_edges(mut declare: Declaration) -> Step {
    let known_verdicts = declare.read(KNOWN_VERDICTS);
    let (same, different) = (declare.write(SAME_EDGES), declare.write(DIFFERENT_EDGES));
    let evidence = declare.write(VERDICT_EVIDENCE);
    declare.run(move |step| {
        if !known_verdicts.is_empty() {
            let done = step.run(jobs::Edges { known_verdicts: &known_verdicts })?;
            step.provide(&same, &done.same_edges);
            step.provide(&different, &done.different_edges);
            step.provide(&evidence, &done.verdict_evidence);
        }
        step.provide_rest_empty();
        Ok(())
    })
}

/// What a step takes to obey verdicts.
pub struct Arbiter {
    pub same: Input<Edge>,
    different: Input<Edge>,
    terms: Input<Id>,
    by_verdicts: Input<Evidence<'static>>,
    by_links: Input<Evidence<'static>>,
    by_spellings: Input<Evidence<'static>>,
    quads: Input<Quad<'static>>,
    blacklist: Blacklist,
}

impl Arbiter {
    /// Nothing if there are no verdicts.
    pub fn declare(declare: &mut Declaration) -> Option<Self> {
        Some(Self {
            same: verdicts::read(declare, SAME_EDGES)?,
            different: declare.read(DIFFERENT_EDGES),
            terms: declare.read(VERDICT_TERMS),
            by_verdicts: declare.read(VERDICT_EVIDENCE),
            by_links: declare.read(identity::LINK_EVIDENCE),
            by_spellings: declare.read(identity::SPELLING_EVIDENCE),
            quads: declare.read(ingest::QUADS),
            blacklist: declare.setting(|it| it.settings.reason.blacklist.clone()),
        })
    }

    /// The sets that hold two terms which a verdict keeps apart.
    pub fn disputed_sets(&self, step: &mut Context, members: &Dataset<Member>) -> Result<Dataset<Id>> {
        if self.different.is_empty() || members.is_empty() {
            return Ok(Dataset::default());
        }
        Ok(step.run(jobs::Disputes { members, different_edges: &self.different, terms: &self.terms })?.disputed_sets)
    }

    /// Merges once more, with the members of the disputed sets joined only as far as the verdicts allow.
    pub fn settle(
        &self,
        step: &mut Context,
        all: &Merger,
        links: &Dataset<Edge>,
        members: &Dataset<Member>,
        disputed_sets: &Dataset<Id>,
    ) -> Result<Merged> {
        let disputed = &step.run(jobs::Disputed { members, disputed_sets })?.disputed;
        let sifted = step.run(jobs::Sift { edges: links, claims: &all.claims.and(all.key_claims), disputed })?;
        let free = Merger { claims: &sifted.claims, key_claims: &sifted.key_claims, ..*all };
        let bound = Merger { claims: &sifted.disputed_claims, key_claims: &sifted.disputed_key_claims, ..*all };
        let ties_of = |step: &mut Context, evidence: &_, different_edges: &_, quads: &_| {
            let job = jobs::Ties { blacklist: self.blacklist.clone(), evidence, different_edges, quads, disputed };
            step.run(job).map(|done| done.ties)
        };
        let stated = self.by_links.and(&self.by_spellings).and(&self.by_verdicts);
        let mut lasting = ties_of(step, &stated, &self.different, &self.quads)?;
        let (mut edges, mut key_evidence, mut round) = (sifted.edges.and(&self.same), Dataset::default(), 0);
        loop {
            round += 1;
            let mut merged = free.merge(step, &edges, None)?;
            let mut by_keys = Dataset::default();
            if !bound.key_claims.is_empty() {
                let (joined, too_many_key_values) = bound.by_keys(step, &merged.sets.members, round)?;
                merged.too_many_key_values += too_many_key_values;
                by_keys = joined.rule_evidence;
            }
            let (evidence, mut ties) = (bound.evidence(step, &merged.sets.members)?.and(&by_keys), lasting.clone());
            if !evidence.is_empty() {
                ties = ties.and(&ties_of(step, &evidence, &Dataset::default(), &Dataset::default())?);
            }
            let memory = (ties.lines() * BYTES_PER_TIE).min(step.table_budget());
            let cut = step.run(jobs::Cut { ties: &ties }.holding(memory).round(round))?;
            key_evidence = key_evidence.and(&by_keys);
            if cut.counters.new_merges == 0 {
                return Ok(Merged { key_evidence: merged.key_evidence.and(&key_evidence), ..merged });
            }
            (edges, lasting) = (edges.and(&cut.edges), lasting.and(&cut.ties));
        }
    }
}

/// Gives a reason to each line of evidence whose terms are in two sets.
pub fn mark_overruled(
    step: &mut Context,
    evidence: &Dataset<Evidence>,
    members: &Dataset<Member>,
) -> Result<Dataset<Evidence<'static>>> {
    let placed = &step.run(jobs::Place { evidence, members })?.placed;
    Ok(step.run(jobs::Overrule { placed, members })?.evidence)
}
