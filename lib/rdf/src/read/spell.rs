//! From parsed terms to their canonical spelling, mending what is not valid.

use std::borrow::Cow;
use std::fmt;
use std::io::Write;

use oxiri::Iri;
use oxrdf::{BlankNodeRef, GraphName, NamedNode, NamedOrBlankNode, Term};
use quadmill_streaming::Id;

use super::mend::{Mend, Mends};
use super::scope::Terms;
use super::{Document, Options, fast, iri, language};
use crate::{term, vocab};

/// A term as a parser found it: unescaped, and not checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum RawTerm<'a> {
    Iri(Cow<'a, str>),
    /// A reference that the syntax allows to be relative, so that resolving it is no mending.
    Relative(Cow<'a, str>),
    Blank(Cow<'a, str>),
    Literal {
        value: Cow<'a, str>,
        /// With its base direction, as in `ar--rtl`.
        language: Option<Cow<'a, str>>,
        datatype: Option<Box<RawTerm<'a>>>,
    },
    Triple(Box<[RawTerm<'a>; 3]>),
}

type IriOf<'f, 'a> = &'f dyn Fn(&'a str) -> RawTerm<'a>;
type BlankOf<'f, 'a> = &'f mut dyn FnMut(&'a str) -> RawTerm<'a>;

fn triple_of<'a>(
    (subject, predicate, object): (&'a NamedOrBlankNode, &'a NamedNode, &'a Term),
    iri: IriOf<'_, 'a>,
    blank: BlankOf<'_, 'a>,
) -> [RawTerm<'a>; 3] {
    let subject = match subject {
        NamedOrBlankNode::NamedNode(node) => iri(node.as_str()),
        NamedOrBlankNode::BlankNode(node) => blank(node.as_str()),
    };
    let object = match object {
        Term::NamedNode(node) => iri(node.as_str()),
        Term::BlankNode(node) => blank(node.as_str()),
        Term::Literal(literal) => {
            let language = literal.language().map(|tag| match literal.direction() {
                Some(direction) if !tag.is_empty() => format!("{tag}--{direction}").into(),
                _ => tag.into(),
            });
            let typed = language.is_none() && literal.datatype() != oxrdf::vocab::xsd::STRING;
            let datatype = typed.then(|| Box::new(iri(literal.datatype().as_str())));
            RawTerm::Literal { value: literal.value().into(), language, datatype }
        }
        Term::Triple(it) => RawTerm::Triple(Box::new(triple_of((&it.subject, &it.predicate, &it.object), iri, blank))),
    };
    [subject, iri(predicate.as_str()), object]
}

/// A statement as a parser found it.
#[derive(Clone, Debug, PartialEq)]
pub struct RawQuad<'a> {
    pub triple: [RawTerm<'a>; 3],
    pub graph: Option<RawTerm<'a>>,
}

impl<'a> RawQuad<'a> {
    /// Borrows a quad of the library. `iri` and `blank` say what each IRI and label stands for.
    pub fn of(quad: &'a oxrdf::Quad, iri: IriOf<'_, 'a>, blank: BlankOf<'_, 'a>) -> Self {
        let graph = match &quad.graph_name {
            GraphName::NamedNode(node) => Some(iri(node.as_str())),
            GraphName::BlankNode(node) => Some(blank(node.as_str())),
            GraphName::DefaultGraph => None,
        };
        Self { triple: triple_of((&quad.subject, &quad.predicate, &quad.object), iri, blank), graph }
    }
}

/// Near enough to N-Quads to show a statement that is refused.
impl fmt::Display for RawQuad<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.triple.iter().chain(&self.graph).try_for_each(|term| write!(formatter, "{term} "))?;
        formatter.write_str(".")
    }
}

impl fmt::Display for RawTerm<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Iri(iri) | Self::Relative(iri) => write!(formatter, "<{iri}>"),
            Self::Blank(label) => write!(formatter, "_:{label}"),
            Self::Literal { value, language: Some(tag), .. } => write!(formatter, "{value:?}@{tag}"),
            Self::Literal { value, datatype: Some(datatype), .. } => write!(formatter, "{value:?}^^{datatype}"),
            Self::Literal { value, .. } => write!(formatter, "{value:?}"),
            Self::Triple(terms) => write!(formatter, "<<( {} {} {} )>>", terms[0], terms[1], terms[2]),
        }
    }
}

/// Spells the statements of one document.
#[derive(Clone)]
pub struct Speller {
    /// What relative IRIs resolve against in a statement without a graph.
    pub base: String,
    /// Whether they do so in any statement.
    pub is_base_fixed: bool,
    graph: Vec<u8>,
    triple: [Vec<u8>; 3],
}

impl Speller {
    pub fn new(options: &Options, document: &Document) -> Self {
        let fixed = document.url.as_ref().or(options.base.as_ref());
        let base = fixed.cloned().unwrap_or_else(|| iri::file_source(&document.name));
        Self { base, is_base_fixed: fixed.is_some(), graph: Vec::new(), triple: Default::default() }
    }

