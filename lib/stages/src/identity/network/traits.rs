//! What the crawl says of linked terms, as traits that two sides either share or do not.
//!
//! A value gives a trait at each [`Level`]. So the descriptions of whole groups are pooled by a union, and compared by an
//! intersection.

use itertools::Itertools;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_streaming::Id;

use super::odds::{self, Odds};
use crate::identity::placeholders::is_naming;
use crate::words;

/// How many values of one kind count for a term.
const MOST_VALUES: usize = 16;
/// Longer literals are prose.
const LONGEST_VALUE: usize = 200;
/// Words that start alike for so many letters are forms of one word.
const STEM: usize = 5;
/// The sides of the cells within which places are near and equal, in degrees.
const CELLS: [(Level, f64); 2] = [(Level::Near, 2.0), (Level::Equal, 0.03)];
/// What the properties of the dates that a thing has only once start with. Most other dates are those of a record.
const EVENTS: [&[&str]; 3] = [
    &["birth", "born", "bday", "dateofbirth"],
    &["death", "died", "dateofdeath"],
    &["founding", "founded", "established", "inception"],
];

/// What descriptions are compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aspect {
    Name,
    Class,
    Date,
    Place,
}

impl Aspect {
    pub const ALL: [Self; 4] = [Self::Name, Self::Class, Self::Date, Self::Place];
}

/// What two sides that share a trait have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// Words in one script, if only in their IRIs.
    Hinted,
    /// Names in one script. Those in different languages do not disagree.
    Named,
    /// Values that can be compared: names in one language, classes of one vocabulary, dates of one event, places.
    Comparable,
    /// A word, a class, a year or a region.
    Near,
    /// A whole name, a day or a spot.
    Equal,
}

/// An aspect in two bits, a level in three, and the hash of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Trait(u32);

impl Trait {
    fn new(aspect: Aspect, level: Level, value: Id) -> Self {
        Self((value.bits() as u32) << 5 | (level as u32) << 2 | aspect as u32)
    }
}

/// For each aspect, the most that two sides have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Likeness([Option<Level>; 4]);

impl Likeness {
    pub fn of(shared: impl Iterator<Item = Trait>) -> Self {
        shared.fold(Self::default(), |mut likeness, Trait(bits)| {
            let level =
                [Level::Hinted, Level::Named, Level::Comparable, Level::Near, Level::Equal][bits as usize >> 2 & 7];
            likeness.0[bits as usize & 3] = likeness.0[bits as usize & 3].max(Some(level));
            likeness
        })
    }

    pub fn level(self, aspect: Aspect) -> Option<Level> {
        self.0[aspect as usize]
    }

    /// Nothing if the two cannot be compared in it.
    pub fn differs(self, aspect: Aspect) -> Option<bool> {
        self.level(aspect).filter(|&level| level != Level::Named).map(|level| level < Level::Near)
    }

    /// What an aspect counts. `habit` is how often linked terms of these sites differ in it elsewhere.
    pub fn odds(self, aspect: Aspect, habit: impl FnOnce() -> f64) -> Odds {
        let is_namesake = || [Aspect::Date, Aspect::Place].iter().any(|&other| self.differs(other) == Some(true));
        let difference = |chance: f64| odds::ln(chance.max(habit() - odds::MOST_WRONG));
        match self.level(aspect) {
            None | Some(Level::Named | Level::Near) => 0,
            Some(Level::Equal) if aspect == Aspect::Name && is_namesake() => 0,
            Some(Level::Equal) => odds::of_equality(aspect),
            Some(Level::Comparable) => difference(odds::chance_of_difference(aspect)),
            Some(Level::Hinted) => difference(odds::OTHER_IRI_WORDS),
        }
    }
}

/// The kinds of statement that describe. The dates follow, one kind for each of [`EVENTS`].
const NAME: u32 = 0;
const CLASS: u32 = 1;
const LATITUDE: u32 = 2;
const LONGITUDE: u32 = 3;
const POINT: u32 = 4;
const DATE: u32 = 5;

