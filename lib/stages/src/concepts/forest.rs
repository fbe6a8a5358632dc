//! Category forests: the articles that a concept's keywords find in the background, each with the categories above it.

use quadmill_streaming::{Id, Packed, records};
use serde::{Deserialize, Serialize};

use super::similar::{Frequencies, Owner};
use crate::link::Token;

/// The most trees of a forest.
pub const TREES: usize = 10;
/// The levels of a tree, of which the article is the first.
pub const HEIGHT: u32 = 4;
/// The most categories above one article or category that count.
pub const MOST_PARENTS: usize = 12;
const TOPIC_SIZE: usize = 10;

records! {
    /// A statement of the background, on its way to its subject.
    #[sort]
    pub enum BackgroundFact<'a> by node: Id {
        /// `dct:subject`
        Subject { category: Id },
        /// `skos:broader`
        Broader { category: Id },
        /// The words of a title. It is qualified if it ends in brackets.
        Title { words: &'a [u8], is_qualified: bool },
    }

    /// A title on its way through the redirects.
    #[sort]
    pub enum PageFact<'a> by page: Id {
        /// `dbo:wikiPageRedirects`
        Redirect { target: Id },
        /// As in [`BackgroundFact`].
        Title { words: &'a [u8], is_qualified: bool },
    }

    /// A category with the spellings of the identifiers above it.
    pub struct Category<'a> { id: Id, parents: &'a [u8] }

    /// Where keywords meet articles.
    pub enum SearchRow<'a> by key: u64 {
        /// An article with the words of the key in a title, beside so many `other_words`. It has the spellings of its
        /// categories.
        Article { #[sort] other_words: u32, #[sort] is_qualified: bool, #[sort] article: Id, categories: &'a [u8] },
        /// A query of a concept, with its [`Query::order`](super::search::Query::order).
        Query { #[sort] concept: Id, #[sort] order: u32, owner: Packed<'a, Owner> },
    }

    /// An article that a query has found, with its [`hit_order`](super::search::hit_order).
    pub struct Hit<'a> {
        #[group] concept: Id, #[sort] order: u32, article: Id, categories: &'a [u8], owner: Packed<'a, Owner>,
    }

    /// A node of the tree whose root is the concept's hit with the order `tree`. Only the root has the owner.
    pub struct TreeNode<'a> {
        #[group] concept: Id, #[sort] tree: u32, #[sort] depth: u32, #[sort] node: Id, owner: Option<Packed<'a, Owner>>,
    }

    /// The forest of a concept.
    pub struct ForestRow<'a> { vocabulary: Id, concept: Id, forest: Packed<'a, Forest> }
}

/// The nodes of a tree with their least depths, from 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    /// Whether a title of its article is the concept's name.
    pub is_of_name: bool,
    /// In the order of their depths.
    pub nodes: Vec<(Token, u8)>,
}

/// The trees of a concept.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Forest {
    pub owner: Owner,
    pub trees: Vec<Tree>,
}

impl Tree {
    /// How much of this tree is in `other`: the thesis's overlap, as a share of the tree's overlap with itself.
    fn overlap(&self, other: &Self) -> f32 {
        let worth = |&(_, depth): &(Token, u8)| 1.0 + libm::expf(1.0 / f32::from(depth) - 1.0);
        let shared = self.nodes.iter().filter(|(node, _)| other.nodes.iter().any(|(theirs, _)| theirs == node));
        libm::logf(shared.map(worth).sum::<f32>().max(1.0)) / libm::logf(self.nodes.iter().map(worth).sum())
    }

    /// The harmonic mean of the overlaps in both directions.
    fn likeness(&self, other: &Self) -> f32 {
        let (there, back) = (self.overlap(other), other.overlap(self));
        2.0 * there * back / (there + back).max(f32::EPSILON)
    }

    fn categories(&self) -> impl Iterator<Item = Token> + Clone {
        self.nodes.iter().filter(|(_, depth)| *depth == 2).map(|&(node, _)| node)
    }
}

impl Forest {
    /// The nodes of all trees, each once for each tree, in order.
    pub fn nodes(&self) -> Vec<Token> {
        let mut nodes = Vec::from_iter(self.trees.iter().flat_map(|tree| &tree.nodes).map(|&(node, _)| node));
        nodes.sort_unstable();
        nodes
    }

    /// The nodes with the highest tf-idf, among so many forests.
    pub fn topic(&self, frequencies: &Frequencies, forests: u64) -> Vec<Token> {
        let nodes = self.nodes();
        let tf_idf =
            |same: &[Token]| same.len() as f64 * libm::log(1.0 + forests as f64 / frequencies.of(same[0]) as f64);
        let mut weighed = Vec::from_iter(nodes.chunk_by(|a, b| a == b).map(|same| (tf_idf(same), same[0])));
        weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
        weighed.into_iter().take(TOPIC_SIZE).map(|(_, node)| node).collect()
    }

    /// The likeness of the two trees that are most alike.
    pub fn overlap(&self, other: &Self) -> f32 {
        self.trees.iter().flat_map(|tree| other.trees.iter().map(|theirs| tree.likeness(theirs))).fold(0.0, f32::max)
    }

    /// Whether the two names are titles of one article.
    pub fn has_article_of(&self, other: &Self) -> bool {
        let roots = |forest: &Self| {
            Vec::from_iter(forest.trees.iter().filter(|tree| tree.is_of_name).map(|tree| tree.nodes[0].0))
        };
        roots(self).iter().any(|root| roots(other).contains(root))
    }

    /// The largest share of their categories that two articles of the whole names have in common.
    pub fn shared_categories(&self, other: &Self) -> f32 {
        let [own, theirs] = [self, other].map(|forest| forest.trees.iter().filter(|tree| tree.is_of_name));
        let dice = |a: &Tree, b: &Tree| {
            let shared = a.categories().filter(|&node| b.categories().any(|theirs| theirs == node)).count();
            2.0 * shared as f32 / (a.categories().count() + b.categories().count()).max(1) as f32
        };
        own.flat_map(|a| theirs.clone().map(move |b| dice(a, b))).fold(0.0, f32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlap_is_the_formula_over_that_of_the_tree_with_itself() {
        let tree = |nodes: &[(Token, u8)]| Tree { is_of_name: true, nodes: nodes.into() };
        let (mill, pump) = (tree(&[(1, 1), (2, 2), (3, 2), (4, 3)]), tree(&[(9, 1), (2, 2), (4, 3)]));
        // The depths 1, 2 and 3 are worth 2, 1.60653 and 1.51342.
        assert!((mill.overlap(&pump) - 3.11995_f32.ln() / 6.72648_f32.ln()).abs() < 1e-5);
        assert!((pump.overlap(&mill) - 3.11995_f32.ln() / 5.11995_f32.ln()).abs() < 1e-5);
        assert_eq!((mill.likeness(&mill), mill.likeness(&tree(&[(7, 1)]))), (1.0, 0.0));
    }
}
