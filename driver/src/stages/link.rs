//! Finding the entities that datasets share.

mod apply;
mod rounds;

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_reducers::link::learn::DATASETS;
use quadmill_stages::link::datasets::Level;
use quadmill_stages::link::rounds::{CUT_SHORT, ROUNDS};
use quadmill_stages::link::{MODEL, Params, Scoring, Source};
use quadmill_streaming::old::Counters;
use serde_json::json;

use crate::settings::Settings;

/// About this many entities teach which relations correspond.
const MIRRORED_ENTITIES: u64 = 20_000;

pub static LINKS: Step = Step {
    name: "missing-links",
    stage: "link",
    inputs: |settings| match reads_consolidated(settings) {
        true => &["consolidated", "sources", "splits"],
        false => &["quads-to-link", "sources", "splits"],
    },
    outputs: &["links"],
    depends_on: |request| {
        json!([
            quadmill_stages::link::Settings { apply: false, ..request.settings.link },
            request.settings.reason.blacklist
        ])
    },
    run: links,
    summary,
};

/// Whether `consolidated` is the crawl as it is to be linked: merged by the identities alone, and under its own sources.
fn reads_consolidated(settings: &Settings) -> bool {
    !settings.link.apply && settings.link.source != Source::File
}

/// What a dataset is: for `auto`, the coarsest thing that tells sources apart.
fn level(step: &mut Context<'_>) -> Result<Level> {
    Ok(match step.settings().link.source {
        Source::Domain => Level::Domain,
        Source::Host => Level::Host,
        Source::Graph | Source::File => Level::Graph,
        Source::Auto => {
            let counters = step.submit(&Job::new(&jobs::LINK_LEVELS, [&step.input("sources")]))?.counters;
            Level::OF_SOURCES.into_iter().find(|level| counters.get(level.name()) > 0).unwrap_or(Level::Subject)
        }
    })
}

fn links(step: &mut Context<'_>) -> Result<()> {
    let settings = step.settings();
    let (level, blacklist) = (level(step)?, settings.reason.blacklist.clone());
    let mut params = Params { level, scoring: settings.link.scoring, blacklist, mirror_one_in: 1 };
    step.note(level.name(), 1);

    let quads = step.input(if reads_consolidated(settings) { "consolidated" } else { "quads-to-link" });
    let described = step.submit(&Job::new(&jobs::LINK_DESCRIBE, [&quads, &step.input("splits")]).params(&params))?;
    let (profiles, mut lessons) = (described.output("profiles"), described.output("lessons"));
    let notes = step.submit(&Job::new(&jobs::LINK_FEATURES, [&profiles]).params(&params))?.output("notes");
    let notes = profiles.clone().and(described.output("notes")).and(notes);
    let chosen = step.submit(&Job::new(&jobs::LINK_CANDIDATES, [&notes]))?;
    step.discard(&notes)?;
    let (favourites, requests) = (chosen.output("favourites"), chosen.output("requests"));
    step.note("entities", profiles.lines);

    let mut links = Dataset::default();
    if favourites.lines + requests.lines > 0 {
        let meetings = chosen.output("profiles").and(favourites);
        params.mirror_one_in = profiles.lines.div_ceil(MIRRORED_ENTITIES);
        if params.scoring == Scoring::Auto {
            lessons = lessons.and(lessons_of_seeds(step, &meetings, &params)?);
        }
        let learned = step.submit(&Job::new(&jobs::LINK_LEARN, [&lessons]))?;
        step.note(DATASETS, learned.counters.get(DATASETS));
        let (model, meetings) = (learned.output("model"), meetings.and(requests));
        let state = step
            .submit(&with_model(Job::new(&jobs::LINK_COMPARE, [&meetings]).params(&params), &model))?
            .output("state");
        step.discard(&meetings)?;
        links = rounds::run(step, state, &model)?;
    }
    step.note("links", links.lines);
    step.provide("links", links);
    Ok(())
}

fn lessons_of_seeds(step: &mut Context<'_>, meetings: &Dataset, params: &Params) -> Result<Dataset> {
    let seeds = step.submit(&Job::new(&jobs::LINK_SEEDS, [meetings]).params(params))?;
    let (lessons, probes) = (seeds.output("lessons"), seeds.output("probes"));
    if probes.lines == 0 {
        return Ok(lessons);
    }
    Ok(lessons.and(step.submit(&Job::new(&jobs::LINK_MIRRORS, [&probes]))?.output("lessons")))
}

fn with_model(job: Job, model: &Dataset) -> Job {
    job.side(MODEL, model, 4 * model.bytes)
}

fn summary(figures: &Counters, request: &Request) -> Vec<String> {
    let level =
        [Level::Subject].into_iter().chain(Level::OF_SOURCES).map(Level::name).find(|name| figures.get(name) > 0);
    let level = if request.settings.link.source == Source::File { "file" } else { level.unwrap_or_default() };
    let mut lines = vec![match figures.get(DATASETS) {
        0 => format!("no two datasets, by {level}, have a value in common; link.source says what a dataset is"),
        datasets => {
            let (links, rounds) = (count(figures.get("links"), "link"), count(figures.get(ROUNDS), "round"));
            format!("{links} in {rounds}, between {} by {level}", count(datasets, "dataset"))
        }
    }];
    if figures.get(CUT_SHORT) > 0 {
        lines.push("stopped at link.max_rounds, with pairs left that would pass".to_owned());
    }
    lines
}

pub const STEPS: super::Steps = &[
    ("quads-by-file", super::ingest::quads_by_file),
    ("quads-to-link", super::consolidate::quads_to_link),
    ("missing-links", |declare| step(declare, &LINKS)),
    ("linked-identities", apply::linked_identities),
];
