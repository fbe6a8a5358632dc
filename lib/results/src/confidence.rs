//! How sure a run is of an identity set.

use anyhow::Result;
use quadmill_stages::disambiguate::CONFIDENCES;
use quadmill_stages::string;
use quadmill_streaming::Id;
use serde::Serialize;

use crate::results::Results;

/// A line of `confidences`.
#[derive(Serialize)]
pub struct SetConfidence {
    score: f64,
    a: String,
    b: String,
    reason: String,
}

impl SetConfidence {
    /// The lowest of the sets whose pivots are among these terms. There are several where `link.apply` has merged sets.
    pub fn read(results: &Results, terms: impl IntoIterator<Item = Id>) -> Result<Option<Self>> {
        let mut found = Vec::new();
        results.about_if_kept(CONFIDENCES, terms, |line| {
            found.push((line.confidence, [line.a, line.b, line.reason].map(string)));
            Ok(())
        })?;
        Ok(found.into_iter().min().map(|(score, [a, b, reason])| Self { score: score.number(), a, b, reason }))
    }

    /// A heading, and the lines under it.
    pub fn text(&self) -> (String, [String; 2]) {
        let heading = format!("The set has confidence {:.3}, that of its weakest join:", self.score);
        (heading, [format!("{} and {}", self.a, self.b), self.reason.clone()])
    }
}
