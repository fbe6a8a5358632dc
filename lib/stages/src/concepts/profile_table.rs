//! The profiles of all concepts in memory. A concept meets many vocabularies, and so is unpacked only once.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use quadmill_streaming::{Error, Footprint, Id, Packed, Result, SerializedBuf, Table};

use super::profile::ConceptProfile;
use super::{ConceptPart, VocabularyRow};

type Entry = (SerializedBuf<Packed<'static, ConceptProfile>>, OnceLock<Arc<ConceptProfile>>);

/// By the identifier of the concept.
pub struct ProfileTable(HashMap<Id, Entry>);

impl Footprint for ProfileTable {
    /// Each is held packed and unpacked.
    fn memory(lines: u64, bytes: u64) -> u64 {
        3 * bytes + 1000 * lines
    }
}

impl ProfileTable {
    /// Loads them.
    pub fn load(rows: &Table<VocabularyRow<'static>, Self>) -> Result<Arc<Self>> {
        rows.shared(|| {
            let mut entries = HashMap::with_capacity_and_hasher(rows.capacity(), Default::default());
            rows.for_each(|row| {
                if let VocabularyRow::Concept { concept, part: ConceptPart::Profile { profile }, .. } = row {
                    entries.insert(concept, (profile.to_buf(), OnceLock::new()));
                }
                Ok(())
            })?;
            Ok(Self(entries))
        })
    }

    /// That of a concept.
    pub fn get(&self, concept: Id) -> Result<Arc<ConceptProfile>> {
        let (packed, unpacked) = self.0.get(&concept).ok_or_else(|| Error::record("concept", &concept.spelling()))?;
        if let Some(profile) = unpacked.get() {
            return Ok(profile.clone());
        }
        let profile = Arc::new(packed.field().get()?);
        Ok(unpacked.get_or_init(|| profile).clone())
    }
}
