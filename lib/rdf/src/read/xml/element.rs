//! A start tag with its names resolved, and the mending of its attributes.

use std::borrow::Cow;
use std::rc::Rc;

use quadmill_streaming::Id;
use quick_xml::events::attributes::Attributes;

use super::entities::Entities;
use super::{ITS, RDF, XML};
use crate::read::mend::{Mend, Mends};
use crate::read::{base, iri};

/// RDF/XML of 1999 wrote these without a prefix.
const SYNTAX_ATTRIBUTES: [&str; 7] = ["about", "resource", "ID", "parseType", "type", "nodeID", "datatype"];

pub struct Name<'a> {
    pub prefix: &'a str,
    /// Empty if it has none.
    pub namespace: Rc<str>,
    pub local: &'a str,
}

impl Name<'_> {
    pub fn qualified(&self) -> String {
        if self.prefix.is_empty() { self.local.to_owned() } else { format!("{}:{}", self.prefix, self.local) }
    }

    pub fn is(&self, namespace: &str, local: &str) -> bool {
        self.local == local && &*self.namespace == namespace
    }

    /// Whether it is one of the names that XML keeps for itself.
    pub fn is_reserved(&self) -> bool {
        if self.prefix.is_empty() { self.local } else { self.prefix }
            .get(..3)
            .is_some_and(|it| it.eq_ignore_ascii_case("xml"))
    }
}

/// The prefixes in force, the innermost last.
pub struct Namespaces {
    pub declared: Vec<(String, Rc<str>)>,
    none: Rc<str>,
}

impl Default for Namespaces {
    fn default() -> Self {
        Self { declared: vec![("xml".to_owned(), XML.into())], none: "".into() }
    }
}

impl Namespaces {
    fn resolve<'a>(&self, qualified: &'a str, is_attribute: bool, fault: &mut Option<String>) -> Name<'a> {
        let (prefix, local) = qualified.split_once(':').unwrap_or(("", qualified));
        let declared =
            self.declared.iter().rfind(|(own, _)| own == prefix).filter(|_| !is_attribute || !prefix.is_empty());
        let name = Name { prefix, namespace: declared.map_or(&self.none, |(_, namespace)| namespace).clone(), local };
        if declared.is_none() && !prefix.is_empty() && !name.is_reserved() {
            fault.get_or_insert_with(|| format!("the prefix {prefix:.60}: is not declared"));
        } else if local.is_empty() || local.contains(['<', '>', '"', '\'', '&', '=', '/']) {
            fault.get_or_insert_with(|| format!("{qualified:.60?} is no XML name"));
        }
        name
    }
}

/// What an element takes over from those around it.
#[derive(Clone, Default)]
pub struct Inherited {
    pub base: Option<String>,
    pub language: Option<String>,
    pub direction: Option<String>,
    pub version: Option<String>,
}

pub struct Element<'a> {
    pub name: Name<'a>,
    /// All but the declarations of namespaces.
    pub attributes: Vec<(Name<'a>, Cow<'a, str>)>,
    /// What is wrong with it, if anything.
    pub fault: Option<String>,
}

impl<'a> Element<'a> {
    /// Reads what stands between `<` and `>`, and adds what it declares to the namespaces.
    pub fn parse(tag: &'a str, namespaces: &mut Namespaces, entities: &mut Entities, mends: &mut Mends) -> Self {
        let name_len = tag.find(|c: char| c.is_ascii_whitespace()).unwrap_or(tag.len());
        let (mut written, mut fault) = (Vec::new(), None);
        for attribute in Attributes::new(tag, name_len) {
            let pair = attribute.map_err(|cause| format!("an attribute is not well-formed ({cause})")).and_then(|it| {
                let (Ok(key), Cow::Borrowed(value)) = (std::str::from_utf8(it.key.0), it.value) else {
                    return Err("an attribute is not well-formed".to_owned());
                };
                Ok((key, entities.expand(normalised(String::from_utf8_lossy(value)), mends)?))
            });
            match pair {
                Ok(("xmlns", value)) => namespaces.declared.push((String::new(), value.into())),
                Ok((key, value)) if let Some(prefix) = key.strip_prefix("xmlns:") => {
                    namespaces.declared.push((prefix.to_owned(), value.into()));
                }
                Ok(pair) => written.push(pair),
                Err(reason) => _ = fault.get_or_insert(reason),
            }
        }
        let name = namespaces.resolve(&tag[..name_len], false, &mut fault);
        let attributes =
            written.into_iter().map(|(key, value)| (namespaces.resolve(key, true, &mut fault), value)).collect();
        Self { name, attributes, fault }
    }