    /// The canonical terms, or the reason why there are none.
    pub fn spell(&mut self, raw: &RawQuad<'_>, mends: &mut Mends) -> Result<Terms<'_>, String> {
        check_places(&raw.triple)?;
        match raw.graph {
            Some(RawTerm::Literal { .. }) => return Err("the graph name is a literal".into()),
            Some(RawTerm::Triple(_)) => return Err("the graph name is a triple term".into()),
            _ => {}
        }
        let mut base = self.base.as_bytes();
        self.graph.clear();
        if let Some(graph) = &raw.graph {
            write_term(graph, base, &mut self.graph, mends)?;
            if !self.is_base_fixed && term::is_iri(&self.graph) {
                base = term::text(&self.graph);
            }
        }
        for (raw, spelling) in raw.triple.iter().zip(&mut self.triple) {
            spelling.clear();
            write_term(raw, base, spelling, mends)?;
        }
        let [subject, predicate, object] = &self.triple;
        Ok(Terms { subject, predicate, object, graph: raw.graph.is_some().then_some(&self.graph) })
    }
}

fn check_places(triple: &[RawTerm<'_>; 3]) -> Result<(), &'static str> {
    match triple {
        [RawTerm::Literal { .. }, ..] => Err("the subject is a literal"),
        [RawTerm::Triple(_), ..] => Err("the subject is a triple term"),
        [_, RawTerm::Iri(_) | RawTerm::Relative(_), _] => Ok(()),
        _ => Err("the predicate is no IRI"),
    }
}

fn write_term(raw: &RawTerm<'_>, base: &[u8], out: &mut Vec<u8>, mends: &mut Mends) -> Result<(), String> {
    match raw {
        RawTerm::Iri(text) | RawTerm::Relative(text) => {
            let start = out.len();
            [b"<", text.as_bytes(), b">"].iter().for_each(|piece| out.extend_from_slice(piece));
            if fast::is_plain_iri(&out[start..]) {
                return Ok(());
            }
            out.truncate(start);
            let mut reference = iri::mended(text);
            if matches!(reference, Cow::Owned(_)) {
                mends.add(Mend::IriCharacters);
                oxiri::IriRef::parse(&*reference).map_err(|cause| invalid_iri(text, &cause))?;
            }
            if iri::scheme_len(&reference).is_none() {
                if matches!(raw, RawTerm::Iri(_)) {
                    mends.add(Mend::RelativeIri);
                }
                let base = String::from_utf8_lossy(term::without_fragment(base));
                let resolved = Iri::parse_unchecked(&*base).resolve(&reference);
                let resolved = resolved.and_then(|resolved| Iri::parse(resolved.into_inner()));
                reference = resolved.map_err(|cause| invalid_iri(text, &cause))?.into_inner().into();
            }
            out.push(b'<');
            out.extend_from_slice(reference.as_bytes());
            out.push(b'>');
        }
        RawTerm::Blank(label) => write_blank(label, out, mends),
        RawTerm::Triple(terms) => {
            check_places(terms)?;
            out.extend_from_slice(b"<<( ");
            for term in &**terms {
                write_term(term, base, out, mends)?;
                out.push(b' ');
            }
            out.extend_from_slice(b")>>");
        }
        RawTerm::Literal { value, language, datatype } => {
            write_quoted(value, out);
            if let Some(tag) = language {
                write_language(tag, out, mends)?;
            } else if let Some(datatype) = datatype {
                let quoted = out.len();
                out.extend_from_slice(b"^^");
                write_term(datatype, base, out, mends)?;
                match &out[quoted + 2..] {
                    vocab::XSD_STRING => out.truncate(quoted),
                    vocab::RDF_LANG_STRING | vocab::RDF_DIR_LANG_STRING => {
                        mends.add(Mend::LanguageTag);
                        out.truncate(quoted);
                    }
                    _ => {}
                }
            }
        }
    }
    Ok(())
}

fn write_quoted(value: &str, out: &mut Vec<u8>) {
    // 0xEF starts the two characters beyond ASCII that are escaped.
    let may_need_escape = |byte: u8| byte < b' ' || matches!(byte, b'"' | b'\\' | 0x7f | 0xef);
    if value.bytes().fold(false, |found, byte| found | may_need_escape(byte)) {
        let _ = write!(out, "{}", oxrdf::LiteralRef::new_simple_literal(value));
    } else {
        [b"\"", value.as_bytes(), b"\""].iter().for_each(|piece| out.extend_from_slice(piece));
    }
}

fn invalid_iri(text: &str, cause: &oxiri::IriParseError) -> String {
    format!("invalid IRI <{}>: {cause}", text.chars().take(200).collect::<String>())
}

fn write_blank(label: &str, out: &mut Vec<u8>, mends: &mut Mends) {
    out.extend_from_slice(b"_:");
    // The library's check allows colons, but its parsers and the W3C's tests do not.
    if BlankNodeRef::new(label).is_ok() && !label.contains(':') {
        return out.extend_from_slice(label.as_bytes());
    }
    mends.add(Mend::BlankLabel);
    out.extend(label.bytes().filter(u8::is_ascii_alphanumeric));
    out.push(b'_');
    out.extend_from_slice(&Id::of(label.as_bytes()).spelling());
}

fn write_language(tag: &str, out: &mut Vec<u8>, mends: &mut Mends) -> Result<(), String> {
    let is_direction = |(_, word): &(&str, &str)| ["ltr", "rtl"].iter().any(|it| word.eq_ignore_ascii_case(it));
    let (tag, direction) = tag.rsplit_once("--").filter(is_direction).map_or((tag, None), |(tag, it)| (tag, Some(it)));
    let mut tag = Cow::from(tag);
    // `xml:lang=""` is how RDF/XML says that there is no language.
    if !tag.is_empty() && !language::is_well_formed(&tag) {
        mends.add(Mend::LanguageTag);
        tag = language::mended(&tag).ok_or_else(|| format!("invalid language tag {tag:.40?}"))?.into();
    }
    if !tag.is_empty() {
        out.push(b'@');
        let direction = direction.into_iter().flat_map(|direction| "--".bytes().chain(direction.bytes()));
        out.extend(tag.bytes().chain(direction).map(|byte| byte.to_ascii_lowercase()));
    }
    Ok(())
}
