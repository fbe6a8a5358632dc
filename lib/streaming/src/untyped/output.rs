//! Where a task puts its records and counts.

use std::cell::RefCell;
use std::marker::PhantomData;

use super::Counters;
use crate::{Counts, Encoded, Record, RecordType, Result};

/// Small enough to stay in a core's cache on the way to the compressor.
const BLOCK_BYTES: usize = 128 << 10;

/// The name of the one output of a mapper that feeds reducers.
pub const SHUFFLE: &[&str] = &["shuffle"];

/// What an engine does with a task's records.
pub trait Sink {
    /// Takes whole lines of the task's `output`th output, each ending in LF.
    fn write(&mut self, output: usize, lines: &[u8]) -> Result<()>;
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
    block: Vec<u8>,
    lines: u64,
    flushed_bytes: u64,
}

/// The sink as all writers of a task share it.
trait Flush {
    fn flush(&self, buffer: &mut Buffer) -> Result<()>;
}

impl Flush for RefCell<&mut dyn Sink> {
    fn flush(&self, buffer: &mut Buffer) -> Result<()> {
        self.borrow_mut().write(buffer.output, &buffer.block)?;
        buffer.flushed_bytes += buffer.block.len() as u64;
        buffer.block.clear();
        Ok(())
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
        let buffers = (0..names.len()).map(|output| Buffer { output, ..Buffer::default() }).collect();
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
            if !buffer.block.is_empty() {
                self.sink.flush(buffer)?;
            }
            buffer.lines.add_to(&lines_counter(name), &mut self.counters);
            buffer.flushed_bytes.add_to(&bytes_counter(name), &mut self.counters);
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
        self.append(|line| record.encode(line))
    }

    /// Writes a record that is still its line.
    #[inline]
    pub fn push_encoded(&mut self, record: Encoded<'_, R::Of<'_>>) -> Result<()> {
        self.append(|line| record.encode(line))
    }

    /// How many lines this task has written to it.
    pub fn lines(&self) -> u64 {
        self.buffer.lines
    }

    /// Their size.
    pub fn bytes(&self) -> u64 {
        self.buffer.flushed_bytes + self.buffer.block.len() as u64
    }

    #[inline]
    fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        write(&mut self.buffer.block);
        self.buffer.block.push(b'\n');
        self.buffer.lines += 1;
        if self.buffer.block.len() >= BLOCK_BYTES { self.sink.flush(self.buffer) } else { Ok(()) }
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
