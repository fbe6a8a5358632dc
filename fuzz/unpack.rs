//! No archive, response or HDT file makes a reader panic or give an invalid quad.
#![no_main]

mod found;

use std::io::Read;

use crc::{CRC_8_SMBUS, CRC_32_ISCSI, Crc};
use quadmill_rdf::read::Syntax;

/// A real file, from which the control information is taken.
const HDT: &[u8] = include_bytes!("../lib/rdf/src/read/tests/data/mills.hdt");

/// An HDT file whose parts are the pieces of `bytes`, each with the right checksum, which chance would never find.
fn hdt_of(bytes: &[u8]) -> Option<Vec<u8>> {
    let control = |kind: u8| {
        let start = HDT.windows(5).position(|it| it == [b'$', b'H', b'D', b'T', kind])?;
        let mut ends = (start..HDT.len()).filter(|&at| HDT[at] == 0);
        Some(start..ends.nth(1)? + 3)
    };
    let (mut file, mut pieces) = (HDT[..control(3)?.end].to_vec(), bytes.split(|&byte| byte == 0xff).map(|it| &it[..it.len().min(15)]));
    let preamble = |file: &mut Vec<u8>, bytes: &[u8]| file.extend([bytes, &[Crc::<u8>::new(&CRC_8_SMBUS).checksum(bytes)]].concat());
    let data = |file: &mut Vec<u8>, bytes: &[u8]| file.extend([bytes, &Crc::<u32>::new(&CRC_32_ISCSI).checksum(bytes).to_le_bytes()].concat());
    let number = |value: usize| value as u8 | 0x80;
    for _ in 0..4 {
        let (&[len, block_len], offsets) = pieces.next()?.split_first_chunk()?;
        let text = pieces.next()?;
        preamble(&mut file, &[2, len | 0x80, number(text.len()), block_len | 0x80]);
        preamble(&mut file, &[1, 8, number(offsets.len())]);
        data(&mut file, offsets);
        data(&mut file, text);
    }
    file.extend(&HDT[control(4)?]);
    for is_bitmap in [true, true, false, false] {
        let piece = pieces.next()?;
        preamble(&mut file, &if is_bitmap { vec![1, number(8 * piece.len())] } else { vec![1, 4, number(2 * piece.len())] });
        data(&mut file, piece);
    }
    Some(file)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut content = Vec::new();
    let _ = quadmill_streaming::text::unwrap(bytes).and_then(|(text, _)| text.take(1 << 20).read_to_end(&mut content));
    for syntax in [Syntax::Tar, Syntax::Zip, Syntax::Warc, Syntax::Hdt] {
        found::read(&content, syntax, false);
    }
    let head = format!("WARC/1.1\nWARC-Type: response\nWARC-Target-URI: http://a/\nContent-Length: {}\n\n", bytes.len() + 13);
    found::read(&[head.as_bytes(), b"HTTP/1.1 200\n", bytes].concat(), Syntax::Warc, false);
    hdt_of(bytes).map(|file| found::read(&file, Syntax::Hdt, false));
});
