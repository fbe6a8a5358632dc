//! Ranks in fixed point, whose sums do not depend on the order of adding.

use quadmill_streaming::{Field, Fields, Record, RecordType, Result, Reversible, SortKey};

const DECIMALS: usize = 18;
const SIGNIFICANT_DIGITS: usize = 12;

/// A rank in units of 10^-18. It is written as a plain decimal, rounded to twelve significant digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(pub u64);

impl Rank {
    /// The sum of all ranks.
    pub const ONE: u64 = 10u64.pow(DECIMALS as u32);

    /// The units in a number from 0 to 18.
    pub fn units(number: f64) -> u64 {
        (number * Self::ONE as f64).round() as u64
    }

    /// The rank that is written as this number is, or the nearest.
    pub fn nearest(number: f64) -> Self {
        Self(Self::units(number)).rounded()
    }

    /// The rank as it is written.
    pub fn rounded(self) -> Self {
        let step = 10u64.pow(Self::dropped_digits(self.0) as u32);
        Self(self.0.saturating_add(step / 2) / step * step)
    }

    /// The float nearest to the rank as it is written.
    pub fn number(self) -> f64 {
        // Both are exact as floats, so the quotient is rounded once.
        let dropped = Self::dropped_digits(self.0) as u32;
        (self.rounded().0 / 10u64.pow(dropped)) as f64 / 10u64.pow(DECIMALS as u32 - dropped) as f64
    }

    /// How many of the last digits are not written.
    fn dropped_digits(units: u64) -> usize {
        (units.max(1).ilog10() as usize + 1).saturating_sub(SIGNIFICANT_DIGITS)
    }
}

impl std::fmt::Display for Rank {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text);
        formatter.write_str(&crate::string(&text))
    }
}

impl Field<'_> for Rank {
    fn write(&self, line: &mut Vec<u8>) {
        let units = self.rounded().0;
        (units / Self::ONE).write(line);
        // Writing 1 before the fraction pads it with zeros, and makes room for the point.
        let point = line.len();
        (Self::ONE + units % Self::ONE).write(line);
        line[point] = b'.';
        line.truncate(line.len() - Self::dropped_digits(units));
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let text = fields.text();
        let point = text.iter().position(|&byte| byte == b'.')?;
        let number = |digits| u64::read(&mut Fields::of(digits));
        let scale = 10u64.pow(DECIMALS.checked_sub(text.len() - point - 1)? as u32);
        number(&text[..point])?.checked_mul(Self::ONE)?.checked_add(number(&text[point + 1..])? * scale).map(Self)
    }

    /// Rounded as the text is, so that all engines pass on the same number.
    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        self.rounded().0.write_binary(row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read_binary(fields).map(Self)
    }
}

/// As a key a rank is its units, unrounded.
impl SortKey<'_> for Rank {
    fn write_key(&self, line: &mut Vec<u8>) {
        self.0.write_key(line);
    }

    fn read_key(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read_key(fields).map(Self)
    }

    fn write_binary_key(&self, row: &mut Vec<u8>) {
        self.0.write_binary_key(row);
    }

    fn read_binary_key(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read_binary_key(fields).map(Self)
    }
}

impl Reversible for Rank {
    fn reversed(self) -> Self {
        Self(!self.0)
    }
}

impl Record<'_> for Rank {
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    fn decode(line: &[u8]) -> Result<Self> {
        Fields::read_all(line, "Rank")
    }
}

impl RecordType for Rank {
    type Of<'a> = Self;
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn written(units: u64) -> String {
        let mut line = Vec::new();
        Rank(units).write(&mut line);
        String::from_utf8(line).unwrap()
    }

    #[test]
    fn twelve_digits_are_written() {
        assert_eq!(written(Rank::ONE - 1), "1.00000000000");
        assert_eq!(written(Rank::ONE / 3), "0.333333333333");
        assert_eq!(written(Rank::ONE / 15_000), "0.0000666666666667");
        assert_eq!(written(0), "0.000000000000000000");
    }

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(500))]

        #[test]
        fn reads_back_as_a_float_would(units in 0..2 * Rank::ONE, shift in 0u32..60) {
            let (units, text) = (units >> shift, written(units >> shift));
            let read = Rank::read(&mut Fields::of(text.as_bytes())).unwrap().0;
            prop_assert!(read.abs_diff(units) as f64 <= units as f64 * 5.1e-12);
            prop_assert!((text.parse::<f64>().unwrap() * 1e18 - read as f64).abs() <= read as f64 * 1e-15);
            prop_assert_eq!(written(read), text);
        }
    }
}
