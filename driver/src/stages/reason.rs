//! The ranked closure.

use quadmill_engine::wording::{count, number};
use quadmill_stages::rank::{self, Voting};
use quadmill_stages::reason::hierarchy::{MOST_ANCESTORS, Mention};
use quadmill_stages::reason::{self, RuleSet, jobs};
use quadmill_stages::report::clip;
use quadmill_stages::{ingest, schema};
use quadmill_streaming::{Dataset, Notes, counters};

use super::knowledge::{self, Knowledge};
use super::{Declaration, Request, Step, Steps};

pub const STEPS: Steps = &[
    ("premises", premises),
    ("axiom-ranks", axiom_ranks),
    ("joins", joins),
    ("subsumptions", subsumptions),
    ("closure", closure),
];

const MOST_WARNINGS: usize = 10;

counters! {
    struct PremiseFigures { blacklisted_statements }
    struct JoinFigures { explosive: Notes }
    struct HierarchyFigures { too_deep, example: Notes }
    struct ClosureFigures { triples, inferred }
}

/// The premises are the ranked triples, unless a blacklist takes the votes of some sources away.
fn premises(mut declare: Declaration) -> Step {
    let blacklist = declare.setting(|it| it.settings.reason.blacklist.clone());
    let premises = declare.write(reason::PREMISES);
    if blacklist.is_empty() {
        let triple_ranks = declare.read(rank::TRIPLE_RANKS);
        return declare.run(move |step| {
            step.provide(&premises, &triple_ranks);
            Ok(())
        });
    }
    let voting = Voting { level: declare.setting(|it| it.settings.rank.level), blacklist };
    let (quads, ranks) = (declare.read(ingest::QUADS), declare.read(rank::RANKS));
    declare.run_with_summary(premises_summary, move |step| {
        let done = super::rank::vote(step, &voting, &quads, &ranks)?;
        step.provide(&premises, &done.triple_ranks);
        Ok(PremiseFigures { blacklisted_statements: done.counters.blacklisted_statements })
    })
}

fn axiom_ranks(mut declare: Declaration) -> Step {
    let (premises, axioms) = (declare.read(reason::PREMISES), declare.read(schema::AXIOMS));
    let axiom_ranks = declare.write(reason::AXIOM_RANKS);
    declare.run(move |step| {
        if !axioms.is_empty() {
            let done = step.run(jobs::AxiomRanks { premises: &premises, axioms: &axioms })?;
            step.provide(&axiom_ranks, &done.axiom_ranks);
        }
        step.provide_rest_empty();
        Ok(())
    })
}

/// Only now is it known which axioms infer too much, so this step writes `schema`.
fn joins(mut declare: Declaration) -> Step {
    let bound = declare.setting(|it| it.settings.reason.max_inferences);
    let (premises, axiom_ranks) = (declare.read(reason::PREMISES), declare.read(reason::AXIOM_RANKS));
    let (axioms, join_axioms) = (declare.read(schema::AXIOMS), declare.read(schema::JOIN_AXIOMS));
    let (all_verdicts, verdicts) = (declare.read(schema::VERDICTS), declare.write(schema::SCHEMA));
    let (seeds, joined) = (declare.write(reason::SEEDS), declare.write(reason::JOINS));
    let applied = declare.write(reason::APPLIED_AXIOMS);
    declare.run_with_summary(joins_summary, move |step| {
        let (premises, axioms, axiom_ranks) = (premises.clone(), axioms.clone(), axiom_ranks.clone());
        let mut knowledge = Knowledge { premises, axioms, axiom_ranks, ..Knowledge::default() };
        let (mut final_verdicts, mut explosive) = (Dataset::clone(&all_verdicts), Vec::new());
        if !join_axioms.is_empty()
            && let keys @ [_, ..] = &knowledge.join(step, Default::default(), bound)?[..]
        {
            let (keys, all_axioms) = (knowledge::spelt(keys), &Dataset::default());
            let done = step.run(jobs::LeaveOut { keys, trusted: false, all_axioms, all_verdicts: &all_verdicts })?;
            step.read(&done.refused, |verdict| {
                let verdict = verdict.get()?;
                let axiom = clip(verdict.axiom.lines().next().unwrap_or_default().trim_end_matches(" .").as_bytes());
                explosive.push(format!("{axiom} of {}", clip(verdict.source.as_bytes())));
                Ok(())
            })?;
            final_verdicts = done.verdicts;
        }
        step.provide(&verdicts, &final_verdicts);
        step.provide(&applied, &knowledge.axioms);
        step.provide(&seeds, &knowledge.seeds);
        step.provide(&joined, &knowledge.joined);
        explosive.sort();
        explosive.truncate(MOST_WARNINGS);
        Ok(JoinFigures { explosive: Notes(explosive) })
    })
}

