//! The words and the codes of a literal.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use unicode_normalization::char::is_combining_mark;

use super::dates;
use super::values::RAREST;
use crate::words;

/// The rest of a text is not compared.
const MOST_WORDS: usize = 32;
/// Longer texts are translated and not transliterated, so their Latin letters would match nothing.
const MOST_TRANSLITERATED: usize = 16;
/// A word is safe from chance if there are so many of its length, as there are numbers of six digits.
const CHANCE_SPELLINGS: u32 = 1_000_000;
/// Stands between the parts of a code, and between syllables.
const JOINT: char = '-';

/// Words without case and accents.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Text {
    /// The words, parted by a space or a [`JOINT`].
    spelling: String,
    /// That of each word, and then that of each code of several words. Empty until they are counted.
    frequencies: Vec<u32>,
}

impl Text {
    /// A text of these words, unless there are none.
    pub fn of_words(mut words: impl Iterator<Item = String>) -> Option<Self> {
        Self::spelt(words.join(" "))
    }

    fn spelt(spelling: String) -> Option<Self> {
        (!spelling.is_empty()).then_some(Self { spelling, frequencies: Vec::new() })
    }

    /// A text as it is written, and in Latin letters if it has others.
    pub fn in_both_scripts(text: &str) -> [Option<Self>; 2] {
        let own = Self::of(text.trim());
        let is_foreign = |own: &&Self| !own.is_latin() && own.word_count() <= MOST_TRANSLITERATED;
        let latin = own.as_ref().filter(is_foreign).and_then(|_| Self::transliterated(text));
        [own, latin]
    }

    fn of(text: &str) -> Option<Self> {
        let is_date = text.len() > 10 && text.as_bytes()[4] == b'-' && text.as_bytes()[7] == b'-';
        let text = text.split_once("T00:00:00").filter(|_| is_date).map_or(text, |(date, _)| date);
        let whole = text.parse::<f64>().ok().filter(|number| text.contains('.') && number.fract() == 0.0);
        let whole = whole.map(|number| number.to_string());
        let runs = Vec::from_iter(whole.as_deref().unwrap_or(text).split_whitespace().take(MOST_WORDS).map(words::of));
        if runs.len() <= 3
            && let Some(days) = dates::days(&runs.concat())
        {
            return Self::of_words(days.into_iter());
        }
        Self::of_runs(runs.into_iter().map(|words| (words.iter().any(|word| has_digit(word)), words)))
    }

    fn transliterated(text: &str) -> Option<Self> {
        let is_letter = |letter: char| letter.is_alphanumeric() || is_combining_mark(letter);
        // The syllables of a script without spaces come out with capitals.
        let syllables = |run: &str| (true, words::in_identifier(&any_ascii::any_ascii(run).replace(['\'', '`'], "")));
        Self::of_runs(text.split(|letter| !is_letter(letter)).map(syllables))
    }

    /// Each run of words comes with whether they belong together.
    fn of_runs(runs: impl Iterator<Item = (bool, Vec<String>)>) -> Option<Self> {
        let with_separators = runs.flat_map(|(is_joined, words)| {
            words
                .into_iter()
                .enumerate()
                .map(move |(place, word)| (if is_joined && place > 0 { JOINT } else { ' ' }, word))
        });
        let mut spelling = String::new();
        for (separator, word) in with_separators.take(MOST_WORDS) {
            spelling.extend((!spelling.is_empty()).then_some(separator));
            spelling += &word;
        }
        Self::spelt(spelling)
    }

    /// Whether it has no letters but Latin ones.
    pub fn is_latin(&self) -> bool {
        self.spelling.is_ascii()
    }

    /// The words, of which a code may have several.
    pub fn words(&self) -> impl Iterator<Item = &str> + Clone {
        self.words_in_runs().map(|(word, _)| word)
    }

    /// Each word, with whether it begins a run: what stands between two spaces.
    pub fn words_in_runs(&self) -> impl Iterator<Item = (&str, bool)> + Clone {
        let (text, mut start) = (&self.spelling[..], 0);
        std::iter::from_fn(move || {
            let rest = text.get(start..)?;
            let word = &rest[..rest.bytes().position(is_separator).unwrap_or(rest.len())];
            let starts_run = start == 0 || text.as_bytes()[start - 1] == b' ';
            start += word.len() + 1;
            Some((word, starts_run))
        })
    }

    /// How many words it has.
    pub fn word_count(&self) -> usize {
        1 + self.spelling.bytes().filter(|&byte| is_separator(byte)).count()
    }

