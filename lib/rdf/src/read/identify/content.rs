//! What the start of a document looks like.

use super::Label;
use crate::read::mend::Mends;
use crate::read::syntax::extension;
use crate::read::turtle::tokens::{self, Kind, Token};
use crate::read::{Syntax, base, fast, iri, json, lines, loose};

/// Enough to get past a broken start.
const SAMPLED_LINES: usize = 200;
const RDF_NAMESPACE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const SPARQL_KEYWORDS: [&str; 14] = [
    "select",
    "ask",
    "construct",
    "describe",
    "insert",
    "delete",
    "with",
    "load",
    "clear",
    "create",
    "drop",
    "add",
    "move",
    "copy",
];
const TAR_BLOCK_BYTES: usize = 512;
const TAR_CHECKSUM: std::ops::Range<usize> = 148..156;

/// The kind of archive that starts like this.
pub fn archive(start: &[u8]) -> Option<Syntax> {
    match start {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Syntax::Zip),
        _ if matches!(start.trim_ascii_start(), [b'W', b'A', b'R', b'C', b'/', b'0'..=b'9', ..]) => Some(Syntax::Warc),
        _ => is_tar(start.get(..TAR_BLOCK_BYTES)?).then_some(Syntax::Tar),
    }
}

/// The oldest kind of tar has no magic number, so the checksum of the first header decides.
fn is_tar(header: &[u8]) -> bool {
    let byte = |at: usize| u32::from(if TAR_CHECKSUM.contains(&at) { b' ' } else { header[at] });
    let stated = tar::Header::from_byte_slice(header).cksum();
    header.contains(&0) && stated.is_ok_and(|stated| stated == (0..TAR_BLOCK_BYTES).map(byte).sum::<u32>())
}

/// The syntax of the text. Where it fits several, that is the one which the label promises.
pub fn syntax(text: &str, label: &Label) -> Option<Syntax> {
    let is_significant =
        |line: &&str| !line.is_empty() && !line.starts_with('#') && !lines::is_version(line.as_bytes());
    let sampled = Vec::from_iter(text.split(['\n', '\r']).map(str::trim).filter(is_significant).take(SAMPLED_LINES));
    let (first, promised) = (*sampled.first()?, label.promise());
    let statements = sampled.iter().filter(|line| is_statement(line)).count();
    if statements == sampled.len() && !parses_as_turtle_star(text, promised) {
        Some(of_statements(&sampled, promised))
    } else if 2 * statements >= sampled.len() && statements > 1 {
        // A dump that was split may start in the middle of a literal, with markup or JSON in it.
        of_terse(text, &sampled, statements, label)
    } else if is_markup(first) && !is_statement(first) && !parses_as_trig(text) {
        of_markup(text, promised)
    } else if is_json(text) || has_json_lines(&sampled) {
        of_json(text, &sampled, label)
    } else if iri::is_absolute(first) && sampled.get(1).is_some_and(|line| is_markup(line) && line.contains("rdf:RDF"))
    {
        Some(Syntax::GeoNames)
    } else {
        of_terse(text, &sampled, statements, label)
    }
}

fn is_statement(line: &str) -> bool {
    fast::statement(line.as_bytes()).is_some() || loose::statements(line, &mut Mends::default()).is_ok()
}

/// A quoted triple is a slip in N-Triples, but valid in Turtle.
fn parses_as_turtle_star(text: &str, promised: Option<Syntax>) -> bool {
    promised.is_none() && text.contains("<<") && parses_as_trig(text)
}

fn of_statements(sampled: &[&str], promised: Option<Syntax>) -> Syntax {
    let has_graph = |line: &&&str| {
        loose::statements(line, &mut Mends::default()).is_ok_and(|quads| quads.iter().any(|quad| quad.graph.is_some()))
    };
    match promised {
        Some(kept @ (Syntax::NQuads | Syntax::NTriples)) => kept,
        _ if 2 * sampled.iter().take(9).filter(has_graph).count() > sampled.len().min(9) => Syntax::NQuads,
        // Turtle may start with lines that are N-Triples too.
        Some(kept @ (Syntax::Turtle | Syntax::TriG)) => kept,
        _ => Syntax::NQuads,
    }
}

