//! Adding up the findings of the report, and keeping the weightiest.

use std::collections::BTreeMap;

use quadmill_rdf::literal::Literal;
use quadmill_stages::report::drawing::Sketch;
use quadmill_stages::report::{Digest, Finding, Label, Row, Section, Tie};
use quadmill_stages::string;
use quadmill_streaming::old::{Channel, Group, Id, Output, Reducer, Result, Setup, json};
use serde_json::{Value, json};

/// Sends the links of a member to its set.
pub struct ToSets;

impl Reducer for ToSets {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut set = None;
        while let Some(tie) = group.next_record()? {
            match (tie, set) {
                (Tie::Member { pivot, .. }, _) => set = Some(Id::of(pivot)),
                (Tie::Link { own, other, is_refused, error, .. }, Some(key)) => {
                    out.emit(&Finding::Link { key, is_kept: !is_refused, own, other, error })?;
                }
                _ => break,
            }
        }
        Ok(())
    }
}

/// Completes the row of one key, or describes one set. It draws a set only if none so far rules it out.
#[derive(Default)]
pub struct Complete(Digest);

fn emit(section: &str, row: &[u8], out: &mut Output<'_>) -> Result<()> {
    out.emit(&Finding::Row { key: Id::default(), section: section.as_bytes(), row })
}

impl Reducer for Complete {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut total, mut set, mut sketch) = (None::<(String, Row)>, Vec::new(), Sketch::default());
        while let Some(finding) = group.next_record()? {
            match finding {
                Finding::Row { section, row, .. } => match &mut total {
                    Some((_, total)) => total.absorb(json::parse(row)?),
                    None => total = Some((string(section), json::parse(row)?)),
                },
                Finding::Members { pivot, count, .. } => {
                    pivot.clone_into(&mut set);
                    sketch.drawing.size += count;
                }
                Finding::Split { parts, .. } => sketch.drawing.parts = parts,
                Finding::Part { term, part, .. } => sketch.add_part(term, part),
                Finding::Link { is_kept, own, other, error, .. } => {
                    sketch.add_link([own, other], !is_kept, error.map_or(0.0, |error| error.number()));
                }
            }
        }
        if let Some((section, row)) = total {
            return emit(&section, &json::line(&row)?, out);
        }
        emit("sizes", sketch.drawing.size.to_string().as_bytes(), out)?;
        let places = [("largest", sketch.drawing.size), ("doubtful", sketch.doubt())];
        let places = Vec::from_iter(
            places.into_iter().filter(|&(section, weight)| weight > 2 && self.0.has_room(section, weight)),
        );
        let drawing = if places.is_empty() { Value::Null } else { json!(sketch.finish()) };
        for (section, weight) in places {
            emit(section, &json::line(&Row::new(&[&set], weight, drawing.clone()))?, out)?;
            self.0.add(section, Row { weight, ..Row::default() });
        }
        Ok(())
    }
}

/// Merges the sections of all mappers.
pub struct Sections;

impl Reducer for Sections {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut digest, mut sizes) = (Digest::default(), BTreeMap::<_, Row>::new());
        while let Some(line) = group.next_record::<&[u8]>()? {
            let Section { section, rows } = json::parse(line)?;
            for row in rows {
                match &*section {
                    "sizes" => sizes
                        .entry(row.key.clone())
                        .or_insert_with(|| Row { key: row.key.clone(), ..Row::default() })
                        .absorb(row),
                    _ => digest.add(&section, row),
                }
            }
        }
        sizes.into_values().for_each(|row| digest.add("sizes", row));
        digest.take().try_for_each(|section| out.emit_json(Channel(0), &section))
    }
}

/// Passes the sections on, and adds one with the best label of each of their terms.
pub struct Finish;

impl Reducer for Finish {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut rows: Vec<Row> = Vec::new();
        while let Some(Label { term, text, .. }) = group.next_record()? {
            match Literal::of(text) {
                _ if term.is_empty() => out.emit(&text)?,
                Some(label) if rows.last().is_none_or(|last| last.key[0].as_bytes() != term) => {
                    rows.push(Row::new(&[term], 0, json!(label.text())));
                }
                _ => {}
            }
        }
        out.emit_json(Channel(0), &Section { section: "labels".to_owned(), rows })
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
