//! The network of asserted owl:sameAs links, and their error degrees (Raad et al., §2.2 and §3).
//!
//! The filter `auto` adds up the evidence for and against each merge on one scale of odds. Who states a link and how many
//! such links a hub has give it its credit. Against it stand the further names that sites would have for one thing, the
//! links that are missing, and the [`traits`] that differ, each measured by the [`habits`] of the crawl.

mod auto;
mod credit;
mod groups;
pub mod habits;
#[cfg(test)]
mod naive;
mod odds;
mod scales;
mod sites;
mod survey;
pub mod traits;

use foldhash::HashMap;
use quadmill_streaming::{Id, IdIndex, records};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use self::auto::Auto;
use self::habits::{Count, Habits};
pub use self::sites::{Hearing, Testimony};
use self::traits::{Description, Trait};
use super::Settings;
use super::communities::{self, WeightedEdge};
use super::placeholders::PlaceholderList;
use crate::rank::Rank;

/// Which links to refuse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Filter {
    /// None.
    None,
    /// Those whose rounded error degree is above [`Judging::max_error`].
    ErrorDegree,
    /// Those against which the evidence weighs more, and links to placeholders.
    #[default]
    Auto,
}

/// The settings by which links are judged.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Judging {
    pub filter: Filter,
    pub max_error: f64,
    pub louvain_runs: u32,
    pub max_links: u32,
    pub void_values: PlaceholderList,
    pub seed: u64,
}

impl Default for Judging {
    fn default() -> Self {
        Settings::default().judging(0)
    }
}

impl Judging {
    /// The paper compares degrees that are rounded to two decimals. A finer threshold gets as many as it has.
    fn is_above_threshold(&self, error: f64) -> bool {
        let rounded = |number: f64, decimals| (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
        let decimals = (2..12).find(|&decimals| rounded(self.max_error, decimals) == self.max_error).unwrap_or(12);
        rounded(error, decimals) > self.max_error
    }
}

records! {
    /// What is known of a component.
    pub enum NetworkFact<'a> by component: Id {
        /// A source states the link a < b: from b to a if `is_back`.
        Link { #[sort] a: &'a [u8], #[sort] b: &'a [u8], #[sort] is_back: bool, #[sort] source: &'a [u8] },
        /// A statement of a [`traits::kind`] about one of its terms.
        Statement { #[sort] term: Id, #[sort] kind: u32, #[sort] object: &'a [u8] },
        /// A sum over the crawl that it has asked for.
        Habit { key: u64, sum: Count },
    }

    /// A statement of a [`traits::kind`].
    pub struct Describing<'a> { term: Id, kind: u32, object: &'a [u8] }

    /// A line of `error-degrees`.
    pub struct ErrorDegree<'a> { a: &'a [u8], b: &'a [u8], weight: u32, error: Rank }
}

/// What became of a link.
pub struct LinkVerdict {
    /// Its error degree, as it is written.
    pub error: Rank,
    /// Why it is refused, if it is.
    pub refusal: Option<String>,
}

/// One connected component.
pub struct Network {
    numbers: IdIndex,
    texts: Vec<u8>,
    /// Where each term's text starts, and where the last ends.
    bounds: Vec<usize>,
    links: Vec<WeightedEdge>,
    /// For each link.
    testimonies: Vec<Testimony>,
    traits: Vec<Trait>,
    /// Where those of each term start and end, if it is described.
    described: HashMap<u32, [usize; 2]>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            numbers: IdIndex::with_capacity(4),
            texts: Vec::new(),
            bounds: vec![0],
            links: Vec::new(),
            testimonies: Vec::new(),
            traits: Vec::new(),
            described: HashMap::default(),
        }
    }
}

impl Network {
    /// About the most memory that one link takes.
    pub const BYTES_PER_LINK: u64 = 250;
    /// And one statement that describes a term.
    pub const BYTES_PER_STATEMENT: u64 = 60;

    /// Adds a link between two terms in order.
    pub fn add(&mut self, [a, b]: [&[u8]; 2], testimony: Testimony) {
        let ends = if testimony.is_only_back() { [b, a] } else { [a, b] }.map(|term| {
            let vertex = self.numbers.insert(Id::of(term));
            if vertex as usize + 1 == self.bounds.len() {
                self.texts.extend_from_slice(term);
                self.bounds.push(self.texts.len());
            }
            vertex
        });
        self.links.push(WeightedEdge { ends, weight: testimony.weight() });
        self.testimonies.push(testimony);
    }

    /// Gives a term of some link its description, and leaves that empty.
    pub fn describe(&mut self, term: Id, description: &mut Description) {
        let (start, traits) = (self.traits.len(), description.take());
        if let Some(vertex) = self.numbers.get(term).filter(|_| !traits.is_empty()) {
            self.traits.extend(traits);
            self.described.insert(vertex, [start, self.traits.len()]);
        }
    }

