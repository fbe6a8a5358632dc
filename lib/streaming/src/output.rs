//! Where a task puts its records and counts.

use crate::{Counters, Record, Result};

/// Small enough to stay in a core's cache on the way to the compressor.
const BLOCK_BYTES: usize = 128 << 10;

/// The name of the one output of a mapper that feeds reducers.
pub const SHUFFLE: &[&str] = &["shuffle"];

/// One of a job's outputs, by its place in [`JobType::outputs`](crate::JobType::outputs).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(pub usize);

/// What an engine does with a task's records.
pub trait Sink {
    /// Takes whole lines, each ending in LF.
    fn write(&mut self, channel: Channel, lines: &[u8]) -> Result<()>;
}

/// Keeps the lines of all channels in memory.
impl Sink for Vec<u8> {
    fn write(&mut self, _: Channel, lines: &[u8]) -> Result<()> {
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
struct Pending {
    block: Vec<u8>,
    lines: i64,
    bytes: i64,
}

/// Collects a task's records into blocks for a [`Sink`].
pub struct Output<'a> {
    names: &'a [&'a str],
    pending: Vec<Pending>,
    sink: &'a mut dyn Sink,
    counters: Counters,
}

impl<'a> Output<'a> {
    /// An output with one channel for each name.
    pub fn new(names: &'a [&'a str], sink: &'a mut dyn Sink) -> Self {
        let pending = names.iter().map(|_| Pending::default()).collect();
        Self { names, pending, sink, counters: Counters::default() }
    }

    /// Writes a record to the first channel.
    #[inline]
    pub fn emit<'r>(&mut self, record: &impl Record<'r>) -> Result<()> {
        self.emit_to(Channel(0), record)
    }

    /// Writes a record.
    #[inline]
    pub fn emit_to<'r>(&mut self, channel: Channel, record: &impl Record<'r>) -> Result<()> {
        let pending = &mut self.pending[channel.0];
        record.encode(&mut pending.block);
        pending.block.push(b'\n');
        pending.lines += 1;
        if pending.block.len() >= BLOCK_BYTES { self.flush(channel) } else { Ok(()) }
    }

    /// Writes a line of JSON.
    pub fn emit_json(&mut self, channel: Channel, record: &impl serde::Serialize) -> Result<()> {
        self.emit_to(channel, &&crate::json::line(record)?[..])
    }

    /// Adds to a counter. This looks the name up, so sum in a field what happens on every record.
    pub fn count(&mut self, name: &str, amount: u64) {
        self.counters.add(name, amount.try_into().unwrap_or(i64::MAX));
    }

    /// The counters so far, with the size of each channel among them.
    pub fn counters(&self) -> Counters {
        let mut counters = self.counters.clone();
        for (name, pending) in self.names.iter().zip(&self.pending) {
            counters.add(&lines_counter(name), pending.lines);
            counters.add(&bytes_counter(name), pending.bytes + pending.block.len() as i64);
        }
        counters
    }

    /// Hands over what is left, and gives the counters.
    pub fn finish(mut self) -> Result<Counters> {
        (0..self.names.len()).try_for_each(|index| self.flush(Channel(index)))?;
        Ok(self.counters())
    }

    fn flush(&mut self, channel: Channel) -> Result<()> {
        let pending = &mut self.pending[channel.0];
        if !pending.block.is_empty() {
            self.sink.write(channel, &pending.block)?;
            pending.bytes += pending.block.len() as i64;
            pending.block.clear();
        }
        Ok(())
    }
}