fn subsumptions(mut declare: Declaration) -> Step {
    let is_wanted = declare.setting(|it| it.settings.reason.rules == RuleSet::Rl);
    let (axioms, axiom_ranks) = (declare.read(schema::AXIOMS), declare.read(reason::AXIOM_RANKS));
    let subsumptions = declare.write(reason::SUBSUMPTIONS);
    declare.run_with_summary(hierarchy_summary, move |step| {
        if !is_wanted || axioms.is_empty() {
            step.provide_rest_empty();
            return Ok(HierarchyFigures::default());
        }
        let done = step.run(jobs::Hierarchy { mentioning: &axioms, axioms: &axioms, axiom_ranks: &axiom_ranks })?;
        let mut example: Option<String> = None;
        step.read(&done.too_deep, |Mention { term, rule, source }| {
            let own = format!("{} by an axiom for {} of {}", clip(term), rule.name(), clip(source));
            example = example.take().into_iter().chain([own]).min();
            Ok(())
        })?;
        step.provide(&subsumptions, &done.subsumptions);
        Ok(HierarchyFigures { too_deep: done.too_deep.lines(), example: Notes(Vec::from_iter(example)) })
    })
}

fn closure(mut declare: Declaration) -> Step {
    declare.changed_in(1);
    let (min_rank, top_k) = declare.setting(|it| (it.settings.reason.min_rank, it.settings.reason.top_k));
    let (premises, axioms) = (declare.read(reason::PREMISES), declare.read(reason::APPLIED_AXIOMS));
    let (joined, subsumptions) = (declare.read(reason::JOINS), declare.read(reason::SUBSUMPTIONS));
    let axiom_ranks = declare.read(reason::AXIOM_RANKS);
    let (closure, cutoff) = (declare.write(reason::CLOSURE), declare.write(reason::CUTOFF));
    declare.run_with_summary(closure_summary, move |step| {
        let (premises, axioms, axiom_ranks) = (&*premises, &*axioms, &*axiom_ranks);
        let inferences = &joined.and(&subsumptions);
        let all =
            step.run(jobs::Closure { min_rank, premises, enumerations: axioms, inferences, axioms, axiom_ranks })?;
        let (mut triples, mut inferred) = (all.closure, all.counters.inferred);
        if top_k > 0 {
            let top = step.run(jobs::Top { top_k, closure: &triples })?;
            step.provide(&cutoff, &top.cutoff);
            (triples, inferred) = (top.closure, top.counters.inferred);
        }
        step.provide(&closure, &triples);
        step.provide_rest_empty();
        Ok(ClosureFigures { triples: triples.lines(), inferred })
    })
}

fn premises_summary(figures: &PremiseFigures, _: &Request) -> Vec<String> {
    vec![match figures.blacklisted_statements {
        0 => "warning: reason.blacklist matches no source".to_owned(),
        ignored => format!("{} of blacklisted sources left out", count(ignored, "statement")),
    }]
}

fn closure_summary(&ClosureFigures { triples, inferred }: &ClosureFigures, _: &Request) -> Vec<String> {
    let asserted = triples.saturating_sub(inferred);
    vec![format!("{}: {} asserted, {} inferred", count(triples, "triple"), number(asserted), number(inferred))]
}

fn joins_summary(figures: &JoinFigures, request: &Request) -> Vec<String> {
    let most = number(request.settings.reason.max_inferences);
    let warning = |axiom| {
        format!("warning: the axiom {axiom} is left out, since it makes over {most} inferences (reason.max_inferences)")
    };
    figures.explosive.0.iter().map(warning).collect()
}

fn hierarchy_summary(figures: &HierarchyFigures, _: &Request) -> Vec<String> {
    let terms = count(figures.too_deep, "term");
    let warning = |example| {
        format!(
            "warning: not all subsumptions are written of {terms} with over {MOST_ANCESTORS} wider ones, such as {example}"
        )
    };
    figures.example.0.iter().map(warning).collect()
}
