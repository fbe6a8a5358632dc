//! A copy of a dataset in small LZ4 blocks, with the blocks in which each key occurs. It is a cache: any file that is
//! not what it should be is made again.
//!
//! The file has blocks and, now and then, a sorted run of entries for those before it. An entry is 32 bits of a key's
//! hash and the number of a block. Then come the places of the blocks, the footer in JSON, and the footer's length.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::keys::Keys;

const FORMAT: u32 = 1;
const BLOCK_BYTES: usize = 24 << 10;
const RUN_ENTRIES: usize = 8 << 20;
/// A search reads so many entries at once.
const PAGE: u64 = 512;

#[derive(Default, Serialize, Deserialize)]
struct Footer {
    format: u32,
    /// Stands for the dataset.
    of: String,
    /// The offset and the number of entries of each run.
    runs: Vec<[u64; 2]>,
    /// The offset of the table with the offset, the length and the checksum of each block.
    places: u64,
}

pub struct Index {
    file: File,
    footer: Footer,
}

pub struct Builder {
    file: BufWriter<tempfile::NamedTempFile>,
    keys: Keys,
    offset: u64,
    block: Vec<u8>,
    hashes: Vec<u32>,
    entries: Vec<u64>,
    places: Vec<u64>,
    footer: Footer,
}

fn hash(key: Id) -> u32 {
    key.bits() as u32
}

impl Builder {
    pub fn new(dir: &Path, of: String, keys: Keys) -> Result<Self> {
        std::fs::create_dir_all(dir)?;
        let file = tempfile::Builder::new()
            .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666))
            .tempfile_in(dir)?;
        let (offset, block, hashes, entries, places) = Default::default();
        let footer = Footer { format: FORMAT, of, ..Footer::default() };
        Ok(Self { file: BufWriter::with_capacity(1 << 20, file), keys, offset, block, hashes, entries, places, footer })
    }

    pub fn add(&mut self, line: &[u8]) -> Result<()> {
        (self.keys)(line, &mut |key| self.hashes.push(hash(key)))?;
        self.block.extend_from_slice(line);
        self.block.push(b'\n');
        if self.block.len() >= BLOCK_BYTES {
            self.close_block()?;
        }
        if self.entries.len() >= RUN_ENTRIES { self.close_run() } else { Ok(()) }
    }

    fn close_block(&mut self) -> Result<()> {
        let (packed, number) = (lz4_flex::compress_prepend_size(&self.block), self.places.len() as u64 / 3);
        self.file.write_all(&packed)?;
        self.places.extend([self.offset, packed.len() as u64, xxh3_64(&packed)]);
        self.offset += packed.len() as u64;
        self.hashes.sort_unstable();
        self.hashes.dedup();
        self.entries.extend(self.hashes.drain(..).map(|hash| u64::from(hash) << 32 | number));
        self.block.clear();
        Ok(())
    }

    fn close_run(&mut self) -> Result<()> {
        self.entries.sort_unstable();
        self.footer.runs.push([self.offset, self.entries.len() as u64]);
        self.offset += 8 * self.entries.len() as u64;
        Ok(self.entries.drain(..).try_for_each(|entry| self.file.write_all(&entry.to_le_bytes()))?)
    }

    pub fn finish(mut self, path: &Path) -> Result<()> {
        self.close_block()?;
        self.close_run()?;
        self.places.iter().try_for_each(|number| self.file.write_all(&number.to_le_bytes()))?;
        let footer = serde_json::to_vec(&Footer { places: self.offset, ..self.footer })?;
        self.file.write_all(&[&footer[..], &(footer.len() as u64).to_le_bytes()].concat())?;
        self.file.into_inner().map_err(std::io::IntoInnerError::into_error)?.persist(path)?;
        Ok(())
    }
}

impl Index {
    /// `None` unless the file is a whole index of the dataset that `of` stands for.
    pub fn open(path: &Path, of: &str) -> Option<Self> {
        let mut index = Self { file: File::open(path).ok()?, footer: Footer::default() };
        let end = index.file.metadata().ok()?.len().checked_sub(8)?;
        let length = Some(index.numbers(end, 1).ok()?[0]).filter(|&length| length <= end.min(1 << 20))?;
        index.footer = serde_json::from_slice(&index.bytes(end - length, length).ok()?).ok()?;
        (index.footer.format == FORMAT && index.footer.of == of).then_some(index)
    }

    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        ensure!(length < 1 << 30, "a length is wrong");
        let mut bytes = vec![0; length as usize];
        Ok(self.file.read_exact_at(&mut bytes, offset).map(|()| bytes)?)
    }

    fn numbers(&self, offset: u64, count: u64) -> Result<Vec<u64>> {
        Ok(self.bytes(offset, 8 * count)?.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect())
    }

    /// The blocks that may have a key, in order.
    pub fn blocks(&self, key: Id) -> Result<Vec<u32>> {
        let (first, mut blocks) = (u64::from(hash(key)) << 32, Vec::new());
        for &[offset, count] in &self.footer.runs {
            let (mut low, mut high) = (0, count);
            while high - low > PAGE {
                let middle = low.midpoint(high);
                *(if self.numbers(offset + 8 * middle, 1)?[0] < first { &mut low } else { &mut high }) = middle;
            }
            for start in (low..count).step_by(PAGE as usize) {
                let page = self.numbers(offset + 8 * start, PAGE.min(count - start))?;
                blocks.extend(page.iter().filter(|&&entry| entry >> 32 == first >> 32).map(|&entry| entry as u32));
                if page.last().is_some_and(|&last| last >> 32 > first >> 32) {
                    break;
                }
            }
        }
        Ok(blocks)
    }

    /// The lines of a block.
    pub fn read(&self, block: u32) -> Result<Vec<u8>> {
        let place = self.numbers(self.footer.places + 24 * u64::from(block), 3)?;
        let packed = Some(self.bytes(place[0], place[1])?).filter(|packed| xxh3_64(packed) == place[2]);
        Ok(lz4_flex::decompress_size_prepended(&packed.context("a checksum is wrong")?)?)
    }
}