    pub fn get(&self, namespace: &str, local: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name.is(namespace, local)).map(|(_, value)| &**value)
    }

    pub fn remove(&mut self, namespace: &str, local: &str) -> Option<Cow<'a, str>> {
        let at = self.attributes.iter().position(|(name, _)| name.is(namespace, local))?;
        Some(self.attributes.remove(at).1)
    }

    /// Adds an attribute of RDF.
    pub fn add(&mut self, local: &'static str, value: Cow<'a, str>) {
        self.attributes.push((Name { prefix: "rdf", namespace: RDF.into(), local }, value));
    }

    pub fn has_identifier(&self) -> bool {
        ["about", "ID", "nodeID"].iter().any(|local| self.get(RDF, local).is_some())
    }

    /// Takes out the attributes that hold for its descendants too.
    pub fn inherit(&mut self, outer: &Rc<Inherited>) -> Rc<Inherited> {
        let [base, language, direction, version] = [(XML, "base"), (XML, "lang"), (ITS, "dir"), (RDF, "version")]
            .map(|(namespace, local)| self.remove(namespace, local));
        self.attributes.retain(|(name, _)| !name.is_reserved() && !name.is(ITS, "version"));
        if base.is_none() && language.is_none() && direction.is_none() && version.is_none() {
            return outer.clone();
        }
        let or = |own: Option<Cow<'_, str>>, outer: &Option<String>| own.map(Cow::into_owned).or_else(|| outer.clone());
        let base = base.map(|base| iri::resolved(&base, outer.base.as_deref().unwrap_or(base::MADE_UP)).into());
        Rc::new(Inherited {
            base: or(base, &outer.base),
            language: or(language, &outer.language),
            direction: or(direction, &outer.direction),
            version: or(version, &outer.version),
        })
    }

    /// Mends what older and careless writers do, and finds the faults that the library would pass over.
    pub fn mend(&mut self, is_node: bool, mends: &mut Mends) {
        let mut is_mended = false;
        for (name, value) in &mut self.attributes {
            if name.namespace.is_empty() && SYNTAX_ATTRIBUTES.contains(&name.local) {
                (name.namespace, is_mended) = (RDF.into(), true);
            }
            if name.is(RDF, "nodeID") && !is_nc_name(value) {
                let label = value.strip_prefix("_:").filter(|label| is_nc_name(label)).map(str::to_owned);
                *value = label.unwrap_or_else(|| format!("b{}", Id::of(value.as_bytes()))).into();
                mends.add(Mend::BlankLabel);
            } else if name.is(RDF, "parseType")
                && let Some(meant) = meant_parse_type(value)
            {
                (*value, is_mended) = (meant.into(), true);
            }
        }
        let (wrong, right) = if is_node { ("resource", "about") } else { ("about", "resource") };
        let is_named = if is_node { self.has_identifier() } else { self.get(RDF, right).is_some() };
        if !is_named && let Some(value) = self.remove(RDF, wrong) {
            self.add(right, value);
            is_mended = true;
        }
        if is_node && self.get(RDF, "about").is_none() && self.get(RDF, "ID").is_some_and(|id| !is_nc_name(id)) {
            let id = self.remove(RDF, "ID").unwrap_or_default();
            // Some write a whole IRI or a fragment there.
            let is_reference = id.starts_with('#') || id.contains("://");
            self.add("about", if is_reference { id } else { format!("#{id}").into() });
            is_mended = true;
        }
        if is_mended {
            mends.add(Mend::RdfAttribute);
        }
        self.fault = self.fault.take().or_else(|| self.grammar_fault(is_node));
    }

    fn grammar_fault(&self, is_node: bool) -> Option<String> {
        let mut names = self.attributes.iter().map(|(name, _)| name);
        if let Some(name) = names.clone().chain([&self.name]).find(|name| name.namespace.is_empty()) {
            return Some(format!("{:.60} has no namespace", name.local));
        }
        let goes_with_parse_type = |name: &Name<'_>| {
            ["parseType", "ID", "bagID", "annotation", "annotationNodeID"].iter().any(|it| name.is(RDF, it))
        };
        let misplaced = match self.get(RDF, "parseType") {
            Some(_) if is_node => return Some("a node element has no rdf:parseType".to_owned()),
            Some(_) => names.find(|name| !goes_with_parse_type(name))?,
            None => return None,
        };
        Some(format!("{:.60} does not go with rdf:parseType", misplaced.qualified()))
    }
}

fn meant_parse_type(written: &str) -> Option<&'static str> {
    let word = written.rsplit(':').next()?;
    ["Collection", "Resource"].into_iter().find(|&meant| written != meant && word.eq_ignore_ascii_case(meant))
}

/// XML reads each line end and tab in an attribute as a space.
fn normalised(value: Cow<'_, str>) -> Cow<'_, str> {
    if value.bytes().all(|byte| byte >= b' ') {
        value
    } else {
        value.replace("\r\n", " ").replace(['\r', '\n', '\t'], " ").into()
    }
}

/// Whether it is an XML name without a colon.
fn is_nc_name(text: &str) -> bool {
    let may_start = |character: char| {
        character.is_ascii_alphabetic()
            || matches!(u32::from(character), 0x5f | 0xc0..=0xd6 | 0xd8..=0xf6 | 0xf8..=0x2ff | 0x370..=0x37d | 0x37f..=0x1fff
                | 0x200c..=0x200d | 0x2070..=0x218f | 0x2c00..=0x2fef | 0x3001..=0xd7ff | 0xf900..=0xfdcf | 0xfdf0..=0xfffd
                | 0x1_0000..=0xe_ffff)
    };
    let may_follow = |character: char| {
        may_start(character)
            || matches!(character, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
    };
    text.starts_with(may_start) && text.chars().all(may_follow)
}
