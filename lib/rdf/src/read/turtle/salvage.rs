//! Keeping what is sound of a statement that does not parse.
//!
//! Each predicate and object is tried alone, and the statement is put together again from those that pass. Nothing is
//! kept that may belong to another subject or predicate than the one it would get.

use oxrdf::{NamedNode, NamedOrBlankNode, Quad, Term};

use super::parser::Parser;
use super::tokens::{self, Kind, Token};
use crate::read::mend::{Mend, Mends};
use crate::read::{iri, language, loose};

/// Stands before the IRI of a predicate that `is … of` has turned round, until the statement has been parsed.
const INVERSE: &str = "x-quadmill-inverse:";
const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";
/// Each level of brackets scans its text again.
const MOST_DEPTH: usize = 8;

/// A stretch of the statement that is not kept.
pub struct Loss<'a> {
    pub text: &'a str,
    pub reason: String,
}

pub struct Salvage<'a, 'p> {
    statement: &'a str,
    parser: &'p mut Parser,
    pub losses: Vec<Loss<'a>>,
    pub mends: Mends,
}

/// Undoes what [`INVERSE`] stands for. False if that would make a literal the subject.
pub fn turn_round(quad: &mut Quad) -> bool {
    let Some(predicate) = quad.predicate.as_str().strip_prefix(INVERSE) else { return true };
    let Ok(subject) = NamedOrBlankNode::try_from(quad.object.clone()) else { return false };
    quad.predicate = NamedNode::new_unchecked(predicate);
    quad.object = Term::from(std::mem::replace(&mut quad.subject, subject));
    true
}

impl<'a, 'p> Salvage<'a, 'p> {
    pub fn new(statement: &'a str, parser: &'p mut Parser) -> Self {
        Self { statement, parser, losses: Vec::new(), mends: Mends::default() }
    }

    /// A valid statement of what is sound, if anything is.
    pub fn statement(&mut self) -> Option<String> {
        let mut tokens = tokens::of(self.statement);
        // Without its dot, the last term may be cut short.
        let has_end = tokens.pop_if(|last| last.kind == Kind::Dot || last.text == "}").is_some();
        if !has_end && tokens.last()?.kind != Kind::Semicolon {
            tokens.last_mut()?.kind = Kind::Unclosed;
        }
        let (subject, rest) = tokens.split_first()?;
        // A dot in place of a semicolon or a comma makes a predicate or an object look like a subject.
        let first_terms = rest.iter().take_while(|token| !matches!(token.kind, Kind::Semicolon | Kind::Comma)).count();
        let is_alone = rest.is_empty() && subject.kind == Kind::Bracket;
        if tokens::is_directive(&tokens) || first_terms < 2 && !is_alone || rest.iter().any(|it| it.kind == Kind::Stray)
        {
            return None;
        }
        let subject = self.mended(subject, 0)?;
        let statement = format!("{subject} {} .", self.pairs(rest, 0));
        self.parser.check(statement.as_bytes()).ok().flatten().map(|_| statement)
    }

    /// The sound pairs of a list of predicates and objects.
    fn pairs(&mut self, tokens: &[Token<'a>], depth: usize) -> String {
        let mut kept = Vec::new();
        'list: for group in tokens.split(|token| token.kind == Kind::Semicolon).filter(|group| !group.is_empty()) {
            let (verb, objects) = self.verb(group);
            for (index, object) in objects.split(|token| token.kind == Kind::Comma).enumerate() {
                if index > 0 && object.is_empty() {
                    self.mends.add(Mend::Punctuation);
                    continue;
                }
                let reason = match self.pair(&verb, object, depth) {
                    Ok(pair) => {
                        kept.push(pair);
                        continue;
                    }
                    Err(reason) => reason,
                };
                let first = if index == 0 { &group[0] } else { &object[0] };
                if let [only] = object
                    && only.kind != Kind::Unclosed
                {
                    self.lose(first, only, reason);
                } else if may_hold_a_subject(&group[0], object, index == 0) {
                    self.lose(first, &tokens[tokens.len() - 1], reason);
                    break 'list;
                } else {
                    // The objects after it may be those of another predicate.
                    self.lose(first, &group[group.len() - 1], reason);
                    break;
                }
            }
        }
        kept.join(" ;\n")
    }

