//! The names of concepts, and how alike two of them are.

use std::cell::RefCell;

use compact_str::CompactString;
use foldhash::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::language::Language;
use crate::link::{Token, token};
use crate::words;

const MOST_WORDS: usize = 12;
const MOST_REMEMBERED: usize = 1 << 14;
const LONGEST_ACRONYM: usize = 7;
/// The likeness of two forms of one word.
const INFLECTED: f32 = 0.9;
const FILLERS: [&str; 17] =
    ["a", "an", "and", "are", "at", "been", "by", "for", "has", "have", "in", "is", "of", "on", "the", "to", "was"];
/// A name means something else without one of these, however common it is.
const DECISIVE: [&str; 12] =
    ["non", "not", "no", "sub", "super", "co", "min", "max", "left", "right", "former", "previous"];

/// A word of a name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NameWord {
    /// In the singular.
    pub form: CompactString,
    /// Its stem.
    pub stem: Token,
    /// From 1 down, the more concepts of the vocabulary have it.
    pub weight: f32,
    is_decisive: bool,
}

/// Which way a property's name points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Voice {
    /// As `author`, or `writes`.
    Plain,
    /// As `authorOf`.
    Of,
    /// As `placeOfBirthOf`.
    Reversed,
    /// As `writtenBy`.
    By,
}

/// How a name stands to its concept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    /// A label in English or in no language, or the first that it has in another, or the end of its IRI.
    Label,
    /// A label in a further language.
    Translation,
    /// Another name for it.
    Synonym,
}

/// A label, a synonym or the end of an IRI.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Name {
    /// The head, which the others qualify, is last.
    pub words: Vec<NameWord>,
    pub voice: Voice,
    pub role: Role,
    pub language: Language,
    /// Its letters, if it is written as an acronym or a symbol is.
    pub abbreviation: Option<String>,
    /// The acronyms that a label would have, with its small words and without.
    pub initials: Vec<Token>,
}

