//! From the classes and properties of a crawl to the matches between them.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::{Result, ensure};
use quadmill_engine::wording::{count, number};
use quadmill_reducers::concepts::matches::ACCEPTED;
use quadmill_stages::concepts::forest::HEIGHT;
use quadmill_stages::concepts::similar::{CROWDED, FREQUENCIES};
use quadmill_stages::concepts::{LEFT_OUT, Params, VOCABULARIES};
use quadmill_streaming::old::{Counters, lines_counter};
use serde_json::json;

const BYTES_PER_FREQUENCY: u64 = 48;

pub static BACKGROUND: Step = Step {
    name: "background",
    stage: "concepts",
    inputs: |_| &[],
    outputs: &["articles", "categories"],
    depends_on: |request| {
        json!([
            request.settings.ingest,
            Vec::from_iter(request.inputs.background.iter().map(|file| file.fingerprint()))
        ])
    },
    run: background,
    summary: |figures, _| match ["articles", "rejects"].map(|name| figures.get(name)) {
        [0, _] => vec![],
        [articles, 0] => vec![format!("the background has {}", count(articles, "article"))],
        [articles, bad] => vec![format!(
            "the background has {}, and {} that --strict would show",
            count(articles, "article"),
            count(bad, "bad statement")
        )],
    },
};

pub static CONCEPTS: Step = Step {
    name: "concepts",
    stage: "concepts",
    inputs: |_| &["quads", "trusted-quads", "articles", "categories"],
    outputs: &["concept-links", "concept-evidence"],
    depends_on: |request| json!([params(request), request.settings.reason.blacklist]),
    run: concepts,
    summary,
};

fn params(request: &Request) -> Params {
    let (own, has_background) = (&request.settings.concepts, !request.inputs.background.is_empty());
    Params {
        method: own.method,
        min_confidence: own.min_confidence,
        max_vocabulary: own.max_vocabulary,
        has_background,
        vocabularies: 0,
    }
}

fn background(step: &mut Context<'_>) -> Result<()> {
    let files = &step.request().inputs.background;
    if files.is_empty() {
        BACKGROUND.outputs.iter().for_each(|name| step.provide(name, Dataset::default()));
        return Ok(());
    }
    let (files, options) = (step.request().for_engine(files), step.settings().ingest.options());
    let read = step.typed(|step| step.run_on_files(&files, quadmill_stages::ingest::jobs::Read { options }))?;
    let done = step.submit(&Job::new(&jobs::CONCEPTS_ARTICLES, [&untyped(&read.quads)]))?;
    // A check of the job, so that nothing of it is kept.
    let articles = done.counters.get(&lines_counter("articles"));
    ensure!(articles > 0, "concepts.background has no article: nothing has both an rdfs:label and a dct:subject");
    step.note("articles", done.output("articles").lines);
    step.note("rejects", read.rejects.lines());
    BACKGROUND.outputs.iter().for_each(|name| step.provide(name, done.output(name)));
    Ok(())
}

/// The category forests of the concepts with these queries.
fn forests(step: &mut Context<'_>, queries: &Dataset) -> Result<Dataset> {
    let hits = step.submit(&Job::new(&jobs::CONCEPTS_SEARCH, [&step.input("articles"), queries]))?.output("hits");
    let found = step.submit(&Job::new(&jobs::CONCEPTS_ROOTS, [&hits]))?;
    let (mut nodes, mut level, categories) =
        (found.output("roots"), found.output("branches"), step.input("categories"));
    for round in 1..HEIGHT - 1 {
        let above = step.submit(&join::job(step, &jobs::CONCEPTS_CLIMB, (&categories, 1), [&level]).round(round))?;
        (nodes, level) = (nodes.and(level), above.output("branches"));
    }
    Ok(step.submit(&Job::new(&jobs::CONCEPTS_FORESTS, [&nodes.and(level)]))?.output("forests"))
}

fn concepts(step: &mut Context<'_>) -> Result<()> {
    let params = params(step.request());
    let job = Job::new(&jobs::CONCEPTS_TERMS, [&step.input("quads"), &step.input("trusted-quads")]);
    let described = step.submit(&job.params(&step.settings().reason.blacklist))?.output("described");
    let found = step.submit(&Job::new(&jobs::CONCEPTS_PROFILES, [&described]).params(params))?;
    let (profiles, sets) = (found.output("profiles"), found.output("sets"));
    step.note("concepts", profiles.lines);
    [VOCABULARIES, LEFT_OUT].iter().for_each(|name| step.note(name, found.counters.get(name)));
    let params = Params { vocabularies: found.counters.get(VOCABULARIES), ..params };
    if params.vocabularies < 2 && !step.is_rehearsal() {
        CONCEPTS.outputs.iter().for_each(|name| step.provide(name, Dataset::default()));
        return Ok(());
    }
    let forests = if params.has_background { forests(step, &found.output("queries"))? } else { Dataset::default() };
    let frequencies = step.submit(&Job::new(&jobs::CONCEPTS_TOKENS, [&sets, &forests]))?.output("frequencies");
    let job = Job::new(&jobs::CONCEPTS_JOIN, [&sets, &forests]).params(forests.lines);
    let candidates = step.submit(&job.side(FREQUENCIES, &frequencies, frequencies.lines * BYTES_PER_FREQUENCY))?;
    step.note(CROWDED, candidates.counters.get(CROWDED));
    let parcels = profiles.and(forests).and(candidates.output("candidates"));
    let meetings = step.submit(&Job::new(&jobs::CONCEPTS_ROUTE, [&parcels]).params(params))?.output("meetings");
    let aligned = step.submit(&Job::new(&jobs::CONCEPTS_ALIGN, [&meetings]).params(params))?;
    let members = components::find(step, aligned.output("edges"))?;
    let job = join::job(step, &jobs::CONCEPTS_COMPONENTS, (&members, 1), [&aligned.output("proposals")]);
    let proposals = step.submit(&job)?.output("proposals");
    let done = step.submit(&Job::new(&jobs::CONCEPTS, [&proposals]).params(params))?;
    ACCEPTED.iter().for_each(|name| step.note(name, done.counters.get(name)));
    CONCEPTS.outputs.iter().for_each(|name| step.provide(name, done.output(name)));
    Ok(())
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let [same, narrower, broader] = ACCEPTED.map(|name| figures.get(name));
    let mut lines = vec![match figures.get(VOCABULARIES) {
        0 | 1 => "none: there are no two vocabularies".to_owned(),
        vocabularies => format!(
            "{} and {} among {} of {} vocabularies",
            count(same, "equivalence"),
            count(narrower + broader, "subsumption"),
            count(figures.get("concepts"), "concept"),
            number(vocabularies)
        ),
    }];
    if let more @ 1.. = figures.get(LEFT_OUT) {
        lines.push(format!("{} past concepts.max_vocabulary left out", count(more, "concept")));
    }
    if let times @ 1.. = figures.get(CROWDED) {
        lines.push(format!(
            "{} a name was so common that only its most used holders were compared",
            count(times, "time")
        ));
    }
    lines
}

pub const STEPS: super::Steps = &[
    ("background", |declare| step(declare, &BACKGROUND)),
    ("concepts", |declare| crate::old::step(declare, &CONCEPTS)),
];
