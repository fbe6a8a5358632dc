//! Keeping only the first few distinct values of each slot of a term.

use quadmill_stages::concepts::facts::Slot;

#[derive(Default)]
pub struct SlotLimit {
    slot: Option<Slot>,
    last: Vec<u8>,
    count: usize,
}

impl SlotLimit {
    /// Whether a value is new and its slot has room. Values come in order.
    pub fn admits(&mut self, slot: Slot, value: &[u8]) -> bool {
        if self.slot.replace(slot) != Some(slot) {
            self.count = 0;
        } else if self.last == value {
            return false;
        }
        value.clone_into(&mut self.last);
        self.count += 1;
        self.count <= slot.most()
    }
}