    /// How long it is.
    pub fn bytes(&self) -> usize {
        self.spelling.len()
    }

    /// Whether it is some of the words of another.
    pub fn is_part_of(&self, whole: &Self) -> bool {
        self.bytes() < whole.bytes() && self.words().all(|word| whole.words().any(|other| other == word))
    }

    /// The share of its words that another text has in no form: not shortened, mistyped or joined to the next.
    pub fn share_missing_in(&self, other: &Self) -> f32 {
        if self.spelling == other.spelling {
            return 0.0;
        }
        let (letters, theirs) = (other.letters(), Vec::from_iter(other.words()));
        let is_there =
            |word: &&str| theirs.iter().any(|it| is_variant(word, it)) || (word.len() > 2 && letters.contains(word));
        self.words().filter(|word| !is_there(word)).count() as f32 / self.word_count() as f32
    }

    /// The runs with a digit, each in one piece, so that `KX-TG4323B` is `kxtg4323b`. Each comes with whether it has
    /// several words.
    pub fn codes(&self) -> impl Iterator<Item = (String, bool)> {
        self.spelling.split(' ').filter(|run| has_digit(run)).map(|run| (run.replace(JOINT, ""), run.contains(JOINT)))
    }

    /// The words with nothing between them.
    pub fn letters(&self) -> String {
        self.words().collect()
    }

    /// Takes the frequencies of its words and codes.
    pub fn count(&mut self, frequency: impl Fn(&str) -> u32) {
        let codes = self.codes().filter(|(_, is_joined)| *is_joined).map(|(code, _)| frequency(&code));
        self.frequencies = self.words().map(&frequency).chain(codes).collect();
    }

    /// The frequency of the word at a place.
    pub fn frequency(&self, place: usize) -> u32 {
        self.frequencies.get(place).copied().unwrap_or(RAREST)
    }

    /// Each code in one piece, with its frequency.
    pub fn counted_codes(&self) -> Vec<(String, u32)> {
        let (mut codes, mut word, mut joined) = (Vec::new(), 0, self.word_count());
        for run in self.spelling.split(' ') {
            let words = run.split(JOINT).count();
            if has_digit(run) {
                codes.push((run.replace(JOINT, ""), self.frequency(if words > 1 { joined } else { word })));
                joined += usize::from(words > 1);
            }
            word += words;
        }
        codes
    }
}

/// Whether one word is the start of the other, or they differ by one slip in four letters.
fn is_variant(a: &str, b: &str) -> bool {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let slips = long.len() / 4;
    // Few slips touch both ends, and this test is much quicker than the distance.
    let may_be_slip = long.len() - short.len() <= slips
        && (a.bytes().next() == b.bytes().next() || a.bytes().last() == b.bytes().last());
    a == b || !has_digit(short) && (long.starts_with(short) || may_be_slip && strsim::osa_distance(a, b) <= slips)
}

fn is_separator(byte: u8) -> bool {
    byte == b' ' || char::from(byte) == JOINT
}

/// The frequency that a word is taken to have at least. There are so few short words and numbers that two entities may
/// have one by chance, however rare it is in the crawl.
pub fn chance_frequency(word: &str) -> u32 {
    let spellings = |byte: u8| if byte.is_ascii_digit() { 10 } else { 26 };
    let possible = word.bytes().take(6).map(spellings).product::<u32>();
    CHANCE_SPELLINGS / if dates::is_day(word) { dates::DAYS_IN_USE } else { possible }
}

/// Whether a word has a digit.
pub fn has_digit(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spellings(text: &str) -> Vec<String> {
        Text::in_both_scripts(text).into_iter().flatten().map(|text| text.spelling).collect()
    }

    #[test]
    fn the_parts_of_a_code_stay_together_and_another_script_is_also_given_in_latin_letters() {
        assert_eq!(spellings("Crans-Montana, KX-TG4323/B"), ["crans montana kx-tg4323-b"]);
        assert_eq!(spellings("Тверь, Россия"), ["тверь россия", "tver rossiya"]);
        assert_eq!(spellings("毛泽东"), ["毛泽 泽东", "mao-ze-dong"]);
        assert_eq!(spellings("3 May 2001"), spellings("2001-05-03T00:00:00Z"));
        assert_eq!(spellings(" - "), [""; 0]);
    }

    #[test]
    fn a_code_has_a_frequency_of_its_own() {
        let mut text = Text::of("a1 mill b-22 c-333").unwrap();
        text.count(|word| word.len() as u32);
        assert_eq!(text.counted_codes(), [("a1".into(), 2), ("b22".into(), 3), ("c333".into(), 4)]);
    }
}
