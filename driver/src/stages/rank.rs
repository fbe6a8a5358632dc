//! Ranking sources and triples.

use anyhow::Result;
use quadmill_engine::run_dir::Dataset;
use quadmill_engine::submission::Job;
use quadmill_engine::wording::count;
use quadmill_rdf::document::MOST_REDIRECTS;
use quadmill_reducers::rank::pagerank::Finish;
use quadmill_stages::rank::documents::{AMBIGUOUS_REDIRECTS, Web};
use quadmill_stages::rank::pagerank::{self, PageRank};
use quadmill_stages::rank::{Level, Rank, Voting};
use quadmill_streaming::{Counters, Id, IdMap, JobType};
use serde_json::json;

use super::{Step, no_summary, nothing_else};
use crate::jobs;
use crate::schedule::{Context, Done, Request};

pub static DOCUMENTS: Step = Step {
    name: "documents",
    stage: "rank",
    inputs: |_| &["sources", "redirects"],
    outputs: &["documents"],
    depends_on: nothing_else,
    run: documents,
    summary: redirects_summary,
};

pub static RANKS: Step = Step {
    name: "ranks",
    stage: "rank",
    inputs: |_| &["quads", "sources", "documents"],
    outputs: &["ranks"],
    depends_on: |request| json!(request.settings.rank),
    run: ranks,
    summary: ranks_summary,
};

pub static TRIPLE_RANKS: Step = Step {
    name: "triple-ranks",
    stage: "rank",
    inputs: |_| &["quads", "ranks"],
    outputs: &["triple-ranks"],
    depends_on: nothing_else,
    run: triple_ranks,
    summary: no_summary,
};

/// Finds every URL that resolves to a source.
fn documents(step: &mut Context<'_>) -> Result<()> {
    let (sources, redirects) = (step.input("sources"), step.input("redirects"));
    if redirects.lines == 0 {
        step.provide("documents", sources);
        return Ok(());
    }
    let memory = sources.bytes + redirects.bytes + (sources.lines + redirects.lines) * Web::BYTES_PER_FACT;
    let in_one_task = step.fits(memory);
    let job = Job::new(if in_one_task { &jobs::RANK_DOCUMENTS } else { &jobs::RANK_REDIRECTS }, [&sources, &redirects]);
    let mut done = step.submit(&job.holding(if in_one_task { memory } else { 0 }))?;
    step.note("redirects", redirects.lines);
    step.note(AMBIGUOUS_REDIRECTS, done.counters.get(AMBIGUOUS_REDIRECTS));
    let mut documents = done.output("documents");
    for round in (1..=MOST_REDIRECTS as u32).filter(|_| !in_one_task) {
        let (resolved, waiting) = (done.output("documents"), done.output("waiting"));
        if resolved.lines == 0 || waiting.lines == 0 {
            break;
        }
        done = step.submit(&Job::new(&jobs::RANK_FOLLOW, [&resolved, &waiting]).round(round))?;
        documents = documents.and(done.output("documents"));
    }
    step.provide("documents", documents);
    Ok(())
}

fn ranks(step: &mut Context<'_>) -> Result<()> {
    let settings = &step.settings().rank;
    let links = links(step, settings.level)?;
    let built = step.submit(&Job::new(&jobs::RANK_GRAPH, [&step.input("sources"), &links]).params(settings.level))?;
    step.discard(&links)?;
    let [sources, nodes, links, dangling] =
        [pagerank::SOURCES, pagerank::NODES, pagerank::LINKS, pagerank::DANGLING_NODES]
            .map(|name| built.counters.get(name));
    step.note(pagerank::SOURCES, sources);
    step.note(pagerank::NODES, nodes);
    step.note(pagerank::LINKS, links);

    let (damping, tolerance, iterations) = (settings.damping, settings.tolerance, settings.iterations);
    let state = PageRank { damping, tolerance, iterations, ..PageRank::default() }.starting(nodes, dangling);
    let (graph, node_sources) = (built.output("graph"), built.output("node-sources"));
    let memory = Finish::memory(nodes, links);
    let done = if step.fits(memory) {
        let done = step.submit(&Job::new(&jobs::RANK_FINISH, [&graph, &node_sources]).params(state).holding(memory))?;
        step.note(pagerank::ITERATIONS, done.counters.get(pagerank::ITERATIONS));
        step.note(pagerank::CHANGE, done.counters.get(pagerank::CHANGE));
        done
    } else {
        iterate(step, state, graph, &node_sources)?
    };
    step.provide("ranks", done.output("ranks"));
    Ok(())
}

