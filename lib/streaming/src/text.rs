//! Getting at the text in a file, whatever its name says: undoes compression, UTF-16 and byte-order marks.

use std::io::{self, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use serde::{Deserialize, Serialize};

const BUFFER_BYTES: usize = 64 << 10;
const SNIFFED_BYTES: u64 = 10;
/// A server that compresses a `.gz` file again gives two layers.
const MOST_LAYERS: usize = 3;
/// Layers multiply, but a second one hardly shrinks honest data, and one of gzip expands at most 1,032 times.
const MOST_LAYERED_EXPANSION: u64 = 2000;
const FREE_BYTES: u64 = 64 << 20;
/// `xz -9` takes 65 MiB to decode.
const MOST_XZ_KIBIBYTES: u32 = 1 << 20;

/// A stream that can move between threads.
pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// A compression that is recognised by content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Compression {
    Gzip,
    Bzip2,
    Zstd,
    Xz,
}

/// What was wrapped around the text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wrapping {
    /// The layers of compression, from the outside in.
    pub compression: Vec<Compression>,
    /// Whether the text started with a byte-order mark.
    pub byte_order_mark: bool,
    /// Whether the text was UTF-16, and is now UTF-8.
    pub utf16: bool,
    /// Whether the content is no text, but a zip archive.
    pub is_zip: bool,
}

/// The text in `raw`. Reading fails with [`io::ErrorKind::UnexpectedEof`] where an archive is truncated.
pub fn open<R: Read>(raw: R) -> io::Result<(Text<R>, Wrapping)> {
    let (text, wrapping) = unwrap(raw)?;
    if wrapping.is_zip {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "it is a zip archive; unpack it first"));
    }
    Ok((text, wrapping))
}

/// As [`open`], for a caller that can read an archive of files.
pub fn unwrap<R: Read>(raw: R) -> io::Result<(Text<R>, Wrapping)> {
    let (mut wrapping, stored_bytes) = (Wrapping::default(), Arc::new(AtomicU64::new(0)));
    let mut content = Peeked::from(Layer::Stored(raw, stored_bytes.clone()));
    while let Some(compression) = compression_of(content.head.get_ref()) {
        if wrapping.compression.len() == MOST_LAYERS {
            let reason = format!("it has more than {MOST_LAYERS} layers of compression");
            return Err(io::Error::new(io::ErrorKind::Unsupported, reason));
        }
        wrapping.compression.push(compression);
        let packed = BufReader::with_capacity(BUFFER_BYTES, content);
        // Each of these reads on past the first member.
        content = Peeked::from(match compression {
            Compression::Gzip => Layer::Gzip(Box::new(flate2::bufread::MultiGzDecoder::new(packed))),
            Compression::Bzip2 => Layer::Bzip2(Box::new(bzip2::bufread::MultiBzDecoder::new(packed))),
            Compression::Xz => {
                Layer::Xz(Box::new(lzma_rust2::XzReader::new_mem_limit(packed, true, MOST_XZ_KIBIBYTES)))
            }
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(31)?; // what `zstd --long=31` writes
                Layer::Zstd(Box::new(decoder))
            }
        });
    }
    let head = content.head.get_ref();
    if let Some(what) = unsupported(head) {
        return Err(io::Error::new(io::ErrorKind::Unsupported, what));
    }
    let marked = Encoding::for_bom(head);
    let encoding = marked.map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(head));
    wrapping.is_zip = matches!(head[..], [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]);
    wrapping.byte_order_mark = marked.is_some();
    wrapping.utf16 = encoding.is_some_and(|encoding| encoding == UTF_16LE || encoding == UTF_16BE);
    content.head.set_position(marked.map_or(0, |(_, len)| len as u64));
    if wrapping.utf16 {
        let decoder = DecodeReaderBytesBuilder::new().encoding(encoding).build(content);
        content = Peeked::from(Layer::Utf16(Box::new(decoder)));
    }
    let stored_bytes = Some(stored_bytes).filter(|_| wrapping.compression.len() > 1);
    Ok((Text { content, stored_bytes, bytes: 0 }, wrapping))
}

/// The content of a file, with nothing wrapped around it.
pub struct Text<R: Read> {
    content: Peeked<R>,
    /// How much of the file has been read, if its expansion has a limit.
    stored_bytes: Option<Arc<AtomicU64>>,
    bytes: u64,
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let allowed = |stored: &Arc<AtomicU64>| FREE_BYTES + MOST_LAYERED_EXPANSION * stored.load(Relaxed);
        if self.stored_bytes.as_ref().is_some_and(|stored| self.bytes > allowed(stored)) {
            let reason = format!("its layers of compression expand it more than {MOST_LAYERED_EXPANSION} times");
            return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
        }
        self.content.read(buffer).inspect(|&len| self.bytes += len as u64)
    }
}

/// An enum and no trait object, so that it can move between threads if `R` can.
enum Layer<R: Read> {
    Stored(R, Arc<AtomicU64>),
    Gzip(Box<flate2::bufread::MultiGzDecoder<BufReader<Peeked<R>>>>),
    Bzip2(Box<bzip2::bufread::MultiBzDecoder<BufReader<Peeked<R>>>>),
    Xz(Box<lzma_rust2::XzReader<BufReader<Peeked<R>>>>),
    Zstd(Box<zstd::Decoder<'static, BufReader<Peeked<R>>>>),
    Utf16(Box<DecodeReaderBytes<Peeked<R>, Vec<u8>>>),
}

impl<R: Read> Read for Layer<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Stored(raw, count) => raw.read(buffer).inspect(|&len| _ = count.fetch_add(len as u64, Relaxed)),
            Self::Gzip(decoder) => decoder.read(buffer).map_err(of_archive),
            Self::Bzip2(decoder) => decoder.read(buffer).map_err(of_archive),
            Self::Xz(decoder) => decoder.read(buffer).map_err(of_archive),
            Self::Zstd(decoder) => decoder.read(buffer).map_err(of_archive),
            Self::Utf16(decoder) => decoder.read(buffer),
        }
    }
}