fn singular(word: &str) -> String {
    let word = if word.len() > 5 { word.replace("iz", "is").replace("yz", "ys") } else { word.to_owned() };
    let rules = [
        ("series", "series"),
        ("species", "species"),
        ("ies", "y"),
        ("sses", "ss"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("xes", "x"),
        ("ss", "ss"),
        ("us", "us"),
    ];
    let mut rules = rules.into_iter().chain([("is", "is"), ("ws", "ws"), ("s", "")]).filter(|_| word.len() > 3);
    // "news" is no plural, and "reviews" is one.
    let rule = rules.find(|(ending, _)| word.ends_with(ending) && (*ending != "ws" || word.len() == 4));
    rule.map_or(word.clone(), |(ending, instead)| format!("{}{instead}", &word[..word.len() - ending.len()]))
}

impl NameWord {
    /// `written` is the word with its accents, which the stemmers of other languages need.
    fn new(word: &str, written: &str, language: Language) -> Self {
        thread_local! {
            /// Stemming is slow, and most words have been met before.
            static ENGLISH: RefCell<HashMap<CompactString, NameWord>> = RefCell::default();
        }
        let make = || {
            let form = singular(word);
            let stem = token(language.stem(if language.is_english() { &form } else { written }).as_bytes());
            let is_decisive =
                DECISIVE.contains(&&*form) || form.len() == 1 || form.contains(|c: char| c.is_ascii_digit());
            Self { stem, form: form.into(), weight: 1.0, is_decisive }
        };
        if language != Language::ENGLISH {
            return make();
        }
        ENGLISH.with_borrow_mut(|known| {
            if known.len() > MOST_REMEMBERED {
                known.clear();
            }
            known.entry(word.into()).or_insert_with(make).clone()
        })
    }

    /// Whether a name that lacks it cannot mean the same.
    pub fn is_decisive(&self) -> bool {
        self.is_decisive
    }

    /// Whether the two differ by one slip of the pen, well inside.
    fn is_misspelling(&self, other: &Self) -> bool {
        let [a, b] = [&self.form, &other.form].map(|form| form.as_bytes());
        let is_near = a.len().min(b.len()) >= 6 && a.len().abs_diff(b.len()) <= 1 && a[..3] == b[..3];
        is_near && a.last() == b.last() && !self.is_decisive() && strsim::osa_distance(&self.form, &other.form) == 1
    }
}

/// An identifier or a label with spaces between its words: `XMLFile2` has three.
pub fn spaced(text: &str) -> String {
    let (letters, mut spaced): (Vec<char>, String) = (text.chars().take(200).collect(), String::new());
    for (at, &letter) in letters.iter().enumerate() {
        let (last, next) = (letters[at.saturating_sub(1)], letters.get(at + 1).copied().unwrap_or(' '));
        let ends_acronym = at > 1 && last.is_uppercase() && letters[at - 2].is_uppercase() && next.is_lowercase();
        let starts_word = letter.is_uppercase() && (last.is_lowercase() || (ends_acronym && next != 's'));
        spaced.extend((starts_word || letter.is_ascii_digit() != last.is_ascii_digit()).then_some(' '));
        spaced.push(letter);
    }
    spaced.replace("'s ", " ").replace('_', " ")
}

/// Its letters, if a text is a word of one or two, or of a few that are mostly capitals.
fn abbreviation(text: &str) -> Option<String> {
    let letters = text.chars().filter(|&letter| letter != '.');
    let (all, capitals) = (letters.clone().count(), letters.clone().filter(|it| it.is_uppercase()).count());
    let is_short =
        (1..=2).contains(&all) && capitals > 0 || (3..=LONGEST_ACRONYM).contains(&all) && capitals + 1 >= all;
    (is_short && letters.clone().all(char::is_alphabetic)).then(|| letters.flat_map(char::to_lowercase).collect())
}

fn initials(words: &[String]) -> Vec<Token> {
    let of = |with_fillers: bool| {
        let kept = words.iter().filter(|word| with_fillers || !FILLERS.contains(&word.as_str()));
        String::from_iter(kept.filter_map(|word| word.chars().next()))
    };
    let acronyms = [true, false].map(of).into_iter().dedup();
    acronyms.filter(|it| (2..=LONGEST_ACRONYM).contains(&it.chars().count())).map(|it| token(it.as_bytes())).collect()
}

/// The stems of a running text, in order.
pub fn stems(text: &str) -> Vec<Token> {
    let is_telling = |word: &String| word.len() > 3 && !["that", "this", "which", "with", "from"].contains(&&**word);
    words::of(text)
        .into_iter()
        .filter(is_telling)
        .map(|word| NameWord::new(&word, &word, Language::ENGLISH).stem)
        .collect()
}

impl Name {
    /// None if the text has no word, or is a sentence.
    pub fn new(text: &str, role: Role, language: Language) -> Option<Self> {
        let spaced = spaced(text);
        let mut all = words::of(&spaced);
        let initials = if role == Role::Label { initials(&all) } else { Vec::new() };
        let voice = match all.iter().position(|word| word == "of" || word == "by") {
            Some(at) if at + 1 < all.len() && all[all.len() - 1] == "of" => Voice::Reversed,
            Some(at) if all[at] == "by" => Voice::By,
            Some(_) => Voice::Of,
            None => Voice::Plain,
        };
        // The head of "date of birth" is that of "birth date".
        if let Some(at) = all.iter().position(|word| word == "of" || word == "for") {
            all.rotate_left(at);
        }
        // In "vitamin A" the article is a letter.
        let is_filler = |at: usize| FILLERS.contains(&&*all[at]) && (all[at] != "a" || at + 1 < all.len());
        let mut kept: Vec<_> = (0..all.len()).filter(|&at| !is_filler(at)).collect();
        kept.extend((0..all.len()).filter(|_| (0..all.len()).all(is_filler)));
        let accented = spaced.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_ascii());
        let accented = Vec::from_iter(accented.map(|word| (words::of(word).concat(), word.to_lowercase())));
        let written = |at: usize| accented.iter().find(|(word, _)| *word == all[at]).map_or(&all[at], |it| &it.1);
        let words: Vec<_> = kept.into_iter().map(|at| NameWord::new(&all[at], written(at), language)).collect();
        let abbreviation = abbreviation(text);
        (1..=MOST_WORDS).contains(&words.len()).then_some(Self { words, voice, role, language, abbreviation, initials })
    }

    /// A label in English.
    pub fn label(text: &str) -> Option<Self> {
        Self::new(text, Role::Label, Language::ENGLISH)
    }

    /// The synonym that has the words of `instead` where this name has those of `part`, if it does.
    pub fn with_replaced(&self, part: &Self, instead: &Self) -> Option<Self> {
        let is_part = |run: &[NameWord]| run.iter().map(|it| &it.form).eq(part.words.iter().map(|it| &it.form));
        let start = self.words.windows(part.words.len()).position(is_part)?;
        let words = [&self.words[..start], &instead.words, &self.words[start + part.words.len()..]].concat();
        let is_usable = self.words.len() > part.words.len() && words.len() <= MOST_WORDS;
        is_usable.then(|| Self { words, role: Role::Synonym, abbreviation: None, initials: Vec::new(), ..*self })
    }

    /// The same for names with the same words in any order.
    pub fn key(&self) -> Token {
        self.words.iter().fold(0, |sum: Token, word| sum.wrapping_add(token(word.form.as_bytes())))
    }

    /// The same for `e-mail` and `email`.
    pub fn joined(&self) -> String {
        self.words.iter().map(|word| &*word.form).collect()
    }

    /// The word that the others qualify.
    pub fn head(&self) -> &NameWord {
        &self.words[self.words.len() - 1]
    }

    /// The words, as they are compared.
    pub fn text(&self) -> String {
        self.words.iter().map(|word| &*word.form).collect::<Vec<_>>().join(" ")
    }
}

