//! From the entity graph to patterns, and from those to topics.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::{Result, ensure};
use quadmill_engine::wording::{count, number};
use quadmill_reducers::topics::graph::{ENDS, STARS};
use quadmill_stages::topics::graph::Graph;
use quadmill_stages::topics::selection::{RANDOM_GRAPHS, SELECTED_MATCHES};
use quadmill_stages::topics::summary::LEFT_OUT;
use quadmill_stages::topics::{self, Patterns, Settings};
use quadmill_streaming::old::Counters;
use serde_json::json;

/// So many matches for each edge are always allowed, so that no crawl is refused for its size alone.
const MATCHES_PER_EDGE: u64 = 100;
/// A match that percolates costs as much as this many that are counted.
const PERCOLATION_COST: u64 = 10;

pub static PATTERNS: Step = Step {
    name: "patterns",
    stage: "topics",
    inputs: |_| &["consolidated", "trusted-quads"],
    outputs: &["patterns", "hubs", "selected-patterns", "entity-graph", "classes"],
    depends_on: |request| {
        let settings = &request.settings;
        json!([Settings { max_topics: 0, max_matches: 0, ..settings.topics }, settings.seed, settings.reason.blacklist])
    },
    run: patterns,
    summary: patterns_summary,
};

pub static TOPICS: Step = Step {
    name: "topics",
    stage: "topics",
    inputs: |_| &["selected-patterns", "entity-graph", "classes"],
    outputs: &["topics", "topic-instances", "void"],
    depends_on: |request| json!(request.settings.topics.max_topics),
    run: percolate,
    summary,
};

fn with_table(job: Job, name: &'static str, table: &Dataset) -> Job {
    job.side(name, table, 3 * table.bytes)
}

fn patterns(step: &mut Context<'_>) -> Result<()> {
    let job = Job::new(&jobs::TOPICS_ENTITIES, [&step.input("consolidated"), &step.input("trusted-quads")]);
    let found = step.submit(&job.params(&step.settings().reason.blacklist))?;
    let classes = found.output("classes");
    step.note("entities", found.output("entities").lines);
    let [graph, hubs] =
        if found.output("neighbours").lines > 0 { entity_graph(step, &found)? } else { Default::default() };
    let [patterns, selected] = if graph.lines > 0 { select(step, &graph, &classes)? } else { Default::default() };
    step.note("hubs", hubs.lines);
    step.note("patterns", patterns.lines);
    step.note("selected", selected.lines);
    for (name, dataset) in PATTERNS.outputs.iter().zip([patterns, hubs, selected, graph, classes]) {
        step.provide(name, dataset);
    }
    Ok(())
}

/// The graph and the hubs. Fails if the graph has too many matches.
fn entity_graph(step: &mut Context<'_>, found: &Done) -> Result<[Dataset; 2]> {
    let (params, entities, classes) = (step.settings().topics, found.output("entities"), found.output("classes"));
    let sums = step
        .submit(&with_table(Job::new(&jobs::TOPICS_DOMAINS, [&entities]), topics::CLASSES, &classes))?
        .output("sums");
    let job = Job::new(&jobs::TOPICS_DEGREES, [&entities.and(found.output("neighbours"))]).params(params);
    let typed = step.submit(&with_table(with_table(job, topics::CLASSES, &classes), topics::SUMS, &sums))?;
    let ends = typed.counters.get(ENDS);
    if ends == 0 && !step.is_rehearsal() {
        return Ok([Dataset::default(), typed.output("hubs")]);
    }
    // The stars, and the paths that there would be if each edge led on as the average one does.
    let onward = 2.0 * typed.counters.get(STARS[0]) as f64 / ends.max(1) as f64;
    let paths = if params.size > 3 { ends as f64 / 2.0 * onward.powi(params.size as i32 - 2) } else { 0.0 };
    let graphs = if params.patterns == Patterns::Motif { 1 + RANDOM_GRAPHS } else { 1 };
    let estimate = (typed.counters.get(STARS[params.size - 3]) as f64 + paths) * f64::from(graphs);
    ensure!(
        estimate <= params.max_matches as f64 + (MATCHES_PER_EDGE * ends / 2) as f64,
        "topics would have to count about {estimate:.1e} matches of {} nodes; lower topics.max_degree or topics.size, or raise \
         topics.max_matches",
        params.size
    );
    Ok([step.submit(&Job::new(&jobs::TOPICS_GRAPH, [&typed.output("typed")]))?.output("graph"), typed.output("hubs")])
}