    fn stated_traits(&self, vertex: u32) -> &[Trait] {
        self.described.get(&vertex).map_or(&[], |&[start, end]| &self.traits[start..end])
    }

    /// Whether it is worth weighing. A lone link is believed, unless both of its ends are described.
    fn is_in_doubt(&self) -> bool {
        self.vertices() > 2 || self.described.len() == 2
    }

    fn vertices(&self) -> usize {
        self.bounds.len() - 1
    }

    fn text(&self, vertex: u32) -> &[u8] {
        &self.texts[self.bounds[vertex as usize]..self.bounds[vertex as usize + 1]]
    }

    /// The verdict on each link, in the order in which they were added.
    pub fn judge<'a>(&'a self, judging: &'a Judging, habits: &'a Habits) -> impl Iterator<Item = LinkVerdict> + 'a {
        let communities = match self.vertices() {
            // No cut of so few gains modularity, and most components are pairs.
            count @ ..=3 => vec![0; count],
            count => {
                let mut random = ChaCha8Rng::seed_from_u64(self.numbers.ids()[0].salted(judging.seed).bits());
                communities::find(count, &self.links, judging.louvain_runs, &mut random)
            }
        };
        let census = Census::new(&self.links, communities);
        let mut auto = (judging.filter == Filter::Auto && self.is_in_doubt())
            .then(|| Auto::new(self, &census.communities, habits, &judging.void_values));
        (0..).zip(&self.links).map(move |(number, link)| {
            let error = census.error(link);
            let placeholder =
                || link.ends.map(|end| self.text(end)).into_iter().find(|term| judging.void_values.has(term));
            let refusal = match judging.filter {
                Filter::None => None,
                Filter::ErrorDegree => {
                    judging.is_above_threshold(error).then(|| "its error degree is above identity.max_error".into())
                }
                Filter::Auto => placeholder()
                    .map(|term| format!("{} is in identity.void_values", crate::string(term)))
                    .or_else(|| auto.as_mut()?.refusal(number)),
            };
            LinkVerdict { error: Rank::nearest(error), refusal }
        })
    }
}

/// Two communities in order, or one twice.
type Pair = [u32; 2];

/// The sizes of the communities, and the summed weights in and between them.
struct Census {
    communities: Vec<u32>,
    sizes: Vec<u32>,
    weights: HashMap<Pair, u32>,
}

impl Census {
    fn new(links: &[WeightedEdge], communities: Vec<u32>) -> Self {
        let mut sizes = vec![0; communities.iter().max().map_or(0, |&last| last as usize + 1)];
        communities.iter().for_each(|&community| sizes[community as usize] += 1);
        let mut census = Self { communities, sizes, weights: HashMap::default() };
        for link in links {
            let pair = census.pair(link);
            *census.weights.entry(pair).or_default() += link.weight;
        }
        census
    }

    fn pair(&self, link: &WeightedEdge) -> Pair {
        let [a, b] = link.ends.map(|end| self.communities[end as usize]);
        [a.min(b), a.max(b)]
    }

    /// The share of the possible statements that is missing, over the link's weight.
    fn error(&self, link: &WeightedEdge) -> f64 {
        let pair = self.pair(link);
        let [a, b] = pair.map(|community| f64::from(self.sizes[community as usize]));
        let possible = if pair[0] == pair[1] { a * (a - 1.0) } else { 2.0 * a * b };
        (possible - f64::from(self.weights[&pair])) / (possible * f64::from(link.weight))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_are_rounded_to_two_decimals_or_to_those_of_the_threshold() {
        let is_above = |max_error, error| Judging { max_error, ..Judging::default() }.is_above_threshold(error);
        assert!(!is_above(0.99, 0.9949) && is_above(0.99, 0.9951));
        assert!(!is_above(0.4, 0.404) && is_above(0.4, 0.406));
        assert!(!is_above(0.995, 0.9954) && is_above(0.995, 0.9956));
    }

    #[test]
    fn error_degrees_follow_the_formulas() {
        // A triangle that is stated one way and a pair that is stated both ways, with two links between them.
        let links = [([0, 1], 1), ([1, 2], 1), ([0, 2], 1), ([3, 4], 2), ([2, 3], 1), ([0, 4], 2)];
        let links = links.map(|(ends, weight)| WeightedEdge { ends, weight });
        let census = Census::new(&links, vec![0, 0, 0, 1, 1]);
        assert_eq!(links.map(|link| census.error(&link)), [0.5, 0.5, 0.5, 0.0, 0.75, 0.375]);
    }
}
