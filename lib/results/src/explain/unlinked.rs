//! Why two entities were not linked.

use std::collections::HashMap;

use anyhow::Result;
use quadmill_engine::progress;
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::ingest::QUADS;
use quadmill_stages::link::NEAR_LINKS;
use quadmill_stages::string;
use quadmill_streaming::Id;

use super::linked_sets::LinkedSets;
use super::obstacles::Obstacles;
use super::score::{LinkRun, Score};
use super::verdicts::Verdicts;
use super::{Page, shared};
use crate::accepted_links::AcceptedLink;
use crate::results::{Results, keys};

/// How many links and other candidates of the two are listed.
const MOST_LISTED: usize = 6;
/// How far the score that the rounded parts give may be from the true one.
const ROUNDING: f32 = 0.02;

/// Writes why no links join two pivots.
pub fn explain(
    results: &Results,
    links: &[AcceptedLink],
    verdicts: &Verdicts,
    pivots: [&[u8]; 2],
    page: &mut Page,
) -> Result<()> {
    let Some(run) = LinkRun::read(results) else {
        progress::say("warning: this run has kept no scores of candidates; the same `quadmill run` makes them");
        return Ok(());
    };
    let mut sets = LinkedSets::read(results, &Vec::from_iter(links), pivots)?;
    let obstacles = Obstacles::read(results, &run, &sets)?;
    if obstacles.write_exclusions(&sets, page) {
        return Ok(());
    }
    let is_forbidden = obstacles.write_conflict(&sets, verdicts, page);
    if is_forbidden {
        // Such sets have no score, so what their other members share is beside the point.
        sets.keep_only_ends();
    }
    let score = Score::read(results, &run, &sets)?;
    match (is_forbidden, score.is_compared()) {
        (true, true) => page.line(0, "They were candidates, but that rules them out whatever their score."),
        (true, false) => page.line(0, "Their values were never compared."),
        (false, _) => write_fate(results, &run, &sets, &score, page),
    }
    write_links(links, pivots, page)?;
    write_other_candidates(results, &sets, &score, page)?;
    score.write(&sets, page);
    if !results.has(QUADS) {
        progress::say("warning: with quads in --only, explain would also show their datasets and what they share");
    } else if !shared::write(results, &sets, page)? && !score.is_compared() {
        page.heading("They have no similar value and no neighbour in common.");
    }
    Ok(())
}

/// Writes how far a pair came that nothing is known to forbid.
fn write_fate(results: &Results, run: &LinkRun, sets: &LinkedSets, score: &Score, page: &mut Page) {
    let (least, threshold) = (run.rules.least_score(), run.threshold());
    // Without the datasets of the two, a link of either may have ruled the pair out before it got a last score.
    let knows_datasets = results.has(QUADS) && results.has(IDENTITIES) && run.level.is_some();
    let may_be_ruled_out = !knows_datasets && !sets.are_single() && score.last.is_none();
    match score.last.as_ref().filter(|last| last.score > 0.0) {
        Some(last) => {
            let near = if last.is_near { ", and are a near link" } else { "" };
            page.heading(format!("They were candidates{near}, with score {:.4}. {threshold}", last.score));
        }
        None if score.is_compared() && may_be_ruled_out => {
            page.heading("They were candidates, but had no score left when the rounds ended.");
            page.line(
                0,
                "Either it was too low, or a link below has ruled them out, since two entities of one dataset",
            );
            page.line(0, "are never joined unless link.duplicates allows it.");
        }
        None if score.is_compared() || score.last.is_some() => {
            let low = run.rules.least_near_score();
            page.heading(format!("They were candidates, with a score of {low} or less. {threshold}"));
        }
        None => {
            page.heading("They were never candidates. An entity is compared only with the few that share the most");
            page.line(0, "rare words and values with it, and no linked neighbours gave these two a score.");
            if !knows_datasets {
                page.line(0, "Two entities of one dataset are not compared either, unless link.duplicates allows it.");
            }
            if !results.has(IDENTITIES) {
                page.line(0, "If one was merged with other terms, its candidates are under the pivot of that set.");
            }
        }
    }
    match (score.chance_alone(), &score.last) {
        _ if run.is_cut_short => page.line(0, "The rounds stopped at link.max_rounds, before all pairs were decided."),
        (Some(alone), Some(last)) if alone > least && alone > last.score + ROUNDING => page
            .line(0, format!("Alone they would score {alone:.2}, but rivals that exclude them took a share of that.")),
        (Some(alone), None) if alone > run.rules.least_near_score() + ROUNDING && !may_be_ruled_out => page.line(
            0,
            format!(
                "Alone they would score {alone:.2}, but rivals, or neighbours that are linked to others, outweigh them."
            ),
        ),
        _ => {}
    }
}

/// Writes the links that the two have.
fn write_links(links: &[AcceptedLink], pivots: [&[u8]; 2], page: &mut Page) -> Result<()> {
    let mut pairs = Vec::new();
    for link in links.iter().filter(|link| link.ends.iter().any(|end| pivots.contains(&&end[..]))) {
        let [a, b] = link.ends.each_ref().map(|end| string(end));
        pairs.push((link.score.parse()?, format!("{a} and {b}, in round {}", link.round)));
    }
    write_list("The links that they have:", pairs, page);
    Ok(())
}

/// Writes the other pairs that either has left between the same two datasets.
fn write_other_candidates(results: &Results, sets: &LinkedSets, score: &Score, page: &mut Page) -> Result<()> {
    let Some(own) = &score.last else { return Ok(()) };
    let others = Vec::from_iter(score.others.iter().filter(|it| it.score > 0.0 && it.datasets == own.datasets));
    let mut terms: HashMap<Id, String> = sets.entities.iter().map(|(id, it)| (*id, it.pivot.clone())).collect();
    let ends = || others.iter().flat_map(|other| other.ends);
    results.about_if_kept(NEAR_LINKS, ends(), |near| {
        terms.extend([near.a, near.b].map(|term| (Id::of(term), string(term))));
        Ok(())
    })?;
    let unnamed = Vec::from_iter(ends().filter(|end| !terms.contains_key(end)).map(keys::as_subject));
    results.about_if_kept(QUADS, unnamed, |quad| {
        terms.insert(Id::of(quad.subject), string(quad.subject));
        Ok(())
    })?;
    let pairs = others.iter().map(|other| {
        let mut names = other.ends.map(|end| terms.get(&end).map_or("another entity", String::as_str));
        names.sort_unstable();
        (other.score, names.join(" and "))
    });
    write_list("Their other candidates in these datasets:", pairs.collect(), page);
    Ok(())
}

/// Writes the best of some pairs with their scores, if there are any.
fn write_list(heading: &str, mut pairs: Vec<(f32, String)>, page: &mut Page) {
    if !pairs.is_empty() {
        page.heading(heading);
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    pairs.iter().take(MOST_LISTED).for_each(|(score, pair)| page.line(1, format!("{score:.4}  {pair}")));
    if let more @ 1.. = pairs.len().saturating_sub(MOST_LISTED) {
        page.line(1, format!("and {more} more"));
    }
}
