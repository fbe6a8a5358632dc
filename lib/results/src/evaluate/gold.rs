//! Reading a gold standard, as people and spreadsheets write one.

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use quadmill_engine::progress;
use quadmill_rdf::{term, typed_term, vocab};
use quadmill_stages::words;
use quadmill_streaming::{Id, lines, text};

use crate::groups::Groups;

/// Which terms name one entity.
pub struct Gold {
    /// If so, it says nothing of the terms that it lacks.
    pub has_labels: bool,
    entities: Groups,
    /// The pairs as the file has them, the smaller first.
    pairs: HashSet<[Id; 2]>,
}

/// The term in a cell, if it holds an identifier. A label with a colon in it is none.
fn identifier(cell: &str) -> Option<Id> {
    let is_marked = cell.starts_with('<') || cell.starts_with("_:") || cell.contains("://");
    let is_bare =
        cell.split_once(':').is_some_and(|(scheme, _)| scheme.starts_with(|first: char| first.is_ascii_lowercase()));
    let found = (is_marked || (is_bare && !cell.contains(' '))).then(|| typed_term::parse(cell).ok())??;
    (!term::is_literal(&found)).then(|| Id::of(&found))
}

/// The cells of a line, between tabs, or else between white space after a term, semicolons or commas.
fn cells(line: &str) -> Result<Vec<String>> {
    let words: Vec<&str> = line.trim_end_matches(['.', ' ', '\t']).split_whitespace().collect();
    if let [subject, predicate, object, ..] = words[..]
        && matches!(
            predicate.as_bytes(),
            vocab::OWL_SAME_AS | vocab::OWL_EQUIVALENT_CLASS | vocab::OWL_EQUIVALENT_PROPERTY
        )
    {
        return Ok(vec![subject.to_owned(), object.to_owned()]);
    }
    // An IRI may hold commas and semicolons, so what follows its bracket tells most.
    let after_term = line.starts_with(['<', '"']).then(|| line.split_once('>')).flatten().and_then(|(_, rest)| {
        rest.trim_start_matches('"')
            .trim_start_matches(' ')
            .chars()
            .next()
            .map(|next| if ",;".contains(next) { next } else { ' ' })
    });
    let delimiter = match after_term {
        _ if line.contains('\t') => '\t',
        Some(delimiter) => delimiter,
        None if words.len() == 2 && identifier(words[1]).is_some() && !words[0].ends_with([',', ';']) => ' ',
        None => [';', ','].into_iter().find(|&mark| line.contains(mark)).unwrap_or(' '),
    };
    if delimiter == ' ' {
        return Ok(line.splitn(2, ' ').map(|cell| cell.trim().to_owned()).collect());
    }
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter as u8).from_reader(line.as_bytes());
    let record = reader.records().next().transpose()?.unwrap_or_default();
    Ok(record.iter().map(|cell| cell.trim().to_owned()).collect())
}

impl Gold {
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let stream = std::fs::File::open(path).and_then(text::open);
        stream
            .and_then(|(mut text, _)| text.read_to_end(&mut bytes))
            .with_context(|| format!("cannot read {}", path.display()))?;
        let mut rows = Vec::new();
        for (number, line) in (1..).zip(lines::text(&bytes)) {
            let at_line = |cause| anyhow!("{}, line {number}: {cause}", path.display());
            rows.extend(row(line, rows.is_empty()).map_err(at_line)?.map(|row| (number, row)));
        }
        ensure!(!rows.is_empty(), "{} has no pair and no labelled term", path.display());
        Self::of_rows(&rows).map_err(|cause| anyhow!("{}, {cause}", path.display()))
    }

    fn of_rows(rows: &[(u64, (Id, String))]) -> Result<Self> {
        let others: Vec<_> = rows.iter().map(|(_, (_, cell))| identifier(cell)).collect();
        let has_labels = others.iter().any(Option::is_none);
        if has_labels && 2 * others.iter().flatten().count() > rows.len() {
            let (number, (_, cell)) = &rows[others.iter().position(Option::is_none).unwrap_or_default()];
            bail!("line {number}: {cell:?} is no IRI, and most lines are pairs");
        }
        let (mut joined, mut first_labelled) = (Vec::new(), HashMap::new());
        let (mut labels, mut pairs) = (HashMap::new(), HashSet::new());
        for ((number, (term, cell)), other) in rows.iter().zip(others) {
            let other = match other {
                Some(other) if !has_labels => other,
                _ if *labels.entry(term).or_insert(cell) != cell => {
                    bail!("line {number}: the term has another label already")
                }
                _ => *first_labelled.entry(cell).or_insert(*term),
            };
            pairs.extend((other != *term).then_some([other.min(*term), other.max(*term)]));
            joined.push([*term, other]);
        }
        Ok(Self { has_labels, entities: Groups::new(joined), pairs })
    }

    /// The number of a term's entity, if it has the term.
    pub fn entity(&self, term: Id) -> Option<u32> {
        self.entities.number(term)
    }

    /// Whether the file has this pair on a line.
    pub fn lists(&self, [a, b]: [Id; 2]) -> bool {
        self.pairs.contains(&[a.min(b), a.max(b)])
    }

    /// How many such pairs it has.
    pub fn listed(&self) -> u64 {
        self.pairs.len() as u64
    }

    /// How many terms each entity has.
    pub fn sizes(&self) -> Vec<u64> {
        self.entities.sizes()
    }
}

/// The term and the second cell of a line, unless it is empty, a comment, a subsumption or a header.
fn row(line: &[u8], may_be_header: bool) -> Result<Option<(Id, String)>> {
    let line = std::str::from_utf8(line).ok().context("it is not UTF-8; save the file as UTF-8 or UTF-16")?.trim();
    if line.starts_with('#') || line.trim_matches([',', ';', '\t', ' ', '"']).is_empty() {
        return Ok(None);
    }
    let mut cells: Vec<_> = cells(line)?.into_iter().filter(|cell| !cell.is_empty()).collect();
    if cells.len() > 1 && identifier(&cells[0]).is_none() && identifier(&cells[1]).is_some() {
        cells.swap(0, 1);
    }
    if cells.get(2).is_some_and(|relation| relation == "<" || relation == ">") {
        return Ok(None);
    }
    let first = cells.first().cloned().unwrap_or_default();
    match (identifier(&first), cells.get(1)) {
        (Some(term), Some(other)) if identifier(other).is_some() => Ok(Some((term, other.clone()))),
        (Some(term), Some(label)) => Ok(Some((term, words::plain(label)))),
        (Some(_), None) => bail!("a second term or a label must follow the term"),
        (None, _) if may_be_header && !line.contains("://") => {
            progress::say(&format!("skipped as a header: {}", quadmill_engine::wording::printable(line)));
            Ok(None)
        }
        (None, _) => bail!("{first:?} is no IRI or blank node"),
    }
}
