//! A page as a browser would build it, with the line of each element.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};

use html5ever::interface::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};
use html5ever::{Attribute, QualName, TokenizerResult, local_name, ns};

/// As in browsers. The parser takes time with the square of the depth, and RDFa is read by recursion.
pub const MOST_DEPTH: usize = 512;
/// Unclosed tags are opened again in each paragraph, so a small page can have very many.
const MOST_NODES: usize = 2 << 20;
const DOCUMENT: usize = 0;
pub const VOID_ELEMENTS: [&str; 13] =
    ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"];

struct Node {
    /// Its local name is empty for all but an element.
    name: QualName,
    attributes: Vec<Attribute>,
    text: StrTendril,
    parent: Option<usize>,
    children: Vec<usize>,
    depth: usize,
    line: u64,
}

pub struct Tree {
    nodes: Vec<Node>,
    /// The line from which on the page was not read, and why.
    pub given_up: Option<(u64, String)>,
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    tree: &'a Tree,
    pub id: usize,
}

pub enum Child<'a> {
    Element(Element<'a>),
    Text(&'a str),
}

impl Tree {
    pub fn parse(page: &str) -> Self {
        let sink = Sink::default();
        sink.add(no_name(), Vec::new(), StrTendril::new());
        let builder =
            TreeBuilder::new(sink, TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() });
        let is_xml =
            page.trim_start().starts_with("<?xml") || page[..page.floor_char_boundary(256)].contains("XHTML+RDFa");
        let (tokenizer, input) =
            (Tokenizer::new(Guard { builder, is_xml }, Default::default()), BufferQueue::default());
        input.push_back(page.into());
        while !matches!(tokenizer.feed(&input), TokenizerResult::Done) {}
        tokenizer.end();
        let sink = &tokenizer.sink.builder.sink;
        Self { nodes: sink.nodes.take(), given_up: sink.given_up.take() }
    }

    /// What holds the root element.
    pub fn document(&self) -> Element<'_> {
        Element { tree: self, id: DOCUMENT }
    }

    /// All elements, in the order of the page.
    pub fn elements(&self) -> impl Iterator<Item = Element<'_>> {
        self.document().descendants().filter_map(Child::element)
    }
}

impl<'a> Child<'a> {
    pub fn element(self) -> Option<Element<'a>> {
        if let Self::Element(element) = self { Some(element) } else { None }
    }
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.id]
    }

    pub fn name(self) -> &'a str {
        &self.node().name.local
    }

    pub fn namespace(self) -> &'a str {
        &self.node().name.ns
    }

    pub fn line(self) -> u64 {
        self.node().line
    }

    /// The names and values of its attributes.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.node().attributes.iter().map(|attribute| (&*attribute.name.local, &*attribute.value))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.attributes().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    pub fn parent(self) -> Option<Self> {
        self.node().parent.map(|id| Self { id, ..self })
    }

    fn child(self, id: usize) -> Child<'a> {
        let node = &self.tree.nodes[id];
        if node.name.local.is_empty() { Child::Text(&node.text) } else { Child::Element(Self { id, ..self }) }
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Child<'a>> {
        self.node().children.iter().map(move |&id| self.child(id))
    }

    pub fn descendants(self) -> impl Iterator<Item = Child<'a>> {
        let mut waiting = Vec::from_iter(self.node().children.iter().rev().copied());
        std::iter::from_fn(move || {
            let id = waiting.pop()?;
            waiting.extend(self.tree.nodes[id].children.iter().rev());
            Some(self.child(id))
        })
    }

    /// All the text in it.
    pub fn text(self) -> String {
        self.descendants().filter_map(|child| if let Child::Text(text) = child { Some(text) } else { None }).collect()
    }
}

fn no_name() -> QualName {
    QualName::new(None, ns!(), local_name!(""))
}

/// Stands between the tokenizer and the builder of the tree.
struct Guard {
    builder: TreeBuilder<usize, Sink>,
    /// In XHTML, `<span/>` is a whole element.
    is_xml: bool,
}

