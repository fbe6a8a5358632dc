//! Content that is read in any order, as zip and HDT are. What comes as a stream is first copied to a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

/// Content up to this size is held in memory.
const HELD_BYTES: u64 = 4 << 20;

enum Content {
    Held(Vec<u8>),
    File(File),
}

/// A position in such content. Each clone has its own, so threads can share the content.
#[derive(Clone)]
pub struct Stored {
    content: Arc<Content>,
    pub len: u64,
    position: u64,
}

impl Stored {
    /// The file at `location`, or else all of `stream`.
    pub fn of(stream: &mut dyn Read, location: Option<&Path>, scratch: Option<&Path>) -> io::Result<Self> {
        let (len, content) = match location.map(File::open).transpose()? {
            Some(file) => (file.metadata()?.len(), Content::File(file)),
            None => copied(stream, scratch)?,
        };
        Ok(Self { content: Arc::new(content), len, position: 0 })
    }

    /// The same content from `position` on.
    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }
}

fn copied(stream: &mut dyn Read, scratch: Option<&Path>) -> io::Result<(u64, Content)> {
    let mut start = Vec::new();
    if stream.take(HELD_BYTES).read_to_end(&mut start)? < HELD_BYTES as usize {
        return Ok((start.len() as u64, Content::Held(start)));
    }
    let mut file = scratch.map_or_else(tempfile::tempfile, tempfile::tempfile_in)?;
    file.write_all(&start)?;
    let rest = io::copy(&mut io::BufReader::with_capacity(1 << 20, stream), &mut file)?;
    Ok((HELD_BYTES + rest, Content::File(file)))
}

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = match &*self.content {
            _ if self.position >= self.len => 0,
            Content::Held(bytes) => (&bytes[self.position as usize..]).read(buffer)?,
            Content::File(file) => file.read_at(buffer, self.position)?,
        };
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Stored {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.len.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
