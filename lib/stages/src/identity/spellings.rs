//! IRIs that differ only in their percent-encoding, and so are one identifier.

use quadmill_rdf::{Quad, term};
use quadmill_streaming::{Id, records};

records! {
    /// An IRI as the crawl has it, and what stands for its [decoded](quadmill_rdf::value::decoded_iri) form.
    pub struct Spelling<'a> { #[group] decoded: Id, #[sort] iri: &'a [u8] }
}

/// The IRIs that a statement uses as identifiers.
#[inline]
pub fn identifiers<'a>(quad: &Quad<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    [quad.subject, quad.object].into_iter().filter(|end| term::is_iri(end))
}
