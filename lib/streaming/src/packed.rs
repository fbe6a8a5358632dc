//! A task's stdin and stdout on a cluster, where the Java classes `Pieces` and `Parts` are at the other ends.
//!
//! Files come in as they are stored, and part files go out packed, so that decoding and encoding are the same code on
//! every engine and the JVM handles no single record outside the shuffle.

use std::io::{self, BufRead, BufReader, Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::parts::{self, Codec, Packer};
use crate::untyped::Sink;
use crate::{Error, IoContext, Result, Split};

/// Counts the uncompressed bytes that mappers read of datasets.
pub const BYTES_READ: &str = "bytes-read";

/// How the last task of a job writes its part files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Packing {
    /// One for each output.
    pub codecs: Vec<Codec>,
    /// After this many bytes of lines a new part file starts, so that the next job can share them out.
    pub part_bytes: u64,
}

/// Calls `visit` with each file, or stretch of one, on stdin.
pub(crate) fn for_each_piece(
    stdin: impl Read + Send,
    mut visit: impl FnMut(&Split, &mut (dyn Read + Send)) -> Result<()>,
) -> Result<()> {
    let mut piece =
        Piece { stdin: BufReader::with_capacity(1 << 16, stdin), header: String::new(), left: 0, ended: true };
    while piece.read_header().doing(|| "read stdin")? {
        let parsed = piece.header.strip_prefix("piece ").and_then(|rest| {
            let (start, description) = rest.split_once(' ')?;
            Some(Split { start: start.parse().ok()?, ..serde_json::from_str(description).ok()? })
        });
        let split = parsed.ok_or_else(|| Error::record("piece", piece.header.as_bytes()))?;
        piece.ended = false;
        visit(&split, &mut piece)?;
        io::copy(&mut piece, &mut io::sink()).doing(|| "read stdin")?;
    }
    Ok(())
}

struct Piece<R> {
    stdin: BufReader<R>,
    header: String,
    /// What is left of the current chunk.
    left: usize,
    ended: bool,
}

impl<R: Read> Piece<R> {
    /// Skips the line end after a chunk; false at the end of stdin.
    fn read_header(&mut self) -> io::Result<bool> {
        loop {
            self.header.clear();
            if self.stdin.read_line(&mut self.header)? != 1 {
                return Ok(self.header.pop().is_some());
            }
        }
    }
}

impl<R: Read> Read for Piece<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // Not UnexpectedEof, which would pass for a truncated archive.
        let cut_off = || io::Error::other("Hadoop stopped sending it");
        while self.left == 0 && !self.ended {
            self.read_header()?;
            match self.header.strip_prefix("data ").map(str::parse) {
                Some(Ok(len)) => self.left = len,
                _ if self.header == "end" => self.ended = true,
                _ => return Err(cut_off()),
            }
        }
        let wanted = buffer.len().min(self.left);
        let len = self
            .stdin
            .read(&mut buffer[..wanted])
            .and_then(|len| if len == 0 && wanted > 0 { Err(cut_off()) } else { Ok(len) })?;
        self.left -= len;
        Ok(len)
    }
}

#[derive(Default)]
struct Part {
    /// Absent until there is a line to write.
    packer: Option<Packer>,
    sequence: usize,
    bytes: u64,
}

/// Writes lines of a file's name, a tab, and its next bytes in Base64. A line without bytes closes the file.
pub(crate) struct PackedParts<'a, W> {
    names: &'a [&'a str],
    packing: &'a Packing,
    task: usize,
    parts: Vec<Part>,
    stdout: W,
}

impl<'a, W: Write> PackedParts<'a, W> {
    pub fn new(names: &'a [&'a str], packing: &'a Packing, task: usize, stdout: W) -> Self {
        Self { names, packing, task, parts: names.iter().map(|_| Part::default()).collect(), stdout }
    }

    pub fn finish(mut self) -> Result<()> {
        (0..self.parts.len())
            .try_for_each(|index| self.close(index))
            .and_then(|()| self.stdout.flush())
            .doing(|| "write to stdout")
    }

    fn send(&mut self, index: usize, bytes: &[u8]) -> io::Result<()> {
        let file = parts::name(self.task, self.parts[index].sequence, self.packing.codecs[index]);
        let mut line = format!("{}/{file}\t", self.names[index]);
        BASE64_STANDARD.encode_string(bytes, &mut line);
        line.push('\n');
        self.stdout.write_all(line.as_bytes())
    }

    fn close(&mut self, index: usize) -> io::Result<()> {
        let Some(packer) = self.parts[index].packer.take() else { return Ok(()) };
        let rest = packer.finish()?;
        if !rest.is_empty() {
            self.send(index, &rest)?;
        }
        self.send(index, &[])?;
        self.parts[index] = Part { sequence: self.parts[index].sequence + 1, ..Part::default() };
        Ok(())
    }

    fn pack(&mut self, index: usize, lines: &[u8]) -> io::Result<()> {
        let part = &mut self.parts[index];
        part.bytes += lines.len() as u64;
        let packer = match &mut part.packer {
            Some(packer) => packer,
            none => none.insert(Packer::new(self.packing.codecs[index])?),
        };
        let packed = std::mem::take(packer.pack(lines)?);
        if !packed.is_empty() {
            self.send(index, &packed)?;
        }
        if self.parts[index].bytes >= self.packing.part_bytes { self.close(index) } else { Ok(()) }
    }
}

impl<W: Write> Sink for PackedParts<'_, W> {
    fn write(&mut self, index: usize, lines: &[u8]) -> Result<()> {
        self.pack(index, lines).doing(|| "write to stdout")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(stdin: &str) -> Result<Vec<(u64, usize, String)>> {
        let mut found = Vec::new();
        for_each_piece(stdin.as_bytes(), |split, piece| {
            found.push((split.start, split.input, io::read_to_string(piece).doing(|| "read a piece")?));
            Ok(())
        })?;
        Ok(found)
    }

    #[test]
    fn pieces_are_bytes_and_a_cut_is_noticed() {
        let first = "piece 0 {}\ndata 4\nend\n\ndata 2\n\r\n\nend\n";
        let found = pieces(&format!("{first}piece 7 {{\"input\":1}}\nend\n")).unwrap();
        assert_eq!(found, [(0, 0, "end\n\r\n".to_owned()), (7, 1, String::new())]);
        assert!((2..first.len()).all(|cut| pieces(&first[..cut]).is_err()));
    }

    #[test]
    fn a_full_part_is_closed_and_the_next_begun() {
        let (packing, mut stdout) = (Packing { codecs: vec![Codec::Gzip, Codec::None], part_bytes: 4 }, Vec::new());
        let mut parts = PackedParts::new(&["unused", "out"], &packing, 3, &mut stdout);
        ["a\n", "b\n", "c\n"].iter().for_each(|line| parts.write(1, line.as_bytes()).unwrap());
        parts.finish().unwrap();
        let expected = "out/part-00003\tYQo=\nout/part-00003\tYgo=\nout/part-00003\t\nout/part-00003-001\tYwo=\nout/part-00003-001\t\n";
        assert_eq!(String::from_utf8(stdout).unwrap(), expected);
    }
}
