//! The names of things, and whether those of two things are alike.
//!
//! Names that are alike agree in any languages. Names that are not alike disagree only within one language and script.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use quadmill_rdf::Quad;
use quadmill_rdf::literal::Literal;
use quadmill_streaming::Id;

use super::placeholders::is_naming;
use crate::words;

/// How many names of one thing are kept.
const MOST_NAMES: usize = 16;
/// Longer literals are prose.
const LONGEST_LITERAL: usize = 200;
/// In a shorter word, one other letter makes another name.
const SHORTEST_WITH_OTHER_LETTER: usize = 7;
/// Likewise for a letter that is dropped, or two that are swapped.
const SHORTEST_MISTYPED: usize = 5;
/// Words up to this length, such as "of" and "the", may be missing from an abbreviation.
const LONGEST_FILLER: usize = 3;
/// It gives "Dr" or "Ms", which many share.
const FOAF_TITLE: &[u8] = b"<http://xmlns.com/foaf/0.1/title>";

/// What a property gives, by its own name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// A name.
    Whole,
    /// A given name or a family name, which many share.
    Part,
}

impl Naming {
    /// Nothing if the property gives no names.
    pub fn of(predicate: &[u8]) -> Option<Self> {
        if !is_naming(predicate) || predicate == FOAF_TITLE {
            return None;
        }
        let local = words::local_name(predicate).to_ascii_lowercase();
        let starts = ["first", "given", "middle", "last", "family", "sur"];
        let is_part = local.ends_with(b"name") && starts.iter().any(|start| local.starts_with(start.as_bytes()));
        Some(if is_part { Self::Part } else { Self::Whole })
    }
}

/// The term as a literal, if it is one that is short enough for a name.
#[inline]
pub fn short_literal(term: &[u8]) -> Option<Literal<'_>> {
    Literal::of(term).filter(|_| term.len() <= LONGEST_LITERAL)
}

/// If the statement names its subject: whether in a language other than English, and whether only in part.
#[inline]
pub fn in_statement(quad: &Quad<'_>) -> Option<(bool, bool)> {
    Some((short_literal(quad.object)?.is_foreign(), Naming::of(quad.predicate)? == Naming::Part))
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Name {
    /// With a space between them.
    words: Box<str>,
    /// Stands for its language and its script.
    language: u32,
    is_of_parts: bool,
}

/// The names of one thing.
#[derive(Clone, Default)]
pub struct Names(Vec<Name>);

impl Names {
    /// Adds a literal. All parts make one name together.
    pub fn add(&mut self, is_part: bool, literal: &[u8]) {
        let Some(literal) = Literal::of(literal).filter(|_| self.0.len() < MOST_NAMES) else { return };
        let words = words::of(&literal.text()).join(" ");
        match self.0.iter_mut().find(|name| is_part && name.is_of_parts) {
            _ if words.is_empty() => {}
            Some(name) if name.words.len() > LONGEST_LITERAL => {}
            Some(name) => name.words = name.words.split(' ').chain(words.split(' ')).unique().join(" ").into(),
            None => {
                self.insert(Name { language: language(&literal, &words), words: words.into(), is_of_parts: is_part })
            }
        }
    }

    fn insert(&mut self, name: Name) {
        if self.0.len() < MOST_NAMES && !self.0.contains(&name) {
            self.0.reserve_exact(1);
            self.0.push(name);
        }
    }

    /// Adds the names of something that is the same.
    pub fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|name| self.insert(name));
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a name of one is like a name of the other.
    pub fn are_like(&self, other: &Self) -> bool {
        self.0.iter().any(|name| other.has_one_like(name))
    }

    /// Whether a name of one has a word of a name of the other.
    pub fn share_a_word(&self, other: &Self) -> bool {
        self.words().any(|word| other.words().contains(word))
    }

    /// A name of each, if the two have names in one language and yet none that are alike.
    pub fn disagreement<'a>(&'a self, other: &'a Self) -> Option<[&'a str; 2]> {
        let (a, b) = self.0.iter().cartesian_product(&other.0).find(|(a, b)| a.language == b.language)?;
        (!self.are_like(other)).then_some([&a.words, &b.words])
    }

    fn has_one_like(&self, name: &Name) -> bool {
        self.0.iter().any(|own| are_alike(&own.words, &name.words))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|name| name.words.split(' '))
    }

    fn languages(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|name| name.language)
    }
}