/// The kind of a statement that describes its subject.
#[inline]
pub fn kind(quad: &Quad<'_>) -> Option<u32> {
    if quad.object.len() > LONGEST_VALUE {
        return None;
    }
    if !term::is_literal(quad.object) {
        // Anything may be an owl:Thing or an rdfs:Resource.
        let is_idle = || matches!(words::local_name(quad.object), b"Thing" | b"Resource" | b"NamedIndividual");
        return (quad.predicate == vocab::RDF_TYPE && term::is_iri(quad.object) && !is_idle()).then_some(CLASS);
    }
    of_literals(quad.predicate)
}

/// The kind of trait that the literals of a predicate are, if any.
pub fn of_literals(predicate: &[u8]) -> Option<u32> {
    let local = words::local_name(predicate);
    let is = |names: &[&str]| names.iter().any(|name| local.eq_ignore_ascii_case(name.as_bytes()));
    let starts = |start: &&str| local.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()));
    match () {
        () if is_naming(predicate) => Some(NAME),
        () if is(&["lat", "latitude"]) => Some(LATITUDE),
        () if is(&["long", "lon", "lng", "longitude"]) => Some(LONGITUDE),
        () if is(&["point", "geometry", "asWKT"]) => Some(POINT),
        () => (DATE..).zip(EVENTS).find(|(_, event)| event.iter().any(starts)).map(|(kind, _)| kind),
    }
}

/// The statements about one term so far.
#[derive(Default)]
pub struct Description {
    traits: Vec<Trait>,
    latitudes: Vec<f64>,
    longitudes: Vec<f64>,
    /// The last kind and value, and how many values that kind has had.
    last: (u32, Id, usize),
}

impl Description {
    /// Adds the object of a statement of a [`kind`]. They must come in order. Gives whether it counts.
    pub fn add(&mut self, kind: u32, object: &[u8]) -> bool {
        let (id, before) = (Id::of(object), if self.last.0 == kind { self.last.2 } else { 0 });
        if before == MOST_VALUES || (before > 0 && self.last.1 == id) {
            return false;
        }
        self.last = (kind, id, before + 1);
        self.add_value(kind, object);
        true
    }

    fn add_value(&mut self, kind: u32, object: &[u8]) {
        let Some(literal) = Literal::of(object) else { return self.add_class(object) };
        let text = literal.text();
        match kind {
            NAME => self.add_name(&literal, &text),
            LATITUDE => self.latitudes.extend(text.trim().parse::<f64>()),
            LONGITUDE => self.longitudes.extend(text.trim().parse::<f64>()),
            POINT => point(&text).into_iter().for_each(|point| self.add_place(point)),
            _ => self.add_date(kind, text.trim()),
        }
    }

    /// Its traits. It is then empty.
    pub(super) fn take(&mut self) -> Vec<Trait> {
        // Nothing says which latitude goes with which longitude.
        let (latitudes, longitudes) = (std::mem::take(&mut self.latitudes), std::mem::take(&mut self.longitudes));
        for point in latitudes.into_iter().cartesian_product(longitudes).take(MOST_VALUES) {
            self.add_place(point.into());
        }
        std::mem::take(self).traits.into_iter().sorted_unstable().dedup().collect()
    }

    fn add_name(&mut self, literal: &Literal<'_>, text: &str) {
        let language = literal.language().split(|&byte| byte == b'-').next().filter(|_| literal.is_foreign());
        if let Some(script) = add_words(words::of(text), &mut self.traits) {
            let language = Id::of(language.unwrap_or_default()).and(script);
            let traits = [(Level::Named, script), (Level::Comparable, language)];
            self.traits.extend(traits.map(|(level, value)| Trait::new(Aspect::Name, level, value)));
        }
    }

