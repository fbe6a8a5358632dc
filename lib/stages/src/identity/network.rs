//! The network of asserted owl:sameAs links, and their error degrees (Raad et al., §2.2 and §3).

mod bridges;

use foldhash::HashMap;
use quadmill_streaming::{Id, IdIndex, records};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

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
    /// Those above [`Judging::max_error`].
    ErrorDegree,
    /// Thin bridges between groups that each hold together, and links to placeholders.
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

records! {
    /// A source states the link a < b: from b to a if `is_back`.
    #[sort]
    pub struct Assertion<'a> { #[group] component: Id, a: &'a [u8], b: &'a [u8], is_back: bool, source: &'a [u8] }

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
    /// A link of weight 1 is stated from its first end to its second.
    links: Vec<WeightedEdge>,
}

impl Default for Network {
    fn default() -> Self {
        Self { numbers: IdIndex::with_capacity(4), texts: Vec::new(), bounds: vec![0], links: Vec::new() }
    }
}

impl Network {
    /// About the most memory that one link takes.
    pub const BYTES_PER_LINK: u64 = 250;

    /// Adds a link that is stated from `from` to `to`, and if its weight is 2 also back.
    pub fn add(&mut self, [from, to]: [&[u8]; 2], weight: u32) {
        let ends = [from, to].map(|term| {
            let vertex = self.numbers.insert(Id::of(term));
            if vertex as usize + 1 == self.bounds.len() {
                self.texts.extend_from_slice(term);
                self.bounds.push(self.texts.len());
            }
            vertex
        });
        self.links.push(WeightedEdge { ends, weight });
    }

    fn vertices(&self) -> usize {
        self.bounds.len() - 1
    }

    fn text(&self, vertex: u32) -> &[u8] {
        &self.texts[self.bounds[vertex as usize]..self.bounds[vertex as usize + 1]]
    }

    /// The verdict on each link, in the order in which they were added.
    pub fn judge<'a>(&'a self, judging: &'a Judging) -> impl Iterator<Item = LinkVerdict> + 'a {
        let communities = match self.vertices() {
            // No cut of so few gains modularity, and most components are pairs.
            count @ ..=3 => vec![0; count],
            count => {
                let mut random = ChaCha8Rng::seed_from_u64(self.numbers.ids()[0].salted(judging.seed).bits());
                communities::find(count, &self.links, judging.louvain_runs, &mut random)
            }
        };
        let census = Census::new(&self.links, communities);
        let groups = (judging.filter == Filter::Auto).then(|| bridges::Groups::find(self, &census)).flatten();
        self.links.iter().map(move |link| {
            let error = Rank::nearest(census.error(link));
            let placeholder =
                || link.ends.map(|end| self.text(end)).into_iter().find(|term| judging.void_values.has(term));
            let refusal = match judging.filter {
                Filter::None => None,
                Filter::ErrorDegree => (error > Rank::nearest(judging.max_error))
                    .then(|| "its error degree is above identity.max_error".into()),
                Filter::Auto => placeholder()
                    .map(|term| format!("{} is in identity.void_values", crate::string(term)))
                    .or_else(|| groups.as_ref()?.refusal(census.pair(link))),
            };
            LinkVerdict { error, refusal }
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
    fn error_degrees_follow_the_formulas() {
        // A triangle that is stated one way and a pair that is stated both ways, with two links between them.
        let links = [([0, 1], 1), ([1, 2], 1), ([0, 2], 1), ([3, 4], 2), ([2, 3], 1), ([0, 4], 2)];
        let links = links.map(|(ends, weight)| WeightedEdge { ends, weight });
        let census = Census::new(&links, vec![0, 0, 0, 1, 1]);
        assert_eq!(links.map(|link| census.error(&link)), [0.5, 0.5, 0.5, 0.0, 0.75, 0.375]);
    }
}
