//! The part of an identity set that the report draws.

use std::collections::VecDeque;

use foldhash::HashMap;
use quadmill_streaming::old::{Id, IdIndex};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::clip;
use crate::identity::communities::{self, Link};

/// The most links of a set that are looked at, and the most terms and links that are drawn.
const MOST_LINKS: usize = 20_000;
const MOST_NODES: usize = 70;
const MOST_EDGES: usize = 300;

/// A term in a drawing.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Node {
    pub term: String,
    /// Its community; if the set was split, its part. None for a term outside the set.
    pub group: Option<u32>,
}

/// An identity set, or the part of it around its first refused link or its best-linked member.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Drawing {
    pub size: u64,
    pub refused: u64,
    pub parts: u64,
    pub communities: u32,
    /// The highest error degree of a kept link.
    pub error: f64,
    pub nodes: Vec<Node>,
    /// Two nodes, and whether the link was refused.
    pub edges: Vec<(usize, usize, bool)>,
}

/// The links of a set, as they come.
#[derive(Default)]
pub struct Sketch {
    /// The figures so far.
    pub drawing: Drawing,
    links: Vec<([String; 2], bool)>,
    parts: HashMap<String, u32>,
}

impl Sketch {
    /// Notes the part of a split set that a member is in.
    pub fn add_part(&mut self, term: &[u8], part: u32) {
        self.parts.insert(clip(term), part);
    }

    /// Notes a link.
    pub fn add_link(&mut self, ends: [&[u8]; 2], is_refused: bool, error: f64) {
        self.drawing.refused += u64::from(is_refused);
        self.drawing.error = self.drawing.error.max(if is_refused { 0.0 } else { error });
        let room = if is_refused { MOST_NODES / 4 } else { MOST_LINKS };
        self.links.extend((self.links.len() < room).then(|| (ends.map(clip), is_refused)));
    }

    /// How much it deserves a look: for a contradiction or refused links, and else for a link that is all but alone.
    pub fn doubt(&self) -> u64 {
        let Drawing { size, refused, parts, error, .. } = self.drawing;
        let size = size.min(999_999);
        match refused + parts {
            0 if error < 0.9 => 0,
            0 => (error * 1000.0) as u64 * 1_000_000 + size,
            faults => (1 + faults.min(1000)) * 1_000_000_000 + size,
        }
    }

    /// Finds the communities, and chooses what to draw.
    pub fn finish(mut self) -> Drawing {
        let (mut index, mut terms) = (IdIndex::with_capacity(self.links.len()), Vec::new());
        let mut number = |term: &String| {
            let number = index.insert(Id::of(term.as_bytes()));
            terms.extend((number as usize == terms.len()).then(|| term.clone()));
            number
        };
        let mut links =
            Vec::from_iter(self.links.iter().map(|(ends, is_refused)| (ends.each_ref().map(&mut number), *is_refused)));
        let mut seen = foldhash::HashSet::default();
        links.retain(|&([a, b], _)| a != b && seen.insert([a.min(b), a.max(b)]));
        let kept = Vec::from_iter(
            links.iter().filter(|(_, is_refused)| !is_refused).map(|&(ends, _)| Link { ends, weight: 1 }),
        );
        let groups = if kept.is_empty() {
            vec![0; terms.len()]
        } else {
            communities::find(terms.len(), &kept, 2, &mut ChaCha8Rng::seed_from_u64(0))
        };
        let (mut around, mut is_member) = (vec![Vec::new(); terms.len()], vec![false; terms.len()]);
        for &([a, b], is_refused) in &links {
            around[a as usize].push(b as usize);
            around[b as usize].push(a as usize);
            is_member[a as usize] = true;
            is_member[b as usize] |= !is_refused;
        }
        let mut of_members = Vec::from_iter((0..terms.len()).filter(|&node| is_member[node]).map(|node| groups[node]));
        of_members.sort_unstable();
        of_members.dedup();
        self.drawing.communities = of_members.len() as u32;

        let start =
            if self.drawing.refused > 0 { Some(0) } else { (0..terms.len()).max_by_key(|&node| around[node].len()) };
        let (mut places, mut queue) = (vec![None; terms.len()], VecDeque::from_iter(start));
        while let Some(node) = queue.pop_front().filter(|_| self.drawing.nodes.len() < MOST_NODES) {
            if places[node].is_none() {
                places[node] = Some(self.drawing.nodes.len());
                let community = of_members.binary_search(&groups[node]).ok().map(|at| at as u32);
                let group = if self.parts.is_empty() { community } else { self.parts.get(&terms[node]).copied() };
                self.drawing.nodes.push(Node { term: terms[node].clone(), group: group.filter(|_| is_member[node]) });
                // Those that lead on come first, or a star would hide all that hangs on it.
                let (inner, leaves): (Vec<usize>, Vec<usize>) =
                    around[node].iter().partition(|&&next| around[next].len() > 1);
                queue.extend(
                    inner.into_iter().chain(leaves).filter(|&next| places[next].is_none()).take(MOST_NODES * 2 / 3),
                );
            }
        }
        let drawn = links
            .iter()
            .filter_map(|&([a, b], is_refused)| Some((places[a as usize]?, places[b as usize]?, is_refused)));
        Drawing { edges: drawn.take(MOST_EDGES).collect(), ..self.drawing }
    }
}
