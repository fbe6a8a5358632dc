//! Records in the binary encoding, one after another.
//!
//! A row is three little-endian u16 and then the record: its length, that of its group, and that of its whole sort key.
//! So the shuffle never looks into a record. If the first is `LONG`, three u32 follow in their place.

const SHORT_HEADER: usize = 6;
const LONG_HEADER: usize = 18;
const LONG: u16 = u16::MAX;

/// How many bytes at the start of a record are its keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyLengths {
    /// The `#[group]` fields.
    pub group: usize,
    /// Those and the `#[sort]` fields.
    pub sort: usize,
}

/// One record with its header.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The header and the record.
    pub bytes: &'a [u8],
    /// The record.
    pub record: &'a [u8],
    /// Its keys.
    pub keys: KeyLengths,
}

impl<'a> Row<'a> {
    /// The row at the start of `rows`, unless that is cut short.
    #[inline(always)]
    pub fn first(rows: &'a [u8]) -> Option<Self> {
        let [a, b, c, d, e, f] = *rows.first_chunk()?;
        let [len, group, sort] = [[a, b], [c, d], [e, f]].map(u16::from_le_bytes);
        if len == LONG {
            return Self::long(rows);
        }
        let bytes = rows.get(..SHORT_HEADER + usize::from(len))?;
        Some(Self {
            bytes,
            record: &bytes[SHORT_HEADER..],
            keys: KeyLengths { group: group.into(), sort: sort.into() },
        })
    }

    #[cold]
    fn long(rows: &'a [u8]) -> Option<Self> {
        let numbers = rows.get(SHORT_HEADER..LONG_HEADER)?.as_chunks().0;
        let [len, group, sort] = [0, 1, 2].map(|at| u32::from_le_bytes(numbers[at]) as usize);
        let bytes = rows.get(..LONG_HEADER + len)?;
        Some(Self { bytes, record: &bytes[LONG_HEADER..], keys: KeyLengths { group, sort } })
    }

    /// The row whose record starts at `start` in `rows`, and is known to be long or not.
    #[inline(always)]
    pub fn around(rows: &'a [u8], start: usize, is_long: bool) -> Option<Self> {
        Self::first(&rows[start - if is_long { LONG_HEADER } else { SHORT_HEADER }..])
    }

    /// Whether it has the long header.
    #[inline(always)]
    pub fn is_long(&self) -> bool {
        self.record.len() >= LONG.into()
    }
}

/// Appends a row, whose record `write` appends.
#[inline(always)]
pub fn push(rows: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>) -> KeyLengths) {
    let start = rows.len();
    rows.extend_from_slice(&[0; SHORT_HEADER]);
    let KeyLengths { group, sort } = write(rows);
    let numbers = [rows.len() - start - SHORT_HEADER, group, sort];
    if numbers[0] >= LONG.into() {
        return lengthen(rows, start, numbers);
    }
    rows[start..][..SHORT_HEADER].copy_from_slice(numbers.map(|number| (number as u16).to_le_bytes()).as_flattened());
}

/// A record past 4 GiB gets a wrong length here, but no frame takes it.
#[cold]
fn lengthen(rows: &mut Vec<u8>, start: usize, numbers: [usize; 3]) {
    let numbers = numbers.into_iter().flat_map(|number| (number as u32).to_le_bytes());
    rows.splice(start..start + SHORT_HEADER, [0xff; SHORT_HEADER].into_iter().chain(numbers));
}

/// The rows that [`push`] has written.
#[inline]
pub fn all(mut rows: &[u8]) -> impl Iterator<Item = Row<'_>> {
    std::iter::from_fn(move || Row::first(rows).inspect(|row| rows = &rows[row.bytes.len()..]))
}

/// Appends a number in one byte if it is small, and else as its length and its bytes. That keeps the order.
#[inline]
pub fn write_number(number: u64, row: &mut Vec<u8>) {
    if number <= LARGEST_SMALL.into() {
        return row.push(number as u8);
    }
    let (unused, mut bytes) = (number.leading_zeros() / 8, [0; 9]);
    bytes[0] = u8::MAX - unused as u8;
    bytes[1..].copy_from_slice(&(number << (8 * unused)).to_be_bytes());
    row.extend_from_slice(&bytes);
    row.truncate(row.len() - unused as usize);
}

const LARGEST_SMALL: u8 = u8::MAX - 8;

/// Takes such a number from the front of `rest`.
#[inline]
pub fn read_number(rest: &mut &[u8]) -> Option<u64> {
    let first = *rest.split_off_first()?;
    if first <= LARGEST_SMALL {
        return Some(first.into());
    }
    let len = usize::from(first - LARGEST_SMALL);
    let number = match rest.first_chunk() {
        Some(&bytes) => u64::from_be_bytes(bytes) >> (64 - 8 * len),
        None => rest.iter().take(len).fold(0, |number, &byte| number << 8 | u64::from(byte)),
    };
    rest.split_off(..len).map(|_| number)
}

/// Appends bytes after their length.
#[inline]
pub fn write_bytes(bytes: &[u8], row: &mut Vec<u8>) {
    write_number(bytes.len() as u64, row);
    row.extend_from_slice(bytes);
}

/// Takes such bytes from the front of `rest`.
#[inline]
pub fn read_bytes<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = read_number(rest)?;
    rest.split_off(..len as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_any_length_read_back() {
        let (lengths, mut rows) = ([0, 1, 65_534, 65_535, 65_536, 200_000, 3], Vec::new());
        let keys = |len| KeyLengths { group: len / 2, sort: len };
        for len in lengths {
            push(&mut rows, |row| (row.resize(row.len() + len, len as u8), keys(len)).1);
        }
        let expected = lengths.map(|len| (vec![len as u8; len], keys(len)));
        assert_eq!(Vec::from_iter(all(&rows).map(|row| (row.record.to_vec(), row.keys))), expected);
    }

    #[test]
    fn numbers_read_back_and_keep_their_order() {
        let near_powers = (0..64).flat_map(|power| [(1 << power) - 1, 1 << power]);
        let mut numbers = Vec::from_iter(near_powers.chain(240..260).chain([u64::MAX]));
        numbers.sort_unstable();
        let mut spellings = Vec::new();
        for number in numbers {
            let mut row = Vec::new();
            write_number(number, &mut row);
            for after in [&[][..], &[0xff; 9]] {
                let mut rest = &[&row[..], after].concat()[..];
                assert_eq!((read_number(&mut rest), rest), (Some(number), after));
            }
            assert_eq!(read_number(&mut &row[..row.len() - 1]), None);
            spellings.push(row);
        }
        assert!(spellings.is_sorted());
    }
}
