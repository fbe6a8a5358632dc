//! Writing the records of a file into chunks, with what each has inherited.

use std::borrow::Cow;
use std::fmt::Write;
use std::rc::Rc;

use foldhash::HashSet;
use quadmill_streaming::{Id, Result, lines};

use super::element::{Element, Inherited, Name};
use super::literal::{self, XmlLiteral};
use super::{Chunk, RDF, Record};
use crate::read::mend::Mends;
use crate::read::parts::{CHUNK_BYTES, Emit, Part, Refused, SHOWN_BYTES};
use crate::read::{MOST_TRIPLE_NESTING, Options, loose};

/// A longer record is continued as a new one after each of its properties. Many files are a single node element.
const RECORD_BYTES: usize = 64 << 10;
/// The answers of these protocols are never RDF themselves, even if they hold none.
const ENVELOPES: [&str; 2] = ["OAI-PMH", "searchRetrieveResponse"];

#[derive(Clone, Copy)]
pub struct Place {
    pub line: u64,
    pub offset: u64,
}

/// What an element is in the grammar of RDF/XML.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It stands outside of all RDF.
    Wrapper,
    Rdf,
    /// A node element, or a property element with `rdf:parseType="Resource"`.
    HasProperties,
    HasValue,
    HasTriple,
}

struct Open {
    role: Role,
    /// As it is written in the chunk.
    name: String,
    inherited: Rc<Inherited>,
}

/// The record that is being written.
struct Draft {
    /// How many elements are open around it.
    depth: usize,
    start: usize,
    place: Place,
    shown: String,
    mends: Mends,
    fault: Option<Refused>,
    /// The attribute that names its node, if it has one.
    identifier: Option<(&'static str, String)>,
    /// How many `rdf:li` its node has had.
    items: u64,
    /// Whether it is a root element that may yet turn out to be a wrapper.
    is_guess: bool,
    /// Whether its node is known for sure, so that another record can go on about it.
    may_continue: bool,
}

pub struct Writer<'a> {
    options: &'a Options,
    scope: Id,
    chunk: Chunk,
    open: Vec<Open>,
    draft: Option<Draft>,
    literal: Option<XmlLiteral>,
    triple_terms: usize,
    labels: u64,
    /// The values of `rdf:ID` so far, with their bases, if a second use is an error.
    ids: HashSet<Id>,
    /// What is ready to be parsed.
    pub parts: Vec<Part>,
}

impl<'a> Writer<'a> {
    pub fn new(options: &'a Options, scope: Id) -> Self {
        let (chunk, open, draft, literal, triple_terms, labels, ids, parts) = Default::default();
        Self { options, scope, chunk, open, draft, literal, triple_terms, labels, ids, parts }
    }

    pub fn start(&mut self, mut element: Element<'_>, tag: &str, mut mends: Mends, place: Place) {
        if let Some(literal) = &mut self.literal {
            literal.start(&element);
            return self.check(element.fault, mends, place);
        }
        let is_rdf = element.name.is(RDF, "RDF");
        if is_rdf && self.draft.as_ref().is_some_and(|draft| draft.is_guess) {
            self.abandon();
            self.open.iter_mut().for_each(|open| open.role = Role::Wrapper);
        }
        let outer = self.open.last().map(|open| open.inherited.clone()).unwrap_or_default();
        let (inherited, parent) = (element.inherit(&outer), self.open.last().map(|open| open.role));
        let is_plainly_node = element.has_identifier() || element.name.is(RDF, "Description");
        if self.draft.is_none() {
            let is_wrapper = parent == Some(Role::Wrapper) || ENVELOPES.contains(&element.name.local);
            if is_rdf && parent != Some(Role::Rdf) || is_wrapper && !is_plainly_node {
                let role = if is_rdf { Role::Rdf } else { Role::Wrapper };
                if let Some(reason) = element.fault.filter(|_| is_rdf) {
                    self.refuse(Part::Rejected(Refused::new(place.line, reason, format!("<{tag}>").as_bytes())));
                }
                return self.open.push(Open { role, name: String::new(), inherited });
            }
            self.draft = Some(Draft {
                depth: self.open.len(),
                start: self.chunk.text.len(),
                place,
                shown: format!("<{}>", &tag[..tag.floor_char_boundary(SHOWN_BYTES)]),
                mends: Mends::default(),
                fault: None,
                identifier: None,
                items: 0,
                is_guess: parent.is_none() && !is_plainly_node,
                may_continue: element.fault.is_none() && (parent.is_some() || is_plainly_node),
            });
        }
        let is_node = parent != Some(Role::HasProperties);
        element.mend(is_node, &mut mends);
        let role = if is_node { Role::HasProperties } else { self.role_of_property(&mut element, &inherited, place) };
        let fault = element.fault.take().or_else(|| self.repeated_id(&element, &inherited));
        self.check(fault, mends, place);
        let is_outermost = self.draft.as_ref().is_some_and(|draft| draft.depth == self.open.len());
        let name = self.write_start(&element, &inherited, is_outermost || !Rc::ptr_eq(&outer, &inherited), place);
        self.open.push(Open { role, name, inherited });
    }

