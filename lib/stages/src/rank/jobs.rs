//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{Id, IdMap, jobs};

use super::documents::{Document, Hop, UrlFact};
use super::pagerank::{PageRank, RankVertex};
use super::{Citation, GraphPart, Level, Rank, RankedQuad, SourceRank, TripleRank, UrlUse, Vote, Voting};
use crate::ingest::{Redirect, Source};

jobs! {
    /// Resolves every URL to the source that its redirects end at, in one task.
    Documents = "rank-documents" {
        inputs: { sources: Source<'_>, redirects: Redirect<'_> },
        gather: UrlFact<'_>,
        outputs: { documents: Document<'_> },
        counters: { ambiguous_redirects },
    }

    /// A URL that redirects waits for its target, and a source that does not is a document.
    Redirects = "rank-redirects" {
        inputs: { sources: Source<'_>, redirects: Redirect<'_> },
        shuffle: UrlFact<'_>,
        outputs: { documents: Document<'_>, waiting: Hop<'_> },
        counters: { ambiguous_redirects },
    }

    /// a → b, b resolves to s ⇒ a resolves to s.
    Follow = "rank-follow" {
        inputs: { resolved: Document<'_>, #[forward] waiting: Hop<'_> },
        shuffle: Hop<'_>,
        outputs: { documents: Document<'_>, waiting: Hop<'_> },
    }

    /// c cites d if a quad of c has an IRI whose document belongs to d.
    Links = "rank-links" {
        params: { level: Level },
        inputs: { #[block] quads: Quad<'_> },
        tables: { documents: Document<'_> => IdMap<Id> },
        outputs: { links: Citation },
    }

    /// The same by a join. A use whose URL is no document is left over, to be tried with its namespace.
    Lookup = "rank-lookup" {
        params: { level: Level },
        inputs: { documents: Document<'_>, quads: Quad<'_>, #[forward] left_over: UrlUse },
        shuffle: UrlUse,
        outputs: { links: Citation, left_over: UrlUse },
    }

    /// Gives each node its distinct links, and apart from those its distinct sources.
    Graph = "rank-graph" {
        params: { level: Level },
        inputs: { sources: Source<'_>, links: Citation },
        shuffle: GraphPart<'_>,
        outputs: { graph: RankVertex<'_>, node_sources: RankVertex<'_> },
        counters: { sources, nodes, links, dangling_nodes },
    }

    /// One iteration of PageRank. Its counters carry the sums over the whole graph to the next.
    Iterate = "rank-iterate" {
        params: { pagerank: PageRank },
        inputs: { #[encoded] graph: RankVertex<'_> },
        #[combine] shuffle: RankVertex<'_>,
        outputs: { graph: RankVertex<'_> },
        counters: { change, dangling_rank },
    }

    /// Gives each source the rank that its node has after the last iteration.
    Publish = "rank-publish" {
        params: { pagerank: PageRank },
        inputs: { graph: RankVertex<'_> },
        shuffle: RankVertex<'_>,
        outputs: { ranks: SourceRank<'_> },
    }

    /// All iterations of PageRank in one task.
    Finish = "rank-finish" {
        params: { pagerank: PageRank },
        inputs: { #[forward] graph: RankVertex<'_> },
        gather: RankVertex<'_>,
        outputs: { ranks: SourceRank<'_> },
        counters: { iterations, change },
    }

    /// Gives each quad the rank of its source.
    RankQuads = "rank-join" {
        inputs: { quads: Quad<'_> },
        #[in_reducers] join: { ranks: SourceRank<'_> => Rank },
        probe: Quad<'_>,
        outputs: { ranked_quads: RankedQuad<'_> },
    }

    /// rank(t) = Σ rank(n), over the distinct nodes n that state t.
    Triples = "rank-triples" {
        params: { voting: Voting },
        inputs: { quads: Quad<'_>, ranked_quads: RankedQuad<'_> },
        tables: { ranks: SourceRank<'_> => IdMap<Rank> },
        shuffle: Vote<'_>,
        outputs: { triple_ranks: TripleRank<'_> },
        counters: { blacklisted_statements },
    }
}
