//! The reasons for a merge, as users get them.

use quadmill_streaming::{Id, Json, Result, Writer, records};
use serde::{Deserialize, Serialize};

use super::MergeRule;
use crate::statement::Statement;

/// The most statements that are cited for one side of a line.
pub const MOST_STATEMENTS: usize = 8;

/// Two spellings are one identifier, which outweighs any number of links and values.
const SPELLING_STRENGTH: u32 = 1 << 16;

records! {
    /// A line of `evidence` or of `refused-links`.
    pub struct Evidence<'a> { a: &'a [u8], b: &'a [u8], rule: MergeRule, details: Json<'a, Details> }
}

/// What a line of evidence rests on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    /// As the sources state them.
    pub statements: Vec<Statement>,
    /// The property that identifies, or those of a key.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub properties: Vec<String>,
    /// What the two have in common. Two terms for one property are in one set, or are literals of one value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    /// The same for all lines about one shared value, any two of whose terms have this evidence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// Of an asserted link: in how many directions it is stated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<u32>,
    /// Of an asserted link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_degree: Option<f64>,
    /// Why a link was refused, or evidence overruled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Of a verdict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Of a verdict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
}

impl Details {
    /// Writes the line for two terms in any order.
    pub fn write(&self, [a, b]: [&[u8]; 2], rule: MergeRule, out: &mut Writer<Evidence>) -> Result<()> {
        out.push(&Evidence { a: a.min(b), b: a.max(b), rule, details: Json::of(self)?.field() })
    }

    /// How many independent evidences the line counts for.
    pub fn strength(&self, rule: MergeRule) -> u32 {
        if rule == MergeRule::Spelling { SPELLING_STRENGTH } else { self.weight.unwrap_or(1) }
    }

    /// The name of a group. It starts with what stands for the value, since one value can count under several properties.
    pub fn group_name(value: Id, criterion: Id) -> String {
        format!("{value}{}", &criterion.to_string()[..Id::LEN / 2])
    }

    /// What stands for its group, and for the value of that.
    pub fn group_ids(&self) -> Option<[Id; 2]> {
        let name = self.group.as_ref()?.as_bytes();
        Some([Id::of(name), Id::of(name.get(..Id::LEN)?)])
    }
}