    /// Also rewrites what the library would read wrongly.
    fn role_of_property(&mut self, element: &mut Element<'_>, inherited: &Inherited, place: Place) -> Role {
        match element.get(RDF, "parseType") {
            Some("Resource") => return Role::HasProperties,
            Some("Collection") => {}
            Some("Triple") => {
                self.triple_terms += 1;
                if self.triple_terms > MOST_TRIPLE_NESTING {
                    element.fault = Some(loose::TOO_DEEP.to_owned());
                } else if inherited.version.as_deref() != Some("1.2") {
                    let reason = "rdf:parseType=\"Triple\" counts only under rdf:version=\"1.2\"";
                    self.parts.push(Part::LeftOut(Refused::new(
                        place.line,
                        reason,
                        element.name.qualified().as_bytes(),
                    )));
                }
                return Role::HasTriple;
            }
            Some(_) => {
                element.remove(RDF, "parseType");
                element.add("datatype", format!("{RDF}XMLLiteral").into());
                self.literal = Some(XmlLiteral::default());
            }
            None if matches!(&element.attributes[..], [(only, _)] if only.is(RDF, "type")) => {
                element.add("nodeID", self.fresh_label().into());
            }
            None => {}
        }
        Role::HasValue
    }

    fn repeated_id(&mut self, element: &Element<'_>, inherited: &Inherited) -> Option<String> {
        let id = element.get(RDF, "ID").filter(|_| self.options.strict)?;
        let base = inherited.base.as_deref().unwrap_or_default().split('#').next().unwrap_or_default();
        let is_new = self.ids.insert(Id::of(base.as_bytes()).and(Id::of(id.as_bytes())));
        (!is_new).then(|| format!("{id:.60} has already been used as an rdf:ID"))
    }

    fn fresh_label(&mut self) -> String {
        self.labels += 1;
        format!("x{}-{}", self.labels, self.scope)
    }

    fn written(&mut self, name: &Name<'_>) -> String {
        if &*name.namespace == RDF {
            return format!("rdf:{}", name.local);
        }
        let namespaces = &mut self.chunk.namespaces;
        let number = namespaces.get(&*name.namespace).copied().unwrap_or_else(|| {
            namespaces.insert(name.namespace.to_string(), namespaces.len());
            namespaces.len() - 1
        });
        format!("n{number}:{}", name.local)
    }

    /// Writes a start tag, and gives the name in it.
    fn write_start(&mut self, element: &Element<'_>, inherited: &Inherited, is_changed: bool, place: Place) -> String {
        let mut name = self.written(&element.name);
        if let Some(draft) = &mut self.draft {
            if draft.depth == self.open.len() {
                let given = |local| element.get(RDF, local).map(str::to_owned);
                draft.identifier = (given("about").or_else(|| given("ID").map(|id| format!("#{id}"))))
                    .map(|iri| ("rdf:about", iri))
                    .or_else(|| given("nodeID").map(|label| ("rdf:nodeID", label)));
            } else if draft.depth + 1 == self.open.len() && name == "rdf:li" {
                // The library would count from 1 again where the record is continued.
                draft.items += 1;
                name = format!("rdf:_{}", draft.items);
            }
        }
        self.chunk.lines.push((self.chunk.text.len(), place.line));
        self.chunk.text.extend(["<", &name]);
        for (attribute, value) in &element.attributes {
            let attribute = self.written(attribute);
            literal::write_attribute(&attribute, value, &mut self.chunk.text);
        }
        write_inherited(inherited, is_changed, &mut self.chunk.text);
        name
    }

    pub fn text(&mut self, text: Result<Cow<'_, str>, String>, mends: Mends, place: Place) {
        let role = self.open.last().map(|open| open.role);
        let text = match text {
            Ok(text) => text,
            Err(reason) => return self.check(Some(reason), mends, place),
        };
        let is_space = text.trim_ascii().is_empty();
        match (&mut self.literal, role) {
            (Some(literal), _) => literal::write_text(&text, &mut literal.value),
            (None, Some(Role::Wrapper)) => {}
            (None, None | Some(Role::Rdf)) if !is_space => {
                let line =
                    place.line + lines::count_ends(&text.as_bytes()[..text.len() - text.trim_ascii_start().len()]);
                let refused =
                    Refused::new(line, "text stands outside of any node element", text.trim_ascii().as_bytes());
                self.refuse(Part::Rejected(refused));
            }
            (None, role) if !is_space || role == Some(Role::HasValue) => {
                literal::write_text(&text, &mut self.chunk.text)
            }
            _ => {}
        }
        self.check(None, mends, place);
    }