    fn add_class(&mut self, class: &[u8]) {
        let local = words::local_name(class);
        let (vocabulary, local) = (&class[..class.len().saturating_sub(local.len() + 1)], local.to_ascii_lowercase());
        let traits = [(Level::Comparable, vocabulary), (Level::Near, &local)];
        self.traits.extend(traits.map(|(level, value)| Trait::new(Aspect::Class, level, Id::of(value))));
    }

    /// Sources often differ by a year.
    fn add_date(&mut self, event: u32, text: &str) {
        let digits = text.split(|letter: char| !letter.is_ascii_digit()).find(|digits| digits.len() == 4);
        let Some(year) = digits.and_then(|digits| digits.parse::<u64>().ok()) else { return };
        let event = Id::default().salted(event.into());
        let mut add = |level, value| self.traits.push(Trait::new(Aspect::Date, level, value));
        add(Level::Comparable, event);
        [year, year + 1].into_iter().for_each(|year| add(Level::Near, event.salted(year)));
        // The first of January stands for a year as often as for a day.
        let is_day = |day: &&str| day.split('-').map(str::len).eq([4, 2, 2]) && !day.ends_with("-01-01");
        text.get(..10).filter(is_day).into_iter().for_each(|day| add(Level::Equal, event.and(Id::of(day.as_bytes()))));
    }

    /// Of three grids, each shifted by a third, one has any two points in one cell that are less than a third apart.
    fn add_place(&mut self, [latitude, longitude]: [f64; 2]) {
        // Zero for both is what programs write for an unknown place.
        if !(latitude.abs() <= 90.0 && longitude.abs() <= 360.0) || [latitude, longitude] == [0.0; 2] {
            return;
        }
        self.traits.push(Trait::new(Aspect::Place, Level::Comparable, Id::default()));
        for ((level, side), grid) in CELLS.into_iter().cartesian_product(0..3u32) {
            let cell = |degrees: f64| ((degrees + side * f64::from(grid) / 3.0).rem_euclid(360.0) / side) as u64;
            let id = Id::default().salted(grid.into()).salted(cell(latitude)).salted(cell(longitude));
            self.traits.push(Trait::new(Aspect::Place, level, id));
        }
    }
}

/// The latitude and longitude in a point of GeoRSS, or in one of WKT, which has them the other way round.
fn point(text: &str) -> Option<[f64; 2]> {
    let wkt = text.strip_prefix("POINT").and_then(|rest| rest.trim().strip_prefix('(')?.strip_suffix(')'));
    let (first, second) = wkt.unwrap_or(text).split_whitespace().map(str::parse::<f64>).collect_tuple()?;
    let (first, second) = (first.ok()?, second.ok()?);
    Some(if wkt.is_some() { [second, first] } else { [first, second] })
}

/// Adds the traits of a name. Gives what stands for its script, unless it has only initials and numbers.
fn add_words(mut words: Vec<String>, traits: &mut Vec<Trait>) -> Option<Id> {
    words.sort_unstable();
    let telling = || words.iter().filter(|word| word.len() >= 3 && word.starts_with(char::is_alphabetic));
    let letter = u64::from(telling().next()?.chars().next()?);
    let script = Id::default().salted(if letter < 0x370 { 0 } else { letter >> 7 });
    let mut add = |level, value| traits.push(Trait::new(Aspect::Name, level, value));
    add(Level::Hinted, script);
    for word in telling() {
        let end = word.char_indices().nth(STEM).map_or(word.len(), |(end, _)| end);
        add(Level::Near, Id::of(&word.as_bytes()[..end]));
    }
    add(Level::Equal, Id::of(words.join(" ").as_bytes()));
    Some(script)
}

