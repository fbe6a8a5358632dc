//! All merges that follow from edges and claims, in memory: congruence closure (Downey, Sethi and Tarjan, 1980).

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use quadmill_streaming::{Encoded, Id, IdIndex, records};

use super::claims::Role;
use crate::components::{Edge, Member};
use crate::partition::Partition;

records! {
    /// What the fixpoint needs of a claim.
    pub struct BareClaim { value_set: Id, criterion: Id, role: Role, holder_set: Id }

    /// What the fixpoint follows from.
    pub enum MergeReason<'a> {
        /// Two terms are the same.
        Edge { edge: Encoded<'a, Edge> },
        /// A term holds a value.
        Claim { claim: BareClaim },
    }
}

/// The claims of one criterion on the values of one set.
#[derive(Default)]
struct Group {
    /// Whether its holders are the same. Those of a cardinality wait until a value is known to be restricted.
    is_binding: bool,
    /// Once it is binding, one stands for all.
    holders: Vec<u32>,
}

/// Merges as the lines come, so that their order decides only how long it takes.
pub struct Fixpoint {
    terms: IdIndex,
    criteria: IdIndex,
    parts: Partition,
    sizes: Vec<u32>,
    /// By the root of the value's set, and the criterion.
    groups: HashMap<(u32, u32), Group>,
    /// The criteria that each root has groups of.
    criteria_of: HashMap<u32, Vec<u32>>,
    pending: Vec<[u32; 2]>,
}

impl Default for Fixpoint {
    fn default() -> Self {
        let (parts, sizes, groups, criteria_of, pending) = Default::default();
        Self {
            terms: IdIndex::with_capacity(0),
            criteria: IdIndex::with_capacity(0),
            parts,
            sizes,
            groups,
            criteria_of,
            pending,
        }
    }
}

impl Fixpoint {
    /// The most memory that an edge takes, in tables that are growing.
    pub const BYTES_PER_EDGE: u64 = 200;
    /// Likewise for a claim.
    pub const BYTES_PER_CLAIM: u64 = 450;

    /// Learns that two terms are the same.
    pub fn add_edge(&mut self, edge: Edge) {
        let ends = [edge.a, edge.b].map(|id| self.number(id));
        self.pending.push(ends);
        self.settle();
    }

    /// Learns a claim.
    pub fn add_claim(&mut self, claim: BareClaim) {
        let (value, criterion) = (self.number(claim.value_set), self.criteria.insert(claim.criterion));
        let holders = Vec::from_iter((claim.role != Role::Restricted).then(|| self.number(claim.holder_set)));
        let root = self.parts.root(value);
        self.enter(root, criterion, Group { is_binding: claim.role != Role::Limited, holders });
        self.settle();
    }

    fn number(&mut self, id: Id) -> u32 {
        let term = self.terms.insert(id);
        self.parts.include(term);
        self.sizes.resize(self.terms.ids().len(), 1);
        term
    }

    fn enter(&mut self, root: u32, criterion: u32, mut more: Group) {
        let group = match self.groups.entry((root, criterion)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(free) => {
                self.criteria_of.entry(root).or_default().push(criterion);
                free.insert(more);
                return;
            }
        };
        if more.holders.len() > group.holders.len() {
            std::mem::swap(&mut more.holders, &mut group.holders);
        }
        group.holders.append(&mut more.holders);
        group.is_binding |= more.is_binding;
        if let Some(&first) = group.holders.first().filter(|_| group.is_binding) {
            self.pending.extend(group.holders.drain(1..).map(|holder| [first, holder]));
        }
    }

    fn settle(&mut self) {
        while let Some(ends) = self.pending.pop() {
            let [a, b] = ends.map(|term| self.parts.root(term));
            if a == b {
                continue;
            }
            let (kept, gone) = if self.sizes[a as usize] >= self.sizes[b as usize] { (a, b) } else { (b, a) };
            self.parts.attach(gone, kept);
            self.sizes[kept as usize] += self.sizes[gone as usize];
            for criterion in self.criteria_of.remove(&gone).unwrap_or_default() {
                let group = self.groups.remove(&(gone, criterion)).unwrap_or_default();
                self.enter(kept, criterion, group);
            }
        }
    }

    /// Every member of a set of two or more. A set is named by its smallest identifier.
    pub fn members(mut self) -> impl Iterator<Item = Member> {
        let mut names = self.terms.ids().to_vec();
        for (term, &id) in (0..).zip(self.terms.ids()) {
            let name = &mut names[self.parts.root(term) as usize];
            *name = id.min(*name);
        }
        (0..names.len()).filter_map(move |term| {
            let root = self.parts.root(term as u32) as usize;
            (self.sizes[root] > 1).then(|| Member { id: self.terms.ids()[term], component: names[root] })
        })
    }
}