/// How alike the best partner of each word in two names is, from 0 to 1.
pub struct Pairing<'a> {
    /// The two names.
    pub names: [&'a Name; 2],
    likeness: [[f32; MOST_WORDS]; 2],
}

impl<'a> Pairing<'a> {
    /// Words of one stem are worth `stem`. `synonyms` is asked about words that are not alike.
    pub fn new(names: [&'a Name; 2], stem: f32, synonyms: impl Fn([Token; 2]) -> f32) -> Self {
        let (mut pairing, [own, theirs]) =
            (Self { names, likeness: [[0.0; MOST_WORDS]; 2] }, names.map(|name| &name.words));
        // The stemmers of other languages take off little but the endings of number, case and gender.
        let stem = if names.iter().any(|name| name.language.is_english()) { stem } else { INFLECTED };
        let letters = |words: &'a [NameWord]| words.iter().flat_map(|word| word.form.bytes());
        let len = |words: &[NameWord]| words.iter().map(|word| word.form.len()).sum::<usize>();
        if len(own) == len(theirs) && letters(own).eq(letters(theirs)) {
            pairing.likeness = [[1.0; MOST_WORDS]; 2];
            return pairing;
        }
        for is_exact in [true, false] {
            for (at, word) in own.iter().enumerate() {
                for (there, other) in theirs.iter().enumerate() {
                    let likeness = match () {
                        () if pairing.likeness[0][at] + pairing.likeness[1][there] > 0.0 => continue,
                        () if is_exact => f32::from(word.form == other.form),
                        () if word.stem == other.stem => stem,
                        () if word.is_misspelling(other) => 0.9,
                        () => synonyms([word.stem, other.stem]),
                    };
                    (pairing.likeness[0][at], pairing.likeness[1][there]) = (likeness, likeness);
                }
            }
        }
        (0..2).for_each(|side| pairing.pair_contractions(side));
        pairing
    }

    /// Pairs a word of one side with the run of words that it is the initials of, or that it is written together.
    fn pair_contractions(&mut self, side: usize) {
        let theirs = &self.names[1 - side].words;
        for (at, word) in self.names[side].words.iter().enumerate() {
            // Either way the run starts with the word's first letter.
            let first = word.form.as_bytes().first();
            let starts =
                (1..theirs.len()).map(|next| next - 1).filter(|&start| theirs[start].form.as_bytes().first() == first);
            for run in starts.flat_map(|start| (start + 2..=theirs.len()).map(move |end| start..end)) {
                if self.likeness[side][at] > 0.0
                    || self.likeness[1 - side][run.clone()].iter().any(|&taken| taken > 0.0)
                {
                    continue;
                }
                let forms = theirs[run.clone()].iter().map(|word| &word.form);
                // Letters alone could be the initials of anything.
                let has_context = self.names[side].words.len() > 1;
                let likeness = match () {
                    () if forms.clone().flat_map(|form| form.bytes()).eq(word.form.bytes()) => 1.0,
                    () if has_context && forms.filter_map(|form| form.bytes().next()).eq(word.form.bytes()) => 0.9,
                    () => continue,
                };
                self.likeness[side][at] = likeness;
                self.likeness[1 - side][run].fill(likeness);
            }
        }
    }

    /// The words of one side that have no partner.
    pub fn spare(&self, side: usize) -> impl Iterator<Item = &'a NameWord> {
        self.names[side]
            .words
            .iter()
            .zip(self.likeness[side])
            .filter(|(_, likeness)| *likeness == 0.0)
            .map(|(word, _)| word)
    }

