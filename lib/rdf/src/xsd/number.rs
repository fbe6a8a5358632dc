//! Numbers of any length.

use std::ops::RangeInclusive;

/// The value of a decimal. Texts of one value give equal ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal<'a> {
    /// Never for zero.
    pub is_negative: bool,
    /// Without leading zeros.
    pub whole: &'a str,
    /// Without trailing zeros.
    pub fraction: &'a str,
}

impl<'a> Decimal<'a> {
    /// Reads the text of an xsd:decimal.
    pub fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        Some(Self { is_negative: text.starts_with('-') && whole.len() + fraction.len() > 0, whole, fraction })
    }
}

/// The value of an xsd:integer, or the nearest that fits.
pub fn integer(text: &str) -> Option<i128> {
    let Decimal { is_negative, whole, .. } = Decimal::parse(text).filter(|_| !text.contains('.'))?;
    let size = whole.bytes().fold(0i128, |size, digit| size.saturating_mul(10).saturating_add((digit - b'0').into()));
    Some(if is_negative { -size } else { size })
}

/// The values of xsd:integer or of a datatype derived from it.
pub fn integer_range(datatype: &[u8]) -> Option<RangeInclusive<i128>> {
    let signed = |bits: u32| -(1 << (bits - 1))..=(1 << (bits - 1)) - 1;
    let unsigned = |bits: u32| 0..=(1 << bits) - 1;
    Some(match datatype {
        b"integer" => i128::MIN..=i128::MAX,
        b"nonNegativeInteger" => 0..=i128::MAX,
        b"positiveInteger" => 1..=i128::MAX,
        b"nonPositiveInteger" => i128::MIN..=0,
        b"negativeInteger" => i128::MIN..=-1,
        b"long" => signed(64),
        b"int" => signed(32),
        b"short" => signed(16),
        b"byte" => signed(8),
        b"unsignedLong" => unsigned(64),
        b"unsignedInt" => unsigned(32),
        b"unsignedShort" => unsigned(16),
        b"unsignedByte" => unsigned(8),
        _ => return None,
    })
}

/// Whether the text is that of an xsd:float or xsd:double. Those too large for either stand for infinity.
pub fn is_floating(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    matches!(text, "INF" | "+INF" | "-INF" | "NaN")
        || (Decimal::parse(mantissa).is_some() && integer(exponent).is_some())
}