/// The traits of a term in order: those that are stated, and the words of its IRI if no name is.
pub(super) fn of_term(term: &[u8], stated: &[Trait]) -> Vec<Trait> {
    let mut traits = stated.to_vec();
    if Likeness::of(stated.iter().copied()).level(Aspect::Name).is_none() {
        add_words(words::in_iri(term), &mut traits);
        traits.sort_unstable();
    }
    traits
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Properties and objects, with `;` between the statements.
    fn traits(statements: &str) -> Vec<Trait> {
        let mut description = Description::default();
        for (property, object) in statements.split("; ").map(|statement| statement.split_once(' ').unwrap()) {
            let predicate =
                if property == "a" { vocab::RDF_TYPE.into() } else { format!("<v:{property}>").into_bytes() };
            let quad = Quad { subject: b"<a:s>", predicate: &predicate, object: object.as_bytes(), source: b"<a:g>" };
            kind(&quad).into_iter().for_each(|kind| _ = description.add(kind, quad.object));
        }
        description.take()
    }

    fn level(aspect: Aspect, a: &str, b: &str) -> Option<Level> {
        let other = traits(b);
        Likeness::of(traits(a).into_iter().filter(|own| other.contains(own))).level(aspect)
    }

    #[test]
    fn values_are_equal_near_different_or_not_comparable() {
        use Aspect::*;
        use Level::*;
        for (aspect, a, b, expected) in [
            (Name, r#"name "Ada Miller""#, r#"label "Miller, Ada"@de"#, Some(Equal)),
            (Name, r#"name "Ada Miller""#, r#"name "A. Millers""#, Some(Near)),
            (Name, r#"name "Ada Miller""#, r#"name "Bo Baker"@en-gb"#, Some(Comparable)),
            (Name, r#"name "Mill"@en"#, r#"name "Wehr"@de"#, Some(Named)),
            (Name, r#"name "Mill""#, r#"name "Мельница""#, None),
            (Name, r#"name "Mill""#, r#"name "1234""#, None),
            (Class, "a <v:Mill>", "a <v:Person>", Some(Comparable)),
            (Class, "a <v:Mill>", "a <w:Building>", None),
            (Class, "a <v:Mill>; a <v:Place>", "a <v:Weir>; a <w:place>", Some(Near)),
            (Class, "a <v:Thing>", "a <v:Person>", None),
            (Date, r#"birthDate "1815-12-10""#, r#"born "1815-12-10T08:00:00""#, Some(Equal)),
            (Date, r#"birthDate "1815-01-01""#, r#"born "1815-01-01""#, Some(Near)),
            (Date, r#"birthDate "1815-12-10""#, r#"birthYear "c. 1816""#, Some(Near)),
            (Date, r#"birthDate "1815-12-10""#, r#"dateOfBirth "10 December 1817""#, Some(Comparable)),
            (Date, r#"birthDate "1815""#, r#"deathDate "1852""#, None),
            (Date, r#"modified "2001""#, r#"modified "2012""#, None),
            (Place, r#"lat "52.5"; long "13.4""#, r#"geometry "POINT(13.401 52.501)""#, Some(Equal)),
            (Place, r#"point "10 179.9""#, r#"point "10 -179.9""#, Some(Near)),
            (Place, r#"point "52.5 13.4""#, r#"point "13.4 52.5""#, Some(Comparable)),
            (Place, r#"point "52.5 13.4""#, r#"lat "0"; long "0.0""#, None),
            (Place, r#"point "52.5 13.4""#, r#"lat "NaN"; long "3""#, None),
        ] {
            assert_eq!(level(aspect, a, b), expected, "{a}, {b}");
        }
    }

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(300))]

        #[test]
        fn places_are_near_by_their_distance_wherever_the_cells_end(
            from in (-80.0..80.0, -180.0..180.0f64),
            step in (-3.0..3.0f64, -3.0..3.0f64),
        ) {
            let [a, b] = [from, (from.0 + step.0, from.1 + step.1)].map(|(y, x)| format!("point \"{y} {x}\""));
            let (is_near, distance) = (level(Aspect::Place, &a, &b) >= Some(Level::Near), step.0.abs().max(step.1.abs()));
            let (least, most) = if is_near { (0.0, 2.0) } else { (0.66, 3.0) };
            prop_assert!((least..=most).contains(&distance));
        }
    }
}
