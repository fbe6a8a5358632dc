//! The lexical spaces of XML Schema 1.1, for the datatypes of OWL 2 RL and those of dates and times.
//!
//! Libraries parse values into machine numbers, and so refuse valid years and integers of many digits. As in RDF, no
//! white space is stripped first.

mod calendar;
mod duration;
mod number;
mod range;

pub(crate) use self::calendar::Form;
pub use self::calendar::Moment;
pub use self::number::Decimal;
pub use self::range::{is_datatype, is_outside, is_value_of};
use crate::literal::Literal;
use crate::{term, vocab};

/// The name of a literal's datatype, if that is in the XSD namespace.
#[inline]
pub fn datatype_name<'a>(literal: &Literal<'a>) -> Option<&'a [u8]> {
    term::text(literal.datatype()).strip_prefix(vocab::PREFIXES[3].1.as_bytes())
}

/// Whether the term is a literal whose text is not one of its datatype's. An unknown datatype allows any text.
#[inline]
pub fn is_ill_typed(term: &[u8]) -> bool {
    let Some(literal) = Literal::of(term) else { return false };
    match datatype_name(&literal) {
        None if literal.datatype() == vocab::RDF_XML_LITERAL => !is_xml_content(&literal.text()),
        None if literal.datatype() == vocab::RDF_PLAIN_LITERAL => {
            !literal.text().rsplit_once('@').is_some_and(|(_, tag)| tag.is_empty() || is_language(tag))
        }
        None => false,
        // Canonical spelling escapes every character that XML forbids.
        Some(b"string") if !literal.escaped.contains(&b'\\') => false,
        Some(name) => !allows(name, &literal.text()),
    }
}

/// A text that literals share if they have one value, where that can be told: for numbers, truth values, bytes, dates,
/// times and durations.
pub fn value(literal: &Literal<'_>) -> Option<String> {
    let (datatype, text) = (datatype_name(literal)?, literal.text());
    let number = |text: &str| Decimal::parse(text).map(|value| format!("{value:?}"));
    match datatype {
        _ if !allows(datatype, &text) => None,
        b"boolean" => Some(matches!(&*text, "true" | "1").to_string()),
        b"float" | b"double" => {
            let plain = text.parse::<f64>().ok()?.to_string();
            number(&plain).or(Some(plain))
        }
        b"hexBinary" => Some(format!("hexBinary {}", text.to_ascii_lowercase())),
        b"base64Binary" => Some(format!("base64Binary {}", text.replace(' ', ""))),
        b"duration" | b"yearMonthDuration" | b"dayTimeDuration" => duration::value(&text),
        _ if datatype == b"decimal" || number::integer_range(datatype).is_some() => number(&text),
        _ => Form::named(datatype)?.value(&text),
    }
}

fn allows(datatype: &[u8], text: &str) -> bool {
    let is_string = || !text.contains(['\0', '\u{fffe}', '\u{ffff}']);
    let is_normalized = || is_string() && !text.contains(['\t', '\n', '\r']);
    let is_name = || text.starts_with(starts_name) && text.chars().all(continues_name);
    match datatype {
        b"string" | b"anyURI" => is_string(),
        b"normalizedString" => is_normalized(),
        b"token" => is_normalized() && is_collapsed(text),
        b"language" => is_language(text),
        b"Name" => is_name(),
        b"NCName" => is_name() && !text.contains(':'),
        b"NMTOKEN" => !text.is_empty() && text.chars().all(continues_name),
        b"boolean" => matches!(text, "true" | "false" | "1" | "0"),
        b"hexBinary" => text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit()),
        b"base64Binary" => is_base64(text),
        b"float" | b"double" => number::is_floating(text),
        b"decimal" => Decimal::parse(text).is_some(),
        _ => match (number::integer_range(datatype), Form::named(datatype)) {
            (Some(range), _) => number::integer(text).is_some_and(|value| range.contains(&value)),
            (_, Some(form)) => form.parse(text).is_some(),
            _ => true,
        },
    }
}

