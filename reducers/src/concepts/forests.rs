use quadmill_stages::concepts::forest::{Forest, ForestRow, Tree, TreeNode};
use quadmill_stages::concepts::jobs::forests::{Out, Reduce};
use quadmill_stages::concepts::search::hit_quality;
use quadmill_streaming::{Error, ErrorKind, Group, Packed, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, nodes: &mut Group<TreeNode>, out: &mut Out) -> Result<()> {
        let (mut found_owner, mut trees) = (None, Vec::new());
        while let Some(TreeNode { tree, depth, node, owner, .. }) = nodes.next_record()? {
            if let Some(owner) = owner {
                if found_owner.is_none() {
                    found_owner = Some(owner.get()?);
                }
                trees.push(Tree { is_of_name: hit_quality(tree) == 0, nodes: Vec::new() });
            }
            let token = node.bits() as u32;
            if let Some(tree) = trees.last_mut().filter(|tree| tree.nodes.iter().all(|&(known, _)| known != token)) {
                tree.nodes.push((token, depth as u8));
            }
        }
        let owner = found_owner.ok_or_else(|| Error::new(ErrorKind::Record, "a category forest has no root"))?;
        let forest = Packed::of(&Forest { owner, trees })?;
        out.forests.push(&ForestRow { vocabulary: owner.vocabulary, concept: owner.concept, forest: forest.field() })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concepts::jobs::{Articles, Climb, Forests, Index, Roots, Search, Titles};

    use crate::concepts::profiles::tests::of_classes;
    use crate::testing::{parse, records, run};

    #[test]
    fn a_name_finds_a_tree_in_which_a_category_has_its_least_depth_and_else_its_words_do() {
        let background = "<w:1> LABEL \"Water mill (building)\" <w:g> .
                          <w:1> SUBJECT <w:Mills> <w:g> .
                          <w:1> SUBJECT <w:Works> <w:g> .
                          <w:2> LABEL \"Water\" <w:g> .
                          <w:2> SUBJECT <w:Liquids> <w:g> .
                          <w:no-article> LABEL \"Mill\" <w:g> .
                          <w:Mills> BROADER <w:Works> <w:g> .
                          <w:Works> BROADER <w:Buildings> <w:g> ."
            .replace("LABEL", "<http://www.w3.org/2000/01/rdf-schema#label>")
            .replace("SUBJECT", "<http://purl.org/dc/terms/subject>")
            .replace("BROADER", "<http://www.w3.org/2004/02/skos/core#broader>");
        let quads = &parse(&background);
        let read = run(&Articles { quads, titles: &run(&Titles { quads, pages: &Default::default() }).titles });
        let articles = &run(&Index { articles: &read.articles }).index;
        let depths = |iri| {
            let found = run(&Roots { hits: &run(&Search { articles, queries: &of_classes(&[iri], 9).queries }).hits });
            let above = run(&Climb { branches: &found.branches, categories: &read.categories }).branches;
            let forests = run(&Forests { nodes: &found.roots.and(&found.branches).and(&above) }).forests;
            let trees = records(&forests)[0].forest.get().unwrap().trees.into_iter();
            Vec::from_iter(trees.map(|tree| (tree.is_of_name, Vec::from_iter(tree.nodes.iter().map(|node| node.1)))))
        };
        assert_eq!(depths("<a:WaterMill>"), [(true, vec![1, 2, 2, 3])]);
        assert_eq!(
            [depths("<a:Mill>"), depths("<a:OldWaterMill>")],
            [[(false, vec![1, 2, 2, 3])], [(false, vec![1, 2, 2, 3])]]
        );
        assert_eq!(depths("<a:WaterWheel>"), [(false, vec![1, 2])]);
    }
}
