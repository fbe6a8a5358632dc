//! The kinds of dirt that are mended, and the mending of bytes that are not UTF-8.

use std::borrow::Cow;

/// One kind of dirt whose meaning is plain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "see `description`")]
pub enum Mend {
    ByteOrderMark,
    Utf16,
    LineEnd,
    NoFinalLineEnd,
    LegacyBytes,
    RelativeIri,
    IriCharacters,
    Escape,
    LanguageTag,
    BlankLabel,
    Layout,
    QuotedTriple,
    Punctuation,
    Notation3,
    XmlReference,
    RdfAttribute,
    Json,
}

impl quadmill_streaming::CounterKey for Mend {
    fn all() -> impl IntoIterator<Item = Self> {
        Self::ALL
    }

    fn counter(self) -> impl AsRef<str> {
        self.names().0
    }
}

impl Mend {
    /// All kinds, in the order of their declaration.
    pub const ALL: [Self; 17] = [
        Self::ByteOrderMark,
        Self::Utf16,
        Self::LineEnd,
        Self::NoFinalLineEnd,
        Self::LegacyBytes,
        Self::RelativeIri,
        Self::IriCharacters,
        Self::Escape,
        Self::LanguageTag,
        Self::BlankLabel,
        Self::Layout,
        Self::QuotedTriple,
        Self::Punctuation,
        Self::Notation3,
        Self::XmlReference,
        Self::RdfAttribute,
        Self::Json,
    ];

    /// What was wrong, for a person.
    pub fn description(self) -> &'static str {
        self.names().1
    }

    /// Why a strict reading refuses it.
    pub(super) fn refusal(self) -> String {
        format!("invalid as written: {}", self.description())
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::ByteOrderMark => ("mended.byte-order-mark", "byte-order mark"),
            Self::Utf16 => ("mended.utf-16", "file in UTF-16"),
            Self::LineEnd => ("mended.line-end", "CR or CRLF line end"),
            Self::NoFinalLineEnd => ("mended.no-final-line-end", "no final line end"),
            Self::LegacyBytes => ("mended.windows-1252", "bytes that are not UTF-8"),
            Self::RelativeIri => ("mended.relative-iri", "relative IRI"),
            Self::IriCharacters => ("mended.iri-characters", "forbidden characters in an IRI"),
            Self::Escape => ("mended.escape", "odd escape"),
            Self::LanguageTag => ("mended.language-tag", "odd language tag"),
            Self::BlankLabel => ("mended.blank-node-label", "odd blank node label"),
            Self::Layout => ("mended.layout", "several statements on a line, or a graph name in N-Triples"),
            Self::QuotedTriple => ("mended.quoted-triple", "quoted triple of RDF-star"),
            Self::Punctuation => ("mended.punctuation", "slip in a directive, or a spare comma, in Turtle"),
            Self::Notation3 => ("mended.notation3", "`=`, `has` or `is … of` of Notation3"),
            Self::XmlReference => ("mended.xml-reference", "bare `&` or entity of HTML in XML"),
            Self::RdfAttribute => ("mended.rdf-attribute", "old or misplaced attribute of RDF/XML"),
            Self::Json => ("mended.json", "comment, spare comma or raw control character in JSON"),
        }
    }
}

/// The kinds of mending that one statement needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mends(u32);

impl Mends {
    pub fn add(&mut self, mend: Mend) {
        self.0 |= 1 << mend as u32;
    }

    pub fn iter(self) -> impl Iterator<Item = Mend> {
        // Nearly all statements need none.
        let kinds: &[Mend] = if self.0 == 0 { &[] } else { &Mend::ALL };
        kinds.iter().copied().filter(move |&mend| self.0 & (1 << mend as u32) != 0)
    }
}

/// Keeps what is UTF-8, and reads every other byte as Windows-1252, of which printable Latin-1 is a part.
pub fn to_utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}
