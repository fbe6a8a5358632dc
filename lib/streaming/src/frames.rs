//! The fast format of spills and intermediate datasets: blocks of whole lines, each an LZ4 block with a checksum.
//!
//! A frame is the unpacked length (u32), the packed length (u32) and the xxh3 of the packed bytes seeded with the
//! unpacked length (u64), all little-endian, and then the packed bytes.

use std::io::{self, Read, Write};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::blocks::Block;

const HEADER_BYTES: usize = 16;
/// Packed records and identifiers hardly shrink, and take longest to try. After such a frame, this many are not tried.
const UNTRIED_FRAMES: u32 = 15;
/// How such a small frame shrinks says nothing of the next.
const SMALL_BYTES: usize = 4096;

/// Writes each block as one frame, in one call.
pub struct FrameWriter<W> {
    inner: W,
    frame: Vec<u8>,
    untried: u32,
}

/// Writes `block` as an LZ4 block of one run of literals, and gives its size.
fn store(block: &[u8], body: &mut [u8]) -> usize {
    body[0] = (block.len().min(15) as u8) << 4;
    let mut start = 1;
    if let Some(more) = block.len().checked_sub(15) {
        body[1..][..more / 255].fill(255);
        body[1 + more / 255] = (more % 255) as u8;
        start = 2 + more / 255;
    }
    body[start..][..block.len()].copy_from_slice(block);
    start + block.len()
}

impl<W: Write> FrameWriter<W> {
    /// Writes to `inner`, which needs no buffer.
    pub fn new(inner: W) -> Self {
        Self { inner, frame: Vec::new(), untried: 0 }
    }

    /// Writes a frame and gives its size.
    pub fn write(&mut self, block: &[u8]) -> io::Result<usize> {
        let most = HEADER_BYTES + lz4_flex::block::get_maximum_output_size(block.len());
        if u32::try_from(most).is_err() {
            return Err(io::Error::other("a record is longer than 3 GiB"));
        }
        if self.frame.len() < most {
            self.frame.resize(most, 0);
        }
        let (header, body) = self.frame.split_at_mut(HEADER_BYTES);
        let packed = if self.untried > 0 {
            self.untried -= 1;
            store(block, body)
        } else {
            let packed = lz4_flex::block::compress_into(block, body).map_err(io::Error::other)?;
            self.untried = if 2 * packed > block.len() && block.len() > SMALL_BYTES { UNTRIED_FRAMES } else { 0 };
            packed
        };
        header[..4].copy_from_slice(&(block.len() as u32).to_le_bytes());
        header[4..8].copy_from_slice(&(packed as u32).to_le_bytes());
        header[8..].copy_from_slice(&xxh3_64_with_seed(&body[..packed], block.len() as u64).to_le_bytes());
        self.inner.write_all(&self.frame[..HEADER_BYTES + packed])?;
        Ok(HEADER_BYTES + packed)
    }

    /// What is being written to.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }

    /// What was written to.
    pub fn into_inner(self) -> W {
        self.inner
    }
}

/// Reads the frames of a [`FrameWriter`].
pub struct FrameReader<R> {
    inner: R,
    packed: Vec<u8>,
}

impl<R: Read> FrameReader<R> {
    /// Reads from `inner`.
    pub fn new(inner: R) -> Self {
        Self { inner, packed: Vec::new() }
    }

    /// Fills `block` with the next frame; false at the end.
    pub fn read(&mut self, block: &mut Block) -> io::Result<bool> {
        let damaged = || io::Error::new(io::ErrorKind::InvalidData, "the file is damaged");
        self.read_up_to(HEADER_BYTES as u32)?;
        if self.packed.is_empty() {
            return Ok(false);
        }
        let header = u128::from_le_bytes(self.packed[..].try_into().map_err(|_| damaged())?);
        let (unpacked, packed, checksum) = (header as u32, (header >> 32) as u32, (header >> 64) as u64);
        self.read_up_to(packed)?;
        if xxh3_64_with_seed(&self.packed, unpacked.into()) != checksum {
            return Err(damaged());
        }
        block.clear();
        let len = lz4_flex::block::decompress_into(&self.packed, block.spare(unpacked as usize));
        block.grow(len.map_err(|_| damaged())?);
        Ok(true)
    }

    fn read_up_to(&mut self, len: u32) -> io::Result<usize> {
        self.packed.clear();
        // A damaged header must not reserve gigabytes.
        self.packed.reserve((len as usize).min(1 << 20));
        self.inner.by_ref().take(len.into()).read_to_end(&mut self.packed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_all(file: &[u8]) -> io::Result<Vec<u8>> {
        let (mut reader, mut block, mut all) = (FrameReader::new(file), Block::default(), Vec::new());
        while reader.read(&mut block)? {
            all.extend_from_slice(&block);
        }
        Ok(all)
    }

    #[test]
    fn frames_after_one_that_does_not_shrink_are_stored_and_read_back() {
        let noise = Vec::from_iter((0..1000).flat_map(|seed| xxh3_64_with_seed(b"", seed).to_le_bytes()));
        for len in (0..600).chain([70_000]) {
            let (mut writer, same) = (FrameWriter::new(Vec::new()), vec![b'a'; len]);
            writer.write(&noise).unwrap();
            assert!(writer.write(&same).unwrap() > HEADER_BYTES + len);
            assert_eq!(read_all(&writer.into_inner()).unwrap(), [&noise[..], &same].concat());
        }
    }

    #[test]
    fn any_changed_or_missing_byte_of_a_frame_is_noticed() {
        let text = b"one line\none line\nanother line\n";
        let mut writer = FrameWriter::new(Vec::new());
        writer.write(text).unwrap();
        writer.write(text).unwrap();
        let file = writer.into_inner();
        assert_eq!(read_all(&file).unwrap(), text.repeat(2));
        for at in 0..file.len() / 2 {
            let mut changed = file.clone();
            changed[at] ^= 0x10;
            assert!(read_all(&changed).is_err(), "byte {at}");
            assert!(at == 0 || read_all(&file[..at]).is_err(), "cut at {at}");
        }
    }
}
