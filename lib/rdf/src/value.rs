//! What a term stands for, whatever its spelling.
//!
//! Two terms are *equal* if they have one [`canonical`] form. That is an equivalence, and only it may identify. Two
//! terms *agree* if they are equal but for case, datatype or precision, which a [`Reading`] tells. That is no
//! equivalence: a year agrees with each of its days.

mod iri;
mod precision;

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

pub use self::iri::decoded_iri;
use crate::literal::Literal;
use crate::{term, vocab, xsd};

/// The bytes that equal terms share, and no others. They are for comparing, and need not be a term.
///
/// ```
/// use quadmill_rdf::value::canonical;
///
/// let seven = canonical(br#""7"^^<http://www.w3.org/2001/XMLSchema#integer>"#);
/// assert_eq!(canonical(br#""07"^^<http://www.w3.org/2001/XMLSchema#int>"#), seven);
/// assert_ne!(canonical(br#""7""#), seven);
/// assert_eq!(canonical(b"<a:caf%C3%A9>"), canonical("<a:café>".as_bytes()));
/// ```
#[inline]
pub fn canonical(term: &[u8]) -> Cow<'_, [u8]> {
    match Literal::of(term) {
        Some(literal) => of_literal(&literal).map_or(term.into(), Cow::Owned),
        None if term::is_iri(term) => decoded_iri(term),
        None => term.into(),
    }
}

/// The canonical form of a literal, unless it is the literal itself. That of a value starts as no term does.
fn of_literal(literal: &Literal<'_>) -> Option<Vec<u8>> {
    let text = || String::from_utf8_lossy(literal.escaped).nfc().collect::<String>();
    if literal.datatype() == vocab::RDF_LANG_STRING {
        return (!literal.escaped.is_ascii())
            .then(|| [b"\"", text().as_bytes(), b"\"@", literal.language_and_direction()].concat());
    }
    match xsd::datatype_name(literal)? {
        b"string" if literal.escaped.is_ascii() => None,
        b"string" | b"normalizedString" | b"token" | b"language" | b"Name" | b"NCName" | b"NMTOKEN" => {
            Some(format!("\"{}\"", text()).into())
        }
        b"anyURI" => Some([b"=anyURI ", &*decoded_iri(literal.escaped)].concat()),
        _ => xsd::value(literal).map(|value| format!("={value}").into()),
    }
}

/// A term, made ready to be compared with others.
///
/// Two agree if they share `canonical` or `text`, or if the `text` of one is among the `coarser` of the other. So
/// those that agree with a term can be found by look-ups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Its [`canonical`] form.
    pub canonical: Vec<u8>,
    /// A literal's text in lower case, a number without its exponent, and a day, month or year without its time zone.
    /// Only literals have one.
    pub text: Option<String>,
    /// The `text` of each way to say the same less precisely.
    ///
    /// - A time gives itself without its zone or the fraction of its second, and its day, month and year, both where
    ///   it was written and in UTC. Dates count in plain strings too, and under the wrong one of the calendar's types.
    /// - A number gives itself with fewer decimals, rounded or cut off, while three significant digits remain. So 52.5
    ///   agrees with 52.52, but 52.50 does not, nor 1.1 with 1.12, and two whole numbers agree only if they are equal.
    pub coarser: Vec<String>,
}

impl Reading {
    /// Reads any term.
    pub fn of(term: &[u8]) -> Self {
        let (text, coarser) = Literal::of(term).map(|literal| precision::texts(&literal)).unzip();
        Self { canonical: canonical(term).into_owned(), text, coarser: coarser.unwrap_or_default() }
    }

    /// Whether it says what the other says, and more precisely.
    pub fn refines(&self, other: &Self) -> bool {
        other.text.as_ref().is_some_and(|text| self.coarser.contains(text))
    }

