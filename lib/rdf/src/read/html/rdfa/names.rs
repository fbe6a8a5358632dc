//! The terms, CURIEs and IRIs in the attributes of RDFa.

use crate::read::html::statements::{Statements, Term, iri};
use crate::read::html::tree::Element;
use crate::read::iri::scheme_len;
use crate::read::prefixes;

const XHTML: &str = "http://www.w3.org/1999/xhtml/vocab#";
const TERMS: [(&str, &str); 3] =
    [("describedby", "http://www.w3.org/2007/05/powder-s#"), ("license", XHTML), ("role", XHTML)];

/// The prefixes that the open elements have declared, the innermost last.
#[derive(Default)]
pub struct Prefixes<'t>(pub Vec<(&'t str, &'t str)>);

impl<'t> Prefixes<'t> {
    pub fn declare(&mut self, element: Element<'t>) {
        self.0.extend(
            element.attributes().filter_map(|(name, value)| Some((name.strip_prefix("xmlns:")?, value.trim()))),
        );
        let mut words = element.attribute("prefix").unwrap_or_default().split_ascii_whitespace();
        while let Some(prefix) = words.find_map(|word| word.strip_suffix(':')) {
            self.0.extend(words.next().map(|namespace| (prefix, namespace)));
        }
    }

    fn curie(&self, text: &str, statements: &Statements<'_>) -> Option<Term> {
        let (prefix, reference) = text.split_once(':').filter(|(_, reference)| !reference.starts_with("//"))?;
        let declared =
            || self.0.iter().rfind(|(own, _)| own.eq_ignore_ascii_case(prefix)).map(|(_, namespace)| *namespace);
        let namespace = match prefix {
            "_" => return Some(Term::Blank(if reference.is_empty() { "_" } else { reference }.to_owned().into())),
            "" => XHTML,
            _ => declared().or_else(|| prefixes::of_rdfa(&prefix.to_ascii_lowercase()))?,
        };
        let expanded = format!("{namespace}{reference}");
        Some(if scheme_len(&expanded).is_some() { iri(expanded) } else { statements.url(&expanded) })
    }

    /// The value of `about` or `resource`.
    pub fn resource(&self, text: &str, statements: &Statements<'_>) -> Option<Term> {
        match text.trim_ascii().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(safe) => self.curie(safe, statements),
            None => self.curie(text.trim_ascii(), statements).or_else(|| Some(statements.url(text))),
        }
    }

    /// One word of `property`, `rel`, `rev`, `typeof` or `datatype`.
    pub fn name(&self, word: &str, vocabulary: Option<&str>, statements: &Statements<'_>) -> Option<Term> {
        if word.contains(':') {
            return self.curie(word, statements).or_else(|| scheme_len(word).map(|_| iri(word.to_owned())));
        }
        let is_term = word.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && word.chars().all(|letter| letter.is_alphanumeric() || "-_./".contains(letter));
        let known = || {
            TERMS.iter().find(|(term, _)| term.eq_ignore_ascii_case(word)).map(|(term, start)| format!("{start}{term}"))
        };
        vocabulary.map(|vocabulary| format!("{vocabulary}{word}")).or_else(known).filter(|_| is_term).map(iri)
    }
}
