//! The members of the sets, and the evidence for them.

use quadmill_engine::wording::count;
use quadmill_stages::identity::claims::MOST_KEY_TUPLES;
use quadmill_stages::identity::network::Filter;
use quadmill_stages::identity::{self, MergeRule};
use quadmill_stages::verdicts::disputes::{DISPUTED_SETS, VERDICT_EVIDENCE};
use quadmill_streaming::{Dataset, counters};

use super::crowds::{CrowdFinder, Thinned};
use super::disputes::{self, Arbiter};
use super::merger::Merger;
use crate::stages::{Declaration, Request, Step, verdicts};

counters! {
    struct MemberFigures { component_rounds, too_many_key_values, disputed_sets }
    struct EvidenceFigures { by_rules }
}

pub fn members(mut declare: Declaration) -> Step {
    let is_filtered = declare.setting(|it| it.settings.identity.filter != Filter::None);
    let keys_apply = declare.setting(|it| it.settings.identity.rules.contains(&MergeRule::Key));
    let linked = declare.read(identity::LINKED);
    let edges = declare.read(if is_filtered { identity::KEPT_EDGES } else { identity::EDGES });
    let refused = is_filtered.then(|| declare.read(identity::REFUSED_LINKS));
    let spellings = declare.read(identity::SPELLING_EDGES);
    let (claims, lone_groups) = (declare.read(identity::CLAIMS), declare.read(identity::LONE_PLACEHOLDER_GROUPS));
    let (key_parts, key_classes) = (declare.read(identity::KEY_PARTS), declare.read(identity::KEY_CLASSES));
    let (crowd_finder, arbiter) = (CrowdFinder::declare(&mut declare), Arbiter::declare(&mut declare));
    let (members, key_evidence) = (declare.write(identity::MEMBERS), declare.write(identity::KEY_EVIDENCE));
    let disputed_sets = declare.write(DISPUTED_SETS);
    let (of_crowds, all_groups) =
        (declare.write(identity::CROWD_VOID_VALUES), declare.write(identity::PLACEHOLDER_GROUPS));
    declare.run_with_summary(members_summary, move |step| {
        let has_keys = keys_apply && !key_classes.is_empty() && !key_parts.is_empty();
        let key_claims = &if has_keys { key_classes.and(&key_parts) } else { Dataset::default() };
        let merger = Merger { claims: &claims, key_claims, placeholder_groups: &lone_groups };
        let same = arbiter.as_ref().map(|arbiter| arbiter.same.clone()).unwrap_or_default();
        let has_just_the_links =
            same.is_empty() && spellings.is_empty() && refused.as_ref().is_none_or(|refused| refused.is_empty());
        let edges = edges.and(&spellings);
        let Thinned { mut merged, void_values, placeholder_groups } =
            crowd_finder.merge(step, &merger, &edges.and(&same), has_just_the_links.then_some(&*linked))?;
        let merger = Merger { placeholder_groups: &placeholder_groups, ..merger };
        let mut disputed = Dataset::default();
        if let Some(arbiter) = &arbiter {
            disputed = arbiter.disputed_sets(step, &merged.sets.members)?;
            if !disputed.is_empty() {
                merged = arbiter.settle(step, &merger, &edges, &merged.sets.members, &disputed)?;
            }
        }
        step.provide(&members, &merged.sets.members);
        step.provide(&key_evidence, &merged.key_evidence);
        step.provide(&disputed_sets, &disputed);
        step.provide(&of_crowds, &void_values);
        step.provide(&all_groups, &placeholder_groups);
        Ok(MemberFigures {
            component_rounds: merged.sets.rounds,
            too_many_key_values: merged.too_many_key_values,
            disputed_sets: disputed.lines(),
        })
    })
}

pub fn evidence(mut declare: Declaration) -> Step {
    let members = declare.read(identity::MEMBERS);
    let (claims, placeholder_groups) = (declare.read(identity::CLAIMS), declare.read(identity::PLACEHOLDER_GROUPS));
    let (by_links, by_keys) = (declare.read(identity::LINK_EVIDENCE), declare.read(identity::KEY_EVIDENCE));
    let by_spellings = declare.read(identity::SPELLING_EVIDENCE);
    let of_verdicts = verdicts::read(&mut declare, VERDICT_EVIDENCE).zip(verdicts::read(&mut declare, DISPUTED_SETS));
    let evidence = declare.write(identity::EVIDENCE);
    declare.run_with_summary(evidence_summary, move |step| {
        let merger =
            Merger { claims: &claims, key_claims: &Dataset::default(), placeholder_groups: &placeholder_groups };
        let by_rules = by_keys.and(&merger.evidence(step, &members)?);
        let mut all = by_rules.and(&by_links).and(&by_spellings);
        if let Some((by_verdicts, disputed_sets)) = &of_verdicts {
            all = all.and(by_verdicts);
            if !disputed_sets.is_empty() {
                all = disputes::mark_overruled(step, &all, &members)?;
            }
        }
        step.provide(&evidence, &all);
        Ok(EvidenceFigures { by_rules: by_rules.lines() })
    })
}

fn members_summary(figures: &MemberFigures, _: &Request) -> Vec<String> {
    let mut lines = Vec::new();
    if figures.disputed_sets > 0 {
        lines.push(format!("{} cut to keep apart what verdicts say is different", count(figures.disputed_sets, "set")));
    }
    if figures.too_many_key_values > 0 {
        let keys = count(figures.too_many_key_values, "key");
        lines.push(format!("warning: {keys} with over {MOST_KEY_TUPLES} combinations of values, left out"));
    }
    lines
}

fn evidence_summary(figures: &EvidenceFigures, _: &Request) -> Vec<String> {
    vec![format!("{} of evidence through the schema", count(figures.by_rules, "line"))]
}
