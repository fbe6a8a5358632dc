use quadmill_stages::embedding::jobs::cluster::{Out, Reduce};
use quadmill_stages::embedding::{Centroid, Sum};
use quadmill_streaming::{Group, Packed, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, members: &mut Group<Centroid>, out: &mut Out) -> Result<()> {
        let mut sum = Sum::default();
        while let Some(member) = members.next_record()? {
            sum.add(&member.vector.get()?);
        }
        out.centroids.push(&Centroid { cell: members.key()?, vector: Packed::of(&sum.direction())?.field() })
    }
}
