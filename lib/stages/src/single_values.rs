//! When two values of a single-valued property contradict each other.

use quadmill_rdf::literal::Literal;
use quadmill_rdf::value::Reading;
use quadmill_rdf::xsd::Decimal;
use quadmill_rdf::{Triple, vocab};
use quadmill_streaming::Id;

/// What the triples share of which only one can stay.
pub fn seat(triple: Triple<'_>) -> Id {
    Triple { object: language(triple.object).unwrap_or_default(), ..triple }.id()
}

/// The language within which a value competes. Pages often tag all their literals, so the tag of a number or of a
/// time does not count.
fn language(value: &[u8]) -> Option<&[u8]> {
    let literal = Literal::of(value).filter(|literal| !literal.language().is_empty())?;
    let is_figure = |text: &str| {
        text.contains(|it: char| it.is_ascii_digit())
            && !text.contains(|it: char| it.is_alphabetic() && !"TZ".contains(it))
    };
    (!is_figure(&literal.text())).then(|| literal.language())
}

/// Crawls mostly write measures such as coordinates as plain text, so a text with a decimal point is read as a number.
pub fn read(value: &[u8]) -> Reading {
    let plain = Literal::of(value).filter(|it| [vocab::XSD_STRING, vocab::RDF_LANG_STRING].contains(&it.datatype()));
    match plain.map(|it| it.text()).filter(|text| text.contains('.') && Decimal::parse(text).is_some()) {
        Some(number) => Reading::of(&[b"\"", number.as_bytes(), b"\"^^", vocab::XSD_DECIMAL].concat()),
        None => Reading::of(value),
    }
}
