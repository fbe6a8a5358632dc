//! From the background and the queries of concepts to their forests.

use quadmill_stages::concepts::Parcel;
use quadmill_stages::concepts::forest::{Branch, Entry, Forest, Hit, MOST_PARENTS, Search, TREES, Tree};
use quadmill_stages::concepts::similar::Owner;
use quadmill_streaming::old::{Channel, Group, Id, Output, Reducer, Result, Setup, binary};

/// The order of the first hit of a concept's first query. Orders have three digits, so that they sort.
const FIRST: u32 = 100;

/// Writes an article under each of its labels, and a category with those above it.
pub struct Articles;

impl Reducer for Articles {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let ([mut subjects, mut parents], mut id, mut last_label): ([Vec<u8>; 2], _, _) = Default::default();
        let add = |list: &mut Vec<u8>, category: Id| {
            if !list.ends_with(&category.spelling()) && list.len() < MOST_PARENTS * Id::LEN {
                list.extend(category.spelling());
            }
        };
        while let Some(entry) = group.next_record()? {
            match entry {
                Entry::Subject { category, .. } => add(&mut subjects, category),
                Entry::Broader { node, category } => {
                    id = Some(node);
                    add(&mut parents, category);
                }
                Entry::Label { node, key, is_qualified } if !subjects.is_empty() && last_label != Some(key) => {
                    last_label = Some(key);
                    out.emit(&Search::Article { key, is_qualified, article: node, categories: &subjects })?;
                }
                Entry::Label { .. } | Entry::Category { .. } => {}
            }
        }
        id.map_or(Ok(()), |node| out.emit_to(Channel(1), &Entry::Category { node, parents: &parents }))
    }
}

/// Answers the queries for one label.
pub struct Find;

impl Reducer for Find {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut articles = Vec::new();
        while let Some(search) = group.next_record()? {
            match search {
                Search::Article { article, categories, .. } => {
                    articles.extend((articles.len() < TREES).then(|| (article, categories.to_owned())));
                }
                Search::Query { concept, order, owner, .. } => {
                    (FIRST + order * TREES as u32..).zip(&articles).try_for_each(|(order, (article, categories))| {
                        out.emit(&Hit { concept, order, article: *article, categories, owner })
                    })?
                }
            }
        }
        Ok(())
    }
}

/// Takes the first hits of a concept as its roots, and writes their categories to the second output.
pub struct Roots;

impl Reducer for Roots {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut roots = Vec::new();
        while let Some(Hit { concept, order, article, categories, owner }) = group.next_record()? {
            if roots.len() < TREES && !roots.contains(&article) {
                roots.push(article);
                let root = Branch { concept, tree: order, depth: 1, node: article, owner };
                out.emit(&root)?;
                Id::parse_all(categories)
                    .try_for_each(|node| out.emit_to(Channel(1), &Branch { depth: 2, node, owner: b"", ..root }))?;
            }
        }
        Ok(())
    }
}

/// Puts the trees of a concept together.
pub struct Forests;

impl Reducer for Forests {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut packed_owner, mut trees) = (Vec::new(), Vec::new());
        while let Some(Branch { tree, depth, node, owner, .. }) = group.next_record()? {
            if depth == 1 {
                owner.clone_into(&mut packed_owner);
                trees.push(Tree { is_of_name: tree < FIRST + TREES as u32, nodes: Vec::new() });
            }
            let token = node.bits() as u32;
            if let Some(tree) = trees.last_mut().filter(|tree| tree.nodes.iter().all(|&(known, _)| known != token)) {
                tree.nodes.push((token, depth as u8));
            }
        }
        let owner @ Owner { concept, vocabulary, .. } = binary::unpack(&packed_owner)?;
        out.emit(&Parcel::Concept {
            vocabulary,
            concept,
            is_profile: false,
            packed: &binary::pack(&Forest { owner, trees })?,
        })
    }
}
