//! Small crawls for the tests of the jobs that reason.

use itertools::Itertools;
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::rank::TripleRank;
use quadmill_stages::reason::jobs::AxiomRanks;
use quadmill_stages::reason::{AxiomRank, ClosureTriple};
use quadmill_stages::schema::{Axiom, jobs::Decide};
use quadmill_streaming::Dataset;

use crate::testing::{dataset, parse, records, run};

fn prefixes() -> impl Iterator<Item = (&'static str, &'static str)> {
    vocab::PREFIXES.into_iter().chain([("", "a:")])
}

/// The IRI of a name such as `rdf:type` or `:x`. Anything else stays as it is.
fn iri(word: &str) -> String {
    let mut iris =
        prefixes().filter_map(|(prefix, start)| Some((start, word.strip_prefix(prefix)?.strip_prefix(':')?)));
    iris.next().map_or_else(|| word.to_owned(), |(start, name)| format!("<{start}{name}>"))
}

/// The lines of a closure, with such names.
pub fn short(closure: &Dataset<ClosureTriple<'static>>) -> Vec<String> {
    let line = |it: ClosureTriple| format!("{} {} {}", it.triple, it.rank.number(), it.origin.name());
    let shorten = |line: String, (prefix, start)| line.replace(&format!("<{start}"), &format!("{prefix}:"));
    records(closure).into_iter().map(|it| prefixes().fold(line(it), shorten).replace('>', "")).collect()
}

/// What the jobs read.
pub struct Crawl {
    pub premises: Dataset<TripleRank<'static>>,
    pub axioms: Dataset<Axiom<'static>>,
    pub axiom_ranks: Dataset<AxiomRank>,
}

impl Crawl {
    /// Each line has three names and a rank. The source is a file, and so may define every term.
    pub fn of(triples: &str) -> Self {
        let premises: Dataset<TripleRank> =
            parse(&triples.lines().map(|line| line.split_whitespace().map(iri).join("\t")).join("\n"));
        let quads = &dataset(records(&premises).into_iter().map(|TripleRank { triple, .. }| Quad {
            subject: triple.subject,
            predicate: triple.predicate,
            object: triple.object,
            source: b"<file:a>",
        }));
        let (settings, blacklist, trusted_quads, documents) = Default::default();
        let (trusted_quads, documents) = (&trusted_quads, &documents);
        let axioms = run(&Decide {
            settings,
            blacklist,
            rules: Default::default(),
            properties_only: false,
            skips_verdicts: false,
            quads,
            trusted_quads,
            documents,
        })
        .axioms;
        Self { axiom_ranks: run(&AxiomRanks { premises: &premises, axioms: &axioms }).axiom_ranks, premises, axioms }
    }
}
