//! Finding the entities that datasets share.

mod apply;
mod rounds;

use anyhow::Result;
use quadmill_engine::scheduler::Context;
use quadmill_engine::wording::count;
use quadmill_stages::link::datasets::DatasetLevel;
use quadmill_stages::link::records::{ComparisonRow, TrainingExample};
use quadmill_stages::link::rounds::RoundCounts;
use quadmill_stages::link::{self, DatasetUnit, Scoring, Settings, jobs};
use quadmill_stages::{consolidate, disambiguate, ingest};
use quadmill_streaming::{CountsBy, Dataset, counters};

use super::{Declaration, Request, Step, Steps};

pub const STEPS: Steps = &[
    ("quads-by-file", super::ingest::quads_by_file),
    ("quads-to-link", super::consolidate::quads_to_link),
    ("missing-links", missing_links),
    ("linked-identities", apply::linked_identities),
];

/// About this many entities show which relations correspond.
const MIRRORED_ENTITIES: u64 = 20_000;

counters! {
    struct Figures { level: CountsBy<DatasetLevel>, entities, datasets, links, rounds: RoundCounts }
}

fn missing_links(mut declare: Declaration) -> Step {
    // Earlier releases sorted its numeric keys as text, which decided the values and edges that a profile keeps.
    declare.changed_in(1);
    let settings = declare.setting(|it| Settings { apply: false, ..it.settings.link });
    let blacklist = declare.setting(|it| it.settings.reason.blacklist.clone());
    let quads = match declare.setting(|it| reads_consolidated(&it.settings.link)) {
        true => declare.read(consolidate::CONSOLIDATED),
        false => declare.read(link::QUADS_TO_LINK),
    };
    let (sources, splits) = (declare.read(ingest::SOURCES), declare.read(disambiguate::SPLITS));
    let missing_links = declare.write(link::LINKS);
    declare.run_with_summary(summary, move |step| {
        let (level, scoring) = (dataset_level(step, settings.source, &sources)?, settings.scoring);
        let describe = jobs::Describe { level, scoring, blacklist: blacklist.clone(), quads: &quads, splits: &splits };
        let jobs::describe::Done { profiles, notes, mut lessons, .. } = step.run(describe)?;
        let mut figures = Figures { entities: profiles.lines(), ..Figures::default() };
        figures.level.add(level, 1);

        let of_features = step.run(jobs::Features { scoring, profiles: &profiles })?.notes;
        let chosen = step.run(jobs::Candidates { profiles: &profiles, notes: &notes.and(&of_features) })?;
        drop((profiles, notes, of_features));
        let jobs::candidates::Done { profiles, favourites, requests, .. } = chosen;
        if favourites.is_empty() && requests.is_empty() {
            step.provide_rest_empty();
            return Ok(figures);
        }
        if scoring == Scoring::Auto {
            lessons = lessons.and(&examples_of_seeds(step, &profiles.and(&favourites), figures.entities)?);
        }
        let learned = step.run(jobs::Learn { lessons: &lessons })?;
        let model = &learned.model;
        let state =
            step.run(jobs::Compare { scoring, profiles: &profiles.and(&favourites).and(&requests), model })?.state;
        drop((profiles, favourites, requests));

        let (links, rounds) = rounds::run(step, &settings, state, model)?;
        step.provide(&missing_links, &links);
        Ok(Figures { datasets: learned.counters.datasets, links: links.lines(), rounds, ..figures })
    })
}

/// Whether `consolidated` is the crawl as it is to be linked: merged by the identities alone, and under its own sources.
fn reads_consolidated(settings: &Settings) -> bool {
    !settings.apply && settings.source != DatasetUnit::File
}

/// What a dataset is: for `auto`, the coarsest thing that tells sources apart.
fn dataset_level(step: &mut Context, setting: DatasetUnit, sources: &Dataset<ingest::Source>) -> Result<DatasetLevel> {
    Ok(match setting {
        DatasetUnit::Domain => DatasetLevel::Domain,
        DatasetUnit::Host => DatasetLevel::Host,
        DatasetUnit::Graph | DatasetUnit::File => DatasetLevel::Graph,
        DatasetUnit::Auto => {
            let separating = step.run(jobs::Levels { sources })?.counters.separating;
            separating.iter().next().map_or(DatasetLevel::Subject, |(level, _)| level)
        }
    })
}

/// The training examples of the seeds, and of the edges between seeds.
fn examples_of_seeds(
    step: &mut Context,
    profiles: &Dataset<ComparisonRow>,
    entities: u64,
) -> Result<Dataset<TrainingExample<'static>>> {
    let seeds = step.run(jobs::Seeds { mirror_one_in: entities.div_ceil(MIRRORED_ENTITIES), profiles })?;
    if seeds.probes.is_empty() {
        return Ok(seeds.lessons);
    }
    Ok(seeds.lessons.and(&step.run(jobs::Mirrors { probes: &seeds.probes })?.lessons))
}

fn summary(figures: &Figures, request: &Request) -> Vec<String> {
    let level = match request.settings.link.source {
        DatasetUnit::File => "file",
        _ => figures.level.iter().next().map_or("", |(level, _)| level.name()),
    };
    let mut lines = vec![match figures.datasets {
        0 => format!("no two datasets, by {level}, have a value in common; link.source says what a dataset is"),
        datasets => {
            let (links, rounds) = (count(figures.links, "link"), count(figures.rounds.rounds, "round"));
            format!("{links} in {rounds}, between {} by {level}", count(datasets, "dataset"))
        }
    }];
    if figures.rounds.cut_short > 0 {
        lines.push("stopped at link.max_rounds, with pairs left that would pass".to_owned());
    }
    lines
}
