//! Reading one partition of many runs as one sorted stream.
//!
//! It is a tree of losers with offset-value codes (Conner 1977): each row has a number that says where its key first
//! differs from one that has gone before it, and how. Two such numbers mostly decide a match, however long a start the
//! keys share.

use std::collections::VecDeque;
use std::ops::Range;

use quadmill_streaming::blocks::Block;
use quadmill_streaming::frames::FrameReader;
use quadmill_streaming::rows::Row;
use quadmill_streaming::untyped::SortedLines;
use quadmill_streaming::{Encoding, Error, IoContext, Result};

use super::Shuffle;
use super::runs::{FileRange, Run, RunWriter, Segment};
use super::sort::common_start;

/// Of two keys that are coded against the same smaller one, that with the smaller code is smaller.
type Code = u64;

/// That of a key which equals the one it is coded against.
const EQUAL: Code = 0;
/// That of a run without more rows.
const ENDED: Code = Code::MAX;
/// Keys are compared in words of so many bytes.
const WORD: usize = 4;
/// A code has a word and its length in its low bits, and above them the word's place, counted down from `LAST_WORD`.
const WORD_BITS: usize = 35;
const LAST_WORD: u64 = (1 << (64 - WORD_BITS)) - 2;

/// The code of a key against a smaller one that has the `same` first bytes.
#[inline]
fn code(key: &[u8], same: usize) -> Code {
    let rest = &key[same / WORD * WORD..];
    let (word, len) = match rest.first_chunk() {
        Some(&bytes) => (u32::from_be_bytes(bytes), WORD),
        None => (rest.iter().zip([24, 16, 8]).fold(0, |sum, (&byte, at)| sum | u32::from(byte) << at), rest.len()),
    };
    (LAST_WORD - (same / WORD) as u64) << WORD_BITS | u64::from(word) << 3 | len as u64
}

/// The code of a key against any that is no larger.
#[inline]
fn code_after(before: &[u8], key: &[u8]) -> Code {
    let same = common_start(before, key);
    if same == key.len() { EQUAL } else { code(key, same) }
}

enum Rows<'a> {
    Memory(&'a [u8]),
    Disk(FrameReader<FileRange>, Block),
}

/// The current row of one segment.
struct Cursor<'a> {
    rows: Rows<'a>,
    row: Range<usize>,
    key: Range<usize>,
    /// Otherwise the runs are in no order, whatever keys their rows have.
    has_keys: bool,
}

impl Cursor<'_> {
    #[inline]
    fn block(&self) -> &[u8] {
        match &self.rows {
            Rows::Memory(rows) => rows,
            Rows::Disk(_, block) => block,
        }
    }

    #[inline]
    fn key(&self) -> &[u8] {
        &self.block()[self.key.clone()]
    }

    /// Moves to the next row, and gives its code against the last.
    #[inline]
    fn advance(&mut self) -> Result<Code> {
        if self.row.end == self.block().len() {
            return self.next_block();
        }
        let before = self.key.clone();
        self.read_row(self.row.end)?;
        Ok(code_after(&self.block()[before], self.key()))
    }

    #[cold]
    fn next_block(&mut self) -> Result<Code> {
        let before = self.key().to_vec();
        let Rows::Disk(frames, block) = &mut self.rows else { return Ok(ENDED) };
        if !frames.read(block).doing(|| "read a temporary file")? {
            return Ok(ENDED);
        }
        self.read_row(0).map(|()| code_after(&before, self.key()))
    }

    #[inline]
    fn read_row(&mut self, start: usize) -> Result<()> {
        let row = Row::first(&self.block()[start..]).ok_or_else(|| Error::record("binary", self.block()))?;
        let (end, record) = (start + row.bytes.len(), start + row.bytes.len() - row.record.len());
        (self.key, self.row) = (record..record + if self.has_keys { row.keys.sort } else { 0 }, start..end);
        Ok(())
    }
}

/// A k-way merge.
pub struct Merge<'a> {
    cursors: Vec<Cursor<'a>>,
    /// The winner, and then the loser of each match with its code against the winner of that match.
    tree: Vec<(Code, usize)>,
    encoding: Encoding,
    has_started: bool,
}