/// Whether the text could stand between two tags of well-formed XML. Prefixes need no declaration, since publishers cut
/// these literals out of pages.
fn is_xml_content(text: &str) -> bool {
    use quick_xml::events::Event;
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0u64);
    let is_sound = |tag: &quick_xml::events::BytesStart<'_>| {
        str::from_utf8(tag.name().as_ref()).is_ok_and(|name| allows(b"Name", name))
            && tag.attributes().all(|it| it.is_ok_and(|it| !it.value.contains(&b'<') && it.unescape_value().is_ok()))
    };
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) if is_sound(&tag) => depth += 1,
            Ok(Event::End(_)) if depth > 0 => depth -= 1,
            Ok(Event::Empty(tag)) if is_sound(&tag) => {}
            Ok(Event::Text(text)) if text.unescape().is_ok() => {}
            Ok(Event::CData(_) | Event::Comment(_) | Event::PI(_)) => {}
            Ok(Event::Eof) => return depth == 0,
            _ => return false,
        }
    }
}

fn is_collapsed(text: &str) -> bool {
    !text.starts_with(' ') && !text.ends_with(' ') && !text.contains("  ")
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        let allowed = |byte: u8| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit());
        (1..=8).contains(&part.len()) && part.bytes().all(allowed)
    })
}

