//! Why two identifiers were merged, or kept apart.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use anyhow::Result;
use quadmill_engine::failure::Usage;
use quadmill_engine::progress;
use quadmill_engine::wording::count;
use quadmill_rdf::{term, value};
use quadmill_stages::disambiguate::{Contradiction, IDENTITIES, SPLITS};
use quadmill_stages::identity::placeholders::Placeholder;
use quadmill_stages::identity::{EVIDENCE, IDENTITY_SETS, Identity, REFUSED_LINKS, VOID_VALUES};
use quadmill_stages::ingest::QUADS;
use quadmill_stages::link::LINKS;
use quadmill_stages::schema::Rule;
use quadmill_stages::statement::Statement;
use quadmill_stages::string;
use quadmill_streaming::{DatasetName, Id};

use super::chain::{self, ChainStep};
use super::verdicts::Verdicts;
use super::{Page, link, unlinked};
use crate::accepted_links::{self, AcceptedLink};
use crate::confidence::SetConfidence;
use crate::results::Results;

const MOST_STEPS: usize = 200;
/// Those for the pair that was asked for, and for the values that their steps rest on.
const MOST_CHAINS: usize = 8;
const MOST_REASONS: usize = 3;

type Pair<'a> = [&'a [u8]; 2];
type SetsName = DatasetName<Identity<'static>>;

/// The sets of two terms in one dataset. A term that is in none is its own.
struct Sets {
    pivots: [Vec<u8>; 2],
    members: [HashSet<Id>; 2],
}

impl Sets {
    fn read(results: &Results, dataset: SetsName, terms: Pair<'_>) -> Result<Self> {
        let mut sets = Self { pivots: terms.map(Vec::from), members: terms.map(|term| HashSet::from([Id::of(term)])) };
        results.about(dataset, terms.map(Id::of), |Identity { term, pivot }| {
            (0..2).filter(|&side| terms[side] == term).for_each(|side| sets.pivots[side] = pivot.to_owned());
            Ok(())
        })?;
        results.about(dataset, sets.pivots.each_ref().map(|pivot| Id::of(pivot)), |Identity { term, pivot }| {
            (0..2)
                .filter(|&side| sets.pivots[side] == pivot)
                .for_each(|side| _ = sets.members[side].insert(Id::of(term)));
            Ok(())
        })?;
        Ok(sets)
    }

    fn are_one(&self) -> bool {
        self.pivots[0] == self.pivots[1]
    }

    fn side(&self, term: &[u8]) -> Option<usize> {
        self.members.iter().position(|members| members.contains(&Id::of(term)))
    }

    /// The shortest chain within the first set.
    fn chain(&self, results: &Results, terms: Pair<'_>) -> Result<Vec<ChainStep>> {
        let nodes = self.members[0].iter().map(|&member| (member, member)).collect();
        Ok(chain::find(results, EVIDENCE, &nodes, terms.map(Id::of))?.unwrap_or_default())
    }
}

/// Whether the run kept a dataset. If not, says what that costs.
fn has<R>(results: &Results, dataset: DatasetName<R>, purpose: &str) -> bool {
    results.need(dataset, purpose).inspect_err(|missing| progress::say(&format!("warning: {missing}"))).is_ok()
}

