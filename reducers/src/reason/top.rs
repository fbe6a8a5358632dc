use quadmill_stages::reason::jobs::top::{Out, Reduce, Setup};
use quadmill_stages::reason::{ClosureTriple, Origin, TopCandidate};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    top_k: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { top_k: setup.top_k })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, candidates: &mut Group<TopCandidate>, out: &mut Out) -> Result<()> {
        for place in 1..=self.top_k {
            let Some(TopCandidate { rank, triple, origin }) = candidates.next_record()? else { break };
            let kept = ClosureTriple { triple, rank, origin };
            out.counters.inferred += u64::from(origin == Origin::Inferred);
            out.closure.push(&kept)?;
            if place == self.top_k {
                out.cutoff.push(&kept)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::reason::jobs::Top;

    use crate::reason::testing::short;
    use crate::testing::{parse, run};

    #[test]
    fn of_equal_ranks_the_smaller_triple_stays_and_only_a_full_list_has_a_cutoff() {
        let closure =
            &parse("a\tp\to\t0.1\tasserted\nb\tp\to\t0.25\tinferred\nc\tp\to\t0.25\tinferred\nd\tp\to\t0.5\tasserted");
        let done = run(&Top { top_k: 2, closure });
        assert_eq!(short(&done.closure), ["b p o 0.25 inferred", "d p o 0.5 asserted"]);
        assert_eq!(short(&done.cutoff), ["b p o 0.25 inferred"]);
        assert_eq!(done.counters.inferred, 1);
        assert!(run(&Top { top_k: 5, closure }).cutoff.is_empty());
    }
}
