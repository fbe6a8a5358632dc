//! Putting remote JSON-LD contexts in their place, since the parser fetches nothing.

use serde_json::{Value, json};
use url::Url;

use crate::http::Miss;

/// The most contexts that one document may have fetched.
const MOST_CONTEXTS: usize = 16;
/// Properties of schema.org whose texts are IRIs.
const LINKS: [&str; 7] = ["url", "sameAs", "image", "logo", "license", "mainEntityOfPage", "additionalType"];

/// Nearly all JSON-LD in pages names this context, which is large and has little more to say.
fn of_schema_org() -> Value {
    let mut context =
        json!({"@vocab": "http://schema.org/", "schema": "http://schema.org/", "id": "@id", "type": "@type"});
    LINKS.into_iter().for_each(|name| context[name] = json!({"@type": "@id"}));
    context
}

pub struct Inliner<'a> {
    fetch: &'a dyn Fn(&Url) -> Result<Value, Miss>,
    fetched: usize,
}

/// The document with all its contexts in it, if it has remote ones.
pub fn inline(text: &[u8], base: &Url, fetch: &dyn Fn(&Url) -> Result<Value, Miss>) -> Result<Option<Vec<u8>>, Miss> {
    let Ok(mut document) = serde_json::from_slice::<Value>(text) else { return Ok(None) };
    let before = document.clone();
    Inliner { fetch, fetched: 0 }.within(&mut document, base)?;
    Ok((document != before).then(|| document.to_string().into_bytes()))
}

impl Inliner<'_> {
    fn within(&mut self, value: &mut Value, base: &Url) -> Result<(), Miss> {
        match value {
            Value::Array(items) => items.iter_mut().try_for_each(|item| self.within(item, base)),
            Value::Object(members) => members.iter_mut().try_for_each(|(key, member)| match key.as_str() {
                "@context" => self.resolve(member.take(), base).map(|contexts| *member = unwrapped(contexts)),
                "@value" => Ok(()),
                _ => self.within(member, base),
            }),
            _ => Ok(()),
        }
    }

    /// The contexts that a value of `@context` stands for.
    fn resolve(&mut self, mut context: Value, base: &Url) -> Result<Vec<Value>, Miss> {
        match context {
            Value::Array(list) => {
                Ok(list.into_iter().map(|one| self.resolve(one, base)).collect::<Result<Vec<_>, _>>()?.concat())
            }
            Value::String(reference) => {
                let url =
                    base.join(&reference).map_err(|_| Miss::Gone(format!("its context {reference} is no URL")))?;
                if matches!(url.host_str(), Some("schema.org" | "www.schema.org")) {
                    return Ok(vec![of_schema_org()]);
                }
                self.fetched += 1;
                if self.fetched > MOST_CONTEXTS {
                    return Err(Miss::Gone(format!("it names more than {MOST_CONTEXTS} remote contexts")));
                }
                let remote = (self.fetch)(&url)?;
                self.resolve(remote, &url)
            }
            _ => self.within(&mut context, base).map(|()| vec![context]),
        }
    }
}

fn unwrapped(mut contexts: Vec<Value>) -> Value {
    if contexts.len() == 1 { contexts.remove(0) } else { contexts.into() }
}
