//! The statements that results cite.

use quadmill_rdf::{Quad, Triple, term, vocab};
use quadmill_streaming::{Record, Result};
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

/// The memberships that an axiom states, which only an owl:oneOf does.
pub fn memberships<'a>(axiom: &Axiom<'a>) -> impl Iterator<Item = Quad<'a>> + use<'a> {
    let (mut terms, source) = (axiom.terms.fields(), axiom.source);
    let class = terms.next().filter(|_| axiom.rule == Rule::OneOf);
    let members = terms.filter(|member| !term::is_value(member));
    members.map_while(move |subject| Some(Quad { subject, predicate: vocab::RDF_TYPE, object: class?, source }))
}
