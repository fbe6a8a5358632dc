//! The statements that results cite.

use quadmill_rdf::{Quad, Triple, term, vocab};
use quadmill_streaming::old::{Record, Result};
use serde::{Deserialize, Serialize};

use crate::schema::{Axiom, Rule};
use crate::string;

/// A quad in JSON.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Statement {
    pub subject: String,
    pub predicate: String,
    pub object: String,
    pub source: String,
}

impl Statement {
    /// The statement in a line of N-Quads.
    pub fn of_line(line: &[u8]) -> Result<Self> {
        Quad::decode(line).map(|quad| Self::of(quad.triple(), quad.source))
    }

    /// What a source says.
    pub fn of(triple: Triple<'_>, source: &[u8]) -> Self {
        let [subject, predicate, object, source] =
            [triple.subject, triple.predicate, triple.object, source].map(string);
        Self { subject, predicate, object, source }
    }

    /// Whether the term is its subject or its object.
    pub fn mentions(&self, term: &str) -> bool {
        self.subject == term || self.object == term
    }
}

/// Gives each quad, with its line, that a line of `quads` or of `axioms` states. An owl:oneOf states memberships.
#[inline]
pub fn for_each_quad(line: &[u8], mut visit: impl FnMut(&Quad<'_>, &[u8]) -> Result<()>) -> Result<()> {
    if !is_axiom(line) {
        return visit(&Quad::decode(line)?, line);
    }
    let axiom = Axiom::decode(line)?;
    let mut terms = axiom.terms.fields();
    let Some(class) = terms.next().filter(|_| axiom.rule == Rule::OneOf) else { return Ok(()) };
    terms.filter(|member| !term::is_literal(member)).try_for_each(|subject| {
        let (quad, mut line) =
            (Quad { subject, predicate: vocab::RDF_TYPE, object: class, source: axiom.source }, vec![]);
        quad.encode(&mut line);
        visit(&quad, &line)
    })
}

/// Whether a line is of `axioms` rather than of `quads`, where a job reads both as one input.
#[inline]
pub fn is_axiom(line: &[u8]) -> bool {
    !term::is_iri(line) && !term::is_blank(line)
}
