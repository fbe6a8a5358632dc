use std::sync::Arc;

use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::jobs::select::{Out, Reduce, Setup};
use quadmill_stages::topics::pattern;
use quadmill_stages::topics::selection::{ListedPattern, PatternCount, ScoredPattern};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    top_k: u64,
    classes: Arc<Classes>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { top_k: setup.top_k, classes: Classes::load(&setup.classes)? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, patterns: &mut Group<ScoredPattern>, out: &mut Out) -> Result<()> {
        // All patterns pass this one task, so it keeps the strings of the IRIs from one to the next.
        let mut types = Vec::new();
        while let Some(ScoredPattern { is_fit, pattern, matches, score, .. }) = patterns.next_record()? {
            let selected = is_fit && (self.top_k == 0 || out.selected.lines() < self.top_k);
            if selected {
                out.counters.selected_matches += matches;
                out.selected.push(&PatternCount { pattern, graph: 0, matches })?;
            }
            types.resize(pattern.size.into(), String::new());
            types.iter_mut().zip(pattern.types).for_each(|(iri, kind)| self.classes.iri(kind).clone_into(iri));
            let line =
                ListedPattern { types, edges: pattern::pairs(pattern.edges).collect(), matches, score, selected };
            out.patterns.push_value(&line)?;
            types = line.types;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::topics::classes::ClassDefinition;
    use quadmill_stages::topics::jobs::Select;
    use quadmill_streaming::Packed;

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn the_best_fit_patterns_are_selected_and_a_tie_goes_by_their_text() {
        let (iris, parents) = (Vec::from_iter((0..11).map(|n| format!("<a:{n}>"))), Packed::of(&Vec::new()).unwrap());
        let classes =
            iris.iter().map(|iri| ClassDefinition { iri: iri.as_bytes(), label: None, parents: parents.field() });
        let scored = [(1, false, 9.0), (2, true, 3.0), (3, true, -2.0), (9, true, -1.0), (10, true, -1.0)];
        let scored = scored.map(|(kind, is_fit, score)| {
            let pattern = pattern::Pattern::default().with(0, 0).with(kind, 1);
            ScoredPattern { is_fit, merit: score, pattern, matches: 4, score }
        });
        let done = run(&Select { top_k: 2, scored: &dataset(scored), classes: &dataset(classes) });
        assert_eq!(Vec::from_iter(records(&done.selected).iter().map(|it| it.pattern.types[1])), [10, 2]);
        assert_eq!((done.patterns.lines(), done.counters.selected_matches), (5, 8));
    }
}