pub fn explain(results: &Results, terms: Pair<'_>, page: &mut Page) -> Result<()> {
    if terms.into_iter().any(term::is_value) {
        return Err(Usage("a literal or a triple term is never merged; give two IRIs or blank nodes".to_owned()).into());
    }
    let [has_links, has_sets, has_identities] =
        [results.has(LINKS), results.has(IDENTITY_SETS), results.has(IDENTITIES)];
    let links = if has_links { accepted_links::read(results)? } else { Vec::new() };
    let verdicts = Verdicts::read(results)?;
    let heading = format!("{} and {}", string(terms[0]), string(terms[1]));
    if has_links && !has_identities && !has_sets {
        page.heading(heading);
        if !by_links(results, &links, terms, page)? {
            page.line(0, "are not linked.");
            verdicts.cite_same(terms, page);
            let apart = verdicts.between(|term| terms.iter().position(|own| *own == term));
            Verdicts::cite_different(&apart, page);
            if !unknown_terms(results, terms, page)? && apart.is_empty() {
                unlinked::explain(results, &links, &verdicts, terms, page)?;
            }
            has(results, IDENTITIES, "tell whether they were merged");
        }
        return Ok(());
    }
    let last = if has_sets && !has_identities { IDENTITY_SETS } else { IDENTITIES };
    let first = if has_sets { IDENTITY_SETS } else { last };
    let (before, after) = (Sets::read(results, first, terms)?, Sets::read(results, last, terms)?);
    let apart = if before.are_one() { Vec::new() } else { verdicts.between(|term| before.side(term)) };
    page.heading(heading);
    if terms[0] == terms[1] {
        page.line(0, "are one term.");
    } else if after.are_one() {
        let (members, pivot) = (count(after.members[0].len() as u64, "member"), string(&after.pivots[0]));
        page.line(0, format!("are the same: they are in a set of {members}, whose pivot is {pivot}."));
        if !verdicts.cite_same(terms, page) && has(results, EVIDENCE, "give the reasons") {
            chains(results, first, after.chain(results, terms)?, page)?;
        }
        if let Some((heading, lines)) = SetConfidence::read(results, [Id::of(&after.pivots[0])])?.map(|it| it.text()) {
            page.heading(heading);
            lines.into_iter().for_each(|line| page.line(1, line));
        }
    } else if before.are_one() {
        page.line(0, "are kept apart: they were merged, and then split for a contradiction.");
        let steps =
            if has(results, EVIDENCE, "say why they were merged") { before.chain(results, terms)? } else { vec![] };
        if has(results, SPLITS, "name the contradiction") {
            contradictions(results, &before.pivots[0], &after, page)?;
        }
        chains(results, first, steps, page)?;
    } else if !apart.is_empty() {
        page.line(0, "are kept apart by a verdict.");
        Verdicts::cite_different(&apart, page);
        overruled_evidence(results, &before, terms, page)?;
        unknown_terms(results, terms, page)?;
    } else if !by_links(results, &links, after.pivots.each_ref().map(Vec::as_slice), page)? {
        never_merged(results, first, &before, terms, page)?;
        let has_unknown = unknown_terms(results, terms, page)?;
        if verdicts.cite_same(terms, page) {
            page.line(0, "A verdict merges only terms that the crawl has.");
        } else if has_links && !has_unknown {
            unlinked::explain(results, &links, &verdicts, after.pivots.each_ref().map(Vec::as_slice), page)?;
        }
    }
    Ok(())
}

/// Writes the evidence that would have joined two sets but for a verdict.
fn overruled_evidence(results: &Results, sets: &Sets, terms: Pair<'_>, page: &mut Page) -> Result<()> {
    if !has(results, EVIDENCE, "say what the verdict has overruled") {
        return Ok(());
    }
    let nodes = sets.members.iter().flatten().map(|&member| (member, member)).collect();
    if let Some(steps) = chain::find(results, EVIDENCE, &nodes, terms.map(Id::of))? {
        page.heading(format!(
            "Without it, this evidence would have joined them, in {}:",
            count(steps.len() as u64, "step")
        ));
        write_steps(&steps, page);
    }
    Ok(())
}

/// Writes what would have merged two terms if it had counted, or else that nothing would.
fn never_merged(results: &Results, dataset: SetsName, sets: &Sets, terms: Pair<'_>, page: &mut Page) -> Result<()> {
    page.line(0, "are kept apart.");
    let by_refusal =
        has(results, REFUSED_LINKS, "look for refused links") && refused_links(results, dataset, terms, page)?;
    let by_values = has(results, VOID_VALUES, "look for void values") && shared_placeholders(results, sets, page)?;
    if by_refusal || by_values || !has(results, IDENTITY_SETS, "look for a split") {
        return Ok(());
    }
    let links = if results.has(LINKS) { ", and no link was found" } else { "" };
    page.line(0, format!("No evidence joins them{links}."));
    Ok(())
}