/// All patterns, and the selected ones.
fn select(step: &mut Context<'_>, graph: &Dataset, classes: &Dataset) -> Result<[Dataset; 2]> {
    let params = step.settings().topics;
    let mut counts = grow(step, graph, None)?.output("results");
    if counts.lines == 0 {
        return Ok(Default::default());
    }
    let sums = step.submit(&Job::new(&jobs::TOPICS_ANNOTATIONS, [graph]))?.output("sums");
    if params.patterns == Patterns::Motif {
        let job = Job::new(&jobs::TOPICS_RANDOM, [graph]).params((params.size, step.settings().seed));
        counts = counts.and(step.submit(&with_graph(job, graph))?.output("results"));
    }
    let scored = step
        .submit(&with_table(Job::new(&jobs::TOPICS_COUNT, [&counts]).params(params), topics::SUMS, &sums))?
        .output("scored");
    let done =
        step.submit(&with_table(Job::new(&jobs::TOPICS_SELECT, [&scored]).params(params), topics::CLASSES, classes))?;
    let (matches, request) = (done.counters.get(SELECTED_MATCHES), step.request());
    // The graph's lines have about 50 bytes for each edge.
    let allowed = params.max_matches / PERCOLATION_COST + MATCHES_PER_EDGE * graph.bytes / 50;
    ensure!(
        matches <= allowed || !TOPICS.outputs.iter().any(|name| request.wanted.contains(name)),
        "topics would have to join {} matches; lower topics.max_degree or topics.top_k, or raise topics.max_matches",
        number(matches)
    );
    step.note(SELECTED_MATCHES, matches);
    Ok([done.output("patterns"), done.output("selected")])
}

fn with_graph(job: Job, graph: &Dataset) -> Job {
    job.side(topics::GRAPH, graph, graph.bytes * Graph::BYTES_PER_BYTE)
}

/// MRAPF. Counts the matches, or joins those of the selected patterns. A graph that does not fit takes a round for each
/// node between the first and the last.
fn grow(step: &mut Context<'_>, graph: &Dataset, selected: Option<&Dataset>) -> Result<Done> {
    let params = step.settings().topics;
    let finished = |job: Job| {
        selected.into_iter().fold(job.params(params), |job, selected| with_table(job, topics::SELECTED, selected))
    };
    if step.fits(graph.bytes * Graph::BYTES_PER_BYTE) {
        return step.submit(&finished(with_graph(Job::new(&jobs::TOPICS_MATCH, [graph]), graph)));
    }
    let mut done = step.submit(&finished(Job::new(&jobs::TOPICS_GROW, [graph, graph])).round(1))?;
    for round in 2..params.size as u32 - 1 {
        let sets = done.output("growing");
        done =
            step.submit(&finished(Job::new(&jobs::TOPICS_GROW, [graph, &Dataset::default(), &sets])).round(round))?;
        step.discard(&sets)?;
    }
    Ok(done)
}

fn percolate(step: &mut Context<'_>) -> Result<()> {
    let (selected, graph) = (step.input("selected-patterns"), step.input("entity-graph"));
    if selected.lines == 0 {
        TOPICS.outputs.iter().for_each(|name| step.provide(name, Dataset::default()));
        return Ok(());
    }
    let matched = grow(step, &graph, Some(&selected))?;
    let parts = components::find(step, matched.output("results"))?;
    let touches = step
        .submit(&join::job(step, &jobs::TOPICS_COMPONENTS, (&parts, 1), [&matched.output("touches")]))?
        .output("touches");
    let touches = step.submit(&join::job(step, &jobs::TOPICS_TERMS, (&graph, 1), [&touches]))?.output("touches");
    let instances = step.submit(&Job::new(&jobs::TOPICS_INSTANCES, [&touches]))?;
    let job = Job::new(&jobs::TOPICS, [&instances.output("mixtures")]).params(step.settings().topics);
    let done = step.submit(&with_table(job, topics::CLASSES, &step.input("classes")))?;
    let job =
        join::job(step, &jobs::TOPICS_MEMBERS, (&done.output("assignments"), 1), [&instances.output("memberships")]);
    let members = step.submit(&job)?.output("topic-instances");
    step.note("topics", done.output("topics").lines);
    ["instances", LEFT_OUT].iter().for_each(|name| step.note(name, done.counters.get(name)));
    step.provide("topics", done.output("topics"));
    step.provide("void", done.output("void"));
    step.provide("topic-instances", members);
    Ok(())
}

fn patterns_summary(figures: &Counters, request: &Request) -> Vec<String> {
    let size = request.settings.topics.size;
    let mut lines = vec![match ["entities", "patterns", "selected"].map(|name| figures.get(name)) {
        [0, ..] => "none: no IRI has an rdf:type, other than classes".to_owned(),
        [_, 0, _] => format!("none: no {size} typed entities are joined by links"),
        [_, patterns, 0] => format!("none: of {}, topics.patterns selects none", count(patterns, "pattern")),
        [_, patterns, selected] => {
            format!(
                "{} of {size} nodes; {} selected, which match {} times",
                count(patterns, "pattern"),
                number(selected),
                number(figures.get(SELECTED_MATCHES))
            )
        }
    }];
    if let hubs @ 1.. = figures.get("hubs") {
        lines.push(format!("{} past topics.max_degree left out", count(hubs, "hub")));
    }
    lines
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let topics =
        format!("{} with {}", count(figures.get("topics"), "topic"), count(figures.get("instances"), "instance"));
    match (figures.get("topics"), figures.get(LEFT_OUT)) {
        (0, _) => vec![],
        (_, 0) => vec![topics],
        (_, more) => {
            vec![format!("{topics}; {} more are of smaller topics than topics.max_topics allows", number(more))]
        }
    }
}

pub const STEPS: super::Steps =
    &[("patterns", |declare| step(declare, &PATTERNS)), ("topics", |declare| crate::old::step(declare, &TOPICS))];
