//! Cutting a table into rows and cells, as people and spreadsheets write them. Each row shows its own delimiter.

use quadmill_streaming::lines;

use super::{Fault, Relation};
use crate::typed_term;

/// A line that is neither empty nor a comment, with the lines that a quoted cell of it runs over.
pub struct Row {
    pub line: u64,
    /// Without their quotes and the white space around them.
    pub cells: Vec<String>,
}

/// The rows of a table.
#[derive(Default)]
pub struct Rows {
    /// The comments before the first row, without their `#`, and with the numbers of their lines.
    pub preamble: Vec<(u64, String)>,
    pub rows: Vec<Row>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The columns in which it has something.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }
}

/// Whether a cell has the look of an IRI or a blank node. A label with a colon in it has not.
pub fn is_identifier(cell: &str) -> bool {
    if let Some(inside) = cell.strip_prefix('<') {
        return inside.contains(':') && !inside.trim_end_matches('>').contains(['<', '>']);
    }
    let Some((scheme, rest)) = cell.split_once(':') else { return false };
    let is_scheme = scheme.chars().all(|letter| letter.is_ascii_alphanumeric() || "+-._".contains(letter));
    let is_bare = scheme.starts_with(|first: char| first.is_ascii_lowercase()) || scheme == "_";
    is_scheme && (rest.starts_with("//") || (is_bare && !rest.contains(' ')))
}

/// Whether it is an identifier other than that of a property such as owl:sameAs.
pub fn is_term(cell: &str) -> bool {
    is_identifier(cell) && Relation::of_property(cell).is_none()
}

/// The IRI or blank node in a cell, spelt as in datasets.
pub fn term(cell: &str, line: u64) -> Result<Vec<u8>, Fault> {
    if !is_identifier(cell) {
        return Err(Fault::new(line, format!("{cell:?} is no IRI or blank node")));
    }
    typed_term::parse(cell).map_err(|cause| Fault::new(line, cause))
}

pub fn read(text: &[u8]) -> Result<Rows, Fault> {
    let mut lines = (1..).zip(lines::text(text)).map(|(number, line)| {
        let line = std::str::from_utf8(line).map(|line| (number, line.trim_start_matches('\u{feff}')));
        line.map_err(|_| Fault::new(number, "it is not UTF-8; save the file as UTF-8 or UTF-16"))
    });
    let mut found = Rows::default();
    while let Some((number, line)) = lines.next().transpose()? {
        if let Some(comment) = comment(line) {
            found.preamble.extend(found.rows.is_empty().then_some((number, comment)));
            continue;
        }
        let (delimiter, mut whole) = (delimiter(line), line.to_owned());
        while delimiter != ' ' && ends_in_quotes(&whole, delimiter) {
            // A line that is a row of its own shows that the quote is a slip.
            let next = lines.next().transpose()?.filter(|(_, next)| terms_in(next, delimiter) < 2);
            let (_, next) = next.ok_or_else(|| Fault::new(number, "a quote is not closed"))?;
            whole.extend([" ", next]);
        }
        let row = Row { line: number, cells: cells(&whole, delimiter) };
        if row.filled().next().is_some() {
            found.rows.push(row);
        }
    }
    Ok(found)
}

/// A spreadsheet saves a comment as a row, perhaps in quotes.
pub fn comment(line: &str) -> Option<String> {
    let line = line.trim_start().trim_end_matches([',', ';', '\t', ' ']);
    match line.strip_prefix("\"#") {
        Some(quoted) => Some(quoted.strip_suffix('"').unwrap_or(quoted).replace("\"\"", "\"")),
        None => line.strip_prefix('#').map(str::to_owned),
    }
}

/// Whether the text ends inside a quoted cell.
fn ends_in_quotes(text: &str, delimiter: char) -> bool {
    let (mut is_inside, mut may_open) = (false, true);
    for letter in text.chars() {
        (is_inside, may_open) = match letter {
            // Of two quotes in a row, the first closes and the second opens again.
            '"' if is_inside => (false, true),
            '"' => (may_open, false),
            _ => (is_inside, letter == delimiter),
        };
    }
    is_inside
}

/// How many terms, up to two, a delimiter finds in a line.
fn terms_in(line: &str, delimiter: char) -> usize {
    let cells = line.split(delimiter).map(|cell| cell.trim().trim_matches('"'));
    let is_whole =
        |cell: &&str| is_term(cell) && !cell.contains([' ', '\t', '"']) && cell.starts_with('<') == cell.ends_with('>');
    cells.filter(is_whole).take(2).count()
}

/// IRIs and comments may hold any mark, so the one that finds two terms is preferred.
pub fn delimiter(line: &str) -> char {
    let (line, marks) = (line.trim(), [';', ',', '|']);
    if line.contains('\t') {
        return ['\t', ';', ','].into_iter().find(|&mark| terms_in(line, mark) == 2).unwrap_or('\t');
    }
    let after_term = line.starts_with(['<', '"']).then(|| line.split_once('>')).flatten();
    let after_term = after_term.and_then(|(_, rest)| rest.trim_start_matches('"').trim_start().chars().next());
    let likeliest = match (after_term, &Vec::from_iter(line.split_whitespace())[..]) {
        (Some(next), _) if marks.contains(&next) => next,
        (Some(_), _) if line.starts_with('<') => ' ',
        (_, [first, second]) if is_identifier(second) && !first.ends_with(marks) && !first.contains('"') => ' ',
        _ => marks.into_iter().find(|&mark| line.split('"').step_by(2).any(|bare| bare.contains(mark))).unwrap_or(' '),
    };
    [likeliest, ';', ',', '|', ' '].into_iter().find(|&mark| terms_in(line, mark) == 2).unwrap_or(likeliest)
}

pub fn cells(line: &str, delimiter: char) -> Vec<String> {
    let cell = |text: &str| text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{200b}').to_owned();
    if delimiter == ' ' {
        let mut words = Vec::from_iter(line.split_whitespace().map(|word| word.trim_matches('"')));
        if words.last() == Some(&".") {
            words.pop();
        }
        // A label may have spaces in it.
        return match &words[..] {
            [first, label @ ..] if is_identifier(first) && !label.iter().any(|word| is_identifier(word)) => {
                vec![cell(first), label.join(" ")]
            }
            _ => words
                .into_iter()
                .map(|word| cell(word.strip_suffix('.').filter(|it| it.ends_with('>')).unwrap_or(word)))
                .collect(),
        };
    }
    if !line.contains('"') {
        return line.split(delimiter).map(cell).collect();
    }
    let mut format = csv::ReaderBuilder::new();
    let mut reader = format.has_headers(false).delimiter(delimiter as u8).from_reader(line.as_bytes());
    // Text in memory that is UTF-8 gives no error.
    let record = reader.records().flatten().next().unwrap_or_default();
    // After a space, the library takes a quote for text.
    let unquoted = |text: &str| text.strip_prefix(" \"").and_then(|rest| rest.trim_end().strip_suffix('"')).map(cell);
    record.iter().map(|text| unquoted(text).unwrap_or_else(|| cell(text))).collect()
}