fn compression_of(head: &[u8]) -> Option<Compression> {
    match head {
        [0x1f, 0x8b, ..] => Some(Compression::Gzip),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Compression::Bzip2),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
        _ => None,
    }
}

fn unsupported(head: &[u8]) -> Option<&'static str> {
    match head {
        [b'7', b'z', 0xbc, 0xaf, ..] => Some("it is a 7z archive; unpack it first, as with `7z x`"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => Some("it is a RAR archive; unpack it first, as with `unrar x`"),
        [0x04, 0x22, 0x4d, 0x18, ..] => Some("it is compressed with LZ4; unpack it first, as with `lz4 -d`"),
        [b'L', b'Z', b'I', b'P', 1, ..] => Some("it is compressed with lzip; unpack it first, as with `lzip -d`"),
        [0x1f, 0x9d, ..] => Some("it is packed with compress; unpack it first, as with `gzip -d`"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("it is in UTF-32; convert it to UTF-8"),
        _ => None,
    }
}

/// Every syntax starts with ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// A stream whose first bytes were looked at. An error met there waits for the reader.
struct Peeked<R: Read> {
    head: Cursor<Vec<u8>>,
    failure: Option<io::Error>,
    rest: Layer<R>,
}

impl<R: Read> Peeked<R> {
    fn from(mut rest: Layer<R>) -> Self {
        let mut head = Vec::new();
        let failure = rest.by_ref().take(SNIFFED_BYTES).read_to_end(&mut head).err();
        Self { head: Cursor::new(head), failure, rest }
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.head.read(buffer)? {
            0 if !buffer.is_empty() => self.failure.take().map_or_else(|| self.rest.read(buffer), Err),
            len => Ok(len),
        }
    }
}

/// Words the errors of all decoders alike.
pub fn of_archive(cause: io::Error) -> io::Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::new(cause.kind(), "the archive is truncated"),
        _ if cause.raw_os_error().is_some() || cause.to_string().starts_with("the archive ") => cause,
        _ => io::Error::new(io::ErrorKind::InvalidData, format!("the archive is damaged ({cause})")),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn pack(compression: Compression, text: &[u8]) -> Vec<u8> {
        match compression {
            Compression::Gzip => {
                let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(text).unwrap();
                encoder.finish().unwrap()
            }
            Compression::Bzip2 => {
                let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
                encoder.write_all(text).unwrap();
                encoder.finish().unwrap()
            }
            Compression::Xz => {
                let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
                encoder.write_all(text).unwrap();
                encoder.finish().unwrap()
            }
            Compression::Zstd => zstd::encode_all(text, 1).unwrap(),
        }
    }

    fn read(file: &[u8]) -> io::Result<String> {
        io::read_to_string(open(file)?.0)
    }

    #[test]
    fn reads_every_member_and_notices_every_cut() {
        for compression in [Compression::Gzip, Compression::Bzip2, Compression::Zstd, Compression::Xz] {
            let first = pack(compression, b"the first member\n");
            let file = [first.clone(), pack(compression, b"and the second\n")].concat();
            assert_eq!(read(&file).unwrap(), "the first member\nand the second\n");
            assert_eq!(read(&pack(Compression::Gzip, &first)).unwrap(), "the first member\n");
            for cut in (6..file.len()).filter(|&cut| cut != first.len()) {
                let kind = read(&file[..cut]).map_err(|cause| cause.kind());
                // The start of a further stream of xz cannot be told from junk.
                let is_unclear = compression == Compression::Xz && (first.len()..first.len() + 12).contains(&cut);
                let is_noticed = kind.is_err_and(|kind| is_unclear || kind == io::ErrorKind::UnexpectedEof);
                assert!(is_noticed, "{compression:?} cut at {cut}");
            }
        }
    }

    #[test]
    fn layers_are_limited_in_number_and_in_what_they_expand_to() {
        let wrapped = |layers, text| (0..layers).fold(text, |text: Vec<u8>, _| pack(Compression::Zstd, &text));
        assert!(read(&wrapped(4, b"text".into())).unwrap_err().to_string().contains("more than 3 layers"));
        let zeros = wrapped(1, vec![0; 1 << 20]).repeat(100);
        let drained = |file: &[u8]| io::copy(&mut open(file).unwrap().0, &mut io::sink());
        assert_eq!(drained(&zeros).unwrap(), 100 << 20);
        assert!(drained(&wrapped(1, zeros)).unwrap_err().to_string().contains("more than 2000 times"));
    }

    #[test]
    fn marks_and_utf16_are_undone() {
        for text in ["<é𐱃>", "\u{feff}<é𐱃>"].map(|text| text.replace('<', "<a")) {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(read(&text.encode_utf16().flat_map(order).collect::<Vec<_>>()).unwrap(), "<aé𐱃>");
            }
            assert_eq!(read(text.as_bytes()).unwrap(), "<aé𐱃>");
        }
    }
}
