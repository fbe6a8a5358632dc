use std::sync::Arc;

use foldhash::HashSet;
use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::jobs::list::{Map, Out, Setup};
use quadmill_stages::topics::pattern::{self, Pattern};
use quadmill_stages::topics::selection::{ListedPattern, ScoredPattern};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    classes: Arc<Classes>,
    selected: Arc<HashSet<Pattern>>,
    /// The strings of the IRIs, which are kept from one pattern to the next.
    types: Vec<String>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let mut selected = HashSet::default();
        setup.selected.for_each(|count| {
            selected.insert(count.pattern);
            Ok(())
        })?;
        Ok(Self { classes: Classes::load(&setup.classes)?, selected: Arc::new(selected), types: Vec::new() })
    }
}

impl Map for Mapper {
    fn scored(&mut self, ScoredPattern { pattern, matches, score, .. }: ScoredPattern, out: &mut Out) -> Result<()> {
        let (mut types, selected) = (std::mem::take(&mut self.types), self.selected.contains(&pattern));
        types.resize(pattern.size.into(), String::new());
        types.iter_mut().zip(pattern.types).for_each(|(iri, kind)| self.classes.iri(kind).clone_into(iri));
        let line = ListedPattern { types, edges: pattern::pairs(pattern.edges).collect(), matches, score, selected };
        out.patterns.push_value(&line).map(|()| self.types = line.types)
    }
}
