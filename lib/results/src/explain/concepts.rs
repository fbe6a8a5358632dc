//! Why two concepts match, or do not.

use anyhow::Result;
use quadmill_rdf::term;
use quadmill_stages::concepts::vocabularies::namespace;
use quadmill_stages::concepts::{CONCEPT_EVIDENCE, CONCEPT_VOCABULARIES, PairVerdict, Relation};
use quadmill_stages::string;
use quadmill_streaming::Id;

use super::Page;
use crate::results::Results;

/// Writes the verdict on a pair. Gives whether the run knows either as a concept with a candidate.
pub fn explain(results: &Results, terms: [&[u8]; 2], page: &mut Page) -> Result<bool> {
    let (names, mut found) = (terms.map(string), Vec::new());
    results.about(CONCEPT_EVIDENCE, terms.map(Id::of), |verdict| {
        let verdict = verdict.get()?;
        found.extend((names.contains(&verdict.a) || names.contains(&verdict.b)).then_some(verdict));
        Ok(())
    })?;
    found.sort_by(|a, b| (&a.a, &a.b).cmp(&(&b.a, &b.b)));
    if let Some(verdict) = found.iter().find(|verdict| names.contains(&verdict.a) && names.contains(&verdict.b)) {
        let PairVerdict { a, b, relation, confidence, classes, reasons, refusal, skos, .. } = verdict;
        page.heading(format!(
            "The {} {a} and {b}",
            if *skos {
                "concepts"
            } else if *classes {
                "classes"
            } else {
                "properties"
            }
        ));
        let outcome = match (refusal, relation) {
            (Some(refusal), _) => format!("do not match: {refusal}. The evidence gave them"),
            (None, Relation::Same) => "are equivalent, with".to_owned(),
            (None, Relation::Narrower) => "match: the first is narrower, with".to_owned(),
            (None, Relation::Broader) => "match: the first is broader, with".to_owned(),
        };
        page.line(0, format!("{outcome} confidence {confidence}:"));
        reasons.iter().for_each(|reason| page.line(1, reason));
    } else if !found.is_empty() && terms[0] != terms[1] {
        let vocabularies = [vocabulary(results, terms[0], &found)?, vocabulary(results, terms[1], &found)?];
        page.heading(format!("The concepts {} and {}", names[0], names[1]));
        match &vocabularies {
            [a, b] if a == b => page.line(0, format!("do not match: they are of one vocabulary, {a}.")),
            _ => page.line(0, "do not match: too little speaks for it."),
        }
        let is_between = |verdict: &&PairVerdict| (0..2).all(|end| vocabularies.contains(&verdict.vocabulary(end)));
        for other in found.iter().filter(is_between).filter(|other| other.refusal.is_none()) {
            page.line(1, format!("instead {} {} {}", other.a, other.relation.sign(), other.b));
        }
    }
    Ok(!page.0.is_empty())
}

/// The name of a term's vocabulary, by a verdict on it or else by its namespace.
fn vocabulary(results: &Results, iri: &[u8], verdicts: &[PairVerdict]) -> Result<String> {
    for verdict in verdicts {
        if let Some(end) = [&verdict.a, &verdict.b].iter().position(|end| end.as_bytes() == iri) {
            return Ok(verdict.vocabulary(end));
        }
    }
    let mut name = format!("<{}>", string(namespace(iri)));
    if results.has(CONCEPT_VOCABULARIES) {
        results.for_each(CONCEPT_VOCABULARIES, |line| {
            if term::text(line.namespace) == namespace(iri) {
                name = string(line.vocabulary);
            }
            Ok(())
        })?;
    }
    Ok(name)
}
