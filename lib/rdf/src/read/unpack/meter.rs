//! Keeping what an archive unpacks to in proportion to its size.

use std::cell::Cell;
use std::io::{self, Read};

use quadmill_streaming::text;

use super::MOST_ARCHIVES;
use crate::read::Options;
use crate::read::parts::CHUNK_BYTES;

/// Any archive may unpack to this much.
const FREE_BYTES: u64 = 64 << 20;

/// How much a file may unpack to.
pub struct Allowance {
    times: u64,
    most_bytes: u64,
    /// What is within an archive has passed through that archive too, so each depth counts apart.
    used: [Cell<u64>; MOST_ARCHIVES + 1],
}

impl Allowance {
    /// That of an archive of this size. Anything else has no limit.
    pub fn new(options: &Options, archive_bytes: Option<u64>) -> Self {
        let times = options.max_expansion;
        let most_bytes = archive_bytes.map_or(u64::MAX, |bytes| bytes.saturating_mul(times).saturating_add(FREE_BYTES));
        Self { times, most_bytes, used: Default::default() }
    }

    /// Fails if so many bytes more would be too many.
    pub fn check(&self, depth: usize, bytes: u64) -> io::Result<()> {
        if self.used[depth].get().saturating_add(bytes) <= self.most_bytes {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "the archive unpacks to more than {} times its size (ingest.max_expansion)",
            self.times
        )))
    }
}

/// Counts what is read against an allowance. Once it has failed it fails again, which no decoder promises.
pub struct Meter<'a> {
    content: &'a mut dyn Read,
    pub allowance: &'a Allowance,
    pub depth: usize,
    pub has_ended: bool,
    failure: Option<(io::ErrorKind, String)>,
}

impl<'a> Meter<'a> {
    pub fn new(content: &'a mut dyn Read, allowance: &'a Allowance, depth: usize) -> Self {
        Self { content, allowance, depth, has_ended: false, failure: None }
    }

    /// The start of the content, which is all of it if it then has ended.
    pub fn start(&mut self) -> Vec<u8> {
        let mut start = Vec::new();
        self.read_up_to(CHUNK_BYTES, &mut start);
        start
    }

    /// Fills `bytes` up to `len`. A failure waits for the next read.
    pub fn read_up_to(&mut self, len: usize, bytes: &mut Vec<u8>) {
        let _ = self.take(len.saturating_sub(bytes.len()) as u64).read_to_end(bytes);
    }

    pub fn failure(&self) -> Option<io::Error> {
        self.failure.as_ref().map(|(kind, message)| io::Error::new(*kind, message.clone()))
    }
}

impl Read for Meter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = self.failure() {
            return Err(failure);
        }
        let used = &self.allowance.used[self.depth];
        let result = self.allowance.check(self.depth, 0).and_then(|()| self.content.read(buffer));
        match &result {
            Ok(0) => self.has_ended |= !buffer.is_empty(),
            Ok(len) => used.set(used.get() + *len as u64),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => self.failure = Some((cause.kind(), cause.to_string())),
        }
        result
    }
}

/// Fails where content ends before its stated length.
pub struct Exact<R>(pub io::Take<R>);

impl<R: Read> Read for Exact<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if self.0.limit() > 0 && !buffer.is_empty() => Err(truncated()),
            len => Ok(len),
        }
    }
}

pub fn truncated() -> io::Error {
    text::of_archive(io::ErrorKind::UnexpectedEof.into())
}
