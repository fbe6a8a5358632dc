//! Expanding the references in XML, within a limit. An external entity is never fetched.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::read::mend::{Mend, Mends};

/// Entities may add this much to a document, and [`MOST_EXPANSION`] times the text before them.
const FREE_EXPANSION: u64 = 1 << 20;
const MOST_EXPANSION: u64 = 20;
const MOST_DEPTH: usize = 32;
const LONGEST_NAME: usize = 256;

#[derive(Default)]
pub struct Entities {
    /// As they are written, since one may use another that is declared after it.
    values: HashMap<String, String>,
    expanded: u64,
    /// How much of the document has been read.
    pub seen: u64,
}

impl Entities {
    /// Takes the general entities of a DOCTYPE.
    pub fn declare(&mut self, mut doctype: &str) {
        while let Some((_, markup)) = doctype.split_once("<!") {
            doctype = match markup.strip_prefix("--") {
                Some(comment) => comment.split_once("-->").map_or("", |(_, rest)| rest),
                None => markup.strip_prefix("ENTITY").and_then(|rest| self.declare_one(rest)).unwrap_or(markup),
            };
        }
    }

    fn declare_one<'a>(&mut self, declaration: &'a str) -> Option<&'a str> {
        let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        let (value, rest) = rest[1..].split_once(quote)?;
        self.values.entry(name.to_owned()).or_insert_with(|| value.to_owned());
        Some(rest)
    }

    /// Why the document must not be read further, if so.
    pub fn excess(&self) -> Option<String> {
        is_past_limit(self.expanded, self.seen)
            .then(|| format!("XML entities expand to more than {MOST_EXPANSION} times the file's size"))
    }

    /// The text with its references replaced.
    pub fn expand<'a>(&mut self, text: Cow<'a, str>, mends: &mut Mends) -> Result<Cow<'a, str>, String> {
        if !text.contains('&') {
            return Ok(text);
        }
        let (mut out, mut expanded) = (String::with_capacity(text.len()), self.expanded);
        let result = self.write(&text, 0, &mut expanded, &mut out, mends);
        self.expanded = expanded;
        result.map(|()| out.into())
    }

    fn write(
        &self,
        mut text: &str,
        depth: usize,
        expanded: &mut u64,
        out: &mut String,
        mends: &mut Mends,
    ) -> Result<(), String> {
        while let Some((before, rest)) = text.split_once('&') {
            out.push_str(before);
            let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"#_-.:".contains(byte) || !byte.is_ascii();
            let len = rest.bytes().take(LONGEST_NAME).take_while(is_name).count();
            if len == 0 || rest.as_bytes().get(len) != Some(&b';') {
                mends.add(Mend::XmlReference);
                out.push('&');
                text = rest;
                continue;
            }
            let name = &rest[..len];
            text = &rest[len + 1..];
            if let Some(character) = built_in(name) {
                out.push(character);
            } else if let Some(value) = self.values.get(name) {
                *expanded += (name.len() + value.len()) as u64;
                if depth == MOST_DEPTH || is_past_limit(*expanded, self.seen) {
                    return Err(format!("the entity &{name}; expands without end"));
                }
                self.write(value, depth + 1, expanded, out, mends)?;
            } else {
                out.push_str(&of_html(name).ok_or_else(|| format!("the entity &{name}; is not declared"))?);
                mends.add(Mend::XmlReference);
            }
        }
        out.push_str(text);
        Ok(())
    }
}

fn is_past_limit(expanded: u64, seen: u64) -> bool {
    expanded > FREE_EXPANSION + MOST_EXPANSION * seen
}

fn built_in(name: &str) -> Option<char> {
    match name.strip_prefix('#') {
        Some(number) => match number.strip_prefix(['x', 'X']) {
            Some(hexadecimal) => char::from_u32(u32::from_str_radix(hexadecimal, 16).ok()?),
            None => char::from_u32(number.parse().ok()?),
        },
        None => quick_xml::escape::resolve_xml_entity(name)?.chars().next(),
    }
}

fn of_html(name: &str) -> Option<String> {
    let reference = format!("&{name};");
    let decoded = html_escape::decode_html_entities(&reference);
    (decoded != reference).then(|| decoded.into_owned())
}
