//! Reading the Linked Data in a web page: its JSON-LD scripts, its microdata and its RDFa.

mod charset;
mod microdata;
mod rdfa;
mod statements;
mod tree;

use quadmill_streaming::Result;

use self::statements::Statements;
use self::tree::{Element, Tree};
use super::labels::Labels;
use super::mend::Mend;
use super::parts::Refused;
use super::spell::RawQuad;
use super::{Handler, Note, Reader, Syntax, iri};

/// What pages put around a script for the sake of old browsers and of XML.
const GUARDS: [(&str, &str); 5] = [
    ("<!--", "-->"),
    ("<![CDATA[", "]]>"),
    ("//<![CDATA[", "//]]>"),
    ("/*<![CDATA[*/", "/*]]>*/"),
    ("// <![CDATA[", "// ]]>"),
];

impl Reader {
    pub(super) fn read_page(&mut self, bytes: &[u8], handler: &mut dyn Handler) -> Result<()> {
        let (text, is_guessed) = charset::decode(bytes, self.document.charset);
        if is_guessed && self.options.strict {
            return self.reject(1, &Mend::LegacyBytes.refusal(), b"", handler);
        } else if is_guessed {
            handler.mended(Mend::LegacyBytes, 1);
        }
        let tree = Tree::parse(&text);
        // The base of the page is that of its scripts too.
        let outer = (self.speller.base.clone(), self.speller.is_base_fixed);
        let href = tree.elements().filter(|element| element.name() == "base").find_map(|base| base.attribute("href"));
        let base = href.map(|href| iri::mended(&iri::resolved(href.trim(), &outer.0)).into_owned());
        let base = base.filter(|base| iri::is_absolute(base)).unwrap_or_else(|| outer.0.clone());
        (self.speller.base, self.speller.is_base_fixed) = (base.split('#').next().unwrap_or_default().to_owned(), true);
        self.labels = Labels::default();
        let result = self.read_tree(&tree, text.len(), handler);
        (self.speller.base, self.speller.is_base_fixed) = outer;
        result
    }

    fn read_tree(&mut self, tree: &Tree, page_bytes: usize, handler: &mut dyn Handler) -> Result<()> {
        let base = self.speller.base.clone();
        let syntax = |element: Element<'_>| element.attribute("type").and_then(Syntax::by_media_type);
        let is_script = |&element: &Element<'_>| element.name() == "script" && syntax(element) == Some(Syntax::JsonLd);
        // The standard reads several scripts as one array. That takes the page away as the source of a `@graph`.
        let as_items = self.options.strict && tree.elements().filter(is_script).nth(1).is_some();
        for element in tree.elements() {
            match (element.name(), syntax(element)) {
                _ if is_script(&element) => self.read_script(element, as_items, handler)?,
                ("link", Some(syntax))
                    if syntax != Syntax::Html
                        && let Some(href) = element.attribute("href") =>
                {
                    handler.note(&self.document, Note::Alternate(iri::resolved(href.trim(), &base)));
                }
                _ => {}
            }
        }
        let mut label = || self.scoper.anonymous_label(self.labels.fresh());
        let mut statements = Statements::new(&base, page_bytes, &mut label);
        let ended = microdata::read(tree, &mut statements).and_then(|()| rdfa::read(tree, &mut statements));
        let Statements { triples, faults, .. } = statements;
        for (triple, line) in triples {
            self.accept_at(&RawQuad { triple, graph: None }, line, handler)?;
        }
        for Refused { line, reason, text } in faults {
            self.leave_out(line, &reason, &text, handler)?;
        }
        match (ended, &tree.given_up) {
            (Err(excess), _) => self.lose(Refused::new(excess.line, statements::EXCESS, b""), None, handler),
            (_, Some((line, reason))) => self.lose(Refused::new(*line, reason, b""), None, handler),
            _ => Ok(()),
        }
    }

    fn read_script(&mut self, script: Element<'_>, as_item: bool, handler: &mut dyn Handler) -> Result<()> {
        let text = script.text();
        let text = if as_item && text.trim_start().starts_with('{') { format!("[{text}]") } else { text };
        let unguarded = |(start, end): &(&str, &str)| text.trim().strip_prefix(start)?.strip_suffix(end);
        let json = GUARDS.iter().find_map(unguarded).filter(|_| !self.options.strict);
        if json.is_some() {
            handler.mended(Mend::Json, 1);
        }
        self.read_json_text(json.unwrap_or(&text).as_bytes(), script.line(), handler)
    }
}
