use std::cmp::Reverse;
use std::collections::BinaryHeap;

use quadmill_stages::rank::Rank;
use quadmill_stages::reason::jobs::top::{Map, MapOut, Setup};
use quadmill_stages::reason::{ClosureTriple, TopCandidate};
use quadmill_streaming::{FromSetup, Result};

/// With a larger k, all triples go to the reducer.
const MOST_HELD: u64 = 1 << 20;

/// Drops a triple once it has seen k stronger ones.
#[derive(Clone)]
pub struct Mapper {
    top_k: u64,
    /// The k highest ranks so far.
    best: BinaryHeap<Reverse<Rank>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { top_k: setup.top_k, best: BinaryHeap::new() })
    }
}

impl Map for Mapper {
    fn closure(&mut self, ClosureTriple { triple, rank, origin }: ClosureTriple, out: &mut MapOut) -> Result<()> {
        if self.top_k <= MOST_HELD {
            self.best.push(Reverse(rank));
            if self.best.len() as u64 > self.top_k {
                self.best.pop();
            }
            if self.best.peek().is_none_or(|&Reverse(weakest)| rank < weakest) {
                return Ok(());
            }
        }
        out.shuffle.push(&TopCandidate { rank, triple, origin })
    }
}
