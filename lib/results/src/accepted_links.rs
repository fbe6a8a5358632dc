//! The links that a run has accepted, and the groups that they make.

use anyhow::Result;
use quadmill_stages::link::{LINKS, Link};
use quadmill_stages::partition::Partition;
use quadmill_stages::string;
use quadmill_streaming::{Id, IdIndex};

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
pub struct LinkedGroups {
    pivots: IdIndex,
    roots: Vec<u32>,
}

impl LinkedGroups {
    pub fn new<'a>(links: impl IntoIterator<Item = &'a AcceptedLink>) -> Self {
        let (mut pivots, mut parts) = (IdIndex::with_capacity(0), Partition::default());
        for link in links {
            let [a, b] = link.ends.each_ref().map(|end| {
                let number = pivots.insert(Id::of(end));
                parts.include(number);
                parts.root(number)
            });
            parts.attach(a.max(b), a.min(b));
        }
        Self { roots: (0..pivots.ids().len() as u32).map(|number| parts.root(number)).collect(), pivots }
    }

    /// What stands for a pivot's group. One without links is its own.
    pub fn of(&self, pivot: Id) -> Id {
        self.pivots.get(pivot).map_or(pivot, |number| self.pivots.ids()[self.roots[number as usize] as usize])
    }

    pub fn pivots(&self) -> &[Id] {
        self.pivots.ids()
    }
}
