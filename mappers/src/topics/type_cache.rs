//! Remembering the types of entities, since most have the classes of many others.

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_stages::topics::classes::{Classes, Types};
use quadmill_streaming::{Id, Packed, Result};

const MOST_ENTRIES: usize = 1 << 12;

#[derive(Clone, Default)]
pub struct TypeCache(HashMap<Id, Arc<Types>>);

impl TypeCache {
    /// The types of an entity whose classes are `stated`.
    pub fn get(&mut self, stated: Packed<Vec<Id>>, classes: &Classes) -> Result<Arc<Types>> {
        let key = Id::of(stated.bytes());
        if let Some(types) = self.0.get(&key) {
            return Ok(types.clone());
        }
        if self.0.len() > MOST_ENTRIES {
            self.0.clear();
        }
        Ok(self.0.entry(key).or_insert(Arc::new(classes.types(&stated.get()?))).clone())
    }
}
