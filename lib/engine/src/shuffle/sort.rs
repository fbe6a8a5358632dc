//! Sorting the lines of one buffer.
//!
//! Each entry carries seven bytes of its key, so most comparisons touch no text. Entries that tie skip what all of
//! them share, which for IRIs is a lot, take the next seven bytes, and are sorted again.

const PREFIX_BYTES: usize = 7;
/// For this few entries, comparing the text is quicker than another pass.
const FEW: usize = 6;

#[derive(Clone, Copy)]
pub struct Entry {
    prefix: u64,
    start: u32,
    len: u32,
    key_len: u32,
    pub partition: u32,
}

impl Entry {
    #[inline]
    pub fn line<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        &text[self.start as usize..][..self.len as usize]
    }

    #[inline]
    fn key_from<'a>(&self, text: &'a [u8], depth: usize) -> &'a [u8] {
        &text[self.start as usize..][depth..self.key_len as usize]
    }
}

/// The first seven bytes of `key`, and then its length, capped at eight: numbers that sort as the keys do.
#[inline]
pub fn prefix(key: &[u8]) -> u64 {
    match key.first_chunk() {
        Some(&bytes) => u64::from_be_bytes(bytes) & !0xff | 8,
        None => {
            let mut bytes = [0, 0, 0, 0, 0, 0, 0, key.len() as u8];
            bytes[..key.len()].copy_from_slice(key);
            u64::from_be_bytes(bytes)
        }
    }
}

#[derive(Default)]
pub struct Buffer {
    /// The lines, each with its end.
    pub text: Vec<u8>,
    pub entries: Vec<Entry>,
}

impl Buffer {
    #[inline]
    pub fn push(&mut self, line: &[u8], key_len: usize, partition: u32) {
        let (start, len) = (self.text.len() as u32, line.len() as u32);
        self.entries.push(Entry { prefix: prefix(&line[..key_len]), start, len, key_len: key_len as u32, partition });
        self.text.extend_from_slice(line);
        self.text.push(b'\n');
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.entries[..])
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.entries.clear();
    }

    /// Sorts by partition and key.
    pub fn sort(&mut self) {
        let text = &self.text[..];
        self.entries.sort_unstable_by_key(|entry| u128::from(entry.partition) << 64 | u128::from(entry.prefix));
        // Slices that are sorted by their prefix at some depth, and whose ties are still open.
        let mut pending = vec![(&mut self.entries[..], 0)];
        while let Some((entries, depth)) = pending.pop() {
            let depth = depth + PREFIX_BYTES;
            for ties in entries.chunk_by_mut(|a, b| a.prefix == b.prefix && a.partition == b.partition) {
                let keys_go_on = ties[0].prefix as u8 == 8;
                if ties.len() == 1 || !keys_go_on {
                    continue;
                }
                if ties.len() <= FEW {
                    ties.sort_unstable_by_key(|entry| entry.key_from(text, depth));
                    continue;
                }
                let first = ties[0].key_from(text, depth);
                let shared =
                    ties[1..].iter().fold(first, |shared, entry| common_start(shared, entry.key_from(text, depth)));
                let depth = depth + shared.len();
                for entry in &mut *ties {
                    entry.prefix = prefix(entry.key_from(text, depth));
                }
                ties.sort_unstable_by_key(|entry| entry.prefix);
                pending.push((ties, depth));
            }
        }
    }
}

#[inline]
fn common_start<'a>(a: &'a [u8], b: &[u8]) -> &'a [u8] {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
    let bytes = a[8 * words..].iter().zip(&b[8 * words..]).take_while(|(a, b)| a == b).count();
    &a[..8 * words + bytes]
}