/// The links between nodes, with repeats.
fn links(step: &mut Context<'_>, level: Level) -> Result<Dataset> {
    let (quads, documents) = (step.input("quads"), step.input("documents"));
    let memory = documents.lines * IdMap::<Id>::BYTES_PER_ENTRY;
    if step.fits(memory) {
        let job = Job::new(&jobs::RANK_LINKS, [&quads]).params(level).side("documents", &documents, memory);
        return Ok(step.submit(&job)?.output("links"));
    }
    // One join for the IRI itself, and one for the namespace of those that are no document.
    let by_url = step.submit(&Job::new(&jobs::RANK_LOOKUP, [&documents, &quads]).params(level))?;
    let inputs = [&documents, &Dataset::default(), &by_url.output("left-over")];
    let by_namespace = step.submit(&Job::new(&jobs::RANK_LOOKUP, inputs).params(level))?;
    Ok(by_url.output("links").and(by_namespace.output("links")))
}

/// One job for each iteration. Its counters carry the sums over the whole graph to the next.
fn iterate(step: &mut Context<'_>, mut state: PageRank, mut graph: Dataset, node_sources: &Dataset) -> Result<Done> {
    let mut change = 0;
    for round in 1..=state.iterations {
        let done = step.submit(&Job::new(&jobs::RANK_ITERATE, [&graph]).params(&state).round(round))?;
        step.discard(&std::mem::replace(&mut graph, done.output("graph")))?;
        step.note(pagerank::ITERATIONS, 1);
        (state.dangling_rank, change) =
            (done.counters.get(pagerank::DANGLING_RANK), done.counters.get(pagerank::CHANGE));
        if state.has_converged(change) || step.is_rehearsal() {
            break;
        }
    }
    step.note(pagerank::CHANGE, change);
    step.submit(&Job::new(&jobs::RANK_PUBLISH, [&graph, node_sources]).params(state))
}

/// A job whose last input is the quads with the ranks of their sources, by a side file or after a join. `inputs` come
/// before it, and `other_tables` is the memory that the job needs besides.
pub fn on_ranked_quads(
    step: &mut Context<'_>,
    kind: &'static JobType,
    inputs: &[&Dataset],
    other_tables: u64,
) -> Result<Job> {
    let (quads, ranks) = (step.input("quads"), step.input("ranks"));
    let memory = ranks.lines * IdMap::<Rank>::BYTES_PER_ENTRY;
    if step.fits(memory + other_tables) {
        return Ok(Job::new(kind, inputs.iter().copied().chain([&quads])).side("ranks", &ranks, memory));
    }
    let joined = step.submit(&Job::new(&jobs::RANK_JOIN, [&ranks, &quads]))?.output("ranked-quads");
    Ok(Job::new(kind, inputs.iter().copied().chain([&joined])))
}

fn triple_ranks(step: &mut Context<'_>) -> Result<()> {
    let voting = Voting { level: step.settings().rank.level, ..Voting::default() };
    let job = on_ranked_quads(step, &jobs::RANK_TRIPLES, &[], 0)?.params(voting);
    let done = step.submit(&job)?;
    step.provide("triple-ranks", done.output("triple-ranks"));
    Ok(())
}

fn redirects_summary(figures: &Counters, _: &Request) -> Vec<String> {
    let read = count(figures.get("redirects"), "redirect");
    match (figures.get("redirects"), figures.get(AMBIGUOUS_REDIRECTS)) {
        (0, _) => vec![],
        (_, 0) => vec![read],
        (_, ambiguous) => {
            vec![format!("{read}; {} had several targets, of which the smallest counts", count(ambiguous, "URL"))]
        }
    }
}

fn ranks_summary(figures: &Counters, request: &Request) -> Vec<String> {
    let settings = &request.settings.rank;
    let mut graph = count(figures.get(pagerank::SOURCES), "source");
    if settings.level == Level::Domain {
        graph += &format!(" in {}", count(figures.get(pagerank::NODES), "domain"));
    }
    let (change, iterations) = (figures.get(pagerank::CHANGE), count(figures.get(pagerank::ITERATIONS), "iteration"));
    let ending = if change < Rank::units(settings.tolerance) && figures.get(pagerank::ITERATIONS) > 0 {
        format!("converged after {iterations}")
    } else {
        format!("stopped after {iterations} (rank.iterations), last change {:.1e}", change as f64 / Rank::ONE as f64)
    };
    vec![
        format!("{graph} with {} between them", count(figures.get(pagerank::LINKS), "link")),
        format!("PageRank {ending}"),
    ]
}
