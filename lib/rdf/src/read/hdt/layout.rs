//! The building blocks of an HDT file, each with its checksum.

use std::io::{self, BufRead, BufReader, Read, Seek};

use crc::{CRC_8_SMBUS, CRC_16_ARC, CRC_32_ISCSI, Crc, Table};

use crate::read::stored::Stored;

const CRC_8: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
const CRC_16: Crc<u16> = Crc::<u16>::new(&CRC_16_ARC);
static CRC_32: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);
const BUFFER_BYTES: usize = 64 << 10;
const LONGEST_CONTROL_TEXT: u64 = 64 << 10;

pub fn damaged(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the HDT file is damaged: {what}"))
}

fn check(is_right: bool) -> io::Result<()> {
    if is_right { Ok(()) } else { Err(damaged("a checksum is wrong")) }
}

/// A number in groups of 7 bits, the lowest first. The last byte has its high bit set.
pub fn variable_number(mut next: impl FnMut() -> io::Result<u8>) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = next()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte & 0x80 != 0 {
            return Ok(number);
        }
    }
    Err(damaged("a number is too long"))
}

/// The properties of a component, as `name=value;`.
pub struct Control(String);

impl Control {
    pub fn number(&self, name: &str) -> Option<u64> {
        self.0.split(';').find_map(|property| property.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
    }
}

/// Numbers of one width, the lowest bit first.
pub struct Packed {
    /// At the first of them.
    pub data: Stored,
    pub bits: u64,
    pub len: u64,
}

impl Packed {
    pub fn numbers(&self) -> Numbers {
        let data = BufReader::with_capacity(BUFFER_BYTES, self.data.clone());
        Numbers { data, bits: self.bits, left: self.len, held: 0, held_bits: 0 }
    }

    /// The number at `index`, and the one after it, which is 0 past the end.
    pub fn pair(&self, index: u64) -> io::Result<[u64; 2]> {
        let (start, mut bytes, mut data) = (index * self.bits, [0; 32], self.data.clone());
        data.seek_relative((start / 8) as i64)?;
        data.read_exact(&mut bytes[..(start % 8 + self.bits * (self.len - index).min(2)).div_ceil(8) as usize])?;
        Ok([start % 8, start % 8 + self.bits].map(|bit| {
            let window = bytes[(bit / 8) as usize..].first_chunk().copied().unwrap_or_default();
            lowest(u128::from_le_bytes(window) >> (bit % 8), self.bits)
        }))
    }
}

fn lowest(number: u128, bits: u64) -> u64 {
    (number & ((1 << bits) - 1)) as u64
}

pub struct Numbers {
    data: BufReader<Stored>,
    bits: u64,
    left: u64,
    held: u128,
    held_bits: u64,
}

impl Numbers {
    pub fn next(&mut self) -> io::Result<u64> {
        self.left = self.left.checked_sub(1).ok_or_else(|| damaged("its lists of triples do not fit together"))?;
        while self.held_bits < self.bits {
            let mut byte = [0];
            self.data.read_exact(&mut byte)?;
            (self.held, self.held_bits) = (self.held | u128::from(byte[0]) << self.held_bits, self.held_bits + 8);
        }
        let number = lowest(self.held, self.bits);
        (self.held, self.held_bits) = (self.held >> self.bits, self.held_bits - self.bits);
        Ok(number)
    }
}

/// Goes through a file once, and checks all of it.
pub struct Cursor {
    content: BufReader<Stored>,
    /// What has been read since the last checksum.
    preamble: Vec<u8>,
}

impl Cursor {
    pub fn new(content: &Stored) -> Self {
        Self { content: BufReader::with_capacity(BUFFER_BYTES, content.clone()), preamble: Vec::new() }
    }

    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.content.read_exact(&mut bytes).map(|()| bytes)
    }

    pub fn byte(&mut self) -> io::Result<u8> {
        self.array().map(|[byte]| byte).inspect(|&byte| self.preamble.push(byte))
    }

    pub fn number(&mut self) -> io::Result<u64> {
        variable_number(|| self.byte())
    }

    pub fn end_preamble(&mut self) -> io::Result<()> {
        let sum = CRC_8.checksum(&std::mem::take(&mut self.preamble));
        check(self.array()? == [sum])
    }

    pub fn skip(&mut self, len: u64) -> io::Result<()> {
        self.content.seek_relative(len.try_into().map_err(|_| damaged("a length is too large"))?)
    }

    fn text(&mut self) -> io::Result<String> {
        let start = self.preamble.len();
        self.content.by_ref().take(LONGEST_CONTROL_TEXT).read_until(0, &mut self.preamble)?;
        Ok(String::from_utf8_lossy(&self.preamble[start..]).trim_end_matches('\0').to_owned())
    }

    /// The control information of the component of this `kind`, whose format must end in the name `format`.
    pub fn control(&mut self, kind: u8, format: &str) -> io::Result<Control> {
        if [self.byte()?, self.byte()?, self.byte()?, self.byte()?, self.byte()?] != [b'$', b'H', b'D', b'T', kind] {
            return Err(damaged("a component does not start where it should"));
        }
        let (found, properties) = (self.text()?, self.text()?);
        let sum = CRC_16.checksum(&std::mem::take(&mut self.preamble));
        check(self.array()? == sum.to_le_bytes())?;
        // The dictionary for billions of terms differs only in memory.
        if !found.trim_end_matches('>').trim_end_matches("Big").ends_with(format) {
            let reason = format!(
                "it is HDT of the kind {found:.100}, which quadmill does not read; convert it, as with `hdt2rdf`"
            );
            return Err(io::Error::new(io::ErrorKind::Unsupported, reason));
        }
        Ok(Control(properties))
    }

    /// Checks `len` bytes of data, and gives where they start.
    pub fn data(&mut self, len: u64) -> io::Result<Stored> {
        let position = self.content.stream_position()?;
        let (start, mut digest, mut left) = (self.content.get_ref().at(position), CRC_32.digest(), len);
        while left > 0 {
            let buffer = self.content.fill_buf()?;
            let taken = buffer.len().min(left.try_into().unwrap_or(usize::MAX));
            if taken == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            digest.update(&buffer[..taken]);
            self.content.consume(taken);
            left -= taken as u64;
        }
        check(self.array()? == digest.finalize().to_le_bytes()).map(|()| start)
    }

    pub fn sequence(&mut self) -> io::Result<Packed> {
        let (kind, bits, len) = (self.byte()?, u64::from(self.byte()?), self.number()?);
        self.end_preamble()?;
        let all_bits = bits.checked_mul(len).filter(|_| kind == 1 && bits <= 64);
        let data = self.data(all_bits.ok_or_else(|| damaged("a list of numbers is of no known kind"))?.div_ceil(8))?;
        Ok(Packed { data, bits, len })
    }

    pub fn bitmap(&mut self) -> io::Result<Packed> {
        let (kind, len) = (self.byte()?, self.number()?);
        self.end_preamble()?;
        if kind != 1 {
            return Err(damaged("a bitmap is of no known kind"));
        }
        // Some writers give an empty bitmap one byte.
        let position = self.content.stream_position()?;
        let data = self.data(len.div_ceil(8)).or_else(|cause| match len {
            0 => self.content.seek(io::SeekFrom::Start(position)).and_then(|_| self.data(1)),
            _ => Err(cause),
        })?;
        Ok(Packed { data, bits: 1, len })
    }
}
