//! The files of a dataset.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::blocks::{Block, LineBlocks};
use crate::frames::{FrameReader, FrameWriter};
use crate::text::{self, Stream};
use crate::{IoContext, Result};

/// How a part file is packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Codec {
    /// Plain text.
    None,
    /// gzip at its fastest level.
    Gzip,
    /// zstd at level 1.
    Zstd,
    /// Lines in our own [`frames`](crate::frames), for intermediates.
    Frames,
    /// Binary blocks in such frames, for the intermediates of the local engine.
    Binary,
}

impl Codec {
    /// How the name of a part file ends.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Gzip => ".gz",
            Self::Zstd => ".zst",
            Self::Frames => ".frames",
            Self::Binary => ".rows",
        }
    }
}

/// The part files in a dataset's directory, in the order of their names.
pub fn list(dir: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(dir).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut parts = entries.doing(|| format!("list {}", dir.display()))?;
    parts.retain(|entry| entry.file_name().as_encoded_bytes().starts_with(b"part-"));
    parts.sort_by_key(std::fs::DirEntry::file_name);
    Ok(parts.iter().map(std::fs::DirEntry::path).collect())
}

/// The name of the `sequence`th part file of a task.
pub fn name(task: usize, sequence: usize, codec: Codec) -> String {
    let sequence = if sequence == 0 { String::new() } else { format!("-{sequence:03}") };
    format!("part-{task:05}{sequence}{}", codec.suffix())
}

enum Encoder {
    None(Vec<u8>),
    Gzip(flate2::write::GzEncoder<Vec<u8>>),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
    Frames(FrameWriter<Vec<u8>>),
}

/// Turns lines into the bytes of a part file.
pub struct Packer(Encoder);

impl Packer {
    /// Starts a file.
    pub fn new(codec: Codec) -> io::Result<Self> {
        Ok(Self(match codec {
            Codec::None => Encoder::None(Vec::new()),
            Codec::Gzip => Encoder::Gzip(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast())),
            Codec::Zstd => {
                let mut encoder = zstd::Encoder::new(Vec::new(), 1)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
            Codec::Frames | Codec::Binary => Encoder::Frames(FrameWriter::new(Vec::new())),
        }))
    }

    /// Takes whole lines, and gives the bytes that are ready, for the caller to take out.
    pub fn pack(&mut self, lines: &[u8]) -> io::Result<&mut Vec<u8>> {
        match &mut self.0 {
            Encoder::None(bytes) => bytes.write_all(lines).map(|()| bytes),
            Encoder::Gzip(encoder) => encoder.write_all(lines).map(|()| encoder.get_mut()),
            Encoder::Zstd(encoder) => encoder.write_all(lines).map(|()| encoder.get_mut()),
            Encoder::Frames(writer) => writer.write(lines).map(|_| writer.get_mut()),
        }
    }

    /// The last bytes of the file.
    pub fn finish(self) -> io::Result<Vec<u8>> {
        match self.0 {
            Encoder::None(bytes) => Ok(bytes),
            Encoder::Gzip(encoder) => encoder.finish(),
            Encoder::Zstd(encoder) => encoder.finish(),
            Encoder::Frames(writer) => Ok(writer.into_inner()),
        }
    }
}

/// Writes one part file on this machine.
pub struct PartWriter {
    path: PathBuf,
    file: File,
    codec: Codec,
    packer: Packer,
}

impl PartWriter {
    /// Creates the part file of the `task`th task in `dir`.
    pub fn create(dir: &Path, task: usize, codec: Codec) -> Result<Self> {
        let path = dir.join(name(task, 0, codec));
        let action = || format!("create {}", path.display());
        Ok(Self { file: File::create(&path).doing(action)?, codec, packer: Packer::new(codec).doing(action)?, path })
    }

    /// Appends whole lines, or one binary block.
    pub fn write(&mut self, lines: &[u8]) -> Result<()> {
        let written = self.packer.pack(lines).and_then(|bytes| self.file.write_all(bytes).map(|()| bytes.clear()));
        written.doing(|| format!("write {}", self.path.display()))
    }

    /// Appends whole lines so that they can be unpacked alone, and gives them as they are stored.
    pub fn write_alone(&mut self, lines: &[u8]) -> Result<Vec<u8>> {
        let packed =
            Packer::new(self.codec).and_then(|mut packer| packer.pack(lines).map(drop).and_then(|()| packer.finish()));
        let written = packed.and_then(|bytes| self.file.write_all(&bytes).map(|()| bytes));
        written.doing(|| format!("write {}", self.path.display()))
    }

    /// Ends the file, which may then still be only in the page cache.
    pub fn finish(mut self) -> Result<PathBuf> {
        let written = self.packer.finish().and_then(|bytes| self.file.write_all(&bytes));
        written.doing(|| format!("write {}", self.path.display())).map(|()| self.path)
    }
}

enum Decoder<'a> {
    Text(LineBlocks<Stream<'a>>),
    Frames(FrameReader<Stream<'a>>),
    Binary(FrameReader<Stream<'a>>),
}

/// Reads one part file of any codec, in blocks of whole records.
pub struct PartReader<'a> {
    path: PathBuf,
    decoder: Decoder<'a>,
}

impl<'a> PartReader<'a> {
    /// Opens a file on this machine.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(path, File::open(path).doing(|| format!("read {}", path.display()))?)
    }

    /// Reads `content`, which is that of the file at `path`.
    pub fn new(path: &Path, content: impl Read + Send + 'a) -> Result<Self> {
        let has = |codec: Codec| path.as_os_str().as_encoded_bytes().ends_with(codec.suffix().as_bytes());
        let decoder = if has(Codec::Binary) {
            Decoder::Binary(FrameReader::new(Box::new(content)))
        } else if has(Codec::Frames) {
            Decoder::Frames(FrameReader::new(Box::new(content)))
        } else {
            let is_packed = path.extension().is_some_and(|ending| ending == "gz" || ending == "zst");
            let opened = text::open(content).and_then(|(text, wrapping)| match wrapping.compression[..] {
                [] if is_packed => Err(io::Error::new(io::ErrorKind::InvalidData, "the file is damaged")),
                _ => Ok(Box::new(text) as Stream<'a>),
            });
            Decoder::Text(LineBlocks::new(opened.doing(|| format!("read {}", path.display()))?, usize::MAX))
        };
        Ok(Self { path: path.to_owned(), decoder })
    }

    /// Fills `block` with the next records; false at the end.
    pub fn read(&mut self, block: &mut Block) -> Result<bool> {
        match &mut self.decoder {
            Decoder::Text(reader) => reader.read(block),
            Decoder::Frames(reader) => reader.read(block),
            Decoder::Binary(reader) => reader.read(block).and_then(|more| match more {
                true => block.take_trailer().map(|()| true).ok_or(io::ErrorKind::InvalidData.into()),
                false => Ok(false),
            }),
        }
        .doing(|| format!("read {}", self.path.display()))
    }
}
