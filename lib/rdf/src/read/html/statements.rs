//! The statements that microdata and RDFa make, and the terms that both have in common.

use super::tree::{Child, Element};
use crate::literal::Literal;
use crate::read::parts::Refused;
use crate::read::spell::RawTerm;
use crate::read::{iri, language};
use crate::{vocab, xsd};

/// Nested and shared properties repeat their text. Together they may come to this, and [`MOST_GROWTH`] times the page.
const FREE_BYTES: usize = 1 << 20;
const MOST_GROWTH: usize = 32;
/// What a term or a visit to a node counts as, beside its text.
const STEP_BYTES: usize = 16;
pub const EXCESS: &str = "its microdata and RDFa come to more than 32 times the page; the rest of them is not read";

pub const RDF: &str = vocab::PREFIXES[0].1;
pub const XSD: &str = vocab::PREFIXES[3].1;

pub type Term = RawTerm<'static>;

/// The limit has been passed on this line.
pub struct Excess {
    pub line: u64,
}

pub struct Statements<'a> {
    pub base: &'a str,
    pub triples: Vec<([Term; 3], u64)>,
    /// What the standards leave out.
    pub faults: Vec<Refused>,
    room: usize,
    label: &'a mut dyn FnMut() -> String,
}

impl<'a> Statements<'a> {
    pub fn new(base: &'a str, page_bytes: usize, label: &'a mut dyn FnMut() -> String) -> Self {
        Self { base, triples: Vec::new(), faults: Vec::new(), room: FREE_BYTES + MOST_GROWTH * page_bytes, label }
    }

    /// Counts a step of work, with so many bytes of text.
    pub fn spend(&mut self, bytes: usize, line: u64) -> Result<(), Excess> {
        self.room = self.room.checked_sub(STEP_BYTES + bytes).ok_or(Excess { line })?;
        Ok(())
    }

    pub fn add(&mut self, [subject, predicate, object]: [&Term; 3], line: u64) -> Result<(), Excess> {
        [subject, predicate, object].into_iter().try_for_each(|term| self.spend(len(term), line))?;
        self.triples.push(([subject.clone(), predicate.clone(), object.clone()], line));
        Ok(())
    }

    pub fn fresh_node(&mut self) -> Term {
        RawTerm::Blank((self.label)().into())
    }

    /// The IRI in an attribute. Browsers drop the white space around it, and line ends within it.
    pub fn url(&self, reference: &str) -> Term {
        iri(iri::resolved(&reference.trim_ascii().replace(['\t', '\n', '\r'], ""), self.base))
    }

    pub fn text_of(&mut self, element: Element<'_>) -> Result<String, Excess> {
        let mut text = String::new();
        for child in element.descendants() {
            let more = if let Child::Text(more) = child { more } else { "" };
            self.spend(more.len(), element.line())?;
            text.push_str(more);
        }
        Ok(text)
    }
}

pub fn len(term: &Term) -> usize {
    match term {
        RawTerm::Iri(text) | RawTerm::Relative(text) | RawTerm::Blank(text) | RawTerm::Literal { value: text, .. } => {
            text.len()
        }
        RawTerm::Triple(_) => 0,
    }
}

pub fn iri(text: String) -> Term {
    RawTerm::Iri(text.into())
}

pub fn rdf(name: &str) -> Term {
    iri(format!("{RDF}{name}"))
}

pub fn typed(value: String, datatype: Term) -> Term {
    RawTerm::Literal { value: value.into(), language: None, datatype: Some(Box::new(datatype)) }
}

pub fn plain(value: String, language: Option<&str>) -> Term {
    // A template that has left its placeholder in `lang` must not cost the page all of its texts.
    let language =
        language.map(str::trim).filter(|tag| language::mended(tag).is_some()).map(|tag| tag.to_owned().into());
    RawTerm::Literal { value: value.into(), language, datatype: None }
}

/// The language that the element itself declares.
pub fn own_language(element: Element<'_>) -> Option<&str> {
    element.attribute("xml:lang").or_else(|| element.attribute("lang"))
}

/// The value with the first of these datatypes of XSD that it is valid for, if any.
pub fn first_fitting(value: &str, datatypes: &[&str]) -> Option<Term> {
    let is_plain =
        !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.:".contains(&byte));
    let has_value = |term: String| Literal::of(term.as_bytes()).and_then(|literal| xsd::value(&literal)).is_some();
    let fits = |name: &&&str| is_plain && has_value(format!("\"{value}\"^^<{XSD}{name}>"));
    datatypes.iter().find(fits).map(|name| typed(value.to_owned(), iri(format!("{XSD}{name}"))))
}

/// The value of a `<time>`.
pub fn time(value: String, language: Option<&str>) -> Term {
    let datatypes = ["date", "time", "dateTime", "duration", "gYearMonth", "gYear"];
    first_fitting(&value, &datatypes).unwrap_or_else(|| plain(value, language))
}