/// Writes the links that join two pivots. Gives whether any do.
fn by_links(results: &Results, links: &[AcceptedLink], pivots: Pair<'_>, page: &mut Page) -> Result<bool> {
    let Some(way) = link::way(links, pivots) else { return Ok(false) };
    let merged = if results.setting("link", "apply") { "merged them" } else { "would merge them with link.apply" };
    page.line(
        0,
        format!("are linked: no statement says that they are the same, but the stage link finds it, and {merged}."),
    );
    has(results, QUADS, "show what they share");
    (0..).zip(way).try_for_each(|(place, step)| link::explain(results, links, step, place < MOST_CHAINS, page))?;
    Ok(true)
}

fn write_steps(steps: &[ChainStep], page: &mut Page) {
    steps.iter().take(MOST_STEPS).for_each(|step| step.write(page));
    if let Some(more @ 1..) = steps.len().checked_sub(MOST_STEPS) {
        page.line(1, format!("and {}", count(more as u64, "more step")));
    }
}

/// Writes a chain, and then those for the merged values that its steps rest on.
fn chains(results: &Results, sets: SetsName, mut steps: Vec<ChainStep>, page: &mut Page) -> Result<()> {
    let (mut title, mut values) = ("The shortest chain of evidence".to_owned(), Vec::<[String; 2]>::new());
    for done in 0..MOST_CHAINS {
        if !steps.is_empty() {
            page.heading(format!("{title}, in {}:", count(steps.len() as u64, "step")));
            write_steps(&steps, page);
        }
        for pair in steps.iter().take(MOST_STEPS).flat_map(ChainStep::merged_values).map(|pair| pair.map(String::clone))
        {
            values.extend((!values.contains(&pair)).then_some(pair));
        }
        let Some([a, b]) = values.get(done) else { break };
        let terms = [a.as_bytes(), b.as_bytes()];
        (title, steps) =
            (format!("Why {a} and {b} are the same"), Sets::read(results, sets, terms)?.chain(results, terms)?);
    }
    Ok(())
}

/// Those between the two parts if there are any, and else those that keep either from a third.
fn contradictions(results: &Results, pivot: &[u8], parts: &Sets, page: &mut Page) -> Result<()> {
    let mut found = Vec::new();
    results.about(SPLITS, [Id::of(pivot)], |split| {
        let split = split.get()?;
        found.extend(split.contradictions.into_iter().filter(|_| split.set.as_bytes() == pivot));
        Ok(())
    })?;
    let nearness =
        |found: &Contradiction| [&found.a, &found.b].iter().filter_map(|term| parts.side(term.as_bytes())).count();
    let nearest = found.iter().map(nearness).max();
    if nearest.is_none() {
        page.line(0, "Their set was past disambiguate.max_set, and was dissolved.");
    }
    for Contradiction { rule, a, b, terms, statements } in
        found.iter().filter(|found| Some(nearness(found)) == nearest).take(MOST_REASONS)
    {
        let terms = terms.join(" and ");
        let words = match rule {
            Rule::Different => "they are owl:differentFrom each other".to_owned(),
            Rule::AllDifferent | Rule::AllDistinct => "they are in one owl:AllDifferent".to_owned(),
            Rule::Functional => format!("they have different values for the functional property {terms}"),
            Rule::Irreflexive => format!("the irreflexive property {terms} holds between them"),
            Rule::Asymmetric => format!("the asymmetric property {terms} would hold both ways"),
            Rule::None | Rule::NoThing => {
                format!("one is in a class that allows no value of the other's property: {terms}")
            }
            _ => format!("{terms} are disjoint"),
        };
        page.heading(format!("{a} and {b} cannot be the same:"));
        page.line(1, format!("{}: {words}", rule.name()));
        statements.iter().for_each(|statement| page.statement(2, statement));
    }
    Ok(())
}

