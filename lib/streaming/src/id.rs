//! Compact stand-ins for long texts.

use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

/// A 128-bit hash of a text. Among 10^10 texts, two share an `Id` with a probability below 2e-19.
///
/// It is spelt as 22 characters whose byte order is the order of the numbers, and which may stand in a blank node label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id {
    // Two words rather than a u128, whose alignment would pad every table entry.
    high: u64,
    low: u64,
}

const DIGITS: &[u8; 64] = b"-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz";
const DIGITS_PER_WORD: usize = 11;
const NOT_A_DIGIT: u8 = 0x80;
const VALUES: [u8; 256] = {
    let mut values = [NOT_A_DIGIT; 256];
    let mut value = 0;
    while value < DIGITS.len() {
        values[DIGITS[value] as usize] = value as u8;
        value += 1;
    }
    values
};

impl Id {
    /// The length of the spelling.
    pub const LEN: usize = 2 * DIGITS_PER_WORD;

    /// The identifier of a text.
    #[inline]
    pub fn of(text: &[u8]) -> Self {
        Self::from_bits(xxh3_128(text))
    }

    /// The identifier of this one followed by another.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        let words = [self.high, self.low, other.high, other.low].map(u64::to_le_bytes);
        Self::of(words.as_flattened())
    }

    /// A fresh identifier for each `salt`, unrelated in order to this one.
    #[inline]
    pub fn salted(self, salt: u64) -> Self {
        Self::from_bits(xxh3_128_with_seed([self.high, self.low].map(u64::to_le_bytes).as_flattened(), salt))
    }

    /// 64 well-mixed bits, for hash tables.
    #[inline]
    pub fn bits(self) -> u64 {
        self.low
    }

    /// The spelling.
    #[inline]
    pub fn spelling(self) -> [u8; Self::LEN] {
        let mut text = [0; Self::LEN];
        for (digits, word) in text.chunks_exact_mut(DIGITS_PER_WORD).zip([self.high, self.low]) {
            // The short digit comes last, so that the first bytes tell as many identifiers apart as they can.
            for (place, digit) in digits[..10].iter_mut().enumerate() {
                *digit = DIGITS[(word >> (58 - 6 * place)) as usize & 63];
            }
            digits[10] = DIGITS[word as usize & 15];
        }
        text
    }

    /// Reads a spelling.
    #[inline]
    pub fn parse(text: &[u8]) -> Option<Self> {
        let text: &[u8; Self::LEN] = text.try_into().ok()?;
        let mut faults = 0;
        let mut word = |digits: &[u8]| {
            let mut word = 0;
            for (place, &digit) in digits[..10].iter().enumerate() {
                let value = VALUES[usize::from(digit)];
                faults |= value & NOT_A_DIGIT;
                word |= u64::from(value) << (58 - 6 * place);
            }
            let last = VALUES[usize::from(digits[10])];
            faults |= last & !15;
            word | u64::from(last)
        };
        let id = Self { high: word(&text[..DIGITS_PER_WORD]), low: word(&text[DIGITS_PER_WORD..]) };
        (faults == 0).then_some(id)
    }

    /// Its bytes, which sort as its spelling does.
    #[inline]
    pub fn to_bytes(self) -> [u8; 16] {
        (u128::from(self.high) << 64 | u128::from(self.low)).to_be_bytes()
    }

    /// The identifier of these bytes.
    #[inline]
    pub fn from_bytes(bytes: [u8; 16]) -> Self {
        Self::from_bits(u128::from_be_bytes(bytes))
    }

    /// Reads spellings that follow one another with nothing between them.
    pub fn parse_all(text: &[u8]) -> impl Iterator<Item = Self> + Clone {
        text.chunks(Self::LEN).filter_map(Self::parse)
    }

    #[inline]
    fn from_bits(bits: u128) -> Self {
        Self { high: (bits >> 64) as u64, low: bits as u64 }
    }
}

impl crate::Reversible for Id {
    fn reversed(self) -> Self {
        Self { high: !self.high, low: !self.low }
    }
}

/// As its bytes, since a hash gains nothing from being a varint.
impl serde::Serialize for Id {
    #[inline]
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.to_bytes())
    }
}

impl<'de> serde::Deserialize<'de> for Id {
    #[inline]
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(deserializer)?.try_into().map(Self::from_bytes).map_err(serde::de::Error::custom)
    }
}

impl std::fmt::Display for Id {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.spelling()))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded!(500))]

        #[test]
        fn spelling_reads_back_and_keeps_order(a: u128, flipped_bit in 0..128) {
            let (a, b) = (Id::from_bits(a), Id::from_bits(a ^ (1u128 << flipped_bit)));
            prop_assert_eq!(Id::parse(&a.spelling()), Some(a));
            prop_assert_eq!(a.cmp(&b), a.spelling().cmp(&b.spelling()));
        }
    }

    #[test]
    fn refuses_other_text() {
        for text in ["", "short", "0000000000000000000 00", "000000000000000000000z"] {
            assert_eq!(Id::parse(text.as_bytes()), None, "{text}");
        }
    }
}