/// Text without a tag counts as English. Scripts are told apart by the block of Unicode that the first letter is in.
fn language(literal: &Literal<'_>, words: &str) -> u32 {
    let tag = if literal.is_foreign() { literal.language().split(|&byte| byte == b'-').next() } else { None };
    let script = match words.chars().find(|letter| letter.is_alphabetic()).map_or(0, u32::from) {
        ..0x370 | 0x1e00..0x1f00 => 0,
        0xac00..0xd7b0 => 0xac00,
        0x2e80.. => 0x2e80,
        code @ ..0x700 => code & !0xff,
        code => code & !0x7f,
    };
    Id::of(tag.unwrap_or_default()).salted(script.into()).bits() as u32
}

/// Whether each word of the shorter is in the other, or is short, long or mistyped for one there; or whether one
/// abbreviates the other.
fn are_alike(a: &str, b: &str) -> bool {
    let starts = |long: &str, short: &str| long.starts_with(short) && long.chars().all(char::is_alphabetic);
    let matches = |a: &str, b: &str| a == b || starts(a, b) || starts(b, a) || is_mistyped(a, b);
    let covers = |long: &str, short: &str| {
        short.split(' ').count() <= long.split(' ').count()
            && short.split(' ').all(|word| long.split(' ').any(|other| matches(word, other)))
    };
    covers(a, b) || covers(b, a) || abbreviates(a, b) || abbreviates(b, a)
}

/// Whether one slip of the finger, after the first letter, makes one word of the other.
fn is_mistyped(a: &str, b: &str) -> bool {
    let longer = a.len().max(b.len());
    let may_be = longer >= SHORTEST_MISTYPED
        && a.len().abs_diff(b.len()) <= 1
        && a.bytes().next() == b.bytes().next()
        && a.bytes().chain(b.bytes()).all(|byte| byte.is_ascii_alphabetic());
    may_be
        && strsim::osa_distance(a, b) == 1
        && (longer >= SHORTEST_WITH_OTHER_LETTER || strsim::hamming(a, b) != Ok(1))
}

/// Whether one word is made of the starts of the words of a name, as "amiller" is of "ada miller".
fn abbreviates(short: &str, name: &str) -> bool {
    if short.len() >= u64::BITS as usize || !short.chars().all(char::is_alphabetic) || !name.contains(' ') {
        return false;
    }
    // Bit n says that the words so far can give the first n bytes.
    let reached = name.split(' ').fold(1u64, |reached, word| {
        let skipped = if word.len() <= LONGEST_FILLER { reached } else { 0 };
        (0..short.len()).filter(|start| reached >> start & 1 == 1).fold(skipped, |next, start| {
            let common = short.as_bytes()[start..].iter().zip(word.bytes()).take_while(|(a, b)| **a == *b).count();
            next | ((1 << common) - 1) << (start + 1)
        })
    });
    reached >> short.len() & 1 == 1
}

/// How far some things agree on a name. Each counts in the most common of its languages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Agreement {
    /// How many share their language with another.
    pub compared: usize,
    /// The most of those that have a name like one of theirs, summed over the languages.
    pub agreeing: usize,
    languages: usize,
}

impl Agreement {
    /// Compares all with all, so they should be a sample.
    pub fn among<'a>(things: impl IntoIterator<Item = &'a Names>) -> Self {
        let things = Vec::from_iter(things);
        let speakers = things.iter().flat_map(|names| names.languages().unique()).counts();
        let mut by_language: BTreeMap<u32, Vec<&Names>> = BTreeMap::new();
        for names in things {
            if let Some(language) = names.languages().max_by_key(|language| (speakers[language], *language)) {
                by_language.entry(language).or_default().push(names);
            }
        }
        by_language.values().filter(|things| things.len() > 1).fold(Self::default(), |sum, things| Self {
            compared: sum.compared + things.len(),
            agreeing: sum.agreeing + most_agreeing(things),
            languages: sum.languages + 1,
        })
    }

    /// Whether at least `fewest` are many things: no two agree, or at most a third. One thing has a name in each
    /// language, so a further language is no further thing.
    pub fn is_crowd(&self, fewest: u32) -> bool {
        self.compared + 1 >= fewest as usize + self.languages
            && (self.agreeing == self.languages || 3 * self.agreeing <= self.compared)
    }

    /// Whether no name is that of half of them.
    pub fn is_scattered(&self) -> bool {
        2 * self.agreeing < self.compared
    }

    /// Whether a third or more disagree with the rest.
    pub fn is_contested(&self) -> bool {
        self.compared > 0 && 3 * self.agreeing <= 2 * self.compared
    }
}