fn is_markup(line: &str) -> bool {
    let Some(tag) = line.strip_prefix('<') else { return false };
    let name_end = tag.find(|c: char| !c.is_alphanumeric() && !":-_.".contains(c)).unwrap_or(tag.len());
    let (name, rest) = tag.split_at(name_end);
    // `<a:b>` may be a tag or an IRI, and only a tag is ever closed or followed by nothing.
    let is_bare_tag = rest.strip_prefix('>').is_some_and(|after| after.is_empty() || after.starts_with('<'))
        && !name.contains(':')
        && !line.ends_with(['.', ';', ',']);
    tag.starts_with(['?', '!'])
        || !name.is_empty() && (rest.is_empty() || rest.starts_with(char::is_whitespace) || is_bare_tag)
}

/// The first start tag, without its `<`.
pub fn root_tag(mut text: &str) -> Option<&str> {
    loop {
        text = text.split_once('<')?.1;
        match text.as_bytes() {
            [b'!', b'-', b'-', ..] => text = text.split_once("-->")?.1,
            [b'!' | b'?', ..] => {}
            _ => return text.split('>').next(),
        }
    }
}

fn of_markup(text: &str, promised: Option<Syntax>) -> Option<Syntax> {
    const OF_PAGES: [&str; 7] = ["html", "head", "body", "meta", "script", "div", "title"];
    let root = root_tag(text).and_then(|tag| tag.split([' ', '\t', '\n', '\r', '/']).next()).unwrap_or_default();
    let has_doctype = text.trim_start().get(..14).is_some_and(|start| start.eq_ignore_ascii_case("<!doctype html"));
    let is_rdf_root = root.rsplit(':').next() == Some("RDF");
    if !is_rdf_root && (has_doctype || OF_PAGES.iter().any(|name| root.eq_ignore_ascii_case(name))) {
        Some(Syntax::Html)
    } else if is_rdf_root || root == "OAI-PMH" {
        Some(Syntax::RdfXml)
    } else if promised == Some(Syntax::Html) {
        promised
    } else if root == "sparql" {
        // The result of a query, whose values may well be in the namespace of RDF.
        None
    } else {
        (text.contains(RDF_NAMESPACE) || text.contains("<rdf:RDF")).then_some(Syntax::RdfXml)
    }
}

pub fn is_json(text: &str) -> bool {
    let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '[' || c == '\u{1e}');
    let first_key = start.strip_prefix('{').and_then(|members| members.trim_start().strip_prefix('"'));
    first_key.is_some()
}

fn has_json_lines(sampled: &[&str]) -> bool {
    2 * sampled.iter().filter(|line| is_json(line) && json::is_one_value(line)).count() > sampled.len()
}

fn of_json(text: &str, sampled: &[&str], label: &Label) -> Option<Syntax> {
    let is_promised = matches!(label.promise(), Some(Syntax::JsonLd | Syntax::JsonLdLines));
    let has_keywords = ["\"@context\"", "\"@id\"", "\"@graph\""].iter().any(|key| text.contains(key));
    let is_named_lines = matches!(extension(&label.name).as_deref(), Some("jsonl" | "ndjson" | "ndjsonld"));
    let has_lines = has_json_lines(sampled) && (sampled.len() > 1 || is_named_lines);
    (is_promised || has_keywords).then_some(if has_lines { Syntax::JsonLdLines } else { Syntax::JsonLd })
}

