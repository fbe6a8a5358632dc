//! Lists of redirects, as crawlers write them and as spreadsheets save them.
//!
//! Such a list may be too long for one task, so what its header says is found first, and each row is then read alone.

use quadmill_streaming::lines;
use serde::{Deserialize, Serialize};

use super::rows;
use crate::read::url_term;

const EXPECTED: &str = "a redirect is two absolute URLs, with white space, a comma or a semicolon between them";
/// A title, an empty row and the names of the columns, with room to spare.
const MOST_HEADER_LINES: usize = 10;
const WORDS_FOR_TARGETS: [&str; 9] =
    ["to", "location", "target", "destination", "new", "final", "redirect", "redirected", "resolved"];
const WORDS_FOR_ORIGINS: [&str; 6] = ["from", "source", "old", "original", "request", "requested"];
const WORDS_FOR_URLS: [&str; 4] = ["url", "uri", "iri", "address"];

/// What the start of a list says of its rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// How many lines stand before the first redirect.
    pub header_lines: u64,
    /// The delimiter, and the columns of the URL and of its target, if the header names both.
    columns: Option<(char, [usize; 2])>,
}

fn is_url(cell: &str) -> bool {
    rows::is_identifier(cell) && url_term(cell.as_bytes()).is_some()
}

/// `None` for an empty line or a comment.
fn content(line: &str) -> Option<&str> {
    let line = line.trim_start_matches('\u{feff}');
    Some(line).filter(|line| rows::comment(line).is_none() && !line.trim_matches([',', ';', '\t', ' ', '"']).is_empty())
}

impl Layout {
    /// That of a list that starts with `start`.
    pub fn of(start: &[u8]) -> Self {
        let (mut layout, mut rows) = (Self::default(), 0);
        for (number, line) in (1..).zip(lines::text(start)) {
            let line = String::from_utf8_lossy(line);
            let Some(line) = content(&line) else { continue };
            let delimiter = rows::delimiter(line);
            let cells = rows::cells(line, delimiter);
            // A row of paths is a faulty redirect, and no header.
            let is_data = cells.iter().any(|cell| cell.contains("://") || cell.starts_with(['/', '<']))
                || cells.iter().filter(|cell| is_url(cell)).count() >= 2;
            if is_data || rows == MOST_HEADER_LINES {
                return layout;
            }
            let columns = named_columns(&cells).filter(|_| delimiter != ' ').map(|columns| (delimiter, columns));
            (layout, rows) = (Self { header_lines: number, columns: columns.or(layout.columns) }, rows + 1);
        }
        // Without a single redirect after it, a line is a header only if it looks like one.
        if layout.columns.is_some() { layout } else { Self::default() }
    }

    /// The URL and the target on a line after the header, spelt as terms; nothing if it has no redirect.
    pub fn redirect(&self, line: &[u8]) -> Result<Option<[String; 2]>, &'static str> {
        let text = crate::read::to_utf8(line);
        let Some(line) = content(&text) else { return Ok(None) };
        let cells = match self.columns {
            Some((delimiter, columns)) => {
                let cells = rows::cells(line, delimiter);
                let [from, to] = columns.map(|column| cells.get(column).cloned().unwrap_or_default());
                // A crawler's table of all its URLs has no target for most.
                if to.is_empty()
                    && is_url(&from)
                    && cells.len() > 1
                    && cells.iter().filter(|it| is_url(it)).count() == 1
                {
                    return Ok(None);
                }
                vec![from, to]
            }
            None if let Some(urls) = two_words(line) => return Ok(Some(urls)),
            None => rows::cells(line, rows::delimiter(line)),
        };
        let mut urls = cells.iter().filter(|cell| is_url(cell)).filter_map(|cell| url_term(cell.as_bytes()));
        match (urls.next(), urls.next(), urls.next()) {
            (Some(from), Some(to), None) => Ok(Some([from, to])),
            (.., Some(_)) => Err("the row has more than two URLs; give the file a header such as `url,location`"),
            _ => Err(EXPECTED),
        }
    }
}

/// The plain form: two URLs, perhaps in brackets, and then perhaps a dot and a comment.
fn two_words(line: &str) -> Option<[String; 2]> {
    let mut words = line.split_ascii_whitespace();
    let (from, to) = (words.next().filter(|word| !word.ends_with([',', ';']))?, words.next()?);
    let nothing_follows = words.find(|&word| word != ".").is_none_or(|word| word.starts_with('#'));
    nothing_follows.then_some([url_term(from.as_bytes())?, url_term(to.as_bytes())?])
}

fn named_columns(header: &[String]) -> Option<[usize; 2]> {
    let has_word = |column: &usize, words: &[&str]| {
        header[*column].split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&&*word.to_lowercase()))
    };
    let is_other = |column: &usize| has_word(column, &["type", "status", "code", "count", "date", "time"]);
    let only = |wanted: &dyn Fn(&usize) -> bool| match Vec::from_iter(
        (0..header.len()).filter(|it| wanted(it) && !is_other(it)),
    )[..]
    {
        [column] => Some(column),
        _ => None,
    };
    let to = only(&|column| has_word(column, &WORDS_FOR_TARGETS) && !has_word(column, &WORDS_FOR_ORIGINS))?;
    let from = only(&|column| *column != to && has_word(column, &WORDS_FOR_URLS))
        .or_else(|| only(&|column| has_word(column, &WORDS_FOR_ORIGINS)))?;
    Some([from, to])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<[String; 2]>, &'static str> {
        let layout = Layout::of(text.as_bytes());
        let rows = lines::text(text.as_bytes()).skip(layout.header_lines as usize);
        rows.filter_map(|line| layout.redirect(line).transpose()).collect()
    }

    #[test]
    fn every_usual_form_gives_the_same_redirect() {
        for text in [
            "http://a/x,y http://b/",
            "# list\n<http://a/x,y> <http://b/#it> . # moved\n",
            "http://a/x,y\thttp://b/\t301",
            "http://a/x,y http://b/ 301",
            "url,location\n\"http://a/x,y\",http://b/\n",
            "sep=;\nRedirects of May;;\n;;\nVon;Nach;Code\nhttp://a/x,y;http://b/;301\n;;\n",
            "Target;Referrer;Source\nhttp://b/;http://c/;http://a/x,y\n",
            "Address,Status Code,Redirect URL,Redirect Type\nhttp://b/,200,,\n\"http://a/x,y\",301,http://b/,HTTP\n",
            "7;http://a/x,y;moved, for good;http://b/",
        ] {
            assert_eq!(read(text), Ok(vec![["<http://a/x,y>".to_owned(), "<http://b/>".to_owned()]]), "{text}");
        }
    }

    #[test]
    fn a_faulty_row_does_not_pass_for_a_header() {
        for text in [
            "/a,/b\nhttp://a/,http://b/",
            "http://a/,http://b/\nurl,location",
            "some words",
            "a:1,a:2,a:3",
            "http://a/",
        ] {
            assert!(read(text).is_err(), "{text}");
        }
        assert_eq!(read("url,location\n"), Ok(Vec::new()));
    }
}