/// Writes the fewest refused links that would join the two sets. Gives whether any would.
fn refused_links(results: &Results, sets: SetsName, terms: Pair<'_>, page: &mut Page) -> Result<bool> {
    let mut pivots: HashMap<Id, Id> = terms.iter().map(|term| (Id::of(term), Id::of(term))).collect();
    results.for_each(REFUSED_LINKS, |link| {
        pivots.extend([link.a, link.b].map(|term| (Id::of(term), Id::of(term))));
        Ok(())
    })?;
    results.about(sets, Vec::from_iter(pivots.keys().copied()), |Identity { term, pivot }| {
        pivots.entry(Id::of(term)).and_modify(|known| *known = Id::of(pivot));
        Ok(())
    })?;
    let Some(steps) = chain::find(results, REFUSED_LINKS, &pivots, terms.map(|term| pivots[&Id::of(term)]))? else {
        return Ok(false);
    };
    page.heading(format!("{} would have joined their sets:", count(steps.len() as u64, "refused link")));
    write_steps(&steps, page);
    Ok(true)
}

/// Writes the placeholders that members of both sets have. Gives whether there are any.
fn shared_placeholders(results: &Results, sets: &Sets, page: &mut Page) -> Result<bool> {
    let mut placeholders: BTreeMap<Vec<u8>, Vec<Placeholder>> = BTreeMap::new();
    results.for_each(VOID_VALUES, |placeholder| {
        let placeholder = placeholder.get()?;
        placeholders.entry(value::canonical(placeholder.value.as_bytes()).into()).or_default().push(placeholder);
        Ok(())
    })?;
    let mut held: BTreeMap<&[u8], [BTreeSet<Statement>; 2]> = BTreeMap::new();
    if !placeholders.is_empty() && has(results, QUADS, "find the holders of void values") {
        results.about(QUADS, sets.members.iter().flatten().copied(), |quad| {
            for (value, holder) in [(quad.object, quad.subject), (quad.subject, quad.object)] {
                if let Some((value, placeholders)) = placeholders.get_key_value(&*value::canonical(value))
                    && let Some(side) = sets.side(holder)
                    && placeholders.iter().any(|it| it.predicates.contains(&string(quad.predicate)))
                {
                    held.entry(value).or_default()[side].insert(Statement::of(quad.triple(), quad.source));
                }
            }
            Ok(())
        })?;
    }
    held.retain(|_, sides| sides.iter().all(|statements| !statements.is_empty()));
    for (value, sides) in held.iter().take(MOST_REASONS) {
        page.heading(format!("They share {}, but that value is void:", placeholders[*value][0].value));
        let reasons = placeholders[*value]
            .iter()
            .map(|it| format!("{} have it for {}; {}", count(it.holders, "term"), it.property, it.reason));
        BTreeSet::from_iter(reasons).into_iter().for_each(|reason| page.line(1, reason));
        sides.iter().flat_map(|side| side.iter().take(MOST_REASONS)).for_each(|statement| page.statement(2, statement));
    }
    Ok(!held.is_empty())
}

/// A slip in typing is the likeliest reason for no evidence. Gives whether a term is unknown.
fn unknown_terms(results: &Results, terms: Pair<'_>, page: &mut Page) -> Result<bool> {
    if !results.has(QUADS) {
        return Ok(false);
    }
    let mut unknown = Vec::from(terms);
    results.about(QUADS, terms.map(Id::of), |quad| {
        unknown.retain(|&term| term != quad.subject && term != quad.object);
        Ok(())
    })?;
    unknown
        .iter()
        .for_each(|term| page.line(0, format!("{} is neither a subject nor an object in the crawl.", string(term))));
    Ok(!unknown.is_empty())
}
