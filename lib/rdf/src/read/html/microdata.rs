//! Microdata, by the W3C's note "Microdata to RDF" of 2014.

use foldhash::{HashMap, HashSet};

use super::statements::{self, Excess, Statements, Term, iri, rdf};
use super::tree::{Child, Element, MOST_DEPTH, Tree};
use crate::read::iri::{is_absolute, scheme_len};
use crate::read::parts::Refused;

/// The one property for which the note's registry has an equivalent.
const ADDITIONAL_TYPES: [&str; 2] = ["http://schema.org/additionalType", "https://schema.org/additionalType"];

struct Items<'t, 's, 'a> {
    statements: &'s mut Statements<'a>,
    /// The first element of each `id`, once an `itemref` needs them.
    by_id: Option<HashMap<&'t str, Element<'t>>>,
    tree: &'t Tree,
    /// The node of each item that has been read.
    nodes: HashMap<usize, Term>,
}

pub fn read(tree: &Tree, statements: &mut Statements<'_>) -> Result<(), Excess> {
    let mut items = Items { statements, by_id: None, tree, nodes: HashMap::default() };
    let scopes = Vec::from_iter(tree.elements().filter(|&element| is_item(element)));
    let (outermost, nested): (Vec<_>, Vec<_>) = scopes.into_iter().partition(|&item| !is_property(item));
    // Many pages give an item an `itemprop` that no other item is there to take.
    outermost.into_iter().chain(nested).try_for_each(|item| items.item(item, None, 0).map(drop))
}

fn is_item(element: Element<'_>) -> bool {
    element.attribute("itemscope").is_some()
}

fn is_property(element: Element<'_>) -> bool {
    words(element, "itemprop").chain(words(element, "itemprop-reverse")).next().is_some()
}

fn words<'t>(element: Element<'t>, attribute: &str) -> impl Iterator<Item = &'t str> + use<'t> {
    element.attribute(attribute).unwrap_or_default().split_ascii_whitespace()
}

/// A type's IRI up to and with its `#`, or else its last `/`.
fn vocabulary_of(class: &str) -> String {
    let path_start = class.find("//").map_or(0, |at| at + 2);
    match class.find('#').or_else(|| class.rfind('/').filter(|&slash| slash >= path_start)) {
        Some(end) => class[..=end].to_owned(),
        None => format!("{class}{}", if path_start > 0 { '/' } else { '#' }),
    }
}

impl<'t> Items<'t, '_, '_> {
    /// Makes the statements of an item once, and gives its node. One without a type has the vocabulary around it.
    fn item(&mut self, item: Element<'t>, outer_vocabulary: Option<&str>, depth: usize) -> Result<Term, Excess> {
        if let Some(node) = self.nodes.get(&item.id) {
            return Ok(node.clone());
        } else if depth == MOST_DEPTH {
            return Err(Excess { line: item.line() });
        }
        let named = item.attribute("itemid").map(|reference| self.statements.url(reference));
        let node = named.unwrap_or_else(|| self.statements.fresh_node());
        self.nodes.insert(item.id, node.clone());
        let mut vocabulary = None;
        for class in words(item, "itemtype") {
            if is_absolute(class) {
                vocabulary.get_or_insert_with(|| vocabulary_of(class));
                self.statements.add([&node, &rdf("type"), &iri(class.to_owned())], item.line())?;
            } else {
                self.statements.faults.push(Refused::new(
                    item.line(),
                    "the itemtype is no absolute IRI",
                    class.as_bytes(),
                ));
            }
        }
        let vocabulary = vocabulary.as_deref().or(outer_vocabulary);
        for property in self.properties(item)? {
            let value =
                if is_item(property) { self.item(property, vocabulary, depth + 1)? } else { self.value(property)? };
            self.add_property(&node, property, &value, vocabulary)?;
        }
        Ok(node)
    }

    fn add_property(
        &mut self,
        node: &Term,
        property: Element<'_>,
        value: &Term,
        vocabulary: Option<&str>,
    ) -> Result<(), Excess> {
        let (base, line, is_literal) = (self.statements.base, property.line(), matches!(value, Term::Literal { .. }));
        let predicate = |name: &str| match vocabulary {
            _ if scheme_len(name).is_some() => name.to_owned(),
            Some(vocabulary) => format!("{vocabulary}{name}"),
            None => format!("{base}#{name}"),
        };
        for predicate in words(property, "itemprop").map(predicate) {
            if ADDITIONAL_TYPES.contains(&&*predicate) && !is_literal {
                self.statements.add([node, &rdf("type"), value], line)?;
            }
            self.statements.add([node, &iri(predicate), value], line)?;
        }
        for name in words(property, "itemprop-reverse") {
            if is_literal {
                self.statements.faults.push(Refused::new(
                    line,
                    "the value of itemprop-reverse is a literal",
                    name.as_bytes(),
                ));
            } else {
                self.statements.add([value, &iri(predicate(name)), node], line)?;
            }
        }
        Ok(())
    }

    /// The elements in the item and in what it refers to that have a property, but for those within other items.
    fn properties(&mut self, item: Element<'t>) -> Result<Vec<Element<'t>>, Excess> {
        let mut waiting = Vec::from_iter(item.children().filter_map(Child::element));
        for id in words(item, "itemref") {
            let by_id = self.by_id.get_or_insert_with(|| {
                let named = self.tree.elements().filter_map(|element| Some((element.attribute("id")?, element)));
                Vec::from_iter(named).into_iter().rev().collect()
            });
            waiting.extend(by_id.get(id));
        }
        waiting.reverse();
        let (mut found, mut seen) = (Vec::new(), HashSet::from_iter([item.id]));
        while let Some(element) = waiting.pop() {
            self.statements.spend(0, item.line())?;
            if !seen.insert(element.id) {
                continue;
            }
            found.extend(is_property(element).then_some(element));
            if !is_item(element) {
                waiting.extend(element.children().rev().filter_map(Child::element));
            }
        }
        Ok(found)
    }

    fn value(&mut self, element: Element<'_>) -> Result<Term, Excess> {
        let language = std::iter::successors(Some(element), |it| it.parent()).find_map(statements::own_language);
        let link = match element.name() {
            "a" | "area" | "link" => element.attribute("href"),
            "audio" | "embed" | "iframe" | "img" | "source" | "track" | "video" => element.attribute("src"),
            "object" => element.attribute("data"),
            _ => None,
        };
        Ok(match (element.attribute("content"), link, element.name()) {
            // Search engines take `content` from any element, and the examples of schema.org use it so.
            (Some(content), ..) => statements::plain(content.to_owned(), language),
            (_, Some(reference), _) => self.statements.url(reference),
            (_, _, "data" | "meter") if let Some(value) = element.attribute("value") => {
                let is_number = value.bytes().any(|byte| byte.is_ascii_digit());
                let number = statements::first_fitting(value, &["integer", "double"]).filter(|_| is_number);
                number.unwrap_or_else(|| statements::plain(value.to_owned(), None))
            }
            (_, _, "time") => match element.attribute("datetime") {
                Some(value) => statements::time(value.to_owned(), language),
                None => statements::time(self.statements.text_of(element)?, language),
            },
            _ => statements::plain(self.statements.text_of(element)?, language),
        })
    }
}
