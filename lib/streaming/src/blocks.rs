//! Cutting a stream of text into blocks of whole lines, which threads can then share out.

use std::io::{self, Read};
use std::ops::Deref;

const BLOCK_BYTES: usize = 128 << 10;

/// How the records of a block are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// As text.
    #[default]
    Lines,
    /// As [`rows`](crate::rows).
    Rows,
    /// With a [`dictionary`](crate::dictionary).
    Dictionary,
}

/// What follows the records of a binary block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trailer {
    /// Never `Lines`.
    pub layout: Layout,
    /// How many records the block has.
    pub records: u64,
    /// What they add to the size of their dataset.
    pub bytes: u64,
}

impl Trailer {
    const LEN: usize = 17;

    pub(crate) fn append_to(self, block: &mut Vec<u8>) {
        block.extend_from_slice([self.records, self.bytes].map(u64::to_le_bytes).as_flattened());
        block.push((self.layout == Layout::Dictionary).into());
    }

    /// The records of a binary block, and its trailer.
    pub fn split(block: &[u8]) -> Option<(&[u8], Self)> {
        let (content, trailer) = block.split_last_chunk::<{ Self::LEN }>()?;
        let (&[records, bytes], &[has_dictionary]) = trailer.as_chunks() else { return None };
        let layout = if has_dictionary == 0 { Layout::Rows } else { Layout::Dictionary };
        Some((content, Self { layout, records: u64::from_le_bytes(records), bytes: u64::from_le_bytes(bytes) }))
    }
}

/// A reusable buffer that, unlike a `Vec`, is not zeroed again before each read.
#[derive(Default)]
pub struct Block {
    room: Vec<u8>,
    len: usize,
    /// Absent for lines.
    trailer: Option<Trailer>,
}

impl Deref for Block {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.room[..self.len]
    }
}

impl Block {
    /// Empties the block.
    pub fn clear(&mut self) {
        (self.len, self.trailer) = (0, None);
    }

    /// How its records are laid out.
    pub fn layout(&self) -> Layout {
        self.trailer.map_or(Layout::Lines, |trailer| trailer.layout)
    }

    /// How many records it has.
    pub fn records(&self) -> u64 {
        self.trailer.map_or_else(
            || {
                memchr::memchr_iter(b'\n', self).count() as u64
                    + u64::from(self.last().is_some_and(|&last| last != b'\n'))
            },
            |trailer| trailer.records,
        )
    }

    /// What it adds to the size of its dataset.
    pub fn dataset_bytes(&self) -> u64 {
        self.trailer.map_or(self.len as u64, |trailer| trailer.bytes)
    }

    /// Takes the trailer off a binary block.
    pub(crate) fn take_trailer(&mut self) -> Option<()> {
        let (content, trailer) = Trailer::split(self)?;
        (self.len, self.trailer) = (content.len(), Some(trailer));
        Some(())
    }

    /// Appends bytes.
    pub fn extend(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.grow(bytes.len());
    }

    pub(crate) fn spare(&mut self, len: usize) -> &mut [u8] {
        if self.room.len() < self.len + len {
            self.room.resize(self.len + len, 0);
        }
        &mut self.room[self.len..self.len + len]
    }

    pub(crate) fn grow(&mut self, len: usize) {
        self.len += len;
    }
}

/// Reads blocks that end at LF, CRLF or a lone CR, or at the end of the stream.
pub struct LineBlocks<R> {
    inner: R,
    block_bytes: usize,
    line_limit: usize,
    /// The start of a line whose end has not been read.
    tail: Vec<u8>,
    /// Held back until the whole lines before it have been handed out.
    failure: Option<io::Error>,
    ended: bool,
}

impl<R: Read> LineBlocks<R> {
    /// Reads from `inner`. A line over `line_limit` may come shortened, but always still over the limit.
    pub fn new(inner: R, line_limit: usize) -> Self {
        Self { inner, block_bytes: BLOCK_BYTES, line_limit, tail: Vec::new(), failure: None, ended: false }
    }

    /// Fills `block` with the next lines; false at the end. After an error, `block` holds the unfinished last line.
    pub fn read(&mut self, block: &mut Block) -> io::Result<bool> {
        block.clear();
        block.extend(&self.tail);
        self.tail.clear();
        loop {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            if self.ended {
                return Ok(!block.is_empty());
            }
            let searched = block.len().saturating_sub(1);
            self.fill(block);
            // A CR at the very end may be half of a CRLF.
            let undecided = usize::from(!self.ended && block.ends_with(b"\r"));
            if let Some(end) = memchr::memrchr2(b'\n', b'\r', &block[searched..block.len() - undecided]) {
                let end = searched + end + 1;
                self.tail.extend_from_slice(&block[end..]);
                block.len = end;
                return Ok(true);
            }
            if undecided == 0 {
                block.len = block.len.min(self.line_limit.saturating_add(1));
            }
        }
    }

    fn fill(&mut self, block: &mut Block) {
        let mut wanted = self.block_bytes;
        while wanted > 0 && !self.ended {
            match self.inner.read(block.spare(wanted)) {
                Ok(0) => self.ended = true,
                Ok(len) => {
                    block.grow(len);
                    wanted -= len;
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => (self.failure, self.ended) = (Some(cause), true),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::lines;

    proptest! {
        #![proptest_config(crate::seeded!(1000))]

        #[test]
        fn blocks_hold_the_lines_of_the_whole(text in "[a-h\r\n]{0,60}", block_bytes in 1usize..9, limit in 1usize..9) {
            let clip = |line: &[u8]| line[..line.len().min(limit + 1)].to_vec();
            let mut reader = LineBlocks { block_bytes, ..LineBlocks::new(text.as_bytes(), limit) };
            let (mut block, mut found) = (Block::default(), Vec::new());
            while reader.read(&mut block).unwrap() {
                prop_assert!(block.len() <= limit + 2 * block_bytes + 2);
                found.extend(lines::text(&block).map(clip));
            }
            prop_assert_eq!(found, lines::text(text.as_bytes()).map(clip).collect::<Vec<_>>());
        }
    }

    #[test]
    fn whole_lines_come_before_the_error() {
        struct Broken;
        impl Read for Broken {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                Err(io::ErrorKind::UnexpectedEof.into())
            }
        }
        let (mut reader, mut block) = (LineBlocks::new(b"a\nb\nunfin".chain(Broken), 99), Block::default());
        assert!(reader.read(&mut block).unwrap());
        assert_eq!(&*block, b"a\nb\n");
        assert!(reader.read(&mut block).is_err());
        assert_eq!(&*block, b"unfin");
        assert!(!reader.read(&mut block).unwrap());
    }
}
