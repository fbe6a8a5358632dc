use itertools::Itertools;
use quadmill_stages::components::jobs::contract::{Out, Reduce};
use quadmill_stages::components::{Edge, HalfEdge};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, halves: &mut Group<HalfEdge>, out: &mut Out) -> Result<()> {
        let Some(HalfEdge::Own { name: own, .. }) = halves.next_record()? else { return Ok(()) };
        halves.process_results(|halves| {
            halves.dedup().try_for_each(|half| match half {
                HalfEdge::Neighbour { name, .. } if name != own => out.edges.push(&Edge { a: own, b: name }),
                _ => Ok(()),
            })
        })?
    }
}
