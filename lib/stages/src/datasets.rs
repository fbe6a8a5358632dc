//! The datasets that users can ask for, and the shape of their lines.

use quadmill_engine::failure::Usage;
use quadmill_engine::wording;

/// Kept whenever it has lines, asked for or not, so that nothing is dropped in silence.
pub const ALWAYS_KEPT: &str = "rejects";

/// A dataset that users can ask for.
pub struct Public {
    /// Also that of its directory.
    pub name: &'static str,
    /// What its lines are.
    pub shape: Shape,
    /// The names of the fields of a line.
    pub columns: &'static [&'static str],
}

/// The form of the lines of a dataset.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// N-Quads.
    Quads,
    /// N-Triples.
    Triples,
    /// Objects with the columns as keys.
    Json,
    /// Tab-separated terms and numbers, which say this in RDF.
    Table(Meaning),
}

/// What a line of a table says in RDF.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// It has no form in RDF.
    Nothing,
    /// The first three columns are a triple.
    Triple,
    /// The second column is owl:sameAs the first.
    SameAs,
    /// The first column is owl:sameAs the second, with the score in the third.
    Link,
    /// The first two columns are classes or properties, with their relation and its confidence.
    Concepts,
}

const QUAD: &[&str] = &["subject", "predicate", "object", "source"];
const FACT: &[&str] = &["subject", "predicate", "object", "rank", "origin"];
const EVIDENCE: &[&str] = &["a", "b", "rule", "details"];

/// All of them, in the order of the closing summary.
pub static PUBLIC: &[Public] = &[
    Public { name: "quads", shape: Shape::Quads, columns: QUAD },
    Public { name: "rejects", shape: Shape::Json, columns: &["file", "position", "reason", "text"] },
    Public { name: "ranks", shape: Shape::Table(Meaning::Nothing), columns: &["source", "rank"] },
    Public {
        name: "triple-ranks",
        shape: Shape::Table(Meaning::Triple),
        columns: &["subject", "predicate", "object", "rank"],
    },
    Public {
        name: "schema",
        shape: Shape::Json,
        columns: &["axiom", "source", "accepted", "reason", "refusal", "rule", "terms"],
    },
    Public { name: "closure", shape: Shape::Table(Meaning::Triple), columns: FACT },
    Public { name: "violations", shape: Shape::Json, columns: &["rule", "axiom", "source", "triples", "removed"] },
    Public { name: "diagnosis", shape: Shape::Table(Meaning::Triple), columns: FACT },
    Public { name: "repaired", shape: Shape::Table(Meaning::Triple), columns: FACT },
    Public {
        name: "error-degrees",
        shape: Shape::Table(Meaning::Nothing),
        columns: &["a", "b", "weight", "error_degree"],
    },
    Public { name: "refused-links", shape: Shape::Table(Meaning::Nothing), columns: EVIDENCE },
    Public {
        name: "void-values",
        shape: Shape::Json,
        columns: &["value", "property", "rule", "holders", "detected", "reason", "examples", "predicates"],
    },
    Public { name: "evidence", shape: Shape::Table(Meaning::Nothing), columns: EVIDENCE },
    Public { name: "identity-sets", shape: Shape::Table(Meaning::SameAs), columns: &["term", "pivot"] },
    Public { name: "splits", shape: Shape::Json, columns: &["set", "size", "contradictions", "parts", "truncated"] },
    Public { name: "identities", shape: Shape::Table(Meaning::SameAs), columns: &["term", "pivot"] },
    Public { name: "links", shape: Shape::Table(Meaning::Link), columns: &["a", "b", "score", "round"] },
    Public { name: "consolidated", shape: Shape::Quads, columns: QUAD },
    Public { name: "same-as", shape: Shape::Triples, columns: &["subject", "predicate", "object"] },
    Public { name: "concurrence", shape: Shape::Table(Meaning::Nothing), columns: &["a", "b", "score"] },
    Public { name: "hubs", shape: Shape::Table(Meaning::Nothing), columns: &["entity", "degree"] },
    Public { name: "patterns", shape: Shape::Json, columns: &["types", "edges", "matches", "score", "selected"] },
    Public {
        name: "topics",
        shape: Shape::Json,
        columns: &["id", "label", "types", "parent", "instances", "entities", "entities_by_type", "examples"],
    },
    Public {
        name: "topic-instances",
        shape: Shape::Table(Meaning::Nothing),
        columns: &["entity", "instance", "topic"],
    },
    Public { name: "void", shape: Shape::Triples, columns: &["subject", "predicate", "object"] },
    Public {
        name: "concept-links",
        shape: Shape::Table(Meaning::Concepts),
        columns: &["a", "b", "relation", "confidence"],
    },
    Public {
        name: "concept-evidence",
        shape: Shape::Json,
        columns: &["a", "b", "relation", "confidence", "classes", "reasons", "refusal"],
    },
    Public { name: "report", shape: Shape::Json, columns: &["section", "rows"] },
];

/// The dataset of this name, or a hint at the right one.
pub fn named(name: &str) -> Result<&'static Public, Usage> {
    PUBLIC.iter().find(|dataset| dataset.name == name).ok_or_else(|| {
        let names = PUBLIC.iter().map(|dataset| dataset.name);
        let hint = Some(wording::suggestion(name, names.clone())).filter(|hint| !hint.is_empty());
        Usage(format!(
            "unknown dataset {name:?}{}",
            hint.unwrap_or_else(|| format!("; there are {}", names.collect::<Vec<_>>().join(", ")))
        ))
    })
}
