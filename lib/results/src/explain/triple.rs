//! Why a triple is in the closure, is not, or was removed.

use anyhow::Result;
use quadmill_engine::progress;
use quadmill_engine::wording::count;
use quadmill_rdf::Triple;
use quadmill_stages::clean::CLEAN;
use quadmill_stages::ingest;
use quadmill_stages::rank::{self, Rank};
use quadmill_stages::reason::{self, ClosureTriple, Origin, UNLIMITED};
use quadmill_stages::repair;
use quadmill_stages::schema::{self, AxiomVerdict};
use quadmill_streaming::{DatasetName, Id};

use super::Page;
use super::derivation::{Basis, OwnedTriple, Proof, Reasoner};
use crate::results::Results;

const MOST_SOURCES: usize = 5;
const MOST_AXIOM_LINES: usize = 8;
const MOST_VIOLATIONS: usize = 3;

pub fn explain(results: &Results, triple: Triple<'_>, page: &mut Page) -> Result<()> {
    let [closure, repaired, diagnosis] =
        [reason::CLOSURE, repair::REPAIRED, repair::DIAGNOSIS].map(|it| find(results, it, triple));
    let (repaired, diagnosis) = (repaired?, diagnosis?);
    let listed = closure?.or(diagnosis).or(repaired);
    page.heading(triple);
    if let Some((rank, origin)) = listed {
        let ending = if diagnosis.is_some() { ", and was removed by the repair." } else { "." };
        page.line(0, format!("is {}, with rank {rank}{ending}", origin.name()));
    }
    if let Some((rank, _)) = repaired.filter(|_| repaired != listed) {
        page.line(0, format!("The repair removed its strongest premise, which leaves it rank {rank}."));
    }
    match results.need_all(&[ingest::QUADS.name(), rank::RANKS.name(), schema::SCHEMA.name()], "find derivations") {
        Err(missing) if listed.is_some() || results.has(CLEAN) => {
            progress::say(&format!("warning: {missing}"));
            return Ok(());
        }
        outcome => outcome?,
    }

    // Nearly every triple follows from statements about its subject. The rank tells if one does not.
    let mut reasoner = Reasoner::new(results, false, Some(&[triple]))?;
    let near = reasoner.derivations(&[triple])?[0].first().map(|strongest| strongest.rank);
    if listed.map_or(near.is_none() && !results.has(reason::CLOSURE), |(rank, _)| near != Some(rank)) {
        reasoner = Reasoner::new(results, false, None)?;
    }
    let derivations = reasoner.derivations(&[triple])?.remove(0);
    let Some(strongest) = derivations.first() else { return absent(results, triple, page) };
    if listed.is_none() {
        let remark = match reason::is_rdf(&triple) && reason::says_something(&triple) {
            false => ", but is not written: it is not RDF, says nothing, or is of a blank class",
            true if results.has(reason::CLOSURE) => ", but is left out by reason.min_rank or reason.top_k",
            true => "",
        };
        page.line(0, format!("follows with rank {}{remark}.", strongest.rank));
    }
    page.heading(match derivations.len() as u64 {
        1 => "Its derivation:".to_owned(),
        premises => format!("The strongest derivation, from one of {}:", count(premises, "premise")),
    });
    derivation(strongest, 1, page);
    // `left-out` has the reason too, in short.
    let is_told_later = results.has(CLEAN) && !results.has(repair::VIOLATIONS);
    if !is_told_later && (diagnosis.is_some() || (repaired.is_some() && repaired != listed)) {
        results.need(repair::VIOLATIONS, "find the reason for a removal")?;
        removal(results, &reasoner, &strongest.premise, page)?;
    }
    Ok(())
}

fn find(results: &Results, dataset: DatasetName<ClosureTriple>, triple: Triple<'_>) -> Result<Option<(Rank, Origin)>> {
    let mut found = None;
    results.about_if_kept(dataset, [Id::of(triple.subject)], |fact| {
        if fact.triple == triple {
            found = Some((fact.rank, fact.origin));
        }
        Ok(())
    })?;
    Ok(found)
}

fn absent(results: &Results, triple: Triple<'_>, page: &mut Page) -> Result<()> {
    page.line(0, "is not in the closure: no source that counts states it, and no accepted axiom leads to it.");
    let lenient = Reasoner::new(results, true, Some(&[triple]))?;
    if let Some(refused) = lenient.derivations(&[triple])?[0].first() {
        page.heading("It would follow with an axiom that was refused:");
        derivation(refused, 1, page);
    }
    Ok(())
}

