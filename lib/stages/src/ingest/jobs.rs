//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_rdf::read::{Mend, Options};
use quadmill_streaming::{CountsBy, FilesRead, Json, PerByte, jobs};

use super::{ContextCopy, Redirect, Reject, Source};

jobs! {
    /// Reads RDF in any syntax, and writes each statement as a quad or a reject.
    Read = "ingest" {
        params: { options: Options },
        tables: { #[optional] contexts: Json<'_, ContextCopy> => PerByte<3> },
        outputs: {
            quads: Quad<'_>, rejects: Json<'_, Reject>, sources: Source<'_>, tallies: Json<'_, FilesRead>,
            schema_quads: Quad<'_>, link_quads: Quad<'_>, archived_redirects: Redirect<'_>,
        },
        counters: {
            mended: CountsBy<Mend>, empty_documents, broken_documents, unmapped_values,
            skipped_members, unsupported_members, mislabelled_members, responses, empty_responses, broken_responses,
        },
    }

    /// Reads copies of remote JSON-LD contexts: single files, and those that a crawl or a web archive has.
    Contexts = "ingest-contexts" {
        params: { options: Options },
        outputs: { contexts: Json<'_, ContextCopy> },
    }

    /// Reads rows that each have a URL and the URL that it led to.
    Redirects = "ingest-redirects" {
        outputs: { redirects: Redirect<'_> },
    }

    /// Lists the sources of quads, each at least once.
    Sources = "ingest-sources" {
        inputs: { quads: Quad<'_> },
        outputs: { sources: Source<'_> },
    }
}
