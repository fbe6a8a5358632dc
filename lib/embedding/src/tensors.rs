//! Reads tensors from a safetensors file, whole or a row at a time.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use safetensors::Dtype;
use safetensors::tensor::Metadata;

use crate::{Error, Result};

/// The limit of the format.
const MAX_HEADER_BYTES: u64 = 100_000_000;

pub struct Tensors {
    path: PathBuf,
    file: File,
    header: Metadata,
    data_start: u64,
}

/// Where a tensor lies in the file.
pub struct Tensor {
    name: String,
    start: u64,
    number_bytes: usize,
    decode: fn(&[u8]) -> f32,
}

impl Tensors {
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = |cause| Error::new(path, cause);
        let file = File::open(path).map_err(unreadable)?;
        let (bytes, mut start) = (file.metadata().map_err(unreadable)?.len(), [0; 8]);
        if bytes >= 8 {
            file.read_exact_at(&mut start, 0).map_err(unreadable)?;
        }
        if start == *b"version " {
            return Err(Error::new(path, "it is only a pointer of Git LFS; run `git lfs pull` in its folder"));
        }
        let header_bytes = u64::from_le_bytes(start);
        if header_bytes > MAX_HEADER_BYTES || 8 + header_bytes > bytes {
            return Err(Error::new(path, "it is truncated, or no safetensors file"));
        }
        let mut header = vec![0; header_bytes as usize];
        file.read_exact_at(&mut header, 8).map_err(unreadable)?;
        let header: Metadata = serde_json::from_slice(&header)
            .map_err(|cause| Error::new(path, format_args!("its header is damaged: {cause}")))?;
        let data_start = 8 + header_bytes;
        let expected = data_start.saturating_add(header.data_len() as u64);
        if bytes != expected {
            return Err(Error::new(path, format_args!("it is damaged: it has {bytes} bytes of {expected}")));
        }
        Ok(Self { path: path.to_owned(), file, header, data_start })
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(&self.path, cause)
    }

    /// Finds a tensor that must have this shape.
    pub fn find(&self, name: &str, shape: &[usize]) -> Result<Tensor> {
        // A model that was saved with a head has a prefix before the names of its encoder.
        let info = ["", "bert.", "roberta."].iter().find_map(|prefix| self.header.info(&format!("{prefix}{name}")));
        let info = info.ok_or_else(|| self.error(format_args!("it has no tensor {name}")))?;
        if info.shape != shape {
            return Err(
                self.error(format_args!("{name} has the shape {:?}, but config.json says {shape:?}", info.shape))
            );
        }
        let (number_bytes, decode): (_, fn(&[u8]) -> f32) = match info.dtype {
            Dtype::F32 => (4, |it| f32::from_le_bytes([it[0], it[1], it[2], it[3]])),
            Dtype::BF16 => (2, |it| f32::from_le_bytes([0, 0, it[0], it[1]])),
            Dtype::F16 => (2, |it| from_half(u16::from_le_bytes([it[0], it[1]]))),
            other => return Err(Error::unsupported(&self.path, format_args!("the type {other:?} of {name}"))),
        };
        Ok(Tensor { name: name.to_owned(), start: self.data_start + info.data_offsets.0 as u64, number_bytes, decode })
    }

    /// A whole tensor, row after row.
    pub fn read(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        self.row(&self.find(name, shape)?, 0, shape.iter().product())
    }

    /// One row of a tensor whose rows have `width` numbers.
    pub fn row(&self, tensor: &Tensor, row: usize, width: usize) -> Result<Vec<f32>> {
        let mut bytes = vec![0; width * tensor.number_bytes];
        let start = tensor.start + row as u64 * bytes.len() as u64;
        self.file.read_exact_at(&mut bytes, start).map_err(|cause| self.error(cause))?;
        let numbers: Vec<_> = bytes.chunks_exact(tensor.number_bytes).map(tensor.decode).collect();
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err(self.error(format_args!("it is damaged: {} has a number that is not finite", tensor.name)));
        }
        Ok(numbers)
    }
}

/// Widens an IEEE 754 number of 16 bits. An infinity becomes a NaN.
fn from_half(half: u16) -> f32 {
    let (sign, rest) = (u32::from(half & 0x8000) << 16, u32::from(half & 0x7fff));
    // The factor is the difference between the biases of the two exponents.
    if rest >= 0x7c00 { f32::NAN } else { f32::from_bits(sign | rest << 13) * (1u128 << 112) as f32 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_are_widened() {
        assert_eq!([0x3c00, 0xc100, 0x7bff, 1, 0].map(from_half), [1.0, -2.5, 65504.0, 1.0 / 16_777_216.0, 0.0]);
        assert!(from_half(0x7c00).is_nan());
    }
}