    /// Whether the head of one side has a partner.
    pub fn has_head(&self, side: usize) -> bool {
        self.likeness[side][self.names[side].words.len() - 1] > 0.0
    }

    /// Whether the head of one only qualifies the other, as in "race horse" and "horse race".
    pub fn is_turned(&self) -> bool {
        let [own, theirs] = self.names;
        own.head().form != theirs.head().form
            && theirs.words.iter().any(|word| word.form == own.head().form)
            && self.has_head(1)
    }

    /// Whether the words are not all the same, in one order.
    pub fn is_loose(&self) -> bool {
        self.is_turned() || (0..2).any(|side| self.spare(side).next().is_some())
    }

    /// Whether the names have only one word, and so probably many senses.
    pub fn is_short(&self) -> bool {
        self.names.iter().all(|name| name.words.len() == 1)
    }

    /// The share of the weight that has a partner. A spare word counts only as much as `matters` says.
    pub fn similarity(&self, matters: impl Fn(usize, &NameWord) -> f32) -> f32 {
        let (mut shared, mut total, mut spare) = (0.0, 0.0, [0.0_f32; 2]);
        for (side, spare) in spare.iter_mut().enumerate() {
            for (word, likeness) in self.names[side].words.iter().zip(self.likeness[side]) {
                let share = if likeness > 0.0 { 0.5 } else { matters(side, word) };
                let weight = if likeness == 0.0 && word.is_decisive() { 1.5 } else { word.weight * share };
                (shared, total) = (shared + weight * likeness, total + weight);
                *spare = spare.max(if likeness > 0.0 { 0.0 } else { share });
            }
        }
        // One word in the place of another says more against a pair than a word more.
        shared / total.max(f32::EPSILON) * (1.0 - 0.2 * spare[0].min(spare[1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn similarity(a: &str, b: &str) -> f32 {
        let [a, b] = [a, b].map(|text| Name::label(text).unwrap());
        Pairing::new([&a, &b], 0.7, |_| 0.0).similarity(|_, _| 1.0)
    }

    #[test]
    fn spellings_of_one_name_are_alike() {
        for (a, b) in [
            ("hasBirthDate", "date_of_birth"),
            ("E-mail", "email"),
            ("Organizations", "organisation"),
            ("XMLFile2", "xml file 2"),
            ("old_water_mill", "OldWatermill"),
        ] {
            assert_eq!(similarity(a, b), 1.0, "{a}");
        }
        assert!(similarity("WMOwner", "water mill owner") > 0.9 && similarity("Windmill", "Windnill") > 0.85);
        for (a, b) in [("vitamin A", "vitamin"), ("WM", "water mill"), ("Member", "NonMember"), ("News", "New")] {
            assert!(similarity(a, b) < 0.5, "{a}");
        }
    }
}
