//! The dictionary of four sections. Each is sorted and in blocks, in which a term has only what differs from the last.

use std::io::{self, Read, Seek};
use std::ops::Range;

use super::layout::{Cursor, Packed, damaged, variable_number};
use crate::read::stored::Stored;

const FRONT_CODING: u8 = 2;

struct Section {
    len: u64,
    block_len: u64,
    /// The offset of each block in `text`.
    offsets: Packed,
    text: Stored,
    text_bytes: u64,
}

/// The terms that are both subject and object, and then the other subjects, the predicates and the other objects.
pub struct Dictionary([Section; 4]);

impl Dictionary {
    pub fn open(cursor: &mut Cursor) -> io::Result<Self> {
        cursor.control(3, "dictionaryFour")?;
        let mut section = || {
            let (kind, len, text_bytes, block_len) =
                (cursor.byte()?, cursor.number()?, cursor.number()?, cursor.number()?);
            cursor.end_preamble()?;
            let offsets = cursor.sequence()?;
            if kind != FRONT_CODING || block_len == 0 || offsets.len < len.div_ceil(block_len) {
                return Err(damaged("a section of its dictionary is of no known kind"));
            }
            Ok(Section { len, block_len, offsets, text: cursor.data(text_bytes)?, text_bytes })
        };
        Ok(Self([section()?, section()?, section()?, section()?]))
    }
}

/// Finds the terms of one place in a triple. It keeps the last block, since subjects come in order.
pub struct Lookup<'a> {
    dictionary: &'a Dictionary,
    place: usize,
    most_bytes: usize,
    /// The section and the number of that block.
    held: Option<(usize, u64)>,
    block: Vec<u8>,
    /// The terms that have been decoded of it, the last of them, and the rest of it.
    decoded: u64,
    term: Vec<u8>,
    rest: Range<usize>,
}

impl<'a> Lookup<'a> {
    /// `place` is 0 for subjects, 1 for predicates and 2 for objects.
    pub fn new(dictionary: &'a Dictionary, place: usize, most_bytes: usize) -> Self {
        Self { dictionary, place, most_bytes, held: None, block: Vec::new(), decoded: 0, term: Vec::new(), rest: 0..0 }
    }

    /// The term of a number, from 1.
    pub fn text(&mut self, number: u64) -> io::Result<&[u8]> {
        let unknown = || damaged("a triple has a term that the dictionary lacks");
        let (index, shared) = (number.checked_sub(1).ok_or_else(unknown)?, self.dictionary.0[0].len);
        let (section, index) = match self.place {
            1 => (2, index),
            _ if index < shared => (0, index),
            place => (place + 1, index - shared),
        };
        let Section { len, block_len, .. } = self.dictionary.0[section];
        if index >= len {
            return Err(unknown());
        }
        if self.held != Some((section, index / block_len)) {
            self.load(section, index / block_len)?;
        }
        if self.decoded > index % block_len + 1 {
            (self.decoded, self.rest) = (0, 0..self.block.len());
        }
        while self.decoded <= index % block_len {
            self.decode_next()?;
        }
        Ok(&self.term)
    }

    fn load(&mut self, section: usize, block: u64) -> io::Result<()> {
        let Section { offsets, text, text_bytes, .. } = &self.dictionary.0[section];
        let [start, next] = offsets.pair(block)?;
        let end = if block + 1 < offsets.len { next } else { *text_bytes };
        let len = end.checked_sub(start).filter(|_| end <= *text_bytes).ok_or_else(|| damaged("a block has no end"))?;
        if len > self.most_bytes as u64 {
            return Err(io::Error::other("a block of its HDT dictionary is longer than ingest.max_statement"));
        }
        let mut text = text.clone();
        text.seek_relative(start as i64)?;
        self.block.resize(len as usize, 0);
        self.held = None;
        text.read_exact(&mut self.block)?;
        (self.held, self.decoded, self.rest) = (Some((section, block)), 0, 0..self.block.len());
        Ok(())
    }

    fn decode_next(&mut self) -> io::Result<()> {
        let cut_off = || damaged("a term of its dictionary is cut off");
        let next = || self.rest.next().map(|at| self.block[at]).ok_or_else(cut_off);
        let shared = if self.decoded == 0 { 0 } else { variable_number(next)? };
        let len = memchr::memchr(0, &self.block[self.rest.clone()])
            .filter(|_| shared <= self.term.len() as u64)
            .ok_or_else(cut_off)?;
        self.term.truncate(shared as usize);
        self.term.extend_from_slice(&self.block[self.rest.start..][..len]);
        (self.rest.start, self.decoded) = (self.rest.start + len + 1, self.decoded + 1);
        Ok(())
    }
}
