//! The crawl both repaired and merged, with one value for each single-valued property.

use anyhow::Result;
use itertools::Itertools;
use quadmill_engine::scheduler::Context;
use quadmill_engine::wording::{count, number};
use quadmill_rdf::Quad;
use quadmill_stages::clean::{self, Cause, Conflict, LeftOut, Listed, Properties, jobs};
use quadmill_stages::rank::{self, Level, SourceRank, Voting};
use quadmill_stages::reason::{self, Rules};
use quadmill_stages::repair::{self, Removal};
use quadmill_stages::schema::{self, Axiom};
use quadmill_stages::{concepts, ingest, string};
use quadmill_streaming::{CountsBy, Dataset, Footprint, Json, counters};

use super::ingest::AllRedirects;
use super::knowledge::Knowledge;
use super::rank::WithRanks;
use super::{Declaration, Request, Step, Steps, consolidate};

pub const STEPS: Steps = &[("replaced-concepts", replaced_concepts), ("clean", clean)];

counters! {
    struct Figures {
        statements, rewritten_terms, left_out: CountsBy<Cause>, violations, conflicts, listed: CountsBy<Listed>,
        inferred, withheld, rounds, translated,
    }
}

counters! {
    struct Replaced { listed: CountsBy<Listed> }
}

fn replaced_concepts(mut declare: Declaration) -> Step {
    let vocabularies = declare.setting(|it| it.settings.clean.vocabularies());
    let evidence = (!vocabularies.is_empty()).then(|| declare.read(concepts::CONCEPT_EVIDENCE));
    let replaced = declare.write(clean::REPLACED_CONCEPTS);
    let warnings = |figures: &Replaced, request: &Request| {
        let warning = |namespace| {
            format!(
                "warning: nothing matches a term of {namespace} in clean.vocabularies; if the crawl lacks that \
                 vocabulary, give it with --schema"
            )
        };
        request.settings.clean.vocabularies().unused(&figures.listed).map(warning).collect()
    };
    declare.run_with_summary(warnings, move |step| {
        let Some(evidence) = &evidence else {
            step.provide(&replaced, &Dataset::default());
            return Ok(Replaced::default());
        };
        let done = step.run(jobs::Preferred { vocabularies: vocabularies.clone(), evidence })?;
        step.provide(&replaced, &done.replacements);
        Ok(Replaced { listed: done.counters.listed })
    })
}

