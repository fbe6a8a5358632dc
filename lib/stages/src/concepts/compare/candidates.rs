//! More candidates between two whole vocabularies: concepts with a rare word or a category in common.

use foldhash::HashMap;

use super::{Pair, Side};
use crate::concepts::names::Role;
use crate::concepts::profile::distinct;
use crate::link::{Token, token};

/// The most concepts of the other side that one concept gains as candidates.
const MOST_FOUND: usize = 40;

/// The beginnings of the words of a concept, which stems and slips leave alone, and its nearest categories.
fn keys(side: &Side, at: usize) -> Vec<(bool, Token)> {
    let words =
        side.concepts[at].names.iter().filter(|name| name.role != Role::Translation).flat_map(|name| &name.words);
    let words = words.flat_map(|word| [token(&word.form.as_bytes()[..word.form.len().min(4)]), word.stem]);
    let trees = side.forests[at].iter().flat_map(|forest| &forest.trees).filter(|tree| tree.is_of_name);
    let categories = trees.flat_map(|tree| &tree.nodes).filter(|(_, depth)| *depth == 2).map(|&(node, _)| node);
    distinct(words.chain(categories).map(|key| (side.concepts[at].kind.is_property(), key)))
}

/// Adds pairs of concepts that are not `settled` to `pairs`, and sorts them.
pub fn by_words(sides: &[Side; 2], settled: &[Vec<bool>; 2], mut pairs: Vec<Pair>) -> Vec<Pair> {
    let keys = [0, 1].map(|side| {
        let open_keys =
            |(at, &is_settled): (usize, &bool)| if is_settled { Vec::new() } else { keys(&sides[side], at) };
        Vec::from_iter(settled[side].iter().enumerate().map(open_keys))
    });
    for side in 0..2 {
        let mut holders: HashMap<(bool, Token), Vec<usize>> = HashMap::default();
        for (at, keys) in keys[1 - side].iter().enumerate() {
            keys.iter().for_each(|&key| holders.entry(key).or_default().push(at));
        }
        for (at, keys) in keys[side].iter().enumerate() {
            let mut lists = Vec::from_iter(keys.iter().filter_map(|key| holders.get(key)));
            lists.sort_by_key(|list| list.len());
            let mut found = Vec::new();
            for list in lists.into_iter().filter(|list| list.len() <= MOST_FOUND) {
                let new = Vec::from_iter(list.iter().filter(|other| !found.contains(*other)));
                if found.len() + new.len() <= MOST_FOUND {
                    found.extend(new);
                }
            }
            pairs.extend(found.into_iter().map(|other| if side == 0 { [at, other] } else { [other, at] }));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