impl TokenSink for Guard {
    type Handle = usize;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<usize> {
        if self.builder.sink.given_up.borrow().is_some() {
            return TokenSinkResult::Continue;
        }
        match token {
            Token::TagToken(tag) if self.is_xml && tag.self_closing && !VOID_ELEMENTS.contains(&&*tag.name) => {
                let end = Tag { kind: TagKind::EndTag, attrs: Vec::new(), self_closing: false, ..tag.clone() };
                let _ = self.builder.process_token(Token::TagToken(Tag { self_closing: false, ..tag }), line);
                let _ = self.builder.process_token(Token::TagToken(end), line);
                TokenSinkResult::Continue
            }
            token => self.builder.process_token(token, line),
        }
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

#[derive(Default)]
struct Sink {
    nodes: RefCell<Vec<Node>>,
    line: Cell<u64>,
    given_up: RefCell<Option<(u64, String)>>,
}

impl Sink {
    fn add(&self, name: QualName, attributes: Vec<Attribute>, text: StrTendril) -> usize {
        let (mut nodes, line) = (self.nodes.borrow_mut(), self.line.get().max(1));
        if nodes.len() == MOST_NODES {
            self.give_up(format!("the page has more than {MOST_NODES} nodes"));
        }
        nodes.push(Node { name, attributes, text, parent: None, children: Vec::new(), depth: 0, line });
        nodes.len() - 1
    }

    fn give_up(&self, reason: String) {
        self.given_up.borrow_mut().get_or_insert((self.line.get().max(1), reason + "; the rest of it is not read"));
    }

    /// Puts a child last, or before `sibling`.
    fn insert(&self, parent: usize, sibling: Option<usize>, child: NodeOrText<usize>) {
        let child = match child {
            NodeOrText::AppendNode(node) => node,
            NodeOrText::AppendText(text) => {
                let last = self.nodes.borrow()[parent].children.last().copied().filter(|_| sibling.is_none());
                match last.filter(|&last| self.nodes.borrow()[last].name.local.is_empty()) {
                    Some(last) => return self.nodes.borrow_mut()[last].text.push_tendril(&text),
                    None => self.add(no_name(), Vec::new(), text),
                }
            }
        };
        self.remove_from_parent(&child);
        let mut nodes = self.nodes.borrow_mut();
        let children = &mut nodes[parent].children;
        let at = sibling.and_then(|sibling| children.iter().rposition(|&own| own == sibling));
        children.insert(at.unwrap_or(children.len()), child);
        (nodes[child].parent, nodes[child].depth) = (Some(parent), nodes[parent].depth + 1);
        if nodes[child].depth > MOST_DEPTH {
            self.give_up(format!("the page is nested more than {MOST_DEPTH} levels deep"));
        }
    }
}

impl TreeSink for Sink {
    type Handle = usize;
    type Output = ();
    type ElemName<'a> = Ref<'a, QualName>;

    fn finish(self) {}

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn get_document(&self) -> usize {
        DOCUMENT
    }

    fn elem_name<'a>(&'a self, target: &'a usize) -> Ref<'a, QualName> {
        Ref::map(self.nodes.borrow(), |nodes| &nodes[*target].name)
    }

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, flags: ElementFlags) -> usize {
        let element = self.add(name, attributes, StrTendril::new());
        if flags.template {
            self.add(no_name(), Vec::new(), StrTendril::new());
        }
        element
    }

    /// What a template holds is not a part of the page. It goes under the node that was made right after it.
    fn get_template_contents(&self, target: &usize) -> usize {
        let mut nodes = self.nodes.borrow_mut();
        nodes[target + 1].depth = nodes[*target].depth;
        target + 1
    }

    fn create_comment(&self, _: StrTendril) -> usize {
        self.add(no_name(), Vec::new(), StrTendril::new())
    }

    fn create_pi(&self, _: StrTendril, data: StrTendril) -> usize {
        self.create_comment(data)
    }

    fn append(&self, parent: &usize, child: NodeOrText<usize>) {
        self.insert(*parent, None, child);
    }

    fn append_before_sibling(&self, sibling: &usize, child: NodeOrText<usize>) {
        let parent = self.nodes.borrow()[*sibling].parent;
        self.insert(parent.unwrap_or(DOCUMENT), Some(*sibling), child);
    }

    fn append_based_on_parent_node(&self, element: &usize, previous: &usize, child: NodeOrText<usize>) {
        let parent = self.nodes.borrow()[*element].parent;
        self.insert(parent.unwrap_or(*previous), parent.map(|_| *element), child);
    }

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    fn same_node(&self, a: &usize, b: &usize) -> bool {
        a == b
    }

    fn set_quirks_mode(&self, _: QuirksMode) {}

    fn add_attrs_if_missing(&self, target: &usize, mut attributes: Vec<Attribute>) {
        let own = &mut self.nodes.borrow_mut()[*target].attributes;
        attributes.retain(|new| own.iter().all(|old| old.name != new.name));
        own.append(&mut attributes);
    }

    fn remove_from_parent(&self, target: &usize) {
        let mut nodes = self.nodes.borrow_mut();
        let Some(parent) = nodes[*target].parent.take() else { return };
        if let Some(at) = nodes[parent].children.iter().rposition(|child| child == target) {
            nodes[parent].children.remove(at);
        }
    }

    fn reparent_children(&self, node: &usize, new_parent: &usize) {
        let mut nodes = self.nodes.borrow_mut();
        let children = std::mem::take(&mut nodes[*node].children);
        children.iter().for_each(|&child| nodes[child].parent = Some(*new_parent));
        nodes[*new_parent].children.extend(children);
    }

    fn set_current_line(&self, line: u64) {
        self.line.set(line);
    }

    fn allow_declarative_shadow_roots(&self, _: &usize) -> bool {
        false
    }
}
