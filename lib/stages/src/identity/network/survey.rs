//! A network laid out for the filter `auto`: the links, the site and the traits of each term.

use super::traits::{self, Likeness, Trait};
use super::{Network, sites};
use crate::identity::communities::bucket;

/// The site of a blank node.
pub const NO_SITE: u64 = 0;

pub struct Survey<'a> {
    pub network: &'a Network,
    pub sites: Vec<u64>,
    pub collections: Vec<u64>,
    /// Where each term's links start, and the links.
    links: (Vec<u32>, Vec<u32>),
    /// Likewise.
    traits: (Vec<usize>, Vec<Trait>),
}

impl<'a> Survey<'a> {
    pub fn new(network: &'a Network) -> Self {
        let terms = || (0..network.vertices() as u32).map(|term| (term, network.text(term)));
        let keys = |name: fn(&[u8]) -> Option<&[u8]>| {
            terms().map(|(_, text)| name(text).map_or(NO_SITE, sites::key)).collect()
        };
        let halves = || (0..).zip(&network.links).flat_map(|(number, link)| link.ends.map(|end| (end, number)));
        let mut traits = (vec![0], Vec::new());
        for (term, text) in terms() {
            traits.1.extend(traits::of_term(text, network.stated_traits(term)));
            traits.0.push(traits.1.len());
        }
        let links = bucket(network.vertices(), halves);
        Self { network, sites: keys(sites::site), collections: keys(sites::collection), links, traits }
    }

    pub fn terms(&self) -> std::ops::Range<u32> {
        0..self.sites.len() as u32
    }

    pub fn links(&self) -> std::ops::Range<u32> {
        0..self.network.links.len() as u32
    }

    pub fn ends(&self, link: u32) -> [u32; 2] {
        self.network.links[link as usize].ends
    }

    /// Each link of a term, with its other end.
    pub fn around(&self, term: u32) -> impl ExactSizeIterator<Item = (u32, u32)> {
        let (starts, links) = &self.links;
        links[starts[term as usize] as usize..starts[term as usize + 1] as usize].iter().map(move |&link| {
            let [a, b] = self.ends(link);
            (link, if a == term { b } else { a })
        })
    }

    pub fn traits(&self, term: u32) -> &[Trait] {
        &self.traits.1[self.traits.0[term as usize]..self.traits.0[term as usize + 1]]
    }

    /// Of its two ends.
    pub fn likeness(&self, link: u32) -> Likeness {
        let [a, b] = self.ends(link).map(|end| self.traits(end));
        let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        Likeness::of(few.iter().copied().filter(|own| many.binary_search(own).is_ok()))
    }

    /// Whether the owner of one of its ends states a link of that end.
    pub fn is_own_word_of(&self, term: u32, link: u32) -> bool {
        self.network.testimonies[link as usize].is_own_word_of(usize::from(self.ends(link)[1] == term))
    }

    /// Whether a site says of two of its own terms that they are the same.
    pub fn is_alias(&self, link: u32) -> bool {
        let [a, b] = self.ends(link).map(|end| self.sites[end as usize]);
        a == b && a != NO_SITE && self.network.testimonies[link as usize].is_owners()
    }

    /// Calls `visit` with each fan: a term, and its links to one collection with their other ends. A link that the owners
    /// of both ends state is in none.
    pub fn for_each_fan(&self, mut visit: impl FnMut(u32, &[(u32, u32)])) {
        let (mut links, collection) = (Vec::new(), |&(_, other): &(u32, u32)| self.collections[other as usize]);
        for hub in self.terms() {
            links.clear();
            links.extend(self.around(hub).filter(|&(link, other)| {
                let is_vouched = self.is_alias(link) || self.network.testimonies[link as usize].is_mutual();
                self.sites[other as usize] != NO_SITE && !is_vouched
            }));
            links.sort_by_key(collection);
            links.chunk_by(|a, b| collection(a) == collection(b)).for_each(|fan| visit(hub, fan));
        }
    }

    /// For each term the greatest k for which it is among terms that each have k links to the others, and at least 1.
    /// Only links that `count` do.
    pub fn cores(&self, counts: impl Fn(u32) -> bool) -> Vec<u32> {
        let neighbours = |term| self.around(term).filter(|&(link, _)| counts(link)).map(|(_, other)| other);
        let mut degrees = Vec::from_iter(self.terms().map(|term| neighbours(term).count() as u32));
        let (mut cores, mut left, mut core) = (vec![0; degrees.len()], Vec::from_iter(self.terms()), 0);
        while !left.is_empty() {
            core += 1;
            let mut loose = Vec::from_iter(left.iter().copied().filter(|&term| degrees[term as usize] <= core));
            while let Some(term) = loose.pop() {
                cores[term as usize] = core;
                for other in neighbours(term) {
                    degrees[other as usize] -= 1;
                    loose.extend((degrees[other as usize] == core).then_some(other));
                }
            }
            left.retain(|&term| cores[term as usize] == 0);
        }
        cores
    }
}
