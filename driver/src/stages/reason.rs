//! The ranked closure.

use quadmill_engine::wording::{count, number};
use quadmill_stages::rank::{self, Voting};
use quadmill_stages::reason::{self, jobs};
use quadmill_stages::{ingest, schema};
use quadmill_streaming::counters;

use super::{Declaration, Request, Step, Steps};

pub const STEPS: Steps = &[("premises", premises), ("axiom-ranks", axiom_ranks), ("closure", closure)];

counters! {
    struct PremiseFigures { blacklisted_statements }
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

fn closure(mut declare: Declaration) -> Step {
    declare.changed_in(1);
    let (min_rank, top_k) = declare.setting(|it| (it.settings.reason.min_rank, it.settings.reason.top_k));
    let (premises, axioms) = (declare.read(reason::PREMISES), declare.read(schema::AXIOMS));
    let axiom_ranks = declare.read(reason::AXIOM_RANKS);
    let (closure, cutoff) = (declare.write(reason::CLOSURE), declare.write(reason::CUTOFF));
    declare.run_with_summary(closure_summary, move |step| {
        let (premises, axioms, axiom_ranks) = (&*premises, &*axioms, &*axiom_ranks);
        let all = step.run(jobs::Closure { min_rank, premises, enumerations: axioms, axioms, axiom_ranks })?;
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
