//! Whether a literal belongs to a datatype other than its own.

use super::calendar::Form;
use super::{Decimal, allows, datatype_name, number};
use crate::literal::Literal;
use crate::{term, vocab};

fn name(datatype: &[u8]) -> Option<&[u8]> {
    term::is_iri(datatype).then(|| term::text(datatype))?.strip_prefix(vocab::PREFIXES[3].1.as_bytes())
}

/// Whether the term is `rdfs:Literal`, or of the XSD namespace.
pub fn is_datatype(term: &[u8]) -> bool {
    term == vocab::RDFS_LITERAL || name(term).is_some()
}

/// The text of a number without a fraction, as an integer is written.
fn as_integer(text: &str) -> Option<String> {
    let number = Decimal::parse(text).filter(|number| number.fraction.is_empty())?;
    Some(format!("{}0{}", if number.is_negative { "-" } else { "" }, number.whole))
}

/// Whether the value of a literal is one of a datatype's, as that of `"7"^^xsd:int` is of `xsd:decimal`.
pub fn is_value_of(literal: &[u8], datatype: &[u8]) -> bool {
    let Some(literal) = Literal::of(literal) else { return false };
    let (Some(own), Some(wanted)) = (datatype_name(&literal), name(datatype)) else {
        return datatype == vocab::RDFS_LITERAL;
    };
    let (text, is_decimal) =
        (literal.text(), |name: &[u8]| name == b"decimal" || number::integer_range(name).is_some());
    allows(own, &text)
        && match wanted {
            _ if own == wanted => true,
            b"decimal" => is_decimal(own),
            _ => is_decimal(own) && is_decimal(wanted) && as_integer(&text).is_some_and(|it| allows(wanted, &it)),
        }
}

/// Whether a literal cannot be meant as a value of a datatype. Publishers are sloppy, so only its text counts, without the
/// space around it. A number may have any notation, and a date or a time any precision.
pub fn is_outside(literal: &[u8], datatype: &[u8]) -> bool {
    let (Some(literal), Some(wanted)) = (Literal::of(literal), name(datatype)) else { return false };
    let text = literal.text();
    let text = text.trim();
    let is_moment = |text: &str| {
        let forms = [&b"dateTime"[..], b"date", b"gYearMonth", b"gYear", b"time"].map(Form::named);
        forms.into_iter().flatten().any(|form| form.parse(text).is_some())
    };
    let plain = || text.parse::<f64>().ok().filter(|_| number::is_floating(text)).map(|number| number.to_string());
    !match wanted {
        _ if allows(wanted, text) => true,
        b"boolean" => allows(wanted, &text.to_lowercase()),
        b"decimal" => plain().is_some_and(|it| allows(wanted, &it)),
        b"float" | b"double" | b"hexBinary" => false,
        _ if number::integer_range(wanted).is_some() => {
            plain().and_then(|it| as_integer(&it)).is_some_and(|it| allows(wanted, &it))
        }
        _ if Form::named(wanted).is_some() => is_moment(text) || is_moment(&with_seconds(text)),
        // Any text is near enough to the kinds of string.
        _ => true,
    }
}

/// A time as XSD wants it, from one that has a space for its `T`, an hour of one digit, no seconds, or an odd zone.
fn with_seconds(text: &str) -> String {
    let Some((start, rest)) = text.split_once(':') else { return text.to_owned() };
    let minutes = rest.split(['Z', '+', '-']).next().unwrap_or_default().trim_end();
    let (day, hour) =
        start.rsplit_once([' ', 'T']).map_or((String::new(), start), |(day, hour)| (format!("{day}T"), hour));
    format!("{day}{hour:0>2}:{minutes}{}", if minutes.contains(':') { "" } else { ":00" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn datatype(name: &str) -> Vec<u8> {
        format!("<{}{name}>", vocab::PREFIXES[3].1).into()
    }

    #[test]
    fn only_a_text_that_cannot_be_meant_so_is_outside_a_range() {
        for (range, inside, outside) in [
            ("integer", "7| 7 |7.0|1e3|-0", "7.5|seven||NaN|inf"),
            ("nonNegativeInteger", "0|1.00", "-1|-1.0"),
            ("decimal", "7|1.5e2", "1,5|INF"),
            ("double", "1|INF", "one"),
            ("boolean", "True|0", "yes"),
            (
                "date",
                "2001|2001-10|2001-10-26T21:32:52Z|2001-10-26 21:32|2001-10-26T21:32:52+0100",
                "long ago|2001-13-01",
            ),
            ("time", "7:00:00|7:30", "noon|25:00"),
            ("gYear", "2001-10-26", "MMI"),
            ("token", "a  b", ""),
        ] {
            for (texts, is_out) in [(inside, false), (outside, true)].into_iter().filter(|(texts, _)| !texts.is_empty())
            {
                for text in texts.split('|') {
                    assert_eq!(
                        is_outside(format!("\"{text}\"@en").as_bytes(), &datatype(range)),
                        is_out,
                        "{range} {text}"
                    );
                }
            }
        }
    }

    #[test]
    fn numbers_are_values_of_the_wider_and_of_some_narrower_datatypes() {
        let is = |text: &str, own, wanted| {
            is_value_of(&[format!("\"{text}\"^^").as_bytes(), &datatype(own)].concat(), &datatype(wanted))
        };
        assert!(is("7", "int", "decimal") && is("7.0", "decimal", "byte") && is("x", "string", "string"));
        assert!(
            !is("700", "int", "byte")
                && !is("7", "string", "integer")
                && !is("x", "int", "int")
                && !is("7", "double", "int")
        );
        assert!(is_value_of(b"\"x\"@en", vocab::RDFS_LITERAL));
    }
}
