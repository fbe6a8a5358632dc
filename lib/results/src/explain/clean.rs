//! Whether a triple is in `clean`, and why not.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_rdf::{Quad, Triple};
use quadmill_stages::clean::{self, CLEAN, Cause, Conflict, LEFT_OUT, REPLACED_CONCEPTS, Value};
use quadmill_stages::consolidate::Position;
use quadmill_stages::rank::Rank;
use quadmill_stages::string;
use quadmill_streaming::Id;

use super::Page;
use crate::lookup::entity;
use crate::results::{Results, keys};

const MOST_LISTED: usize = 5;

/// What `clean` has in place of some terms.
struct Aliases {
    /// The members of their identity sets, each with its pivot.
    pivots: HashMap<String, String>,
    /// By role and term, the preferred class or property, and the confidence of that match.
    preferred: HashMap<Id, (Vec<u8>, Rank)>,
}

impl Aliases {
    fn of(results: &Results, terms: [&[u8]; 2]) -> Result<Self> {
        let own = entity::pivots(results, &terms.map(string))?;
        let mut preferred = HashMap::new();
        if results.has(REPLACED_CONCEPTS) {
            results.for_each(REPLACED_CONCEPTS, |it| {
                preferred.insert(clean::replacement_key(it.role, it.term), (it.preferred.to_vec(), it.confidence));
                Ok(())
            })?;
        }
        Ok(Self { pivots: entity::pivots(results, own.values())?, preferred })
    }

    fn replacement(&self, mut triple: Triple<'_>) -> Option<&(Vec<u8>, Rank)> {
        let (role, term) = clean::concept_of(&mut triple);
        self.preferred.get(&clean::replacement_key(role, term))
    }

    fn rewrite<'a>(&'a self, Triple { subject, predicate, object }: Triple<'a>) -> Triple<'a> {
        let mut quad = Quad { subject, predicate, object, source: b"" };
        for position in [Position::Subject, Position::Object] {
            if let Some(term) = position.of(&mut quad) {
                *term = self.pivots.get(&string(term)).map_or(*term, |pivot| pivot.as_bytes());
            }
        }
        let mut triple = quad.triple();
        if let Some((preferred, _)) = self.replacement(triple) {
            *clean::concept_of(&mut triple).1 = preferred;
        }
        triple
    }
}

pub fn explain(results: &Results, triple: Triple<'_>, page: &mut Page) -> Result<()> {
    let aliases = Aliases::of(results, [triple.subject, triple.object])?;
    let rewritten = aliases.rewrite(triple);
    if let Some((preferred, confidence)) = aliases.replacement(triple) {
        let own = string(clean::concept_of(&mut { triple }).1);
        let preferred = string(preferred);
        page.heading(format!("clean.vocabularies prefers {preferred} to {own}, a match of confidence {confidence}."));
    }
    let is_kept = kept(results, [triple, rewritten], page)?;
    if !left_out(results, triple, &aliases, page)? && !is_kept {
        page.heading("It is not in clean, and no statement of it was left out.");
        if !results.setting::<bool>("clean", "inferred") {
            page.line(0, "Inferences are added to clean only with clean.inferred.");
        }
    }
    // Through an inverse property, a statement gives a value to its object.
    let ends = [rewritten.subject, rewritten.object];
    for conflict in entity::conflicts(results, ends.map(Id::of))? {
        let is_about = |[subject, value]: [&[u8]; 2]| {
            conflict.subject.as_bytes() == subject && conflict.values().any(|it| it.value.as_bytes() == value)
        };
        if is_about(ends) || is_about([ends[1], ends[0]]) {
            decision(&conflict, page);
        }
    }
    Ok(())
}

/// Shows the statements of `clean` that have one of the two forms of a triple, and says whether there are any.
fn kept(results: &Results, forms: [Triple<'_>; 2], page: &mut Page) -> Result<bool> {
    let mut found: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    results.about(CLEAN, forms.map(|form| keys::as_subject(Id::of(form.subject))), |quad| {
        if forms.contains(&quad.triple()) {
            found.entry(quad.triple().to_string()).or_default().insert(string(quad.source));
        }
        Ok(())
    })?;
    for (form, sources) in &found {
        page.heading("It is in clean as");
        page.line(1, form);
        page.line(3, format!("from {}", some_of(sources)));
    }
    Ok(!found.is_empty())
}

/// The same for `left-out`, where the triple may stand with any of the aliases.
fn left_out(results: &Results, triple: Triple<'_>, aliases: &Aliases, page: &mut Page) -> Result<bool> {
    let (mut found, rewritten) = (BTreeMap::<_, BTreeSet<String>>::new(), aliases.rewrite(triple));
    let subjects = aliases.pivots.keys().map(String::as_bytes).chain([triple.subject, rewritten.subject]);
    results.about(LEFT_OUT, subjects.map(Id::of), |it| {
        // All links within a set are one when they are rewritten.
        if it.triple == triple || (it.cause != Cause::SameAs && aliases.rewrite(it.triple) == rewritten) {
            let other_form = (it.triple != triple).then(|| it.triple.to_string());
            found.entry((other_form, words(it.cause), string(it.reason))).or_default().insert(string(it.source));
        }
        Ok(())
    })?;
    for ((other_form, cause, reason), sources) in found.iter().take(MOST_LISTED) {
        page.heading(format!("It was left out of clean {cause}:"));
        page.line(1, reason);
        other_form.iter().for_each(|form| page.line(1, format!("It is listed in left-out as {form}")));
        page.line(1, format!("It was stated by {}", some_of(sources)));
    }
    if let Some(more @ 1..) = found.len().checked_sub(MOST_LISTED) {
        page.heading(format!("It was left out in {} too.", count(more as u64, "more form")));
    }
    Ok(!found.is_empty())
}

fn words(cause: Cause) -> &'static str {
    match cause {
        Cause::Blacklist => "for its source",
        Cause::Repair => "by the repair",
        Cause::SameAs => "as every owl:sameAs is",
        Cause::Merge => "for a contradiction that came with merging",
        Cause::SingleValue => "for another value",
    }
}

fn decision(conflict: &Conflict, page: &mut Page) {
    let Conflict { subject, predicate, winner, support, agreeing, losers, .. } = conflict;
    page.heading(format!("The values of {predicate} for {subject} conflict:"));
    let won = format!("wins with support {}", Rank::nearest(*support));
    for (fate, values) in [(&*won, std::slice::from_ref(winner)), ("agrees with it", agreeing), ("loses", losers)] {
        for Value { value, rank, sources } in values.iter().take(MOST_LISTED) {
            page.line(1, format!("{value} {fate}"));
            page.line(3, format!("rank {}, from {}", Rank::nearest(*rank), some_of(sources)));
        }
        if let Some(more @ 1..) = values.len().checked_sub(MOST_LISTED) {
            page.line(1, format!("and {}", count(more as u64, "weaker value")));
        }
    }
}

fn some_of<'a>(sources: impl IntoIterator<Item = &'a String>) -> String {
    let sources = Vec::from_iter(sources.into_iter().map(String::as_str));
    match sources.split_at_checked(MOST_LISTED) {
        Some((first, more @ [_, ..])) => format!("{} and {}", first.join(" "), count(more.len() as u64, "more source")),
        _ => sources.join(" "),
    }
}
