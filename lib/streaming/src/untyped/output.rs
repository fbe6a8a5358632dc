//! Where a task puts its records and counts.

use std::cell::RefCell;
use std::marker::PhantomData;

use super::Counters;
use crate::blocks::{Layout, Trailer};
use crate::{Counts, Encoded, Record, RecordType, Result, dictionary, rows};

/// Small enough to stay in a core's cache on the way to the compressor.
const BLOCK_BYTES: usize = 128 << 10;

/// The name of the one output of a mapper that feeds reducers.
pub const SHUFFLE: &[&str] = &["shuffle"];

/// The encodings in which a sink wants an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Lines.
    #[default]
    Text,
    /// Binary blocks.
    Binary,
    /// Lines for users, and a copy for later jobs.
    Both,
}

/// What an engine does with a task's records.
pub trait Sink {
    /// Takes whole lines of the task's `output`th output, each ending in LF.
    fn write(&mut self, output: usize, lines: &[u8]) -> Result<()>;

    /// How it wants that output.
    fn format(&self, _output: usize) -> Format {
        Format::Text
    }

    /// Takes a binary block with its [`Trailer`].
    fn write_binary(&mut self, output: usize, block: &[u8]) -> Result<()> {
        self.write(output, block)
    }
}

/// Keeps the lines of all outputs in memory.
impl Sink for Vec<u8> {
    fn write(&mut self, _: usize, lines: &[u8]) -> Result<()> {
        self.extend_from_slice(lines);
        Ok(())
    }
}

/// The counter of the lines written to an output.
pub fn lines_counter(output: &str) -> String {
    format!("lines.{output}")
}

/// The counter of the uncompressed bytes written to an output.
pub fn bytes_counter(output: &str) -> String {
    format!("bytes.{output}")
}

#[derive(Default)]
struct Buffer {
    output: usize,
    format: Format,
    text: Vec<u8>,
    rows: Vec<u8>,
    dictionary: dictionary::Builder,
    lines: u64,
    /// Of the lines if there are any, and else of the rows or the terms.
    bytes: u64,
    /// Those two when the last binary block was handed over.
    flushed: (u64, u64),
}

/// The sink as all writers of a task share it.
trait Flush {
    fn flush_text(&self, buffer: &mut Buffer) -> Result<()>;
    fn flush_binary(&self, buffer: &mut Buffer) -> Result<()>;
}

impl Flush for RefCell<&mut dyn Sink> {
    fn flush_text(&self, buffer: &mut Buffer) -> Result<()> {
        self.borrow_mut().write(buffer.output, &buffer.text).map(|()| buffer.text.clear())
    }

    fn flush_binary(&self, buffer: &mut Buffer) -> Result<()> {
        let layout = if buffer.dictionary.is_empty() { Layout::Rows } else { Layout::Dictionary };
        if layout == Layout::Dictionary {
            buffer.dictionary.finish(&mut buffer.rows);
        }
        let (lines, bytes) = std::mem::replace(&mut buffer.flushed, (buffer.lines, buffer.bytes));
        Trailer { layout, records: buffer.lines - lines, bytes: buffer.bytes - bytes }.append_to(&mut buffer.rows);
        self.borrow_mut().write_binary(buffer.output, &buffer.rows).map(|()| buffer.rows.clear())
    }
}

/// Collects a task's records into blocks for a [`Sink`].
pub struct Output<'a> {
    names: &'a [&'a str],
    buffers: Vec<Buffer>,
    sink: RefCell<&'a mut dyn Sink>,
    pub(crate) counters: Counters,
}

