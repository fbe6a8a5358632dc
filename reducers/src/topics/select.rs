use quadmill_stages::topics::jobs::select::{Out, Reduce, Setup};
use quadmill_stages::topics::selection::{PatternCount, ScoredPattern};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    top_k: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { top_k: if setup.top_k == 0 { u64::MAX } else { setup.top_k } })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, patterns: &mut Group<ScoredPattern>, out: &mut Out) -> Result<()> {
        patterns.take(self.top_k as usize).try_for_each(|scored| {
            let ScoredPattern { pattern, matches, .. } = scored?;
            out.counters.selected_matches += matches;
            out.selected.push(&PatternCount { pattern, graph: 0, matches })
        })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::topics::jobs::Select;
    use quadmill_stages::topics::pattern::Pattern;

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn the_best_patterns_are_selected_and_a_tie_goes_by_their_text() {
        let fit = [(2, 3.0), (3, -2.0), (9, -1.0), (10, -1.0)].map(|(kind, score)| ScoredPattern {
            merit: score,
            pattern: Pattern::default().with(0, 0).with(kind, 1),
            matches: 4,
            score,
        });
        let done = run(&Select { top_k: 2, fit: &dataset(fit) });
        assert_eq!(Vec::from_iter(records(&done.selected).iter().map(|it| it.pattern.types[1])), [10, 2]);
        assert_eq!(done.counters.selected_matches, 8);
    }
}