/// The most things that have a name like one that some thing has. Only each one's fullest is tried, since a lone first
/// name or initial is like many.
fn most_agreeing(things: &[&Names]) -> usize {
    let fullest =
        things.iter().filter_map(|names| names.0.iter().max_by_key(|name| (name.words.split(' ').count(), *name)));
    let agreeing = |name| things.iter().filter(|names| names.has_one_like(name)).count();
    BTreeSet::from_iter(fullest).into_iter().map(agreeing).max().unwrap_or_default()
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// Names with `|` between them, each with its tag if it has one. Parts start with `+`.
    pub fn names(texts: &str) -> Names {
        let mut names = Names::default();
        for text in texts.split('|') {
            let (name, tag) = text.split_at(text.find('@').unwrap_or(text.len()));
            names.add(name.starts_with('+'), format!("{name:?}{tag}").as_bytes());
        }
        names
    }

    #[test]
    fn two_things_agree_disagree_or_cannot_be_compared() {
        for (a, b, agree) in [
            ("Ada Miller", "Miller, A.", Some(true)),
            ("Ada Miller", "amiller", Some(true)),
            ("University of the Mills@en", "UM", Some(true)),
            ("Ada Millerson", "Ada Millersen", Some(true)),
            ("Ada Miller", "Ada Milelr", Some(true)),
            ("Gerda Miller", "Geda Miller", Some(true)),
            ("Ada Miller@de", "+Miller|+Ada", Some(true)),
            ("Ada Miller|+Ada|+Miller", "Ada Baker|+Ada|+Baker", Some(false)),
            ("Mario Miller", "Maria Miller", Some(false)),
            ("Ada Miller", "abaker", Some(false)),
            ("Mill 1", "Mill 10", Some(false)),
            ("Mill@en-gb", "Weir", Some(false)),
            ("Mühle@de-ch", "Wehr@de|Weir@en", Some(false)),
            ("Мельница", "Плотина", Some(false)),
            ("Mill@en", "Mühle@de", None),
            ("Mill", "Мельница", None),
            ("水車", "물레방아", None),
            ("Mill", "?", None),
        ] {
            for [a, b] in [[a, b], [b, a]] {
                let found = (names(a).are_like(&names(b)), names(a).disagreement(&names(b)).is_some());
                assert_eq!(found, (agree == Some(true), agree == Some(false)), "{a}, {b}");
            }
        }
    }

    #[test]
    fn translations_are_no_crowd_and_do_not_hide_one() {
        let is_crowd = |things: &str| Agreement::among(&things.split(", ").map(names).collect_vec()).is_crowd(4);
        assert!(!is_crowd("Germany@en, Deutschland@de, Allemagne@fr, Niemcy@pl, Германия, ドイツ"));
        assert!(!is_crowd("Germany@en, Federal Republic@en, Deutschland@de, BRD@de"));
        assert!(is_crowd("Ada, Bo, Cy@en, Di, Emil@de"));
        assert!(is_crowd("Ada, Bo, Cy, Dora@de, Emil@de"));
    }

    #[test]
    fn a_property_tells_by_its_name_what_it_gives() {
        let found = ["<a:prefLabel>", "<a:fn>", "<a:family_name>", "<a:lastLabel>", "<a:age>"]
            .map(|it| Naming::of(it.as_bytes()));
        assert_eq!(found, [Some(Naming::Whole), Some(Naming::Whole), Some(Naming::Part), Some(Naming::Whole), None]);
        assert_eq!(Naming::of(FOAF_TITLE), None);
    }
}
