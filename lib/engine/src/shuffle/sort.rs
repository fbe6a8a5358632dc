//! Sorting the rows of one buffer.
//!
//! Each entry carries seven bytes of its key, so most comparisons touch no row. Entries that tie skip what all of
//! them share, which for IRIs is a lot, take the next seven bytes, and are sorted again.

use quadmill_streaming::rows::Row;

const PREFIX_BYTES: usize = 7;
/// For this few entries, comparing the keys is quicker than another pass.
const FEW: usize = 6;
/// Set in `key_len` if the row has the long header.
const IS_LONG: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub struct Entry {
    prefix: u64,
    /// Of the record, and so of its key.
    start: u32,
    key_len: u32,
}

impl Entry {
    #[inline]
    pub fn row<'a>(&self, rows: &'a [u8]) -> Row<'a> {
        Row::around(rows, self.start as usize, self.key_len >= IS_LONG).expect("an entry is made of a whole row")
    }

    #[inline]
    fn key_from<'a>(&self, rows: &'a [u8], depth: usize) -> &'a [u8] {
        &rows[self.start as usize..][depth..(self.key_len & !IS_LONG) as usize]
    }
}

/// Reads the start of each row, which lets the processor wait for many cache misses at once.
#[inline]
pub fn fetch(entries: &[Entry], rows: &[u8]) {
    let byte = |entry: &Entry, at: usize| rows.get(entry.start as usize + at - 1).copied().unwrap_or(0);
    std::hint::black_box(
        entries.iter().fold(0, |sum, entry| sum ^ byte(entry, 0) ^ byte(entry, 64) ^ byte(entry, 128)),
    );
}

/// The first seven bytes of `key`, and then its length, capped at eight: numbers that sort as the keys do.
#[inline]
fn prefix(key: &[u8]) -> u64 {
    match key.first_chunk() {
        Some(&bytes) => u64::from_be_bytes(bytes) & !0xff | 8,
        None => {
            key.iter().zip((1..8).rev()).fold(key.len() as u64, |sum, (&byte, at)| sum | u64::from(byte) << (8 * at))
        }
    }
}

pub struct Buffer {
    pub rows: Vec<u8>,
    /// For each partition.
    pub entries: Vec<Vec<Entry>>,
    count: usize,
    /// Whether the rows of each partition have come in order, as those of an earlier reducer may.
    pub is_sorted: bool,
}

impl Buffer {
    pub fn new(partitions: usize) -> Self {
        Self { rows: Vec::new(), entries: vec![Vec::new(); partitions], count: 0, is_sorted: true }
    }

    #[inline]
    pub fn push(&mut self, row: Row<'_>, partition: usize) {
        let (key, entries) = (&row.record[..row.keys.sort], &mut self.entries[partition]);
        self.is_sorted = self.is_sorted && entries.last().is_none_or(|last| last.key_from(&self.rows, 0) <= key);
        self.rows.extend_from_slice(row.bytes);
        let (start, key_len) = (self.rows.len() - row.record.len(), key.len() as u32);
        entries.push(Entry {
            prefix: prefix(key),
            start: start as u32,
            key_len: key_len | (IS_LONG * u32::from(row.is_long())),
        });
        self.count += 1;
    }

    /// Whether it is sorted, and would not be with this row.
    #[inline]
    pub fn would_lose_order(&self, row: Row<'_>, partition: usize) -> bool {
        let is_after = |last: &Entry| last.key_from(&self.rows, 0) > &row.record[..row.keys.sort];
        self.is_sorted && self.entries[partition].last().is_some_and(is_after)
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.rows.len() + self.count * size_of::<Entry>()
    }

    pub fn clear(&mut self) {
        // One key may fill a partition in one buffer, and another key another in the next.
        let usual = 2 * self.count / self.entries.len();
        for entries in &mut self.entries {
            entries.clear();
            entries.shrink_to(usual);
        }
        self.rows.clear();
        (self.count, self.is_sorted) = (0, true);
    }

    /// Sorts each partition.
    pub fn sort(&mut self) {
        self.entries.iter_mut().filter(|_| !self.is_sorted).for_each(|entries| sort(entries, &self.rows));
    }
}

fn sort(entries: &mut [Entry], rows: &[u8]) {
    // Slices whose keys agree up to some depth, with their prefixes from there.
    let mut pending = vec![(entries, 0)];
    while let Some((entries, depth)) = pending.pop() {
        entries.sort_unstable_by_key(|entry| entry.prefix);
        let depth = depth + PREFIX_BYTES;
        for ties in entries.chunk_by_mut(|a, b| a.prefix == b.prefix) {
            let keys_go_on = ties[0].prefix as u8 == 8;
            if ties.len() == 1 || !keys_go_on {
                continue;
            }
            if ties.len() <= FEW {
                ties.sort_unstable_by_key(|entry| entry.key_from(rows, depth));
                continue;
            }
            let mut shared = ties[0].key_from(rows, depth);
            for entry in &ties[1..] {
                shared = &shared[..common_start(shared, entry.key_from(rows, depth))];
                if shared.is_empty() {
                    break;
                }
            }
            let depth = depth + shared.len();
            for entry in &mut *ties {
                entry.prefix = prefix(entry.key_from(rows, depth));
            }
            pending.push((ties, depth));
        }
    }
}

/// How many bytes the two start with alike.
#[inline]
pub fn common_start(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u128::from_le_bytes(a) ^ u128::from_le_bytes(b) {
            0 => same += size_of::<u128>(),
            difference => return same + difference.trailing_zeros() as usize / 8,
        }
    }
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}