impl<'a> Output<'a> {
    /// An output with one buffer for each name.
    pub fn new(names: &'a [&'a str], sink: &'a mut dyn Sink) -> Self {
        let buffers = (0..names.len())
            .map(|output| Buffer { output, format: sink.format(output), ..Buffer::default() })
            .collect();
        Self { names, buffers, sink: RefCell::new(sink), counters: Counters::default() }
    }

    /// A writer for each name.
    #[inline]
    pub fn writers<const N: usize>(&mut self) -> [Writer<'_, ()>; N] {
        let buffers = self.buffers.as_mut_array().expect("a task is given the outputs that its job declares");
        buffers.each_mut().map(|buffer| Writer { buffer, sink: &self.sink, record: PhantomData })
    }

    /// Adds what a task has counted.
    pub fn add_counts(&mut self, counts: &impl Counts) {
        counts.add_to("", &mut self.counters);
    }

    /// Hands over what is left, and gives the counters, with the size of each output among them.
    pub fn finish(mut self) -> Result<Counters> {
        for (name, buffer) in self.names.iter().zip(&mut self.buffers).filter(|(_, buffer)| buffer.lines > 0) {
            if !buffer.text.is_empty() {
                self.sink.flush_text(buffer)?;
            }
            if buffer.format != Format::Text && buffer.lines > buffer.flushed.0 {
                self.sink.flush_binary(buffer)?;
            }
            buffer.lines.add_to(&lines_counter(name), &mut self.counters);
            buffer.bytes.add_to(&bytes_counter(name), &mut self.counters);
        }
        Ok(self.counters)
    }
}

/// One output of a task, which takes records of the type `R`.
pub struct Writer<'o, R> {
    buffer: &'o mut Buffer,
    sink: &'o dyn Flush,
    record: PhantomData<fn(R)>,
}

/// Gives an output the type that its job declares.
#[inline]
pub fn assume_record<R>(Writer { buffer, sink, .. }: Writer<'_, ()>) -> Writer<'_, R> {
    Writer { buffer, sink, record: PhantomData }
}

impl<R: RecordType> Writer<'_, R> {
    /// Writes a record.
    #[inline]
    pub fn push(&mut self, record: &R::Of<'_>) -> Result<()> {
        let buffer = &mut *self.buffer;
        let before = (buffer.text.len(), buffer.rows.len());
        if buffer.format != Format::Binary {
            record.encode(&mut buffer.text);
        }
        match buffer.format {
            Format::Text => {}
            _ if R::Of::HAS_TERMS => record.with_terms(|terms| {
                buffer.dictionary.push(terms);
                if buffer.format == Format::Binary {
                    buffer.bytes += terms.iter().map(|term| term.len() as u64 + 1).sum::<u64>();
                }
            }),
            _ => rows::push(&mut buffer.rows, |row| record.encode_binary(row)),
        }
        self.end_record(before, R::Of::HAS_TERMS)
    }

    /// Writes a record that is still encoded.
    #[inline]
    pub fn push_encoded<'a>(&mut self, record: Encoded<'a, R::Of<'a>>) -> Result<()> {
        if R::Of::HAS_TERMS {
            return self.push(&record.get()?);
        }
        let before = (self.buffer.text.len(), self.buffer.rows.len());
        if self.buffer.format != Format::Binary {
            record.append_line(&mut self.buffer.text)?;
        }
        if self.buffer.format != Format::Text {
            record.append_row(&mut self.buffer.rows)?;
        }
        self.end_record(before, false)
    }

    /// How many records this task has written to it.
    pub fn lines(&self) -> u64 {
        self.buffer.lines
    }

    /// Their size.
    pub fn bytes(&self) -> u64 {
        self.buffer.bytes
    }

    #[inline]
    fn end_record(&mut self, (text_before, rows_before): (usize, usize), has_terms: bool) -> Result<()> {
        let buffer = &mut *self.buffer;
        buffer.lines += 1;
        if buffer.format == Format::Binary {
            buffer.bytes += (buffer.rows.len() - rows_before) as u64;
        } else {
            buffer.text.push(b'\n');
            buffer.bytes += (buffer.text.len() - text_before) as u64;
            if buffer.text.len() >= BLOCK_BYTES {
                self.sink.flush_text(buffer)?;
            }
        }
        let is_full = if has_terms { buffer.dictionary.is_full() } else { buffer.rows.len() >= BLOCK_BYTES };
        if is_full { self.sink.flush_binary(buffer) } else { Ok(()) }
    }
}

impl<T: serde::Serialize> Writer<'_, crate::Json<'_, T>> {
    /// Writes a value as a line of JSON.
    pub fn push_value(&mut self, value: &T) -> Result<()> {
        self.push(&crate::Json::of(value)?.field())
    }
}

impl<T: serde::Serialize> Writer<'_, crate::Packed<'_, T>> {
    /// Writes a value, packed, as a line.
    pub fn push_value(&mut self, value: &T) -> Result<()> {
        self.push(&crate::Packed::of(value)?.field())
    }
}