impl<'a> Merge<'a> {
    /// If the memory cannot hold a frame of every run, some runs are merged into longer ones first.
    pub fn new(shuffle: &Shuffle<'_>, runs: &'a [Run], partition: usize) -> Result<Self> {
        let most = shuffle.widest_merge();
        let mut segments: VecDeque<_> = runs.iter().filter_map(|run| run.segment(partition)).collect();
        let mut file = None;
        while segments.len() > most {
            let count = most.min(segments.len() - most + 1);
            let mut merge = Self::of(shuffle, segments.drain(..count), Encoding::Binary)?;
            let mut writer = RunWriter::on_disk(shuffle, &mut file)?;
            while merge.advance()? {
                writer.push(merge.line())?;
            }
            writer.end_partition(0)?;
            if let Some(Segment::Frames(frames)) = writer.finish().segment(0) {
                segments.push_back(Segment::Frames(frames));
            }
        }
        Self::of(shuffle, segments.into_iter(), shuffle.encoding)
    }

    fn of(shuffle: &Shuffle<'_>, segments: impl Iterator<Item = Segment<'a>>, encoding: Encoding) -> Result<Self> {
        let (mut merge, mut leaves) =
            (Self { cursors: Vec::new(), tree: Vec::new(), encoding, has_started: false }, Vec::new());
        for segment in segments {
            let rows = match segment {
                Segment::Rows(rows) => Rows::Memory(rows),
                Segment::Frames(frames) => Rows::Disk(FrameReader::new(frames), Block::default()),
            };
            let mut cursor = Cursor { rows, row: 0..0, key: 0..0, has_keys: shuffle.keys.sort > 0 };
            leaves.push((cursor.advance()?, leaves.len()));
            merge.cursors.push(cursor);
        }
        // The match at a place is between the winners at twice that place and the next, and the leaves follow all matches.
        let mut winners = [&leaves[..], &leaves].concat();
        merge.tree.resize(leaves.len().max(1), (ENDED, 0));
        for place in (1..leaves.len()).rev() {
            (winners[place], merge.tree[place]) = merge.play(winners[2 * place], winners[2 * place + 1]);
        }
        merge.tree[0] = winners.get(1).copied().unwrap_or((ENDED, 0));
        Ok(merge)
    }

    /// The winner and the loser, of two whose codes are against the same key.
    #[inline(always)]
    fn play(&self, a: (Code, usize), b: (Code, usize)) -> ((Code, usize), (Code, usize)) {
        if a.0 != b.0 || matches!(a.0, EQUAL | ENDED) {
            return std::hint::select_unpredictable(a.0 <= b.0, (a, b), (b, a));
        }
        let known = (LAST_WORD - (a.0 >> WORD_BITS)) as usize * WORD;
        let keys = [a.1, b.1].map(|index| self.cursors[index].key());
        let same = known + common_start(&keys[0][known..], &keys[1][known..]);
        match keys.map(|key| key.get(same)) {
            [None, None] => (a, (EQUAL, b.1)),
            [of_a, of_b] if of_a < of_b => (a, (code(keys[1], same), b.1)),
            _ => (b, (code(keys[0], same), a.1)),
        }
    }
}

impl SortedLines for Merge<'_> {
    #[inline]
    fn advance(&mut self) -> Result<bool> {
        let (code, index) = self.tree[0];
        if std::mem::replace(&mut self.has_started, true) && code != ENDED {
            let (mut winner, mut place) = ((self.cursors[index].advance()?, index), (self.cursors.len() + index) / 2);
            while place > 0 {
                (winner, self.tree[place]) = self.play(winner, self.tree[place]);
                place /= 2;
            }
            self.tree[0] = winner;
        }
        Ok(self.tree[0].0 != ENDED)
    }

    #[inline]
    fn line(&self) -> &[u8] {
        let cursor = &self.cursors[self.tree[0].1];
        let start = if self.encoding == Encoding::Text { cursor.key.start } else { cursor.row.start };
        &cursor.block()[start..cursor.row.end]
    }

    fn encoding(&self) -> Encoding {
        self.encoding
    }
}
