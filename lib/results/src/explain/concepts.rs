//! Why two classes or properties match, or do not.

use anyhow::Result;
use quadmill_stages::concepts::{CONCEPT_EVIDENCE, PairVerdict, Relation, vocabulary};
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
        let PairVerdict { a, b, relation, confidence, classes, reasons, refusal } = verdict;
        page.heading(format!("The {} {a} and {b}", if *classes { "classes" } else { "properties" }));
        let outcome = match (refusal, relation) {
            (Some(refusal), _) => format!("do not match: {refusal}. The evidence gave them"),
            (None, Relation::Same) => "are equivalent, with".to_owned(),
            (None, Relation::Narrower) => "match: the first is narrower, with".to_owned(),
            (None, Relation::Broader) => "match: the first is broader, with".to_owned(),
        };
        page.line(0, format!("{outcome} confidence {confidence}:"));
        reasons.iter().for_each(|reason| page.line(1, reason));
    } else if !found.is_empty() && terms[0] != terms[1] {
        page.heading(format!("The concepts {} and {}", names[0], names[1]));
        let namespaces = terms.map(vocabulary);
        let why =
            if namespaces[0] == namespaces[1] { "they are of one vocabulary" } else { "too little speaks for it" };
        page.line(0, format!("do not match: {why}."));
        let is_between = |verdict: &&PairVerdict| {
            [&verdict.a, &verdict.b].iter().all(|iri| namespaces.contains(&vocabulary(iri.as_bytes())))
        };
        for other in found.iter().filter(is_between).filter(|other| other.refusal.is_none()) {
            page.line(1, format!("instead {} {} {}", other.a, other.relation.sign(), other.b));
        }
    }
    Ok(!page.0.is_empty())
}
