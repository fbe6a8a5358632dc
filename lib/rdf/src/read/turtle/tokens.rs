//! The outline of text that may not be valid Turtle: its terms and its punctuation, with a bracket as one term.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Iri,
    /// With its language tag or datatype.
    Literal,
    /// A prefixed name, a label, a number, a keyword, or junk.
    Word,
    /// From an opening bracket of any kind to its closing one.
    Bracket,
    Semicolon,
    Comma,
    Dot,
    /// An IRI or a literal that is not closed on its line, or a bracket that is never closed.
    Unclosed,
    /// A closing bracket that nothing has opened.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

enum Lexeme {
    Whole(Kind),
    Opens,
    Closes,
}

/// The tokens that stand in no bracket.
pub fn of(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut depth, mut opened) = (Vec::new(), text, 0, text);
    loop {
        rest = rest.trim_ascii_start();
        if let Some(comment) = rest.strip_prefix('#') {
            rest = &comment[line_len(comment)..];
            continue;
        } else if rest.is_empty() {
            tokens.extend((depth > 0).then_some(Token { kind: Kind::Unclosed, text: opened }));
            return tokens;
        }
        let (lexeme, len) = lex(rest);
        let (text, after) = rest.split_at(len);
        match (lexeme, depth) {
            (Lexeme::Whole(kind), 0) => tokens.push(Token { kind, text }),
            (Lexeme::Closes, 0) => tokens.push(Token { kind: Kind::Stray, text }),
            (Lexeme::Opens, 0) => (opened, depth) = (rest, 1),
            (Lexeme::Closes, 1) => {
                tokens.push(Token { kind: Kind::Bracket, text: &opened[..opened.len() - after.len()] });
                depth = 0;
            }
            (Lexeme::Opens, _) => depth += 1,
            (Lexeme::Closes, _) => depth -= 1,
            (Lexeme::Whole(_), _) => {}
        }
        rest = after;
    }
}

/// Whether these tokens start with the keyword of a directive.
pub fn is_directive(tokens: &[Token<'_>]) -> bool {
    let is_keyword = |word: &str| ["prefix", "base", "version"].iter().any(|it| word.eq_ignore_ascii_case(it));
    tokens.first().is_some_and(|first| first.text.starts_with('@') || is_keyword(first.text))
}

/// Whether these tokens are a triple and a graph name.
pub fn is_quad(tokens: &[Token<'_>]) -> bool {
    let is_name = |token: &Token<'_>| token.kind == Kind::Iri || token.kind == Kind::Word && token.text.contains(':');
    matches!(tokens, [subject, predicate, object, graph]
        if is_name(subject) && (is_name(predicate) || predicate.text == "a") && is_name(graph)
            && matches!(object.kind, Kind::Iri | Kind::Literal | Kind::Word))
}

fn line_len(text: &str) -> usize {
    memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())
}

fn lex(text: &str) -> (Lexeme, usize) {
    match text.as_bytes() {
        [b'<', b'<', ..] | [b'{', b'|', ..] => (Lexeme::Opens, 2),
        [b'>', b'>', ..] | [b'|', b'}', ..] => (Lexeme::Closes, 2),
        [b'=', b'>', ..] | [b'<', b'=', b' ', ..] => (Lexeme::Whole(Kind::Word), 2),
        [b'[' | b'(' | b'{', ..] => (Lexeme::Opens, 1),
        [b']' | b')' | b'}', ..] => (Lexeme::Closes, 1),
        [b';', ..] => (Lexeme::Whole(Kind::Semicolon), 1),
        [b',', ..] => (Lexeme::Whole(Kind::Comma), 1),
        [b'.', b'0'..=b'9', ..] => (Lexeme::Whole(Kind::Word), word_len(text)),
        [b'.', ..] => (Lexeme::Whole(Kind::Dot), 1),
        [b'<', ..] => iri_len(text).map_or_else(|| unclosed(text), |len| (Lexeme::Whole(Kind::Iri), len)),
        [b'"' | b'\'', ..] => {
            literal_len(text).map_or_else(|| unclosed(text), |len| (Lexeme::Whole(Kind::Literal), len))
        }
        _ => (Lexeme::Whole(Kind::Word), word_len(text).max(1)),
    }
}

/// It takes the rest of its line, but for the punctuation at the end.
fn unclosed(text: &str) -> (Lexeme, usize) {
    let line = text[..line_len(text)].trim_ascii_end();
    (Lexeme::Whole(Kind::Unclosed), line.strip_suffix([';', ',', '.']).unwrap_or(line).len())
}

fn iri_len(text: &str) -> Option<usize> {
    let end = memchr::memchr3(b'>', b'\n', b'\r', text.as_bytes())?;
    (text.as_bytes()[end] == b'>' && !text[..end].contains(" <") && !text[..end].contains("\t<")).then_some(end + 1)
}

/// The length of the quotes that open a literal, and of the literal up to and with those that close it.
pub fn quoted_lens(text: &str) -> Option<(usize, usize)> {
    let bytes = text.as_bytes();
    let quotes = &bytes[..if bytes.starts_with(&[bytes[0]; 3]) { 3 } else { 1 }];
    let mut at = quotes.len();
    while !bytes.get(at..)?.starts_with(quotes) {
        at += match bytes[at..] {
            [b'\n' | b'\r', ..] if quotes.len() == 1 => return None,
            [b'\\', next, ..] if !matches!(next, b'\n' | b'\r') => 2,
            _ => 1,
        };
    }
    Some((quotes.len(), at + quotes.len()))
}

fn literal_len(text: &str) -> Option<usize> {
    let (_, quoted) = quoted_lens(text)?;
    let suffix = &text[quoted..];
    let suffix_len = match suffix.strip_prefix("^^") {
        Some(datatype) if datatype.starts_with('<') => 2 + iri_len(datatype)?,
        Some(datatype) => 2 + word_len(datatype),
        None if suffix.starts_with('@') => word_len(suffix),
        None => 0,
    };
    Some(quoted + suffix_len)
}

fn word_len(text: &str) -> usize {
    let mut is_escaped = false;
    let end = text.bytes().position(|byte| {
        let ends = byte.is_ascii_whitespace() || !is_escaped && b";,()[]{}<>\"'#|^~".contains(&byte);
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    });
    let word = &text[..end.unwrap_or(text.len())];
    word.trim_end_matches('.').len() + usize::from(word.trim_end_matches('.').ends_with('\\') && word.ends_with('.'))
}