    /// The predicate in Turtle, and the tokens after it.
    fn verb<'t>(&mut self, group: &'t [Token<'a>]) -> (String, &'t [Token<'a>]) {
        let (verb, objects) = match group {
            [is, verb, of, objects @ ..]
                if (is.text, of.text) == ("is", "of")
                    && let Some(iri) = self.iri_of(verb) =>
            {
                (format!("<{INVERSE}{iri}>"), objects)
            }
            [has, verb, objects @ ..] if has.text == "has" => (verb.text.to_owned(), objects),
            [equals, objects @ ..] if equals.text == "=" => (SAME_AS.to_owned(), objects),
            _ => return (self.mended(&group[0], MOST_DEPTH).unwrap_or_else(|| group[0].text.to_owned()), &group[1..]),
        };
        self.mends.add(Mend::Notation3);
        (verb, objects)
    }

    fn iri_of(&mut self, verb: &Token<'_>) -> Option<String> {
        let quad = self.parser.check(format!("<a:s> {} <a:o> .", verb.text).as_bytes()).ok()??;
        Some(quad.predicate.into_string())
    }

    /// A predicate and its object in valid Turtle, or the reason why they are not.
    fn pair(&mut self, verb: &str, object: &[Token<'a>], depth: usize) -> Result<String, String> {
        if let Some(unclosed) = object.iter().find(|token| matches!(token.kind, Kind::Unclosed | Kind::Dot)) {
            return Err(match unclosed.text.as_bytes() {
                [b'.'] => "a dot stands inside the statement",
                [b'"' | b'\'', ..] if tokens::quoted_lens(unclosed.text).is_none() => "a literal is not closed",
                [b'<', rest @ ..] if !rest.contains(&b'>') || rest.contains(&b' ') => "an IRI is not closed",
                [b'[' | b'(' | b'{', ..] => "a bracket is not closed",
                _ => "the final dot is missing",
            }
            .to_owned());
        }
        if object.iter().any(|token| token.text.starts_with('{') && !token.text.starts_with("{|")) {
            return Err("formulas of Notation3 are not read".to_owned());
        }
        let written = Vec::from_iter(object.iter().map(|token| token.text)).join(" ");
        let reason = match (self.check(verb, &written), object) {
            (Err(reason), [_]) if self.check(verb, "<a:o>").is_ok() => reason,
            (checked, _) => return checked,
        };
        let losses = self.losses.len();
        let mended = self.mended(&object[0], depth).and_then(|mended| self.check(verb, &mended).ok());
        mended.ok_or(reason).inspect_err(|_| self.losses.truncate(losses))
    }

    fn check(&mut self, verb: &str, object: &str) -> Result<String, String> {
        // An empty object would leave the library waiting for one.
        if object.is_empty() {
            return Err("the object is missing".to_owned());
        }
        let pair = format!("{verb} {object}");
        self.parser.check(format!("<a:s> {pair} .").as_bytes()).map(|_| pair).map_err(|error| error.message)
    }

    /// A term with its escapes and its language tag mended, or a blank node with only its sound pairs.
    fn mended(&mut self, token: &Token<'a>, depth: usize) -> Option<String> {
        let text = token.text;
        match token.kind {
            Kind::Iri if text.contains('\\') => {
                let unescaped = loose::unescaped(&text[1..text.len() - 1], false, &mut self.mends).ok()?;
                Some(format!("<{}>", iri::mended(&unescaped)))
            }
            Kind::Literal => {
                let (quotes, quoted) = tokens::quoted_lens(text)?;
                let value = loose::unescaped(&text[quotes..quoted - quotes], true, &mut self.mends).ok()?;
                let suffix = match text[quoted..].strip_prefix('@') {
                    Some(tag) if !language::is_well_formed(tag.split("--").next()?) => {
                        self.mends.add(Mend::LanguageTag);
                        Some(language::mended(tag)?).filter(|tag| !tag.is_empty()).map(|tag| format!("@{tag}"))
                    }
                    _ => Some(text[quoted..].to_owned()),
                };
                Some(format!("{}{}", oxrdf::LiteralRef::new_simple_literal(&value), suffix.unwrap_or_default()))
            }
            Kind::Bracket if depth < MOST_DEPTH && text.starts_with('[') => {
                let inside = tokens::of(text[1..].strip_suffix(']')?);
                Some(format!("[ {} ]", self.pairs(&inside, depth + 1)))
            }
            Kind::Bracket if text.starts_with('{') => None,
            Kind::Iri | Kind::Word | Kind::Bracket => Some(text.to_owned()),
            _ => None,
        }
    }

    fn lose(&mut self, first: &Token<'a>, last: &Token<'a>, reason: String) {
        let (start, end) =
            (offset_in(self.statement, first.text), offset_in(self.statement, last.text) + last.text.len());
        self.losses.push(Loss { text: &self.statement[start..end], reason });
    }
}

/// Where a slice of `whole` starts in it.
pub fn offset_in(whole: &str, slice: &str) -> usize {
    slice.as_ptr().addr() - whole.as_ptr().addr()
}

/// Whether a dot may be missing among these terms, so that all pairs after them belong to another subject.
fn may_hold_a_subject(verb: &Token<'_>, object: &[Token<'_>], follows_verb: bool) -> bool {
    let terms = Vec::from_iter(follows_verb.then_some(verb).into_iter().chain(object));
    let is_name = |token: &Token<'_>| matches!(token.kind, Kind::Iri | Kind::Word | Kind::Bracket | Kind::Unclosed);
    let hides_a_dot =
        |token: &&Token<'_>| token.kind == Kind::Dot || token.kind == Kind::Unclosed && token.text.contains(". ");
    terms.iter().any(hides_a_dot) || terms.windows(3).any(|three| is_name(three[0]) && is_name(three[1]))
}
