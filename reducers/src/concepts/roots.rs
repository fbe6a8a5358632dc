use quadmill_stages::concepts::forest::{Hit, TREES, TreeNode};
use quadmill_stages::concepts::jobs::roots::{Out, Reduce};
use quadmill_stages::concepts::search::hit_quality;
use quadmill_streaming::{Group, Id, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, hits: &mut Group<Hit>, out: &mut Out) -> Result<()> {
        let (mut roots, mut best) = (Vec::new(), None);
        while let Some(Hit { concept, order: tree, article, categories, owner }) = hits.next_record()? {
            let is_of_best = *best.get_or_insert(hit_quality(tree)) == hit_quality(tree);
            if is_of_best && roots.len() < TREES && !roots.contains(&article) {
                roots.push(article);
                out.roots.push(&TreeNode { concept, tree, depth: 1, node: article, owner: Some(owner) })?;
                for node in Id::parse_all(categories) {
                    out.branches.push(&TreeNode { concept, tree, depth: 2, node, owner: None })?;
                }
            }
        }
        Ok(())
    }
}