    pub fn end(&mut self, place: Place) {
        if self.literal.as_mut().is_some_and(XmlLiteral::end) {
            return;
        }
        if let Some(literal) = self.literal.take() {
            literal::write_text(&literal.value, &mut self.chunk.text);
        }
        let Some(Open { role, name, .. }) = self.open.pop() else { return };
        let Some(draft) = &self.draft else { return };
        self.triple_terms -= usize::from(role == Role::HasTriple);
        let _ = write!(self.chunk.text, "</{name}>");
        let is_long = self.chunk.text.len() - draft.start > RECORD_BYTES
            || place.offset - draft.place.offset > RECORD_BYTES as u64;
        if draft.depth == self.open.len() {
            self.end_record();
        } else if draft.depth + 1 == self.open.len() && is_long && draft.may_continue {
            self.continue_record(place);
        }
    }

    /// Notes what was wrong with a part of the record.
    fn check(&mut self, fault: Option<String>, mends: Mends, place: Place) {
        let Some(draft) = &mut self.draft else { return };
        let len = self.chunk.text.len() - draft.start + self.literal.as_ref().map_or(0, |literal| literal.value.len());
        let is_too_long = len > self.options.max_statement;
        let fault = fault
            .or_else(|| mends.iter().find(|_| self.options.strict).map(|mend| mend.refusal()))
            .or_else(|| is_too_long.then(|| self.options.too_long("record")));
        mends.iter().for_each(|mend| draft.mends.add(mend));
        if draft.fault.is_none() {
            draft.fault = fault.map(|reason| Refused::new(place.line, reason, draft.shown.as_bytes()));
        }
        if is_too_long {
            self.literal.iter_mut().for_each(|literal| literal.value.clear());
            let start = draft.start;
            self.truncate(start);
        }
    }

    fn truncate(&mut self, len: usize) {
        self.chunk.text.truncate(len);
        self.chunk.lines.truncate(self.chunk.lines.partition_point(|&(offset, _)| offset < len));
    }

    fn end_record(&mut self) {
        let Some(Draft { start, shown, mends, fault, .. }) = self.draft.take() else { return };
        if let Some(refused) = fault {
            self.truncate(start);
            return self.refuse(Part::Rejected(refused));
        }
        self.chunk.records.push(Record { range: start..self.chunk.text.len(), shown, mends });
        if self.chunk.text.len() >= CHUNK_BYTES {
            self.end_chunk();
        }
    }

    /// Ends the record between two of its properties, and starts one about the same node.
    fn continue_record(&mut self, place: Place) {
        let label = self.fresh_label();
        let (Some(draft), Some(node)) = (&mut self.draft, self.open.last_mut()) else { return };
        if draft.identifier.is_none() && draft.fault.is_none() {
            let attribute = format!(" rdf:nodeID=\"{label}\"");
            self.chunk.text.insert_str(draft.start + 1 + node.name.len(), &attribute);
            let later = self.chunk.lines.iter_mut().rev().take_while(|(offset, _)| *offset > draft.start);
            later.for_each(|(offset, _)| *offset += attribute.len());
        }
        let (attribute, value) = draft.identifier.clone().unwrap_or(("rdf:nodeID", label));
        let _ = write!(self.chunk.text, "</{}>", std::mem::replace(&mut node.name, "rdf:Description".to_owned()));
        let (depth, items, shown, inherited) = (draft.depth, draft.items, draft.shown.clone(), node.inherited.clone());
        self.end_record();
        let start = self.chunk.text.len();
        self.chunk.text.push_str("<rdf:Description");
        literal::write_attribute(attribute, &value, &mut self.chunk.text);
        write_inherited(&inherited, true, &mut self.chunk.text);
        let (identifier, mends) = (Some((attribute, value)), Mends::default());
        self.draft = Some(Draft {
            depth,
            start,
            place,
            shown,
            mends,
            fault: None,
            identifier,
            items,
            is_guess: false,
            may_continue: true,
        });
    }

    /// Forgets the unfinished record, and gives its offset in the file.
    pub fn abandon(&mut self) -> Option<u64> {
        let draft = self.draft.take()?;
        self.truncate(draft.start);
        self.triple_terms = 0;
        Some(draft.place.offset)
    }

    /// The records before it go first, so that a strict reading stops at the first error.
    fn refuse(&mut self, part: Part) {
        self.end_chunk();
        self.parts.push(part);
    }

    fn end_chunk(&mut self) {
        if !self.chunk.records.is_empty() {
            let next = Chunk { number: self.chunk.number + 1, ..Chunk::default() };
            self.parts.push(Part::Xml(std::mem::replace(&mut self.chunk, next)));
        }
    }

    pub fn finish(&mut self, emit: Emit<'_>) -> Result<()> {
        self.end_chunk();
        self.parts.drain(..).try_for_each(emit)
    }
}

/// Ends a start tag. The library hands a direction down only in part, so every element gets its own.
fn write_inherited(Inherited { base, language, direction, version }: &Inherited, is_changed: bool, out: &mut String) {
    for (name, value) in [("its:dir", direction), ("xml:base", base), ("xml:lang", language), ("rdf:version", version)]
    {
        if let Some(value) = value.as_ref().filter(|_| is_changed || name == "its:dir") {
            literal::write_attribute(name, value, out);
        }
    }
    out.push('>');
}
