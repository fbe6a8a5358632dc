//! The links that a run has accepted, and the groups that they make.

use anyhow::Result;
use quadmill_stages::link::{LINKS, Link};
use quadmill_stages::string;
use quadmill_streaming::Id;

use crate::groups::Groups;
use crate::results::Results;

/// A line of the dataset `links`.
pub struct AcceptedLink {
    pub ends: [Vec<u8>; 2],
    pub score: String,
    pub round: u32,
}

/// In the order of their terms.
pub fn read(results: &Results) -> Result<Vec<AcceptedLink>> {
    let mut links = Vec::new();
    results.for_each(LINKS, |Link { a, b, score, round }| {
        links.push(AcceptedLink { ends: [a, b].map(Vec::from), score: string(score), round });
        Ok(())
    })?;
    links.sort_by(|a, b| a.ends.cmp(&b.ends));
    Ok(links)
}

/// The pivots that some links join.
pub fn groups<'a>(links: impl IntoIterator<Item = &'a AcceptedLink>) -> Groups {
    Groups::new(links.into_iter().map(|link| link.ends.each_ref().map(|end| Id::of(end))))
}
