//! Reading one partition of many runs as one sorted stream.

use std::collections::VecDeque;
use std::ops::Range;

use quadmill_streaming::blocks::Block;
use quadmill_streaming::frames::FrameReader;
use quadmill_streaming::untyped::SortedLines;
use quadmill_streaming::{IoContext, Result, lines};

use super::runs::{FileRange, Run, RunWriter, Segment};
use super::{Shuffle, sort};

enum Text<'a> {
    Memory(&'a [u8]),
    Disk(FrameReader<FileRange>, Block),
}

/// The current line of one segment.
struct Cursor<'a> {
    text: Text<'a>,
    line: Range<usize>,
    next: usize,
    key_len: usize,
}

impl Cursor<'_> {
    #[inline]
    fn block(&self) -> &[u8] {
        match &self.text {
            Text::Memory(lines) => lines,
            Text::Disk(_, block) => block,
        }
    }

    #[inline]
    fn key(&self) -> &[u8] {
        &self.block()[self.line.start..][..self.key_len]
    }

    /// Moves to the next line, and gives the prefix of its key.
    #[inline]
    fn advance(&mut self, key_fields: usize) -> Result<Option<u64>> {
        if self.next >= self.block().len() {
            let Text::Disk(frames, block) = &mut self.text else { return Ok(None) };
            if !frames.read(block).doing(|| "read a temporary file")? {
                return Ok(None);
            }
            self.next = 0;
        }
        let line = lines::records(&self.block()[self.next..]).next().unwrap_or_default();
        let key = lines::key(line, key_fields);
        let (prefix, len, key_len) = (sort::prefix(key), line.len(), key.len());
        (self.line, self.next, self.key_len) = (self.next..self.next + len, self.next + len + 1, key_len);
        Ok(Some(prefix))
    }
}

/// A k-way merge on a binary heap.
pub struct Merge<'a> {
    cursors: Vec<Cursor<'a>>,
    /// The key prefix and the index of each cursor that has a line; the smallest is first.
    heap: Vec<(u64, usize)>,
    key_fields: usize,
    has_started: bool,
}

impl<'a> Merge<'a> {
    /// If the memory cannot hold a frame of every run, some runs are merged into longer ones first.
    pub fn new(shuffle: &Shuffle<'_>, runs: &'a [Run], partition: usize) -> Result<Self> {
        let most = (shuffle.third() / (3 * shuffle.frame_bytes())).max(4);
        let mut segments: VecDeque<_> = runs.iter().filter_map(|run| run.segment(partition)).collect();
        let mut file = None;
        while segments.len() > most {
            let count = most.min(segments.len() - most + 1);
            let mut merge = Self::of(segments.drain(..count), shuffle.keys.sort)?;
            let mut writer = RunWriter::on_disk(shuffle, &mut file)?;
            while merge.advance()? {
                writer.push(merge.line())?;
            }
            writer.end_partition(0)?;
            if let Some(Segment::Frames(frames)) = writer.finish().segment(0) {
                segments.push_back(Segment::Frames(frames));
            }
        }
        Self::of(segments.into_iter(), shuffle.keys.sort)
    }

    fn of(segments: impl Iterator<Item = Segment<'a>>, key_fields: usize) -> Result<Self> {
        let mut merge = Self { cursors: Vec::new(), heap: Vec::new(), key_fields, has_started: false };
        for segment in segments {
            let text = match segment {
                Segment::Lines(lines) => Text::Memory(lines),
                Segment::Frames(frames) => Text::Disk(FrameReader::new(frames), Block::default()),
            };
            let mut cursor = Cursor { text, line: 0..0, next: 0, key_len: 0 };
            if let Some(prefix) = cursor.advance(key_fields)? {
                merge.heap.push((prefix, merge.cursors.len()));
                merge.cursors.push(cursor);
            }
        }
        merge.heap.sort_by_key(|&(_, index)| merge.cursors[index].key());
        Ok(merge)
    }

    #[inline]
    fn is_less(&self, a: usize, b: usize) -> bool {
        let ((a_prefix, a), (b_prefix, b)) = (self.heap[a], self.heap[b]);
        if a_prefix == b_prefix { self.cursors[a].key() < self.cursors[b].key() } else { a_prefix < b_prefix }
    }

    #[inline]
    fn sift_down(&mut self) {
        let mut parent = 0;
        while 2 * parent + 1 < self.heap.len() {
            let left = 2 * parent + 1;
            let child = left + usize::from(left + 1 < self.heap.len() && self.is_less(left + 1, left));
            if !self.is_less(child, parent) {
                break;
            }
            self.heap.swap(parent, child);
            parent = child;
        }
    }
}

impl SortedLines for Merge<'_> {
    #[inline]
    fn advance(&mut self) -> Result<bool> {
        if let (true, Some(&(_, index))) = (std::mem::replace(&mut self.has_started, true), self.heap.first()) {
            match self.cursors[index].advance(self.key_fields)? {
                Some(prefix) => self.heap[0].0 = prefix,
                None => drop(self.heap.swap_remove(0)),
            }
            self.sift_down();
        }
        Ok(!self.heap.is_empty())
    }

    #[inline]
    fn line(&self) -> &[u8] {
        let cursor = &self.cursors[self.heap[0].1];
        &cursor.block()[cursor.line.clone()]
    }
}
