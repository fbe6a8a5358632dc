//! Placeholders, which are values that identify nothing: those on a list, and those whose holders have nothing else in common.

use std::collections::{BTreeMap, BTreeSet};

use quadmill_rdf::literal::Literal;
use quadmill_rdf::{term, xsd};
use quadmill_streaming::{Id, Json, Rest, records};
use serde::{Deserialize, Serialize};

use super::MergeRule;
use super::claims::Claim;
use super::names::{Agreement, Names, Naming};
use crate::{string, words};

/// By default, fewer holders than this are no crowd, whatever their names.
pub const FEWEST_HOLDERS: u32 = 4;
/// How many holders of a value are looked at.
pub const SAMPLE: usize = 64;
/// How many literals of a holder are looked at, names first.
pub const MOST_LITERALS: usize = 16;
/// How many holders, and how many predicates, a placeholder is listed with.
pub const MOST_EXAMPLES: usize = 10;

/// From Hogan et al. (2007, and Table 9 of 2012), and what people type into a form that they must fill.
const PLACEHOLDERS: [&str; 17] = [
    "",
    "-",
    "n/a",
    "none",
    "null",
    "unknown",
    "mailto:",
    "08445a31a78661b5c746feff39a9db6e4e2cc5cf",
    "da39a3ee5e6b4b0d3255bfef95601890afd80709",
    "http://",
    "http://null",
    "http://null.com",
    "http://www.vox.com/gone",
    "http://facebook.com",
    "http://www.facebook.com",
    "http://google.com",
    "http://www.google.com",
];

/// Texts of IRIs and of literals, compared without case, space around them, or slashes at their end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<String>", into = "Vec<String>")]
pub struct PlaceholderList {
    given: Vec<String>,
    texts: Vec<String>,
}

fn trimmed(text: &str) -> &str {
    text.trim().trim_end_matches('/')
}

impl From<Vec<String>> for PlaceholderList {
    fn from(given: Vec<String>) -> Self {
        let text = |entry: &String| trimmed(&text_of(entry.trim().as_bytes())).to_owned();
        Self { texts: given.iter().map(text).collect(), given }
    }
}

impl From<PlaceholderList> for Vec<String> {
    fn from(list: PlaceholderList) -> Self {
        list.given
    }
}

impl Default for PlaceholderList {
    fn default() -> Self {
        Vec::from(PLACEHOLDERS.map(String::from)).into()
    }
}

fn text_of(term: &[u8]) -> std::borrow::Cow<'_, str> {
    Literal::of(term).map_or_else(|| String::from_utf8_lossy(term::text(term)), |literal| literal.text())
}

impl PlaceholderList {
    /// Whether a term is on it, or another spelling of its value.
    pub fn has(&self, term: &[u8]) -> bool {
        let text = text_of(term);
        let text = trimmed(&text);
        let typed = Literal::of(term).and_then(|literal| Some((literal.datatype(), xsd::value(&literal)?)));
        let has_its_value = |listed: &String| {
            typed.as_ref().is_some_and(|(datatype, value)| {
                let listed = [b"\"", listed.as_bytes(), b"\"^^", datatype].concat();
                Literal::of(&listed).and_then(|listed| xsd::value(&listed)).as_ref() == Some(value)
            })
        };
        self.texts.iter().any(|listed| listed.eq_ignore_ascii_case(text) || has_its_value(listed))
    }
}

/// A line of `void-values`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Placeholder {
    /// For the rules `functional` and `cardinality`, the subject that the objects share.
    pub value: String,
    /// Under which it would have identified.
    pub property: String,
    /// By which.
    pub rule: MergeRule,
    /// How many terms hold it.
    pub holders: u64,
    /// Found in the data, rather than on the list.
    pub detected: bool,
    /// In words.
    pub reason: String,
    /// Some of the holders.
    pub examples: Vec<String>,
    /// Those of the statements from which the property follows.
    pub predicates: BTreeSet<String>,
}

impl Placeholder {
    /// The value of a claim, as yet without holders or a reason.
    pub fn of(claim: &Claim<'_>) -> Self {
        Self {
            value: string(claim.term()),
            property: string(claim.each_property().nth(claim.part as usize).unwrap_or_default()),
            rule: claim.role.rule(),
            holders: 0,
            detected: true,
            reason: String::new(),
            examples: Vec::new(),
            predicates: BTreeSet::new(),
        }
    }
}