fn is_base64(text: &str) -> bool {
    let digits: Vec<u8> = text.bytes().filter(|&byte| byte != b' ').collect();
    // The bits that padding leaves over must be zero.
    let (data, last): (_, &[u8]) = match &digits[..] {
        [data @ .., b'=', b'='] => (data, b"AQgw"),
        [data @ .., b'='] => (data, b"AEIMQUYcgkosw048"),
        data => (data, b""),
    };
    is_collapsed(text)
        && digits.len().is_multiple_of(4)
        && data.iter().all(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
        && (last.is_empty() || data.last().is_some_and(|digit| last.contains(digit)))
}

fn starts_name(character: char) -> bool {
    matches!(u32::from(character),
        0x3a | 0x41..=0x5a | 0x5f | 0x61..=0x7a | 0xc0..=0xd6 | 0xd8..=0xf6 | 0xf8..=0x2ff | 0x370..=0x37d
        | 0x37f..=0x1fff | 0x200c..=0x200d | 0x2070..=0x218f | 0x2c00..=0x2fef | 0x3001..=0xd7ff | 0xf900..=0xfdcf
        | 0xfdf0..=0xfffd | 0x10000..=0xeffff)
}

fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A datatype, its valid texts and its invalid ones, each ended by `|`.
    const CASES: &[(&str, &str, &str)] = &[
        ("string", "|a\\tb|\\u0001|\\\\u0000|", "a\\u0000|\\uFFFE|"),
        ("anyURI", "|not a URI|", "\\u0000|"),
        ("normalizedString", " a  b |", "a\\nb|a\\tb|"),
        ("token", "|a b|", " a|a |a  b|a\\rb|"),
        ("language", "en|de-CH-1996|x-a|", "|en_GB|1a|en-|abcdefghi|"),
        ("Name", "a:b|_é.1|:|", "|1a|-a|a b|"),
        ("NCName", "a-b|", "a:b||"),
        ("NMTOKEN", "1a|-|", "|a b|a,b|"),
        ("boolean", "true|false|0|1|", "True|yes||01| true|"),
        ("hexBinary", "|0aFF|", "0|0g|"),
        ("base64Binary", "|QUJD|QUI=|QQ==|QU JD|Q Q = =|", "Q|QUJ|QUJ=|QR==|====|QQ==QUJD| QUJD|QU  JD|QU-D|"),
        ("decimal", "1|-1.|+.5|0.000000000000000000000000000000000000000001|", "|.|-|1e3|1,5|1.2.3|NaN| 1|"),
        ("double", "1|1e3|-1.5E-300|.5e+1|1e999|INF|+INF|-INF|NaN|", "|e3|1e|1e1.5|inf|Infinity|nan|-NaN|0x1|1f|"),
        ("float", "1.|-0|", "one|1 |"),
        ("integer", "0|-0|+007|123456789012345678901234567890123456789012345678901234567890|", "|+|1.0|1e3| 1|1_0|٣|"),
        ("nonNegativeInteger", "0|-0|+1|99999999999999999999999999999999999999999999|", "-1|"),
        ("positiveInteger", "1|", "0|-1|"),
        ("nonPositiveInteger", "0|+0|-99999999999999999999999999999999999999999999|", "1|"),
        ("negativeInteger", "-1|", "0|-0|"),
        ("long", "9223372036854775807|-9223372036854775808|", "9223372036854775808|-9223372036854775809|"),
        ("int", "2147483647|-2147483648|00000000000000000000000000000000000000000001|", "2147483648|"),
        ("short", "32767|-32768|", "32768|-32769|"),
        ("byte", "127|-128|", "128|"),
        ("unsignedLong", "18446744073709551615|-0|", "18446744073709551616|-1|"),
        ("unsignedInt", "4294967295|", "4294967296|"),
        ("unsignedShort", "65535|", "65536|"),
        ("unsignedByte", "255|", "256|"),
        (
            "dateTime",
            "2001-10-26T21:32:52|-0044-03-15T12:00:00.5Z|2000-02-29T24:00:00.000+14:00|0000-01-01T00:00:00-13:59|",
            "2001-10-26|2001-10-26T21:32|2001-10-26 21:32:52|2001-10-26T24:00:01|2001-10-26T23:59:60|\
             2001-10-26T21:32:52+14:01|2001-10-26T21:32:52+0100|2001-10-26T21:32:52.|2001-10-26T1:32:52|",
        ),
        ("dateTimeStamp", "2001-10-26T21:32:52Z|", "2001-10-26T21:32:52|"),
        (
            "date",
            "2004-02-29|-0004-02-29|0000-02-29|12345-12-31Z|1000000000000000000000000000000000000000000000-02-29|",
            "1900-02-29|-0001-02-29|2001-04-31|2001-13-01|2001-00-10|2001-1-1|01234-01-01|+2001-01-01|999-01-01|2001|",
        ),
        ("time", "00:00:00|24:00:00|13:20:00.123-05:00|", "24:30:00|13:20|13:60:00|"),
        ("gYear", "2001|-0500|2001+01:00|2001-05:00|", "01|2001-01|2001-01-01T00:00:00+02:00|"),
        ("gYearMonth", "2001-10|2001-10Z|", "2001|2001-13|"),
        ("gMonth", "--05|--05-05:00|", "05|--13|--05--|"),
        ("gDay", "---31|", "---32|--31|---00|"),
        ("gMonthDay", "--02-29|--12-31Z|", "--02-30|--04-31|"),
        ("duration", "anything|", ""),
    ];

    #[test]
    fn xml_and_plain_literals_must_be_well_formed() {
        for (datatype, valid, invalid) in [
            (
                "XMLLiteral",
                "|a|<b c='&lt;'>d</b> &#38; <x:br/>|<!-- a -->|",
                "<b>|</b>|<b></i>|a & b|&nbsp;|<b c>|a < b|<1/>|",
            ),
            ("PlainLiteral", "a@en|a@|@|a@b c@de-CH|", "a||a@b c|"),
        ] {
            for (texts, is_ill) in [(valid, false), (invalid, true)] {
                for text in texts.split_terminator('|') {
                    let term = format!("\"{text}\"^^<{}{datatype}>", vocab::PREFIXES[0].1);
                    assert_eq!(is_ill_typed(term.as_bytes()), is_ill, "{term}");
                }
            }
        }
    }

    #[test]
    fn each_datatype_allows_its_texts_and_no_others() {
        for (datatype, valid, invalid) in CASES {
            for (texts, is_ill) in [(valid, false), (invalid, true)] {
                for text in texts.split_terminator('|') {
                    let term = format!("\"{text}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>");
                    assert_eq!(is_ill_typed(term.as_bytes()), is_ill, "{term}");
                }
            }
        }
        assert!(is_ill_typed(b"\"\\u0000\"") && !is_ill_typed(b"\"x\"^^<a:int>") && !is_ill_typed(b"<a:b>"));
    }
}
