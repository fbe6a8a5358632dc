//! The figures of the report: of each kind of finding, the count and the weightiest few.

pub mod drawing;

use std::collections::BTreeMap;

use quadmill_streaming::old::{Id, record};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::rank::Rank;

/// The side file of the job `report`: the sections, without labels.
pub const SECTIONS: &str = "sections";
/// Longer text is cut, so that the report stays small whatever the crawl holds.
const LONGEST_TEXT: usize = 240;

/// The start of a text.
pub fn clip(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(&text[..text.len().min(4 * LONGEST_TEXT)]);
    if text.len() <= LONGEST_TEXT {
        text.into_owned()
    } else {
        format!("{}…", &text[..text.floor_char_boundary(LONGEST_TEXT)])
    }
}

/// One line of a table. Rows with one key add up.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    /// What the row is about.
    pub key: Vec<String>,
    /// What the table is ordered by.
    pub weight: u64,
    /// How many findings it stands for.
    pub count: u64,
    /// Details of one of them.
    pub example: Value,
}

impl Row {
    /// One finding.
    pub fn new(key: &[&[u8]], weight: u64, example: Value) -> Self {
        Self { key: key.iter().map(|part| clip(part)).collect(), weight, count: 1, example }
    }

    /// Adds a row of the same key. Which example stays does not depend on their order.
    pub fn absorb(&mut self, other: Self) {
        (self.weight, self.count) = (self.weight.saturating_add(other.weight), self.count + other.count);
        let is_smaller = || [&other.example, &self.example].map(ToString::to_string).is_sorted();
        if other.example != self.example && is_smaller() {
            self.example = other.example;
        }
    }
}

/// A line of the dataset `report`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Section {
    /// Its name.
    pub section: String,
    /// The weightiest first.
    pub rows: Vec<Row>,
}

/// The sections, as they fill.
#[derive(Clone, Default)]
pub struct Digest(BTreeMap<String, Vec<Row>>);

fn most_rows(section: &str) -> usize {
    match section {
        "largest" | "doubtful" => 6,
        "sizes" => 4000,
        _ => 50,
    }
}

fn trim(section: &str, rows: &mut Vec<Row>) {
    rows.sort_by(|a, b| {
        b.weight
            .cmp(&a.weight)
            .then_with(|| a.key.cmp(&b.key))
            .then_with(|| a.example.to_string().cmp(&b.example.to_string()))
    });
    rows.truncate(most_rows(section));
}

impl Digest {
    /// Whether a row of this weight might stay.
    pub fn has_room(&self, section: &str, weight: u64) -> bool {
        let heavier = self.0.get(section).into_iter().flatten().filter(|row| row.weight > weight);
        heavier.count() < most_rows(section)
    }

    /// Takes a row that is complete.
    pub fn add(&mut self, section: &str, row: Row) {
        let rows = self.0.entry(section.to_owned()).or_default();
        rows.push(row);
        (rows.len() > 2 * most_rows(section)).then(|| trim(section, rows));
    }

    /// Empties it.
    pub fn take(&mut self) -> impl Iterator<Item = Section> + use<> {
        std::mem::take(&mut self.0).into_iter().map(|(section, mut rows)| {
            trim(&section, &mut rows);
            Section { section, rows }
        })
    }
}

record! {
    /// Where the links of a term meet its set.
    pub enum Tie<'a> by term: Id {
        /// The term is in the set of `pivot`.
        Member = b'a' { pivot: &'a [u8] },
        /// It is `own`, and has a link to `other`. Only a refused link comes to both of its ends.
        Link = b'b' { own: &'a [u8], other: &'a [u8], is_refused: bool, error: Option<Rank> },
    }
}

record! {
    /// A finding on its way to those of its key, or to its identity set.
    pub enum Finding<'a> by key: Id {
        /// A [`Row`] in JSON.
        Row = b'a' { section: &'a [u8], row: &'a [u8] },
        /// So many members of the set.
        Members = b'b' { pivot: &'a [u8], count: u64 },
        /// The set was split into so many parts.
        Split = b'c' { parts: u64 },
        /// A member is in this part, from 0.
        Part = b'd' { term: &'a [u8], part: u32 },
        /// A link of a member. Those that were refused sort first.
        Link = b'e' { is_kept: bool, own: &'a [u8], other: &'a [u8], error: Option<Rank> },
    }
}

record! {
    /// A name of a term in the report. The least sorts first, and is the best.
    pub struct Label<'a> { term: &'a [u8], flaws: u32, text: &'a [u8] }
}
