//! Why a triple is in the closure, is not, or was removed.

use anyhow::Result;
use quadmill_engine::progress;
use quadmill_engine::wording::count;
use quadmill_rdf::{Triple, vocab};
use quadmill_stages::clean::CLEAN;
use quadmill_stages::ingest;
use quadmill_stages::rank::{self, Rank};
use quadmill_stages::reason::{self, ClosureTriple, Origin, RuleSet};
use quadmill_stages::repair;
use quadmill_stages::schema;
use quadmill_streaming::{DatasetName, Id};

use super::Page;
use super::derivation::{Basis, OwnedTriple, Reasoner};
use super::proof::{ProofWriter, axiom};
use crate::results::Results;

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
    let (writer, near) = (ProofWriter::new(results), Reasoner::new(results, false, Some(&[triple]))?);
    let (mut reasoner, mut derivations) = (&near, near.derivations(&[triple])?.remove(0));
    let found = derivations.first().map(|strongest| strongest.rank);
    if listed.map_or(found.is_none(), |(rank, _)| found != Some(rank))
        && subsumption(results, &writer, triple, found, page)?
    {
        return Ok(());
    }
    if listed.map_or(found.is_none() && !results.has(reason::CLOSURE), |(rank, _)| found != Some(rank)) {
        reasoner = writer.whole()?;
        derivations = reasoner.derivations(&[triple])?.remove(0);
    }
    let Some(strongest) = derivations.first() else { return absent(results, &writer, triple, page) };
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
    let asserted = writer.write(strongest, 1, page)?;
    // `left-out` has the reason too, in short.
    let is_told_later = results.has(CLEAN) && !results.has(repair::VIOLATIONS);
    if !is_told_later && (diagnosis.is_some() || (repaired.is_some() && repaired != listed)) {
        results.need(repair::VIOLATIONS, "find the reason for a removal")?;
        let mut premise = &strongest.premise;
        if let Basis::Joined(_) = strongest.basis {
            for leaf in &asserted {
                if find(results, repair::DIAGNOSIS, leaf.triple())?.is_some() || reason_of(results, leaf)?.is_some() {
                    premise = leaf;
                    page.heading(format!("It has lost the premise {}.", leaf.triple()));
                    break;
                }
            }
        }
        removal(results, &writer, reasoner, premise, page)?;
    }
    Ok(())
}

/// Shows the axioms from which a triple about a class or a property follows, if it does so more strongly than with `rank`.
fn subsumption(
    results: &Results,
    writer: &ProofWriter<'_>,
    triple: Triple<'_>,
    rank: Option<Rank>,
    page: &mut Page,
) -> Result<bool> {
    use vocab::*;
    let of_schema = [
        RDFS_SUB_CLASS_OF,
        RDFS_SUB_PROPERTY_OF,
        OWL_EQUIVALENT_CLASS,
        OWL_EQUIVALENT_PROPERTY,
        RDFS_DOMAIN,
        RDFS_RANGE,
    ];
    if !of_schema.contains(&triple.predicate) || results.setting::<RuleSet>("reason", "rules") == RuleSet::Linear {
        return Ok(false);
    }
    let Some((_, axioms)) = writer.whole()?.subsumption(triple)?.filter(|(own, _)| Some(*own) > rank) else {
        return Ok(false);
    };
    page.heading("By the rules scm-* about classes and properties, it");
    axioms.into_iter().for_each(|(verdict, rank)| axiom(verdict, rank, 1, page));
    Ok(true)
}

/// Why an asserted triple was removed, as the violation words it.
fn reason_of(results: &Results, asserted: &OwnedTriple) -> Result<Option<Vec<u8>>> {
    let (id, mut reason) = (asserted.triple().id(), None);
    results.about_if_kept(repair::REMOVED, [id], |removal| {
        if removal.support == id {
            reason = Some(removal.reason.to_vec());
        }
        Ok(())
    })?;
    Ok(reason)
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

fn absent(results: &Results, writer: &ProofWriter<'_>, triple: Triple<'_>, page: &mut Page) -> Result<()> {
    page.line(0, "is not in the closure: no source that counts states it, and no accepted axiom leads to it.");
    let lenient = Reasoner::new(results, true, Some(&[triple]))?;
    if let Some(refused) = lenient.derivations(&[triple])?[0].first() {
        page.heading("It would follow with an axiom that was refused:");
        writer.write(refused, 1, page)?;
    }
    Ok(())
}

/// Shows the violations whose weakest triple follows from the premise.
fn removal(
    results: &Results,
    writer: &ProofWriter<'_>,
    reasoner: &Reasoner<'_>,
    premise: &OwnedTriple,
    page: &mut Page,
) -> Result<()> {
    let (consequences, mut causes) = (reasoner.consequences(premise.triple()), Vec::new());
    results.about(repair::VIOLATIONS, consequences.iter().map(|known| Id::of(known.triple().subject)), |line| {
        let violation = line.get()?;
        let loser = violation.triples.first().filter(|_| violation.removed);
        if loser.is_some_and(|loser| consequences.iter().any(|known| known.triple() == loser.triple())) {
            causes.push((line.bytes().to_owned(), violation));
        }
        Ok(())
    })?;
    // The triple that lost may follow from the premise only together with others.
    if causes.is_empty()
        && let Some(reason) = reason_of(results, premise)?
    {
        results.for_each(repair::VIOLATIONS, |line| {
            let violation = line.get()?;
            if violation.removed && violation.reason().as_bytes() == reason {
                causes.push((line.bytes().to_owned(), violation));
            }
            Ok(())
        })?;
    }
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
    let near = Reasoner::new(results, false, Some(&[&sides[..], &[premise.triple()]].concat()))?;
    let mut derivations = near.derivations(&sides)?;
    if derivations.iter().any(Vec::is_empty) {
        derivations = writer.whole()?.derivations(&sides)?;
    }
    let mut derivations = derivations.into_iter();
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
            // Earlier releases compared the ranks in the closure.
            let rank = Rank::nearest(if violating.support > 0.0 { violating.support } else { violating.rank });
            page.line(1, format!("{fate}, with rank {rank}: {}", violating.triple()));
            let own = found.iter().find(|derivation| place == 0 && derivation.premise == *premise);
            own.or(found.first()).map(|found| writer.write(found, 2, page)).transpose()?;
        }
    }
    Ok(())
}