records! {
    /// A holder in the sample of the value whose claims are `group`.
    pub struct SuspectHolder { holder: Id, group: Id }

    /// What meets at a holder of a suspect value.
    #[sort]
    pub enum HolderFact<'a> by holder: Id {
        /// A literal of it. `is_other` is false for a name, so that names come first, and those in English first of all.
        Literal { is_other: bool, is_foreign: bool, predicate: &'a [u8], literal: &'a [u8] },
        /// It is in the sample of this group.
        Sampled { group: Id },
    }

    /// What is known of a value that many hold.
    pub enum SuspectValue<'a> by group: Id {
        /// The placeholder that it would be.
        Candidate { placeholder: Json<'a, Placeholder> },
        /// Predicates and literals, in turns, of one holder.
        Holder { literals: Rest<'a> },
    }
}

/// Whether the property's own name says that it gives names.
pub fn is_naming(predicate: &[u8]) -> bool {
    let local = words::local_name(predicate);
    let ends_in =
        |word: &[u8]| local.len() >= word.len() && local[local.len() - word.len()..].eq_ignore_ascii_case(word);
    [&b"name"[..], b"label", b"title", b"nick"].into_iter().any(ends_in) || local == b"fn"
}

/// What the holders of one value say otherwise.
#[derive(Default)]
pub struct Holders {
    /// By property, and for all names under none: the literals of each holder that has any.
    literals: BTreeMap<Option<String>, Vec<Names>>,
}

impl Holders {
    /// Adds a holder by its predicates and literals.
    pub fn add<'a>(&mut self, statements: impl Iterator<Item = [&'a [u8]; 2]>) {
        let mut own: BTreeMap<_, Names> = BTreeMap::new();
        for [predicate, literal] in statements {
            let naming = Naming::of(predicate);
            own.entry(naming.is_none().then(|| string(predicate)))
                .or_default()
                .add(naming == Some(Naming::Part), literal);
        }
        for (property, literals) in own.into_iter().filter(|(_, literals)| !literals.is_empty()) {
            self.literals.entry(property).or_default().push(literals);
        }
    }

    /// Why they are not one thing, if they disagree. Names decide. Without enough of those, every other property must.
    pub fn disagreement(&self, fewest: u32) -> Option<String> {
        let mut judged = self.literals.iter().filter(|(_, holders)| holders.len() >= fewest as usize);
        let dissent = |(property, holders): (&Option<String>, &Vec<Names>)| {
            let agreement @ Agreement { compared, agreeing, .. } = Agreement::among(holders);
            let what = property.as_ref().map_or("name".to_owned(), |property| format!("value of {property}"));
            agreement
                .is_crowd(fewest)
                .then(|| format!("of {compared} holders with a {what}, at most {agreeing} agree on it"))
        };
        let first = judged.next()?;
        dissent(first).filter(|_| first.0.is_none() || judged.all(|other| dissent(other).is_some()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn disagree(predicate: &str, literals: &[&str]) -> bool {
        let mut holders = Holders::default();
        for literal in literals {
            holders.add([[predicate.as_bytes(), format!("{literal:?}").as_bytes()]].into_iter());
        }
        holders.disagreement(FEWEST_HOLDERS).is_some()
    }

    #[test]
    fn spellings_of_one_name_agree_and_a_crowd_does_not() {
        assert!(!disagree("<a:name>", &["Ada Miller", "A. Miller", "Miller, Adaline", "amiller", "Ada Müller", "ada"]));
        assert!(disagree("<a:name>", &["Ada Miller", "Bo Miller", "Cy Miller", "Di Miller", "Ed Miller"]));
        assert!(disagree("<a:code>", &["Mill 1", "Mill 10", "Mill 11", "Mill 12", "Mill 100"]));
        assert!(!disagree("<a:name>", &["Ada", "Bo", "Cy"]));
    }

    #[test]
    fn the_list_matches_iris_and_literals_in_any_dress() {
        let list = PlaceholderList::default();
        for term in ["\"\"", "\" \\t\"@en", "<http://NULL/>", "\"http://null\"^^<a:t>", "<mailto:>", "\"N/A\""] {
            assert!(list.has(term.as_bytes()), "{term}");
        }
        assert!(!list.has(b"<http://null/a>") && !list.has(b"\"nullify\""));
        let own = PlaceholderList::from(vec!["<a:x>".to_owned(), "\"y\"@en".to_owned()]);
        assert!(own.has(b"<a:x>") && own.has(b"\"y\"") && !own.has(b"\"\""));
        let zero = PlaceholderList::from(vec!["0".to_owned()]);
        assert!(zero.has(b"\"+00\"^^<http://www.w3.org/2001/XMLSchema#int>") && !zero.has(b"\"+00\""));
    }
}
