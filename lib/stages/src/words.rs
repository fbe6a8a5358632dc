//! The words in names and in IRIs.

use quadmill_rdf::term;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The runs of letters and digits in a text, in lower case and without accents. In a script that has no spaces, each
/// two neighbouring letters are a word.
pub fn of(text: &str) -> Vec<String> {
    let folded = if text.is_ascii() { text.to_ascii_lowercase() } else { fold(text) };
    let mut words = Vec::new();
    for run in folded.split(|letter: char| !letter.is_alphanumeric() && !is_combining_mark(letter)) {
        if run.is_ascii() {
            words.extend((!run.is_empty()).then(|| run.to_owned()));
            continue;
        }
        for stretch in Vec::from_iter(run.chars()).chunk_by(|&a, &b| is_unspaced(a) == is_unspaced(b)) {
            let width = if is_unspaced(stretch[0]) { stretch.len().min(2) } else { stretch.len() };
            words.extend(stretch.windows(width).map(String::from_iter));
        }
    }
    words
}

fn fold(text: &str) -> String {
    // Other marks are the vowels of their scripts.
    let is_accent = |letter: &char| {
        is_combining_mark(*letter)
            && matches!(letter, '\u{300}'..='\u{36f}' | '\u{590}'..='\u{6ff}' | '\u{fe00}'..='\u{fe2f}')
    };
    let mut folded = String::with_capacity(text.len());
    for letter in text.nfkd().flat_map(char::to_lowercase).filter(|letter| !is_accent(letter)).nfc() {
        match letter {
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'þ' => folded.push_str("th"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            other => folded.push(other),
        }
    }
    folded
}

/// Thai, Lao, Tibetan, Burmese, Khmer, kana and Han.
fn is_unspaced(letter: char) -> bool {
    matches!(u32::from(letter), 0xe00..0x10a0 | 0x1780..0x1800 | 0x3040..0x3100 | 0x3400..0xa000 | 0x2_0000..0x3_2400)
}

/// Whether the values of a predicate are names for its subject, as those of `rdfs:label` and `foaf:name` are.
#[inline]
pub fn is_label(predicate: &[u8]) -> bool {
    let ends =
        |ending: &[u8]| predicate.strip_suffix(ending).is_some_and(|rest| matches!(rest.last(), Some(b'#' | b'/')));
    [&b"label>"[..], b"name>", b"title>", b"prefLabel>", b"altLabel>", b"fn>"].into_iter().any(ends)
}

/// What follows the last `/`, `#` or `:` of an IRI.
pub fn local_name(iri: &[u8]) -> &[u8] {
    term::text(iri).rsplit(|byte| b"/#:".contains(byte)).next().unwrap_or_default()
}

/// The words of a name such as `birthPlace` or `birth_place`.
pub fn in_identifier(name: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in name.chars() {
        spaced.extend((last.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
        last = letter;
    }
    of(&spaced)
}

/// A text without what editors change unseen: the composition of accents, the kind of space, the curl of quotes.
pub fn plain(text: &str) -> String {
    let straight = |letter| match letter {
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{201c}' | '\u{201d}' => '"',
        '\u{2013}' | '\u{2014}' => '-',
        other => other,
    };
    text.nfc().map(straight).collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The words of four letters or more in the fragment of an IRI, or else at the end of its path. A code has none, and a file's ending is none.
pub fn in_iri(iri: &[u8]) -> Vec<String> {
    let path = term::text(iri).split(|byte| b"#?".contains(byte)).next().unwrap_or_default();
    let segments = path.split(|&byte| byte == b'/').skip(3).filter(|segment| !segment.is_empty());
    // A short fragment, such as "me" or "this", names nothing.
    let fragment = term::text(iri).splitn(2, |&byte| byte == b'#').nth(1).filter(|fragment| fragment.len() > 4);
    let name = fragment.or_else(|| segments.last()).unwrap_or_default();
    let name = percent_encoding::percent_decode(name).decode_utf8_lossy();
    let is_file = name.rsplit_once('.').is_some_and(|(_, ending)| ending.bytes().all(|byte| byte.is_ascii_lowercase()));
    let is_code = name.bytes().filter(u8::is_ascii_digit).count() > 4
        || name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_lowercase());
    let is_word = |word: &String| word.chars().count() >= 4 && word.chars().all(char::is_alphabetic);
    if is_file || is_code { Vec::new() } else { in_identifier(&name).into_iter().filter(is_word).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_folded_and_codes_have_none() {
        assert_eq!(of("Raphaël O'Neil, 2nd"), ["raphael", "o", "neil", "2nd"]);
        assert_eq!(of("İSTANBUL Straße ΟΔΌΣ हिन्दी ＡＢ"), ["istanbul", "strasse", "οδοσ", "हिन्दी", "ab"]);
        assert_eq!(of("東京タワー2 水"), ["東京", "京タ", "タワ", "ワー", "2", "水"]);
        assert_eq!(in_identifier("hasBirth_place"), ["has", "birth", "place"]);
        assert_eq!(in_iri(b"<http://a.example/id/M%C3%BChle_am_Bach/#this>"), ["muhle", "bach"]);
        assert_eq!(in_iri(b"<http://a.example/terms#WaterMill>"), ["water", "mill"]);
        for iri in [
            "<http://mills.example/>",
            "<http://a.example/foaf.rdf#me>",
            "<http://a.example/guid.920284>",
            "<http://a.example/EGPH>",
            "_:mill",
        ] {
            assert_eq!(in_iri(iri.as_bytes()), [""; 0], "{iri}");
        }
    }
}
