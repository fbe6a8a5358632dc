//! RDF as quadmill's jobs see it: terms are bytes in canonical N-Triples spelling.

mod quad;

pub mod document;
pub mod domain;
pub mod literal;
pub mod pairs;
pub mod read;
pub mod term;
pub mod typed_term;
pub mod value;
pub mod vocab;
pub mod xsd;

pub use quad::{Quad, Triple};
