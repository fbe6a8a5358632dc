use quadmill_stages::topics::graph::{Node, RandomGraph};
use quadmill_stages::topics::jobs::random::{Map, MapOut};
use quadmill_stages::topics::selection::RANDOM_GRAPHS;
use quadmill_streaming::{Records, Result};

/// Asks for each random graph, whatever it reads.
#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn nodes(&mut self, _: Records<Node>, _: &mut MapOut) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self, out: &mut MapOut) -> Result<()> {
        (1..=RANDOM_GRAPHS).try_for_each(|number| out.shuffle.push(&RandomGraph { number }))
    }
}
