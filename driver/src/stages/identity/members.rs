//! Merging to the fixpoint, and the evidence for it.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_stages::identity::Rule;
use quadmill_stages::identity::claims::{self, NEWS, TOO_MANY_TUPLES};
use quadmill_stages::identity::fixpoint::Fixpoint;
use quadmill_stages::identity::network::Filter;
use quadmill_streaming::old::{Counters, IdMap};

/// The sets as compact identifiers.
pub static MEMBERS: Step = Step {
    name: "members",
    stage: "identity",
    inputs: |settings| match settings.identity.filter {
        Filter::None => &["linked", "edges", "claims", "key-parts", "key-classes", "void-groups"],
        _ => &["linked", "kept-edges", "refused-links", "claims", "key-parts", "key-classes", "void-groups"],
    },
    outputs: &["members", "key-evidence"],
    depends_on: nothing_else,
    run: members,
    summary: members_summary,
};

pub static EVIDENCE: Step = Step {
    name: "evidence",
    stage: "identity",
    inputs: |_| &["members", "claims", "void-groups", "link-evidence", "key-evidence"],
    outputs: &["evidence"],
    depends_on: nothing_else,
    run: evidence,
    summary: evidence_summary,
};

/// Keys take turns with the other rules, since the parts of one may lie with several members of a set.
fn members(step: &mut Context<'_>) -> Result<()> {
    let (mut edges, linked) = match step.settings().identity.filter {
        Filter::None => (step.input("edges"), Some(step.input("linked"))),
        _ => (step.input("kept-edges"), (step.input("refused-links").lines == 0).then(|| step.input("linked"))),
    };
    let (mut members, mut evidence) = (close(step, &edges, linked)?, Dataset::default());
    let keys = [step.input("key-classes"), step.input("key-parts")];
    let has_keys = step.settings().identity.rules.contains(&Rule::Key) && keys.iter().all(|claims| claims.lines > 0);
    for round in (1..).take_while(|_| has_keys) {
        let parts = in_sets(step, &keys[0].clone().and(keys[1].clone()), &members, round)?;
        let combined = step.submit(&Job::new(&jobs::IDENTITY_KEYS, [&parts]).round(round))?;
        let tied = step.submit(&Job::new(&jobs::IDENTITY_GROUPS, [&combined.output("claims")]).round(round))?;
        if tied.counters.get(NEWS) == 0 {
            step.note(TOO_MANY_TUPLES, combined.counters.get(TOO_MANY_TUPLES));
            break;
        }
        // A set claims a key as one, so all of a round's evidence is new.
        (edges, evidence) = (edges.and(tied.output("edges")), evidence.and(tied.output("rule-evidence")));
        members = close(step, &edges, None)?;
    }
    step.provide("members", members);
    step.provide("key-evidence", evidence);
    Ok(())
}

/// The sets that the edges and the claims give. `linked` are those of the edges alone, if they are known.
fn close(step: &mut Context<'_>, edges: &Dataset, linked: Option<Dataset>) -> Result<Dataset> {
    let claims = step.input("claims");
    let memory = edges.lines * Fixpoint::BYTES_PER_EDGE + claims.lines * Fixpoint::BYTES_PER_CLAIM;
    if claims.lines > 0 && step.fits(memory) {
        let job = without_voids(step, Job::new(&jobs::IDENTITY_FINISH, [edges, &claims]).holding(memory));
        return Ok(step.submit(&job)?.output("members"));
    }
    let mut members = linked.map_or_else(|| components::find(step, edges.clone()), Ok)?;
    for round in (1..).take_while(|_| claims.lines > 0) {
        let placed = in_sets(step, &claims, &members, round)?;
        let tied = step.submit(&Job::new(&jobs::IDENTITY_GROUPS, [&placed]).params(true).round(round))?;
        step.discard(&placed)?;
        if tied.counters.get(NEWS) == 0 {
            break;
        }
        members = components::find(step, edges.clone().and(tied.output("edges")))?;
    }
    Ok(members)
}

fn without_voids(step: &Context<'_>, job: Job) -> Job {
    let groups = step.input("void-groups");
    job.side(claims::VOID_GROUPS, &groups, groups.lines * IdMap::<()>::BYTES_PER_ENTRY)
}

fn look_up(step: &Context<'_>, kind: &'static jobs::JoinJobs, claims: &Dataset, members: &Dataset) -> Job {
    without_voids(step, join::job(step, kind, (members, 1), [claims]))
}

/// The claims with the sets of their values and of their holders.
fn in_sets(step: &mut Context<'_>, claims: &Dataset, members: &Dataset, round: u32) -> Result<Dataset> {
    let half = step.submit(&look_up(step, &jobs::IDENTITY_VALUES, claims, members).round(round))?.output("claims");
    let whole = step.submit(&look_up(step, &jobs::IDENTITY_HOLDERS, &half, members).round(round))?.output("claims");
    step.discard(&half).map(|()| whole)
}

fn evidence(step: &mut Context<'_>) -> Result<()> {
    let (claims, mut by_rules) = (step.input("claims"), step.input("key-evidence"));
    if claims.lines > 0 {
        let placed =
            step.submit(&look_up(step, &jobs::IDENTITY_VALUES, &claims, &step.input("members")))?.output("claims");
        by_rules = by_rules.and(step.submit(&Job::new(&jobs::IDENTITY_GROUPS, [&placed]))?.output("rule-evidence"));
    }
    step.note("by-rules", by_rules.lines);
    step.provide("evidence", by_rules.and(step.input("link-evidence")));
    Ok(())
}

fn members_summary(figures: &Counters, _: &Request) -> Vec<String> {
    match figures.get(TOO_MANY_TUPLES) {
        0 => vec![],
        keys => {
            vec![format!(
                "warning: {} with over {} combinations of values, left out",
                count(keys, "key"),
                claims::MOST_KEY_TUPLES
            )]
        }
    }
}

fn evidence_summary(figures: &Counters, _: &Request) -> Vec<String> {
    vec![format!("{} of evidence through the schema", count(figures.get("by-rules"), "line"))]
}
