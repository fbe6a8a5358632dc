//! The content of an element as the value of an `rdf:XMLLiteral` or of `rdf:HTML`.

use crate::read::html::statements::{Excess, Statements};
use crate::read::html::tree::{Child, Element, MOST_DEPTH, VOID_ELEMENTS};
use crate::read::xml::{write_attribute, write_text};

pub fn content(element: Element<'_>, as_xml: bool, statements: &mut Statements<'_>) -> Result<String, Excess> {
    let mut out = String::new();
    write_children(element, as_xml.then_some(""), 0, &mut out);
    statements.spend(out.len(), element.line()).map(|()| out)
}

/// `namespace` is the default one that is in force, in XML.
fn write_children(element: Element<'_>, namespace: Option<&str>, depth: usize, out: &mut String) {
    for child in element.children() {
        let child = match child {
            Child::Element(child) if depth < MOST_DEPTH => child,
            Child::Element(_) => continue,
            Child::Text(text) => {
                write_text(text, out);
                continue;
            }
        };
        out.extend(["<", child.name()]);
        let mut attributes = Vec::from_iter(child.attributes());
        if let Some(namespace) = namespace {
            attributes.retain(|(name, _)| *name != "xmlns");
            attributes.sort();
            if namespace != child.namespace() {
                write_attribute("xmlns", child.namespace(), out);
            }
        }
        attributes.iter().for_each(|(name, value)| write_attribute(name, value, out));
        out.push('>');
        if namespace.is_some() || !VOID_ELEMENTS.contains(&child.name()) {
            write_children(child, namespace.map(|_| child.namespace()), depth + 1, out);
            out.extend(["</", child.name(), ">"]);
        }
    }
}
