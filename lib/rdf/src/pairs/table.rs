//! What the columns of a table mean: two terms and perhaps a label for the pair, or a term and the label of its entity.

use foldhash::HashSet;

use super::rows::{self, Row, Rows};
use super::{Contents, Fault, LabelledTerm, Pair, Purpose, Relation, relation, sssom};

/// Headers of the column that labels pairs, the likeliest first.
const LABEL_NAMES: [&str; 14] = [
    "verdict",
    "label",
    "same",
    "issame",
    "match",
    "ismatch",
    "matching",
    "judgement",
    "judgment",
    "decision",
    "gold",
    "relation",
    "predicate",
    "class",
];
/// Headers of columns that may hold ones and zeros, and yet label nothing.
const NUMBER_NAMES: [&str; 8] = ["", "id", "index", "row", "line", "round", "weight", "cluster"];

pub fn read(text: &[u8], purpose: Purpose) -> Result<Contents, Fault> {
    let Rows { preamble, mut rows } = rows::read(text)?;
    if let Some((place, columns)) =
        rows.iter().take(20).enumerate().find_map(|(place, row)| Some((place, sssom::Columns::of(row)?)))
    {
        return sssom::read(&preamble, &columns, &rows[place + 1..]);
    }
    let mut headers = Vec::from_iter(rows.drain(..header_count(&rows)));
    let notes = Vec::from_iter(headers.iter().map(|row| format!("skipped as a header: {}", row.cells.join(" "))));
    let header = headers.pop();
    // Files that were joined have their header again.
    rows.retain(|row| header.as_ref().is_none_or(|header| header.cells != row.cells));
    let table =
        Table { names: header.iter().flat_map(|row| &row.cells).map(|cell| name(cell)).collect(), rows, purpose };
    let labels = table.label_column();
    let mut contents = Contents { notes, has_labelled_pairs: labels.is_some(), ..Contents::default() };
    match labels {
        Some(column) => contents.pairs = table.labelled_pairs(column)?,
        None if purpose == Purpose::Verdicts => contents.pairs = table.bare_pairs()?,
        None => table.read_gold(&mut contents)?,
    }
    Ok(contents)
}

