//! The Linked Data in a web page.

use html5gum::{DefaultEmitter, Token, Tokenizer};

use crate::document::syntax_of;

#[derive(Default)]
pub struct Page {
    pub base: Option<String>,
    /// Its JSON-LD.
    pub scripts: Vec<Vec<u8>>,
    /// Where it says that its RDF is.
    pub alternates: Vec<String>,
}

pub fn read(html: &[u8]) -> Page {
    let (mut page, mut in_script, mut emitter) = (Page::default(), false, DefaultEmitter::default());
    emitter.naively_switch_states(true);
    for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
        match token {
            Token::StartTag(tag) => {
                let attribute =
                    |name: &[u8]| tag.attributes.get(name).map(|value| String::from_utf8_lossy(value).into_owned());
                let syntax = attribute(b"type").and_then(|name| syntax_of(&name));
                in_script = &tag.name[..] == b"script" && syntax == Some(quadmill_rdf::read::Syntax::JsonLd);
                match &tag.name[..] {
                    b"script" if in_script => page.scripts.push(Vec::new()),
                    b"link" if syntax.is_some() => page.alternates.extend(attribute(b"href")),
                    b"base" if page.base.is_none() => page.base = attribute(b"href"),
                    _ => {}
                }
            }
            Token::String(text) if in_script => {
                page.scripts.last_mut().into_iter().for_each(|script| script.extend(text.iter()))
            }
            Token::EndTag(_) => in_script = false,
            _ => {}
        }
    }
    page
}
