//! The words in names and in IRIs.

use quadmill_rdf::term;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The runs of letters and digits in a text, in lower case and without accents.
pub fn of(text: &str) -> Vec<String> {
    let folded: String =
        text.nfkd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_lowercase).collect();
    folded.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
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

/// The words of four letters or more that end the path of an IRI. A code has none, and a file's ending is none.
pub fn in_iri(iri: &[u8]) -> Vec<String> {
    let path = term::text(iri).split(|byte| b"#?".contains(byte)).next().unwrap_or_default();
    let mut segments = path.split(|&byte| byte == b'/').skip(3).filter(|segment| !segment.is_empty());
    let name = percent_encoding::percent_decode(segments.by_ref().last().unwrap_or_default()).decode_utf8_lossy();
    let is_file = name.rsplit_once('.').is_some_and(|(_, ending)| ending.bytes().all(|byte| byte.is_ascii_lowercase()));
    let is_code = name.bytes().filter(u8::is_ascii_digit).count() > 4;
    let is_word = |word: &String| word.chars().count() >= 4 && word.chars().all(char::is_alphabetic);
    if is_file || is_code { Vec::new() } else { of(&name).into_iter().filter(is_word).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_folded_and_codes_have_none() {
        assert_eq!(of("Raphaël O'Neil, 2nd"), ["raphael", "o", "neil", "2nd"]);
        assert_eq!(in_iri(b"<http://a.example/id/M%C3%BChle_am_Bach/#this>"), ["muhle", "bach"]);
        for iri in
            ["<http://mills.example/>", "<http://a.example/foaf.rdf#me>", "<http://a.example/guid.920284>", "_:mill"]
        {
            assert_eq!(in_iri(iri.as_bytes()), [""; 0], "{iri}");
        }
    }
}
