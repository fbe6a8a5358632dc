//! Two entities, each with all that is linked to it.

use std::collections::BTreeMap;

use anyhow::Result;
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::string;
use quadmill_streaming::Id;

use crate::accepted_links::{self, AcceptedLink};
use crate::groups::Groups;
use crate::results::Results;

/// An entity as the stage `link` sees it: an identity set under its pivot.
pub struct Entity {
    pub pivot: String,
    /// Which of the two sets it is in.
    pub side: usize,
}

/// The sets of two pivots that some links do not join.
pub struct LinkedSets<'a> {
    pub ends: [&'a [u8]; 2],
    /// All that those links make.
    pub groups: Groups,
    /// By the identifiers of their pivots.
    pub entities: BTreeMap<Id, Entity>,
    /// The pivot of each term of those entities.
    pivots: BTreeMap<Id, Id>,
}

impl<'a> LinkedSets<'a> {
    pub fn read(results: &Results, links: &[&AcceptedLink], ends: [&'a [u8]; 2]) -> Result<Self> {
        let groups = accepted_links::groups(links.iter().copied());
        let own_groups = ends.map(|end| groups.of(Id::of(end)));
        let mut entities = BTreeMap::new();
        for pivot in links.iter().flat_map(|link| &link.ends).map(Vec::as_slice).chain(ends) {
            let (id, group) = (Id::of(pivot), groups.of(Id::of(pivot)));
            let side = own_groups.iter().position(|&own| own == group);
            entities.extend(side.map(|side| (id, Entity { pivot: string(pivot), side })));
        }
        let mut pivots = BTreeMap::from_iter(entities.keys().map(|&id| (id, id)));
        results.about_if_kept(IDENTITIES, entities.keys().copied(), |member| {
            let pivot = Id::of(member.pivot);
            pivots.extend(entities.contains_key(&pivot).then(|| (Id::of(member.term), pivot)));
            Ok(())
        })?;
        Ok(Self { ends, groups, entities, pivots })
    }

    /// Forgets all entities but the two that were asked for.
    pub fn keep_only_ends(&mut self) {
        let ends = self.ends.map(Id::of);
        self.entities.retain(|id, _| ends.contains(id));
        self.pivots.retain(|_, pivot| ends.contains(pivot));
    }

    /// All terms of both sets.
    pub fn members(&self) -> impl Iterator<Item = Id> {
        self.pivots.keys().copied()
    }

    /// The entity that a term names, if it is in one of the sets.
    pub fn entity(&self, term: Id) -> Option<&Entity> {
        self.entities.get(self.pivots.get(&term)?)
    }

    /// Which of the sets a term is in.
    pub fn side(&self, term: Id) -> Option<usize> {
        self.entity(term).map(|entity| entity.side)
    }

    /// Whether each set has one of two terms.
    pub fn are_across(&self, terms: [Id; 2]) -> bool {
        matches!(terms.map(|term| self.side(term)), [Some(a), Some(b)] if a != b)
    }

    /// Whether neither of the two is linked to anything.
    pub fn are_single(&self) -> bool {
        self.entities.len() == 2
    }
}