fn name(cell: &str) -> String {
    cell.to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// How many rows at the top are titles and the header. A row whose terms are mistyped must not pass for one.
fn header_count(rows: &[Row]) -> usize {
    let is_name = |cell: &String| LABEL_NAMES.contains(&&*name(cell));
    let is_label = |cell: &String| matches!(Relation::of_word(cell), Some(Relation::Same | Relation::Different));
    let is_header = |row: &&Row| {
        let is_numbered = row.cells.iter().zip(0..).all(|(cell, number)| *cell == number.to_string());
        let is_labelled = row.cells.iter().skip(2).any(|cell| is_label(cell) && !is_name(cell) && cell != "y");
        let has_term = row.cells.iter().any(|cell| rows::is_identifier(cell) || cell.contains("://"));
        !has_term && (is_numbered || !is_labelled)
    };
    let count = rows.iter().take_while(is_header).count();
    let named = rows[..count].iter().position(|row| row.filled().count() > 2 && row.cells.iter().any(is_name));
    match named {
        Some(place) => place + 1,
        None if count == rows.len() => count.min(1),
        None => count,
    }
}

struct Table {
    /// From the header, if there is one.
    names: Vec<String>,
    rows: Vec<Row>,
    purpose: Purpose,
}

/// The columns of the first two terms of a row.
fn term_columns(row: &Row) -> Option<[usize; 2]> {
    let mut columns = row.filled().filter(|&column| rows::is_term(row.cell(column)));
    Some([columns.next()?, columns.next()?])
}

fn pair(row: &Row, [a, b]: [usize; 2], relation: Relation) -> Result<Pair, Fault> {
    let terms = [rows::term(row.cell(a), row.line)?, rows::term(row.cell(b), row.line)?];
    Ok(Pair { terms, relation, line: row.line })
}

impl Table {
    /// What the rows have in a column, if anything.
    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// The columns of the terms, by the first row that has two.
    fn term_columns(&self) -> Option<[usize; 2]> {
        self.rows.iter().find_map(term_columns)
    }

    /// The column that says of each pair whether its terms are the same.
    fn label_column(&self) -> Option<usize> {
        let terms @ [first, second] = self.term_columns()?;
        let is_word = |cell: &&str| Relation::of_word(cell).is_some();
        let is_score = |cell: &str| relation::number(cell).is_some_and(|number| number.fract() != 0.0);
        let has_labels = |&column: &usize| {
            let (words, all) = (self.values(column).filter(is_word).count(), self.values(column).count());
            let has_scores = self.purpose == Purpose::Gold && self.values(column).any(is_score);
            // A first column that counts the rows starts with 0 and 1.
            let is_count = || column < first && self.values(column).take(3).eq(["0", "1", "2"]);
            words > 0 && 2 * words >= all && !has_scores && !is_count()
        };
        let named = LABEL_NAMES.iter().filter_map(|wanted| self.names.iter().position(|name| name == wanted));
        let named = Vec::from_iter(named.filter(|column| !terms.contains(column)));
        if let Some(&column) = named.iter().find(|column| has_labels(column)) {
            return Some(column);
        }
        if let (Purpose::Verdicts, Some(&column)) = (self.purpose, named.first()) {
            return Some(column);
        }
        // Without a header, only a column next to the terms can be known for that of the labels.
        let width = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or_default();
        let after = (second + 1..width).filter(|&column| self.values(column).next().is_some());
        let most = if self.names.is_empty() && self.purpose == Purpose::Gold { 1 } else { usize::MAX };
        let is_number = |column: &usize| self.names.get(*column).is_some_and(|name| NUMBER_NAMES.contains(&&**name));
        let columns = (first + 1..second).chain(after.take(most)).chain(0..first);
        columns.filter(|column| !is_number(column)).find(has_labels)
    }

    fn labelled_pairs(&self, column: usize) -> Result<Vec<Pair>, Fault> {
        let says_different = self.values(column).any(|cell| Relation::of_word(cell) == Some(Relation::Different));
        // A gold standard may mark only the pairs that are no equivalences, as with `<`.
        let default = (self.purpose == Purpose::Gold && !says_different).then_some(Relation::Same);
        let terms = self.term_columns().unwrap_or([0, 1]);
        let read = |row: &Row| {
            // Pairs may stand between statements, which have their property in the middle.
            let is_bare = default.is_some() && row.filled().count() == 2;
            if let Some(own) = term_columns(row).filter(|_| is_bare) {
                return pair(row, own, Relation::Same);
            }
            let unlabelled = pair(row, terms, Relation::Open)?;
            let relation = match row.cell(column) {
                "" => default.ok_or_else(|| "the pair has no label".to_owned()),
                cell => Relation::of_word(cell).ok_or_else(|| format!("{cell:?} is no label of a pair")),
            };
            let advice = "write 1 or same, 0 or different, or ? to leave it open";
            Ok(Pair {
                relation: relation.map_err(|cause| Fault::new(row.line, format!("{cause}; {advice}")))?,
                ..unlabelled
            })
        };
        self.rows.iter().map(read).collect()
    }

    /// Verdicts without labels are all `same`, so nothing may stand beside them that could say otherwise.
    fn bare_pairs(&self) -> Result<Vec<Pair>, Fault> {
        let terms = self.term_columns().unwrap_or([0, 1]);
        match self.rows.iter().find_map(|row| row.filled().find(|column| !terms.contains(column))) {
            Some(column) => self.labelled_pairs(column),
            None => self.rows.iter().map(|row| pair(row, terms, Relation::Same)).collect(),
        }
    }

    /// Reads rows that are each a pair, or a term and its label.
    fn read_gold(&self, contents: &mut Contents) -> Result<(), Fault> {
        // Before two terms stands the number of a row, unless it repeats as a label would.
        let firsts = HashSet::from_iter(self.rows.iter().map(|row| row.cell(0)));
        let may_be_numbered = firsts.len() == self.rows.len();
        let mut unread = None;
        for row in &self.rows {
            let (filled, line) = (Vec::from_iter(row.filled()), row.line);
            let is_identifier = |place: usize| filled.get(place).is_some_and(|&it| rows::is_identifier(row.cell(it)));
            let start = usize::from(!is_identifier(0) && is_identifier(1));
            if is_identifier(start) && is_identifier(start + 1) && (start == 0 || may_be_numbered) {
                let beside = filled.get(start + 2).map(|&column| row.cell(column));
                let relation = match beside.and_then(Relation::of_word) {
                    Some(Relation::Other) => Relation::Other,
                    // Among scores, 0 says that the pair is none.
                    Some(Relation::Different) if beside.and_then(relation::number).is_none() => Relation::Other,
                    _ if beside.is_some_and(|cell| cell.contains('.') && relation::number(cell) == Some(0.0)) => {
                        Relation::Other
                    }
                    _ => Relation::Same,
                };
                unread = unread.or(beside.filter(|_| relation == Relation::Same).map(|cell| (line, cell)));
                contents.pairs.push(pair(row, [filled[start], filled[start + 1]], relation)?);
                continue;
            }
            let term = rows::term(row.cell(filled[start]), line)?;
            let label = filled
                .get(1 - start)
                .ok_or_else(|| Fault::new(line, "a second term or a label must follow the term"))?;
            contents.labelled_terms.push(LabelledTerm { term, label: row.cell(*label).to_owned(), line });
        }
        contents.notes.extend(unread.map(|(line, cell)| {
            format!("every pair counts as a match: what follows it, such as {cell:?} on line {line}, is not 1 or 0")
        }));
        Ok(())
    }
}
