//! Writing XML, and the value of `rdf:parseType="Literal"`, which is in Exclusive Canonical XML.
//!
//! The library would copy every namespace of the document onto it, so that equal content gave different literals.

use super::element::{Element, Name};

/// A literal that is being written.
#[derive(Default)]
pub struct XmlLiteral {
    pub value: String,
    /// The prefixes that the open elements have declared in it, with their namespaces.
    declared: Vec<(String, String)>,
    /// The name of each open element, and how many prefixes were declared before it.
    open: Vec<(String, usize)>,
}

impl XmlLiteral {
    pub fn start(&mut self, element: &Element<'_>) {
        self.open.push((element.name.qualified(), self.declared.len()));
        self.value.extend(["<", &element.name.qualified()]);
        let attributes =
            element.attributes.iter().map(|(name, _)| name).filter(|name| !["", "xml"].contains(&name.prefix));
        let mut used: Vec<&Name<'_>> = attributes.chain([&element.name]).collect();
        used.sort_by_key(|name| name.prefix);
        for Name { prefix, namespace, .. } in used {
            let in_force = self.declared.iter().rfind(|(own, _)| own == prefix).map_or("", |(_, namespace)| namespace);
            if in_force != &**namespace {
                let attribute = if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
                write_attribute(&attribute, namespace, &mut self.value);
                self.declared.push(((*prefix).to_owned(), namespace.to_string()));
            }
        }
        let mut attributes = Vec::from_iter(&element.attributes);
        attributes.sort_by_key(|(name, _)| (&name.namespace, name.local));
        attributes.iter().for_each(|(name, value)| write_attribute(&name.qualified(), value, &mut self.value));
        self.value.push('>');
    }

    /// Closes an element of the literal; false if none is open, so that the literal itself ends.
    pub fn end(&mut self) -> bool {
        let Some((name, declared)) = self.open.pop() else { return false };
        self.declared.truncate(declared);
        self.value.extend(["</", &name, ">"]);
        true
    }
}

pub fn write_attribute(name: &str, value: &str, out: &mut String) {
    out.extend([" ", name, "=\""]);
    escape(value, &['&', '<', '"', '\t', '\n', '\r'], out);
    out.push('"');
}

pub fn write_text(text: &str, out: &mut String) {
    escape(text, &['&', '<', '>', '\r'], out);
}

fn escape(mut text: &str, special: &[char], out: &mut String) {
    while let Some(at) = text.bytes().position(|byte| byte <= b'>' && special.contains(&byte.into())) {
        out.push_str(&text[..at]);
        out.push_str(match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#x9;",
            b'\n' => "&#xA;",
            _ => "&#xD;",
        });
        text = &text[at + 1..];
    }
    out.push_str(text);
}
