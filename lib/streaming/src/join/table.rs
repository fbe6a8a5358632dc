//! The table of a join, as mappers hold it.

use crate::{Footprint, Id, IdMap, Record, RecordType, Result, TextTable};

type Inline = [u8; size_of::<Id>()];

/// Values in their binary encoding.
pub enum JoinTable {
    /// Small ones lie beside their keys, which saves a cache miss and half the memory.
    Small(IdMap<Inline>, usize),
    Texts(TextTable),
}

impl JoinTable {
    /// The most memory for so many values of the type `V`, whose rows have so many bytes.
    pub fn memory<V: RecordType>(entries: u64, bytes: u64) -> u64 {
        if V::Of::SMALL_LEN.is_some() { IdMap::<Inline>::memory(entries, 0) } else { TextTable::memory(entries, bytes) }
    }

    pub fn build<V: RecordType>(
        capacity: usize,
        fill: impl FnOnce(&mut dyn FnMut(Id, &[u8])) -> Result<()>,
    ) -> Result<Self> {
        let Some(len) = V::Of::SMALL_LEN else { return TextTable::build(capacity, fill).map(Self::Texts) };
        let table = IdMap::build(capacity, |insert| {
            fill(&mut |key, value| {
                let mut inline = Inline::default();
                inline[..len].copy_from_slice(value);
                insert(key, inline);
            })
        })?;
        Ok(Self::Small(table, len))
    }

    #[inline]
    pub fn get(&self, key: Id) -> Option<&[u8]> {
        match self {
            Self::Small(table, len) => table.get_ref(key).map(|value| &value[..*len]),
            Self::Texts(table) => table.get(key),
        }
    }
}