fn derivation(derivation: &Proof<'_>, depth: usize, page: &mut Page) {
    page.line(depth, derivation.premise.triple());
    match &derivation.basis {
        Basis::Asserted(sources) => {
            page.line(depth + 2, format!("asserted with rank {}, by", derivation.premise_rank));
            sources
                .iter()
                .take(MOST_SOURCES)
                .for_each(|(source, rank)| page.line(depth + 3, format!("{source}, rank {rank}")));
            if let Some(more @ 1..) = sources.len().checked_sub(MOST_SOURCES) {
                page.line(depth + 3, format!("and {}", count(more as u64, "weaker source")));
            }
        }
        Basis::Enumerated(verdict) => axiom(verdict, derivation.premise_rank, depth + 2, page),
    }
    for inference in &derivation.inferences {
        page.line(depth, inference.result.triple());
        match inference.axiom {
            Some((verdict, rank)) => axiom(verdict, rank, depth + 2, page),
            None => page.line(depth + 2, "follows by eq-sym: owl:sameAs holds both ways"),
        }
    }
}

fn axiom(verdict: &AxiomVerdict, rank: Rank, depth: usize, page: &mut Page) {
    let (rule, source) = (verdict.rule.map_or("", |rule| rule.name()), &verdict.source);
    match &verdict.reason {
        Some(_) => page.line(depth, format!("would follow by {rule} and this axiom of {source}")),
        None if verdict.trusted || rank == UNLIMITED => {
            page.line(depth, format!("follows by {rule} and this axiom of the trusted {source}"))
        }
        None => page.line(depth, format!("follows by {rule} and this axiom of {source}, rank {rank}")),
    }
    verdict.axiom.lines().take(MOST_AXIOM_LINES).for_each(|line| page.line(depth + 1, line));
    if let Some(more @ 1..) = verdict.axiom.lines().count().checked_sub(MOST_AXIOM_LINES) {
        page.line(depth + 1, format!("and {}", count(more as u64, "more triple")));
    }
    verdict.reason.iter().for_each(|reason| page.line(depth, format!("refused: {reason}")));
}

/// Shows the violations whose weakest triple follows from the premise.
fn removal(results: &Results, reasoner: &Reasoner<'_>, premise: &OwnedTriple, page: &mut Page) -> Result<()> {
    let (consequences, mut causes) = (reasoner.consequences(premise.triple()), Vec::new());
    results.about(repair::VIOLATIONS, consequences.iter().map(|known| Id::of(known.triple().subject)), |line| {
        let violation = line.get()?;
        let loser = violation.triples.first().filter(|_| violation.removed);
        if loser.is_some_and(|loser| consequences.iter().any(|known| known.triple() == loser.triple())) {
            causes.push((line.text().to_owned(), violation));
        }
        Ok(())
    })?;
    causes.sort_by(|a, b| a.0.cmp(&b.0));
    causes.truncate(MOST_VIOLATIONS);
    if causes.is_empty() {
        page.heading(
            "Its enumeration was removed for another member, or what is left of it is too weak for the pruning.",
        );
        return Ok(());
    }
    let sides: Vec<_> =
        causes.iter().flat_map(|(_, violation)| &violation.triples).map(|violating| violating.triple()).collect();
    let mut reasoner = Reasoner::new(results, false, Some(&[&sides[..], &[premise.triple()]].concat()))?;
    if reasoner.derivations(&sides)?.iter().any(Vec::is_empty) {
        reasoner = Reasoner::new(results, false, None)?;
    }
    let mut derivations = reasoner.derivations(&sides)?.into_iter();
    for (_, violation) in &causes {
        page.heading(format!("Its premise was removed for this violation of {}:", violation.rule.name()));
        if let (Some(axiom), Some(source)) = (&violation.axiom, &violation.source) {
            page.line(1, format!("{source} says that {axiom}"));
        }
        for ((place, violating), found) in violation.triples.iter().enumerate().zip(&mut derivations) {
            let fate = match (place, violation.triples.len()) {
                (0, 1) => "Impossible by itself",
                (0, _) => "The weaker side",
                _ => "Against it",
            };
            page.line(1, format!("{fate}, with rank {}: {}", Rank::nearest(violating.rank), violating.triple()));
            let own = found.iter().find(|derivation| place == 0 && derivation.premise == *premise);
            own.or(found.first()).into_iter().for_each(|found| derivation(found, 2, page));
        }
    }
    Ok(())
}
