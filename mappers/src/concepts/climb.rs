use quadmill_stages::concepts::forest::{Category, TreeNode};
use quadmill_stages::concepts::jobs::climb::{Entries, Join, Out, Probes};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Category { id, parents }: Category, table: &mut Entries) -> Result<()> {
        table.insert(id, &parents)
    }

    fn branches(&mut self, below: Encoded<TreeNode>, probes: &mut Probes) -> Result<()> {
        probes.push(below.get()?.node, &below)
    }

    fn joined(below: Encoded<TreeNode>, parents: Option<&[u8]>, out: &mut Out) -> Result<()> {
        let below = below.get()?;
        Id::parse_all(parents.unwrap_or_default())
            .try_for_each(|node| out.branches.push(&TreeNode { depth: below.depth + 1, node, ..below }))
    }
}
