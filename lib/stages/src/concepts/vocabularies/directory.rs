//! All vocabularies of a crawl, as a task holds them.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_streaming::{Footprint, Id, Result, Table};

use super::Vocabulary;
use crate::link::Token;

/// What stands for a vocabulary where names are embedded.
pub fn home(vocabulary: Id) -> Token {
    vocabulary.bits() as Token
}

/// The size and the name of each vocabulary.
#[derive(Default)]
pub struct Directory {
    entries: BTreeMap<Id, (u32, Vec<u8>)>,
    homes: HashMap<Token, Id>,
}

impl Footprint for Directory {
    fn memory(lines: u64, bytes: u64) -> u64 {
        128 * lines + bytes
    }
}

impl Directory {
    /// Loads the one that a job's tasks share.
    pub fn load(table: &Table<Vocabulary<'static>, Self>) -> Result<Arc<Self>> {
        table.shared(|| {
            let mut entries = BTreeMap::new();
            table.for_each(|Vocabulary { id, size, name }| {
                entries.insert(id, (size, name.to_owned()));
                Ok(())
            })?;
            Ok(Self { homes: entries.keys().map(|&id| (home(id), id)).collect(), entries })
        })
    }

    /// The vocabulary with this [`home`].
    pub fn of_home(&self, home: Token) -> Option<Id> {
        self.homes.get(&home).copied()
    }

    /// All of them.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id> {
        self.entries.keys().copied()
    }

    /// How many concepts one has.
    pub fn size(&self, vocabulary: Id) -> u32 {
        self.entries.get(&vocabulary).map_or(0, |entry| entry.0)
    }

    /// What it is called.
    pub fn name(&self, vocabulary: Id) -> &[u8] {
        self.entries.get(&vocabulary).map_or(&[], |entry| &entry.1)
    }
}