/// `statements` is how many of the sampled lines are N-Quads.
fn of_terse(text: &str, sampled: &[&str], statements: usize, label: &Label) -> Option<Syntax> {
    let promised = label.promise();
    let is_mostly_statements = 2 * statements >= sampled.len();
    let is_promised_lines = matches!(promised, Some(Syntax::NQuads | Syntax::NTriples));
    if is_directive(sampled[0]) || !(is_promised_lines && is_mostly_statements) && parses_as_trig(text) {
        return of_turtle(text, label);
    }
    match promised {
        Some(Syntax::Turtle | Syntax::TriG) if !is_mostly_statements => of_turtle(text, label),
        _ => (is_statement(sampled[0]) || is_mostly_statements).then(|| of_statements(sampled, promised)),
    }
}

/// Tells Turtle and its relatives apart by the shapes of their statements. What stands in the braces of Notation3 or
/// of SPARQL is not asserted, so those must never pass for TriG.
fn of_turtle(text: &str, label: &Label) -> Option<Syntax> {
    let (promised, tokens) = (label.promise(), tokens::of(text));
    let statements = Vec::from_iter(tokens.split(|token| token.kind == Kind::Dot).map(without_directives));
    // The last statement may be cut off.
    let whole = Vec::from_iter(statements[..statements.len() - 1].iter().filter(|statement| !statement.is_empty()));
    let quads = whole.iter().filter(|statement| tokens::is_quad(statement)).count();
    let is_braced = |token: &Token<'_>| token.text.starts_with('{') && !token.text.starts_with("{|");
    let has_formula = |statement: &&[Token<'_>]| match statement {
        [first, _, _] if is_braced(first) && !statement[1..].iter().any(is_braced) => true,
        [first, second, third, ..] if is_braced(third) && !is_braced(second) && !is_braced(first) => {
            !first.text.eq_ignore_ascii_case("graph")
        }
        _ => statement.iter().any(|token| matches!(token.text, "=>" | "<=" | "@forAll" | "@forSome")),
    };
    let is_keyword = |token: &Token<'_>| SPARQL_KEYWORDS.iter().any(|word| token.text.eq_ignore_ascii_case(word));
    let is_notation3 = extension(&label.name).as_deref() == Some("n3") || label.content_type.contains("n3");
    Some(match promised {
        _ if statements.iter().find_map(|statement| statement.first()).is_some_and(is_keyword) => return None,
        _ if is_notation3 => Syntax::Turtle,
        _ if 2 * quads > whole.len() => Syntax::PrefixedNQuads,
        Some(Syntax::NQuads) if quads > 0 => Syntax::PrefixedNQuads,
        Some(Syntax::TriG) => Syntax::TriG,
        _ if statements.iter().any(has_formula) => Syntax::Turtle,
        None => Syntax::TriG,
        _ if tokens.iter().any(is_braced) && parses_as_trig(text) => Syntax::TriG,
        _ => Syntax::Turtle,
    })
}

fn without_directives<'t, 'a>(mut statement: &'t [Token<'a>]) -> &'t [Token<'a>] {
    while tokens::is_directive(statement)
        && let Some(last) = statement.iter().take(3).position(|token| matches!(token.kind, Kind::Iri | Kind::Literal))
    {
        statement = &statement[last + 1..];
    }
    statement
}

fn is_directive(line: &str) -> bool {
    let start: String = line.chars().take(7).flat_map(char::to_lowercase).collect();
    ["@prefix", "@base", "prefix ", "base "].iter().any(|word| start.starts_with(word)) && line.contains('<')
}

fn parses_as_trig(text: &str) -> bool {
    let Ok(parser) = oxttl::TriGParser::new().with_base_iri(base::MADE_UP) else { return false };
    if lines::nests_too_deeply(text.as_bytes()) {
        return false;
    }
    // The sample may end inside a statement, so the parser is not told that it ends.
    let mut parser = parser.low_level();
    parser.extend_from_slice(text.as_bytes());
    parser.extend_from_slice(b"\n");
    let count = std::iter::from_fn(|| parser.parse_next()).try_fold(0, |count, quad| quad.map(|_| count + 1));
    count.is_ok_and(|count| count > 0)
}
