//! Sharing a job's input out among mappers: large files of lines are cut, and small files are put together.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;
use quadmill_streaming::Split;
use quadmill_streaming::text::Compression;

use crate::storage::helper;
use crate::submission::{Input, InputFile, Submission};

/// About what compression does to RDF.
const COMPRESSION_RATIO: u64 = 12;
/// Opening a file takes as long as reading a share of a split.
const MOST_PIECES: u64 = 2000;

/// The input of `quadmill.Pieces`.
#[derive(Default)]
pub struct Tasks {
    pub listing: String,
    pub count: usize,
    /// An estimate of all the text.
    pub text_bytes: u64,
    /// How much more the last task can take.
    room: u64,
}

struct Piece<'a> {
    mode: &'a str,
    path: &'a Path,
    start: u64,
    len: u64,
    text_bytes: u64,
}

impl Tasks {
    fn add(&mut self, piece: &Piece<'_>, split: &Split, split_bytes: u64) {
        let weight = piece.text_bytes.max(split_bytes / MOST_PIECES);
        if self.count == 0 || weight > self.room {
            self.listing += if self.count == 0 { "" } else { "\n" };
            (self.count, self.room) = (self.count + 1, split_bytes);
        }
        let Piece { mode, path, start, len, text_bytes } = piece;
        self.listing += &format!(
            "{mode}\t{}\t{start}\t{len}\t{}\t",
            helper::escape(&path.to_string_lossy()),
            serde_json::json!(split)
        );
        (self.room, self.text_bytes) = (self.room.saturating_sub(weight), self.text_bytes + text_bytes);
    }
}

/// Unless `really`, datasets are taken to be empty and no file is looked into.
pub fn tasks(
    submission: &Submission<'_>,
    split_bytes: u64,
    really: bool,
    on_cluster: &dyn Fn(&Path) -> Result<PathBuf>,
) -> Result<Tasks> {
    let mut tasks = Tasks::default();
    for (input, kind) in submission.job.inputs.iter().enumerate() {
        match kind {
            Input::Dataset(dataset) if really && dataset.lines > 0 => {
                // Small parts follow one another, and so share a mapper.
                let mut parts = dataset.parts(submission.places)?;
                parts.sort_by_key(|&(_, len)| std::cmp::Reverse(len));
                for (part, len) in parts {
                    let text_bytes =
                        (u128::from(len) * u128::from(dataset.bytes) / u128::from(dataset.stored_bytes.max(1))) as u64;
                    let piece = Piece { mode: "bytes", path: &on_cluster(&part)?, start: 0, len, text_bytes };
                    tasks.add(&piece, &Split { input, part: Some(part), ..Split::default() }, split_bytes);
                }
            }
            Input::Dataset(_) => {}
            Input::Files(files) => {
                for file in files {
                    let path = &on_cluster(&file.location)?;
                    let ratio = if file.wrapping.compression.is_empty() { 1 } else { COMPRESSION_RATIO };
                    let is_large = file.bytes * ratio > split_bytes && file.raw.line_limit.is_some();
                    let mode = if is_large { splitting(file, path, really) } else { None };
                    let step =
                        mode.map_or(file.bytes, |_| file.bytes.div_ceil((file.bytes * ratio).div_ceil(split_bytes)));
                    for start in (0..file.bytes.max(1)).step_by(step.max(1) as usize) {
                        let len = step.min(file.bytes - start);
                        let piece = Piece { mode: mode.unwrap_or("bytes"), path, start, len, text_bytes: len * ratio };
                        tasks.add(
                            &piece,
                            &Split { input, file: Some(file.raw.clone()), ..Split::default() },
                            split_bytes,
                        );
                    }
                }
            }
        }
    }
    // An empty line is one task without input.
    tasks.listing += "\n";
    Ok(tasks)
}

/// How a file of lines can be entered in the middle, if at all.
fn splitting(file: &InputFile, path: &Path, really: bool) -> Option<&'static str> {
    match file.wrapping.compression[..] {
        _ if file.wrapping.utf16 => None,
        [] => Some("bytes"),
        // Hadoop would take a truncated file for a shorter one, so that goes whole to our own decoder.
        [Compression::Bzip2] if path.extension()? == "bz2" && (!really || has_bzip2_end(path, file.bytes)) => {
            Some("bzip2")
        }
        _ => None,
    }
}

fn has_bzip2_end(path: &Path, bytes: u64) -> bool {
    let mut tail = [0; 16];
    let read =
        helper::Reader::open(path, bytes.saturating_sub(11)).and_then(|mut file| file.read_exact(&mut tail[5..]));
    read.is_ok() && is_bzip2_end(u128::from_be_bytes(tail))
}

/// A stream ends in 48 fixed bits, a checksum of 32, and up to 7 bits of padding.
fn is_bzip2_end(tail: u128) -> bool {
    (0..8).any(|padding| (tail >> (32 + padding)) & 0xffff_ffff_ffff == 0x1772_4538_5090)
}
