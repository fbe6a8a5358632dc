//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_rdf::read::{Mend, Options};
use quadmill_streaming::{CountsBy, FilesRead, Json, jobs};

use super::{Redirect, Reject, Source};

jobs! {
    /// Reads RDF in any syntax, and writes each statement as a quad or a reject.
    Read = "ingest" {
        params: { options: Options },
        outputs: {
            quads: Quad<'_>, rejects: Json<'_, Reject>, sources: Source<'_>, tallies: Json<'_, FilesRead>,
            schema_quads: Quad<'_>, link_quads: Quad<'_>,
        },
        counters: { mended: CountsBy<Mend>, empty_documents },
    }

    /// Reads lines of two URLs, which may stand in brackets and be followed by a dot.
    Redirects = "ingest-redirects" {
        outputs: { redirects: Redirect<'_> },
    }

    /// Lists the sources of quads, each at least once.
    Sources = "ingest-sources" {
        inputs: { quads: Quad<'_> },
        outputs: { sources: Source<'_> },
    }
}