fn clean(mut declare: Declaration) -> Step {
    let (level, blacklist) = declare.setting(|it| (it.settings.rank.level, it.settings.reason.blacklist.clone()));
    let (schema_settings, single_valued) =
        declare.setting(|it| (it.settings.schema.clone(), it.settings.clean.single_valued()));
    let (rules, bound) = declare.setting(|it| (it.settings.reason.rules, it.settings.reason.max_inferences));
    let inference = declare
        .setting(|it| it.settings.clean.inferred.then_some((it.settings.reason.min_rank, it.settings.reason.top_k)));
    let (quads, trusted_quads) = (declare.read(ingest::QUADS), declare.read(ingest::TRUSTED_QUADS));
    let (redirects, ranks) = (AllRedirects::of(&mut declare), declare.read(rank::RANKS));
    let (axioms, removed) = (declare.read(schema::AXIOMS), declare.read(repair::REMOVED));
    let identities = consolidate::final_identities(&mut declare);
    let replacements = declare.read(clean::REPLACED_CONCEPTS);
    let (clean, conflicts) = (declare.write(clean::CLEAN), declare.write(clean::CONFLICTS));
    let left_out = declare.write(clean::LEFT_OUT);
    declare.run_with_summary(summary, move |step| {
        let (cause, blacklist) = (Cause::Repair, blacklist.clone());
        let jobs::sift::Done { data, vocabulary, omitted, counters } =
            step.run(jobs::Sift { cause, blacklist, quads: &quads, axioms: &axioms, removals: &removed })?;
        // Predicates and the classes of rdf:type are not rewritten, so the axioms about them must keep their terms too.
        let (mut rewritten, changes) = consolidate::to_pivots(step, &data, &identities)?;
        let mut translated = 0;
        if !replacements.is_empty() {
            let done = step.run(jobs::Translate { quads: &rewritten, replacements: &replacements })?;
            (rewritten, translated) = (done.translated, done.counters.changed);
        }
        let mut work = Cleaning {
            level,
            bound,
            ranks: ranks.clone(),
            statements: rewritten.and(&vocabulary),
            left_out: omitted,
            conflicts: Dataset::default(),
            figures: Figures {
                left_out: counters.left_out,
                rewritten_terms: changes.rewritten_terms,
                translated,
                ..Figures::default()
            },
        };
        drop((data, rewritten, vocabulary));

        let mut survey = step.run(jobs::Survey { quads: &work.statements })?;
        let (axioms, has_joins) = loop {
            work.figures.rounds += 1;
            let (documents, _) = super::rank::resolve(step, &survey.sources, &redirects.get())?;
            let (settings, blacklist) = (schema_settings.clone(), Default::default());
            let (quads, trusted_quads, documents) = (&work.statements, &*trusted_quads, &documents);
            let job = schema::jobs::Decide {
                settings,
                blacklist,
                rules,
                properties_only: false,
                skips_verdicts: true,
                quads,
                trusted_quads,
                documents,
            };
            let (decided, statements) = (super::schema::decide(step, &job)?, work.statements.lines());
            let (axioms, has_joins) = (decided.axioms, !decided.join_axioms.is_empty());
            let axioms = work.repair(step, axioms, has_joins)?;
            work.choose_values(step, &axioms, &single_valued)?;
            if work.statements.lines() == statements {
                break (axioms, has_joins);
            }
            let before = std::mem::replace(&mut survey, step.run(jobs::Survey { quads: &work.statements })?);
            // Only the loss of a source or of a part of an axiom can make another axiom count.
            if (before.sources.lines(), before.counters) == (survey.sources.lines(), survey.counters.clone()) {
                break (axioms, has_joins);
            }
        };
        work.figures.statements = work.statements.lines();
        if let Some(pruning) = inference {
            work.add_inferences(step, &axioms, has_joins, pruning, &single_valued)?;
        }
        step.provide(&clean, &work.statements);
        step.provide(&conflicts, &work.conflicts);
        step.provide(&left_out, &work.left_out);
        Ok(Figures { conflicts: work.conflicts.lines(), ..work.figures })
    })
}

/// The rewritten statements that are left, and the record of those that have gone.
struct Cleaning {
    level: Level,
    /// `reason.max_inferences`
    bound: u64,
    ranks: Dataset<SourceRank<'static>>,
    statements: Dataset<Quad<'static>>,
    left_out: Dataset<LeftOut<'static>>,
    conflicts: Dataset<Json<'static, Conflict>>,
    figures: Figures,
}

