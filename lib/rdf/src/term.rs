//! Questions about a term in canonical spelling.

/// Whether the term is an IRI.
#[inline]
pub fn is_iri(term: &[u8]) -> bool {
    term.first() == Some(&b'<') && !is_triple(term)
}

/// Whether the term is a triple term, which is spelt `<<( s p o )>>`. The stages do not look into it.
#[inline]
pub fn is_triple(term: &[u8]) -> bool {
    matches!(term, [b'<', b'<', ..])
}

/// Whether the term is a blank node.
#[inline]
pub fn is_blank(term: &[u8]) -> bool {
    term.first() == Some(&b'_')
}

/// Whether the term is a literal.
#[inline]
pub fn is_literal(term: &[u8]) -> bool {
    term.first() == Some(&b'"')
}

/// Whether the term is a literal or a triple term. Those are never subjects, and are never merged.
#[inline]
pub fn is_value(term: &[u8]) -> bool {
    is_literal(term) || is_triple(term)
}

/// An IRI without its brackets; any other term as it is.
#[inline]
pub fn text(term: &[u8]) -> &[u8] {
    match term {
        [b'<', iri @ .., b'>'] if !is_triple(term) => iri,
        other => other,
    }
}

/// The text of an IRI up to its `#`.
#[inline]
pub fn without_fragment(iri: &[u8]) -> &[u8] {
    &iri[..quadmill_streaming::lines::find(b'#', iri).unwrap_or(iri.len())]
}
