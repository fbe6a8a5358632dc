//! Running the library on one JSON-LD document, with the contexts that are known.

use std::sync::{Arc, Mutex, PoisonError};

use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError};
use oxrdf::Quad;

use super::contexts::Contexts;
use super::dots::Corrections;
use super::schema_org;
use crate::read::spell::RawTerm;
use crate::read::{base, iri};

/// Why a document gives no statement.
#[derive(Default)]
pub struct Failure {
    /// How many lines of the document come before the error, if that is known.
    pub line: u64,
    pub reason: String,
    /// Whether the text is no JSON at all.
    pub is_in_json: bool,
    pub missing_contexts: Vec<String>,
}

pub struct Parser<'a> {
    pub contexts: &'a Arc<Contexts>,
    pub base: &'a str,
    /// Otherwise each graph is the base of its own statements.
    pub is_base_fixed: bool,
}

impl Parser<'_> {
    pub fn parse(&self, text: &[u8], is_lenient: bool) -> Result<Vec<Quad>, Failure> {
        let parser = if is_lenient { JsonLdParser::new().lenient() } else { JsonLdParser::new() };
        let parser = parser.with_base_iri(if self.is_base_fixed { self.base } else { base::MADE_UP });
        let parser =
            parser.map_err(|cause| Failure { reason: format!("the base is no IRI: {cause}"), ..Failure::default() })?;
        let (contexts, base, missing) = (self.contexts.clone(), self.base.to_owned(), Arc::new(Mutex::new(Vec::new())));
        // Another context may use any term of schema.org.
        let (built_in, noted) = (schema_org::context_for(contexts.is_empty().then_some(text)), missing.clone());
        let load = move |written: &str| {
            let (RawTerm::Iri(url) | RawTerm::Relative(url)) = base::written(written) else { return None };
            let absolute = iri::resolved(&url, &base);
            let is_built_in =
                || schema_org::is_its_url(&absolute) || schema_org::is_its_url(url.trim_start_matches("./"));
            let found = contexts.get(&absolute).or_else(|| is_built_in().then_some((&absolute, &built_in)));
            if found.is_none() {
                noted.lock().unwrap_or_else(PoisonError::into_inner).push(absolute.clone());
            }
            found.map(|(url, context)| JsonLdRemoteDocument { document: context.into(), document_url: url.to_owned() })
        };
        let (text, corrections) = Corrections::of(text);
        let (mut quads, mut errors) = (Vec::new(), Vec::new());
        for result in
            parser.for_slice(&text).with_load_document_callback(move |url, _| Ok(load(url).ok_or("it is not known")?))
        {
            match result {
                Ok(mut quad) => {
                    corrections.apply(&mut quad);
                    quads.push(quad);
                }
                // The standard only leaves out what resolves against a base that is no IRI.
                Err(error) if !is_lenient && matches!(error.code(), Some(JsonLdErrorCode::InvalidBaseIri)) => {}
                Err(error) => errors.push(error),
            }
        }
        // The library finds the errors of a context in no fixed order.
        let rank = |error: &&JsonLdSyntaxError| (error.location().is_none(), error.to_string());
        let Some(error) = errors.iter().min_by_key(rank) else { return Ok(quads) };
        let mut missing_contexts = std::mem::take(&mut *missing.lock().unwrap_or_else(PoisonError::into_inner));
        missing_contexts.sort();
        missing_contexts.dedup();
        let reason = match (error.location(), missing_contexts.first()) {
            (None, Some(url)) => format!("the context {url:.300} is not known; give a copy with --context URL=FILE"),
            // Its place is in the text that the library got, and is given beside the reason.
            (Some(_), _) => {
                format!("invalid JSON: {:.300}", error.to_string().split_once(": ").map_or("", |(_, what)| what))
            }
            (None, None) => format!("{:.300}", error.to_string()),
        };
        let place = error.location();
        Err(Failure {
            line: place.as_ref().map_or(0, |it| it.start.line),
            reason,
            is_in_json: place.is_some(),
            missing_contexts,
        })
    }
}