impl Cleaning {
    /// Violations are few, so they are found without ranks first, and only the statements behind them are ranked.
    /// Gives the axioms that were applied.
    fn repair(
        &mut self,
        step: &mut Context,
        axioms: Dataset<Axiom<'static>>,
        has_joins: bool,
    ) -> Result<Dataset<Axiom<'static>>> {
        let mut unranked = Knowledge { unranked: self.statements.clone(), axioms, ..Knowledge::default() };
        if has_joins {
            unranked.join(step, Default::default(), self.bound)?;
        }
        let (supports, _) = unranked.violations_with_supports(step, true)?;
        if !supports.is_empty() {
            let suspects = step.run(jobs::Suspects { quads: &self.statements, supports: &supports })?.suspects;
            let ranked = self.ranked(step, &suspects, &unranked.axioms, !unranked.joined.is_empty())?;
            let (parts, _) = ranked.violations_with_supports(step, true)?;
            let diagnosed = super::repair::diagnose(step, &parts)?;
            self.figures.violations += diagnosed.violations.lines();
            self.remove(step, &diagnosed.removed, Cause::Merge)?;
        }
        Ok(unranked.axioms)
    }

    fn choose_values(&mut self, step: &mut Context, axioms: &Dataset<Axiom>, listed: &Properties) -> Result<()> {
        if axioms.is_empty() && listed.is_empty() {
            return Ok(());
        }
        let WithRanks { quads, ranks, ranked_quads } =
            &WithRanks::new(step, &self.statements, &self.ranks, Rules::memory_for(axioms))?;
        let (level, single_valued) = (self.level, listed.clone());
        let done = step.run(jobs::Vote { level, single_valued, quads, ranked_quads, ranks, axioms })?;
        done.counters.listed.iter().for_each(|(place, uses)| self.figures.listed.add(place, uses));
        if done.losers.is_empty() {
            return Ok(());
        }
        self.conflicts = self.conflicts.and(&done.decided);
        let removals = step.run(jobs::Losers { losers: &done.losers })?.removals;
        self.remove(step, &removals, Cause::SingleValue)
    }

    fn remove(&mut self, step: &mut Context, removals: &Dataset<Removal>, cause: Cause) -> Result<()> {
        let (blacklist, axioms) = (Default::default(), &Dataset::default());
        let done = step.run(jobs::Sift { cause, blacklist, quads: &self.statements, axioms, removals })?;
        self.figures.left_out.add(cause, done.omitted.lines());
        (self.statements, self.left_out) = (done.data, self.left_out.and(&done.omitted));
        Ok(())
    }

    /// The triples of `quads` with their ranks, and with what the joins infer from them.
    fn ranked(
        &self,
        step: &mut Context,
        quads: &Dataset<Quad>,
        axioms: &Dataset<Axiom<'static>>,
        has_joins: bool,
    ) -> Result<Knowledge> {
        let voting = Voting { level: self.level, ..Voting::default() };
        let premises = super::rank::vote(step, &voting, quads, &self.ranks)?.triple_ranks;
        let axiom_ranks = step.run(reason::jobs::AxiomRanks { premises: &premises, axioms })?.axiom_ranks;
        let mut knowledge = Knowledge { premises, axioms: axioms.clone(), axiom_ranks, ..Knowledge::default() };
        if has_joins {
            knowledge.join(step, Default::default(), Knowledge::NO_BOUND)?;
        }
        Ok(knowledge)
    }

    fn add_inferences(
        &mut self,
        step: &mut Context,
        axioms: &Dataset<Axiom<'static>>,
        has_joins: bool,
        (min_rank, top_k): (f64, u64),
        listed: &Properties,
    ) -> Result<()> {
        let Knowledge { premises, axiom_ranks, joined: inferences, .. } =
            &self.ranked(step, &self.statements, axioms, has_joins)?;
        let job = reason::jobs::Closure { min_rank, premises, enumerations: axioms, inferences, axioms, axiom_ranks };
        let mut closure = step.run(job)?.closure;
        if top_k > 0 {
            closure = step.run(reason::jobs::Top { top_k, closure: &closure })?.closure;
        }
        let done = step.run(jobs::Inferred { single_valued: listed.clone(), closure: &closure })?;
        (self.figures.inferred, self.figures.withheld) = (done.inferences.lines(), done.counters.withheld);
        self.statements = self.statements.and(&done.inferences);
        Ok(())
    }
}

fn summary(figures: &Figures, request: &Request) -> Vec<String> {
    let (statements, rewritten) = (count(figures.statements, "statement"), count(figures.rewritten_terms, "term"));
    let mut lines = vec![format!("{statements} kept, with {rewritten} replaced by pivots")];
    if !request.settings.clean.vocabularies.is_empty() {
        let translated = count(figures.translated, "statement");
        lines.push(format!("{translated} rewritten to clean.vocabularies (see the dataset `replaced-concepts`)"));
    }
    let causes = figures.left_out.iter().map(|(cause, times)| {
        let words = match cause {
            Cause::Repair => "by the repair".to_owned(),
            Cause::Blacklist => "blacklisted".to_owned(),
            Cause::SameAs => "owl:sameAs".to_owned(),
            Cause::Merge => format!("for {} after merging", count(figures.violations, "violation")),
            Cause::SingleValue => "for a better value".to_owned(),
        };
        format!("{} {words}", number(times))
    });
    if let causes @ [_, ..] = &causes.collect_vec()[..] {
        lines.push(format!("left out (the dataset `left-out` says why): {}", causes.join(", ")));
    }
    if figures.conflicts > 0 {
        lines.push(format!("{} between values decided by rank", count(figures.conflicts, "conflict")));
    }
    if request.settings.clean.inferred {
        let (inferred, graph) = (count(figures.inferred, "inference"), string(reason::INFERRED_GRAPH));
        let withheld = match figures.withheld {
            0 => String::new(),
            some => format!("; {} withheld, being links, axioms or of clean.single_valued", number(some)),
        };
        lines.push(format!("{inferred} added as {graph}{withheld}"));
    }
    for property in request.settings.clean.single_valued().unused(&figures.listed) {
        lines.push(format!(
            "warning: no statement has the property {property} of clean.single_valued, which takes whole IRIs"
        ));
    }
    lines
}