    /// Whether the two are equal but for spelling or precision.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.canonical == other.canonical
            || (self.text.is_some() && self.text == other.text)
            || self.refines(other)
            || other.refines(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A term as it is, or a text and the name of its datatype.
    fn term(short: &str) -> Vec<u8> {
        match short.rsplit_once(' ').filter(|_| !short.starts_with(['"', '<'])) {
            Some((text, datatype)) => format!("\"{text}\"^^<{}{datatype}>", vocab::PREFIXES[3].1).into(),
            None => short.into(),
        }
    }

    #[test]
    fn spellings_of_one_value_are_equal() {
        let groups = [
            &["25 integer", "+025 byte", "25.0 decimal", "2.5E1 double"][..],
            &["-25 integer"],
            &["\"25\"", "25 token"],
            &["\"025\""],
            &["\"25\"@en"],
            &["\"25\"^^<a:metres>"],
            &["1 boolean", "true boolean"],
            &["1 integer"],
            &["0 integer", "-0.0 double"],
            &["INF double", "+INF float"],
            &["-INF double"],
            &["two integer"],
            &["2000-03-01T00:30:00+01:00 dateTime", "2000-02-29T23:30:00.0Z dateTimeStamp"],
            &["2000-02-29T23:30:00 dateTime"],
            &["1999-12-31T24:00:00 dateTime", "2000-01-01T00:00:00 dateTime"],
            &["2000-01-01 date"],
            &["2000 gYear"],
            &["00:30:00+01:00 time", "23:30:00Z time"],
            &["P1Y2M duration", "P14M yearMonthDuration"],
            &["P1DT1.50S duration", "PT24H1.5S dayTimeDuration", "PT1440M1.5S duration"],
            &["-P1DT1.5S duration"],
            &["P0D duration", "-PT0S duration"],
            &["P1M duration"],
            &["PT1M duration"],
            &["P1M1Y duration"],
            &["0aff hexBinary", "0AFF hexBinary"],
            &["QUJD base64Binary", "QU JD base64Binary"],
            &["\"é\"", "\"e\u{301}\""],
            &["\"é\"@fr", "\"e\u{301}\"@fr"],
            &["\"É\""],
            &["<a:é>", "<a:%C3%A9>", "<a:%c3%a9>"],
            &["a:é anyURI", "a:%C3%A9 anyURI"],
            &["_:b"],
        ];
        let cases = || groups.iter().enumerate().flat_map(|(group, cases)| cases.iter().map(move |case| (group, case)));
        for ((group, a), (other, b)) in cases().flat_map(|a| cases().map(move |b| (a, b))) {
            assert_eq!(canonical(&term(a)) == canonical(&term(b)), group == other, "{a}, {b}");
        }
    }

    #[test]
    fn a_value_agrees_with_itself_less_precisely_said() {
        for (fine, coarse, agree) in [
            ("1901-03-04T00:00:00Z dateTime", "1901-03-04 date", true),
            ("1901-03-04T23:59:59.9 dateTime", "1901-03-04+02:00 date", true),
            ("1901-03-04T12:00:00Z dateTime", "1901-03-05 date", false),
            ("1901-03-04T12:00:00Z dateTime", "1901-03-04T12:00:00 dateTime", true),
            ("1901-03-04T12:00:00.25Z dateTime", "1901-03-04T12:00:00+00:00 dateTime", true),
            ("1901-03-04T12:00:00Z dateTime", "1901-03-04T12:00:00+01:00 dateTime", false),
            ("1901-03-04T12:00:00Z dateTime", "1901-03-04T13:00:00Z dateTime", false),
            ("1900-03-01T00:30:00+01:00 dateTime", "1900-03-01 date", true),
            ("1900-03-01T00:30:00+01:00 dateTime", "1900-02-28 date", true),
            ("1999-12-31T23:30:00-01:00 dateTime", "2000 gYear", true),
            ("1901-03-04 date", "1901-03 gYearMonth", true),
            ("1901-03-04 date", "1901-04 gYearMonth", false),
            ("-0044-03-15 date", "-0044 gYear", true),
            ("-0044-03-15 date", "0044 gYear", false),
            ("\"1901-03-04\"", "1901 integer", true),
            ("1901-03-04 dateTime", "\"1901\"", true),
            ("12:00:00.5Z time", "12:00:00 time", true),
            ("52.52 decimal", "52.5 float", true),
            ("52.516667 double", "5.252E1 double", true),
            ("52.516667 double", "52.51 decimal", true),
            ("-99.96 decimal", "-100.0 decimal", true),
            ("8848.86 decimal", "8849 integer", true),
            ("0.0012345 decimal", "0.00123 decimal", true),
            ("0.0012345 decimal", "0.001 decimal", false),
            ("52.52 decimal", "52.50 decimal", false),
            ("52.52 decimal", "52.6 decimal", false),
            ("52.52 decimal", "-52.5 decimal", false),
            ("1.12 decimal", "1.1 decimal", false),
            ("1234567 integer", "1234570 integer", false),
            ("\"52.52\"", "\"52.5\"", false),
            ("<a:b>", "<a:B>", false),
        ] {
            let [a, b] = [fine, coarse].map(|short| Reading::of(&term(short)));
            assert_eq!([a.refines(&b), a.agrees_with(&b), b.agrees_with(&a)], [agree; 3], "{fine}, {coarse}");
            assert!(!b.refines(&a) && !a.refines(&a), "{fine}, {coarse}");
        }
        assert!(Reading::of(b"\"Ada\"@en").agrees_with(&Reading::of(b"\"ADA\"")));
    }
}
