//! Copies of remote JSON-LD contexts. Reading fetches none: they come from the user, or from a crawl.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::document::MOST_REDIRECTS;

/// The largest context that is taken from a crawl.
pub const MOST_BYTES: usize = 2 << 20;

/// What a URL has given. A crawl stores one on each line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Copy {
    /// The URL, without a fragment.
    pub url: String,
    /// Where it has led, if it is a redirect.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<String>,
    /// The text of a JSON object with the key `@context`, if it is no redirect.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub document: Option<String>,
}

impl Copy {
    /// The context in a JSON document, or the reason why there is none.
    pub fn of_document(url: &str, text: &[u8]) -> Result<Self, String> {
        let document: Value = serde_json::from_slice(text).map_err(|cause| format!("it is no JSON: {cause}"))?;
        let context = document.get("@context").ok_or("it is no JSON-LD context, since it has no key @context")?;
        Ok(Self {
            url: without_fragment(url).to_owned(),
            location: None,
            document: Some(json!({"@context": context}).to_string()),
        })
    }

    /// A redirect on the way to a context.
    pub fn of_redirect(url: &str, location: &str) -> Self {
        Self {
            url: without_fragment(url).to_owned(),
            location: Some(without_fragment(location).to_owned()),
            document: None,
        }
    }
}

/// Whether a JSON document holds a context and no data.
pub fn is_only_a_context(text: &[u8]) -> bool {
    let members = serde_json::from_slice::<BTreeMap<String, serde::de::IgnoredAny>>(text);
    members.is_ok_and(|members| members.keys().eq(["@context"]))
}

fn without_fragment(url: &str) -> &str {
    url.split('#').next().unwrap_or(url)
}

/// The contexts that are known, by their URLs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contexts(BTreeMap<String, Copy>);

impl Contexts {
    /// Adds a copy, unless its URL has one.
    pub fn add(&mut self, copy: Copy) {
        self.0.entry(copy.url.clone()).or_insert(copy);
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The URL at which the context of `url` lies, and its document.
    pub fn get(&self, url: &str) -> Option<(&str, &str)> {
        let chain =
            std::iter::successors(self.0.get(without_fragment(url)), |copy| self.0.get(copy.location.as_ref()?));
        chain.take(1 + MOST_REDIRECTS).find_map(|copy| Some((&*copy.url, copy.document.as_deref()?)))
    }
}
