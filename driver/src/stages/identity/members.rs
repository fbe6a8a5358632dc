//! Merging to the fixpoint, and the evidence for it.

use anyhow::Result;
use quadmill_engine::scheduler::{Context, Input};
use quadmill_engine::wording::count;
use quadmill_stages::components::{Edge, Member};
use quadmill_stages::identity::claims::{Claim, MOST_KEY_TUPLES};
use quadmill_stages::identity::fixpoint::Fixpoint;
use quadmill_stages::identity::network::Filter;
use quadmill_stages::identity::{self, MergeRule, jobs};
use quadmill_streaming::{Dataset, Id, Job, counters};

use crate::stages::components::{self, Components};
use crate::stages::{Declaration, Request, Step};

counters! {
    struct MemberFigures { component_rounds, too_many_key_values }
    struct EvidenceFigures { by_rules }
}

/// Keys take turns with the other rules, since the parts of one may lie with several members of a set.
pub fn members(mut declare: Declaration) -> Step {
    let is_filtered = declare.setting(|it| it.settings.identity.filter != Filter::None);
    let keys_apply = declare.setting(|it| it.settings.identity.rules.contains(&MergeRule::Key));
    let linked = declare.read(identity::LINKED);
    let edges = declare.read(if is_filtered { identity::KEPT_EDGES } else { identity::EDGES });
    let refused = is_filtered.then(|| declare.read(identity::REFUSED_LINKS));
    let merger = Merger {
        claims: declare.read(identity::CLAIMS),
        placeholder_groups: declare.read(identity::PLACEHOLDER_GROUPS),
    };
    let (key_parts, key_classes) = (declare.read(identity::KEY_PARTS), declare.read(identity::KEY_CLASSES));
    let (members, key_evidence) = (declare.write(identity::MEMBERS), declare.write(identity::KEY_EVIDENCE));
    declare.run_with_summary(members_summary, move |step| {
        let has_all_links = refused.as_ref().is_none_or(|refused| refused.is_empty());
        let mut sets = merger.close(step, &edges, has_all_links.then_some(&*linked))?;
        let mut figures = MemberFigures { component_rounds: sets.rounds, too_many_key_values: 0 };
        let (mut edges, mut evidence) = (edges.clone(), Dataset::default());
        let has_keys = keys_apply && !key_classes.is_empty() && !key_parts.is_empty();
        for round in (1..).take_while(|_| has_keys) {
            let parts = merger.in_sets(step, &key_classes.and(&key_parts), &sets.members, round)?;
            let keys = step.run(jobs::Keys { claims: &parts }.round(round))?;
            let joined = step.run(jobs::Groups { skips_evidence: false, claims: &keys.claims }.round(round))?;
            if joined.counters.new_merges == 0 {
                figures.too_many_key_values = keys.counters.too_many_key_values;
                break;
            }
            // A set claims a key as one, so all of a round's evidence is new.
            (edges, evidence) = (edges.and(&joined.edges), evidence.and(&joined.rule_evidence));
            sets = merger.close(step, &edges, None)?;
            figures.component_rounds += sets.rounds;
        }
        step.provide(&members, &sets.members);
        step.provide(&key_evidence, &evidence);
        Ok(figures)
    })
}

/// Merges by the claims of all rules but `key`.
struct Merger {
    claims: Input<Claim<'static>>,
    placeholder_groups: Input<Id>,
}

impl Merger {
    /// The sets that the edges and the claims give. `linked` are those of the edges alone, if they are known.
    fn close(&self, step: &mut Context, edges: &Dataset<Edge>, linked: Option<&Dataset<Member>>) -> Result<Components> {
        let (claims, placeholder_groups) = (&*self.claims, &*self.placeholder_groups);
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
            .run(jobs::Values { claims, placeholder_groups: &self.placeholder_groups, members }.round(round))?
            .claims;
        Ok(step.run(jobs::Holders { claims, members }.round(round))?.claims)
    }
}

pub fn evidence(mut declare: Declaration) -> Step {
    let members = declare.read(identity::MEMBERS);
    let (claims, placeholder_groups) = (declare.read(identity::CLAIMS), declare.read(identity::PLACEHOLDER_GROUPS));
    let (by_links, by_keys) = (declare.read(identity::LINK_EVIDENCE), declare.read(identity::KEY_EVIDENCE));
    let evidence = declare.write(identity::EVIDENCE);
    declare.run_with_summary(evidence_summary, move |step| {
        let mut by_rules = by_keys.clone();
        if !claims.is_empty() {
            let claims = &step
                .run(jobs::Values { claims: &claims, placeholder_groups: &placeholder_groups, members: &members })?
                .claims;
            by_rules = by_rules.and(&step.run(jobs::Groups { skips_evidence: false, claims })?.rule_evidence);
        }
        step.provide(&evidence, &by_rules.and(&by_links));
        Ok(EvidenceFigures { by_rules: by_rules.lines() })
    })
}

fn members_summary(figures: &MemberFigures, _: &Request) -> Vec<String> {
    if figures.too_many_key_values == 0 {
        return Vec::new();
    }
    let keys = count(figures.too_many_key_values, "key");
    vec![format!("warning: {keys} with over {MOST_KEY_TUPLES} combinations of values, left out")]
}

fn evidence_summary(figures: &EvidenceFigures, _: &Request) -> Vec<String> {
    vec![format!("{} of evidence through the schema", count(figures.by_rules, "line"))]
}
