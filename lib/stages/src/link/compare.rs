//! Comparing the values of two entities.

use std::cmp::Reverse;

use itertools::Itertools;
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::Token;
use super::context::Context;
use super::datasets::Datasets;
use super::features::{Feature, Features};
use super::model::{Model, TokenPair};
use super::profile::{EntityProfile, Traits};
use super::text::{chance_frequency, has_digit};
use super::values::{AttributeValue, Form, rarity};
use super::vectors::{Term, ValueVector, Vectors, join};
use super::weights;

/// Features and similarities travel as whole hundredths.
const PERCENT: f32 = 100.0;
/// Less similar than this is unlike.
const LEAST_SIMILARITY: f32 = 0.15;
/// How many pairs of similar attributes are kept.
const MOST_AGREEMENTS: usize = 16;

/// An entity that is ready to be compared with many.
pub struct Prepared<'a> {
    profile: &'a EntityProfile,
    vectors: Vectors,
}

impl<'a> Prepared<'a> {
    /// Prepares an entity.
    pub fn new(profile: &'a EntityProfile) -> Self {
        Self { profile, vectors: Vectors::new(&profile.values) }
    }

    fn side(&self) -> Side {
        let EntityProfile { id, traits, datasets, values, .. } = self.profile;
        let literals = values.iter().filter(|value| !matches!(value.form, Form::Resource(_)));
        let attributes = literals.map(|value| value.attribute).dedup().collect();
        Side { id: *id, traits: *traits, datasets: datasets.clone(), attributes }
    }

    /// The weight of its best code that the other has. One that only holds a code of the other counts less.
    fn shared_code(&self, other: &Self) -> f32 {
        let weight = |(code, weight): &(String, f32)| match () {
            _ if other.vectors.values.iter().any(|value| value.letters.contains(code)) => *weight,
            _ if other.vectors.codes.iter().any(|(part, _)| part.len() >= 5 && code.contains(part)) => 0.7 * weight,
            _ => 0.0,
        };
        self.vectors.codes.iter().map(weight).fold(0.0, f32::max)
    }

    fn own_numbers(&self, other: &Self) -> f32 {
        let is_own = |number: &&Term| other.vectors.numbers.binary_search_by_key(&number.key, |it| it.key).is_err();
        self.vectors.numbers.iter().filter(is_own).map(|number| number.weight).sum::<f32>().min(1.0)
    }
}

/// One of the two of a [`Comparison`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Side {
    pub id: Id,
    pub traits: Traits,
    pub datasets: Datasets,
    /// Those of its literals.
    attributes: Vec<Token>,
}

/// All that the values of two entities say of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Comparison {
    /// In the order of their homes.
    pub sides: [Side; 2],
    /// The resources that both refer to.
    pub context: Context,
    features: [u8; Feature::COMPARED],
    /// The similarity of two attributes, by their places in the sides.
    agreements: Vec<([u8; 2], u8)>,
}

impl Comparison {
    /// Compares two entities. Their order changes nothing.
    pub fn new(mut pair: [&Prepared<'_>; 2], model: &Model) -> Self {
        pair.sort_by_key(|side| (side.profile.traits.home, side.profile.id));
        let (sides, profiles) = (pair.map(Prepared::side), pair.map(|side| side.profile));
        let mut features = Features::default();
        let overlaps = compare_grams(pair.map(|side| &side.vectors), &mut features);
        let similar = compare_values(pair, &overlaps, &mut features);
        features[Feature::SharedWords] = libm::log1pf(shared_words(pair.map(|side| &side.vectors)));
        features[Feature::Code] = pair[0].shared_code(pair[1]).max(pair[1].shared_code(pair[0]));
        features[Feature::OtherNumbers] = pair[0].own_numbers(pair[1]).min(pair[1].own_numbers(pair[0]));
        let meaning = (profiles[0].nearness(profiles[1].id) + profiles[1].nearness(profiles[0].id)) / 2.0;
        features[Feature::Meaning] = meaning - features[Feature::Similarity];

        let place = |side: usize, attribute| sides[side].attributes.iter().position(|&it| it == attribute);
        let by_places = |([a, b], similarity): (TokenPair, f32)| {
            Some(([place(0, a)? as u8, place(1, b)? as u8], percent(similarity)))
        };
        let mut agreements: Vec<([u8; 2], u8)> = similar.into_iter().filter_map(by_places).collect();
        agreements.sort_unstable_by_key(|&(places, similarity)| (places, Reverse(similarity)));
        agreements.dedup_by_key(|(places, _)| *places);
        agreements.sort_by_key(|&(_, similarity)| Reverse(similarity));
        agreements.truncate(MOST_AGREEMENTS);
        let features = std::array::from_fn(|place| percent(features.0[place]));
        Self { sides, context: Context::of_shared_resources(profiles, model), features, agreements }
    }

    /// The identifier of the pair.
    pub fn id(&self) -> Id {
        super::pair_id(self.sides[0].id, self.sides[1].id)
    }

    /// The datasets of the two.
    pub fn homes(&self) -> TokenPair {
        self.sides.each_ref().map(|side| side.traits.home)
    }

    /// The kinds of the two.
    pub fn kinds(&self) -> TokenPair {
        self.sides.each_ref().map(|side| side.traits.kind)
    }

    /// What rivals are measured by: the similarity of the two, by spelling or by meaning.
    pub fn resemblance(&self) -> f32 {
        let features = self.features(0.0);
        features[Feature::Similarity] + features[Feature::Meaning]
    }

    /// Its features beside rivals of this resemblance, but for [`Feature::Attributes`].
    pub fn features(&self, rivals: f32) -> Features {
        let mut features = Features::default();
        features.0.iter_mut().zip(self.features).for_each(|(value, percent)| *value = f32::from(percent) / PERCENT);
        (features[Feature::Rivals], features[Feature::Bias]) = (rivals, 1.0);
        features
    }

    /// The similarity of an attribute of each side, unless one of them is missing.
    pub fn agreement(&self, attributes: TokenPair) -> Option<f32> {
        let place = |side: usize| self.sides[side].attributes.iter().position(|&it| it == attributes[side]);
        let places = [place(0)? as u8, place(1)? as u8];
        Some(self.agreements.iter().find(|found| found.0 == places).map_or(0.0, |found| f32::from(found.1) / PERCENT))
    }

    /// The pairs of attributes that are similar at all.
    pub fn similar_attributes(&self) -> impl Iterator<Item = TokenPair> {
        self.agreements.iter().map(|(places, _)| [0, 1].map(|side| self.sides[side].attributes[places[side] as usize]))
    }
}

fn percent(value: f32) -> u8 {
    (value * PERCENT).round() as u8
}

/// What the 3-grams of two values have in common.
#[derive(Clone, Copy, Default)]
struct Overlap {
    cosine: f32,
    /// The share of each that the other has.
    shares: [f32; 2],
}

/// Compares the entities' vectors. Gives the overlap of each value of the first with each of the second.
fn compare_grams(vectors: [&Vectors; 2], features: &mut Features) -> Vec<Overlap> {
    let width = vectors[1].values.len();
    let (mut overlaps, mut dot, mut shared) =
        (vec![Overlap::default(); vectors[0].values.len() * width], 0.0, [0.0; 2]);
    join(vectors.map(|it| &it.grams[..]), |same| {
        let [a, b] = [0, 1].map(|side| vectors[side].weight(same[side]));
        (dot, shared) = (dot + a * b, [shared[0] + a * a, shared[1] + b * b]);
        for a in same[0] {
            for b in same[1] {
                let overlap = &mut overlaps[a.value as usize * width + b.value as usize];
                overlap.cosine += a.weight * b.weight;
                overlap.shares[0] += a.weight * a.weight;
                overlap.shares[1] += b.weight * b.weight;
            }
        }
    });
    // To contain all of an entity that says next to nothing is no feat.
    let share = |side: usize| shared[side] / vectors[side].norm.max(1.0);
    if dot > 0.0 {
        features[Feature::Similarity] = dot / (vectors[0].norm * vectors[1].norm).sqrt();
        features[Feature::Containment] = share(0).max(share(1));
    }
    overlaps
}

/// Compares each value with each. Gives the attributes of those that are similar, with the similarity.
fn compare_values(pair: [&Prepared<'_>; 2], overlaps: &[Overlap], features: &mut Features) -> Vec<(TokenPair, f32)> {
    let [own, theirs] = pair.map(|side| side.profile.values.iter().zip(&side.vectors.values));
    let (mut similar, mut have_names) = (Vec::new(), false);
    let mut raise = |feature, value: f32| features[feature] = features[feature].max(value);
    let (mut measures, mut best_names) = (0.0, None);
    for (((a, of_a), (b, of_b)), overlap) in own.cartesian_product(theirs).zip(overlaps) {
        have_names |= a.is_name && b.is_name;
        let Some(likeness) = Likeness::of([a, b], [of_a, of_b], overlap) else { continue };
        let frequency = a.frequency.max(b.frequency);
        let telling = likeness.cosine * of_a.mass.min(of_b.mass).min(1.0);
        raise(Feature::BestValue, telling);
        let rank = (a.is_name && b.is_name, telling);
        if best_names.is_none_or(|(best, _)| rank > best) {
            best_names = a.text().zip(b.text()).map(|texts| (rank, texts)).or(best_names);
        }
        if likeness.is_equal {
            let share = if of_a.is_part_of_a_name && of_b.is_part_of_a_name { weights::PART_OF_A_NAME } else { 1.0 };
            raise(Feature::EqualValue, share * rarity(frequency.max(chance_frequency(&of_a.letters))));
        }
        if likeness.near_measures > 0.0 {
            measures += likeness.near_measures * rarity(frequency);
        }
        if likeness.similarity >= LEAST_SIMILARITY {
            similar.push(([a.attribute, b.attribute], likeness.similarity));
        }
    }
    // Two are as many as a point has.
    features[Feature::Measures] = f32::min(measures, 2.0);
    if let Some(((_, telling), (a, b))) = best_names.filter(|&((are_names, _), _)| are_names == have_names) {
        features[Feature::Name] = telling;
        let missing = a.share_missing_in(b);
        features[Feature::OtherWords] = if missing > 0.0 { missing.min(b.share_missing_in(a)) } else { 0.0 };
    } else if have_names {
        features[Feature::OtherWords] = 1.0;
    }
    similar
}

/// What two values have in common.
#[derive(Default)]
struct Likeness {
    /// From 0 to 1.
    similarity: f32,
    /// That of two texts.
    cosine: f32,
    /// Whether two texts have the same words, or the same letters.
    is_equal: bool,
    /// How many of two measures' numbers are nearly equal.
    near_measures: f32,
}

impl Likeness {
    /// Gives nothing for two values that are plainly unlike.
    fn of([a, b]: [&AttributeValue; 2], vectors: [&ValueVector; 2], overlap: &Overlap) -> Option<Self> {
        match (&a.form, &b.form) {
            (Form::Text(_), Form::Text(_)) if overlap.cosine > 0.0 => {
                let is_equal = a.digest == b.digest || vectors[0].letters == vectors[1].letters;
                let similarity = match () {
                    _ if is_equal => 1.0,
                    // One year is not like the next.
                    _ if vectors.iter().all(|it| it.letters.len() <= 4 && has_digit(&it.letters)) => 0.0,
                    // Half of it is containment, so that a field still agrees with one that it was merged into.
                    _ => (overlap.cosine + overlap.shares[0].max(overlap.shares[1])) / 2.0,
                };
                Some(Self {
                    similarity,
                    cosine: if is_equal { 1.0 } else { overlap.cosine },
                    is_equal,
                    near_measures: 0.0,
                })
            }
            (Form::Measure(a), Form::Measure(b)) if a.len() == b.len() => {
                let digits = common_digits(a, b);
                let between = |least: f32, most: f32| ((digits - least) / (most - least)).clamp(0.0, 1.0);
                // A number that is twice the other has 0.3 digits in common with it.
                Some(Self {
                    similarity: between(0.3, 3.0),
                    near_measures: between(1.5, 3.5) * a.len() as f32,
                    ..Self::default()
                })
            }
            _ => None,
        }
    }
}

/// How many leading digits some numbers agree in.
fn common_digits(a: &[f64], b: &[f64]) -> f32 {
    let error = |(a, b): (&f64, &f64)| (a - b).abs() / a.abs().max(b.abs()).max(f64::MIN_POSITIVE);
    -libm::log10(a.iter().zip(b).map(error).fold(1e-9, f64::max)) as f32
}

fn shared_words(vectors: [&Vectors; 2]) -> f32 {
    let (mut sum, best) = (0.0, |same: &[Term]| same.iter().map(|word| word.weight).fold(0.0, f32::max));
    join(vectors.map(|it| &it.words[..]), |[a, b]| sum += best(a).min(best(b)));
    sum
}

/// The similarity of each of some values to each of some others, row by row, from 0 to 1.
pub fn similarities(values: [&[AttributeValue]; 2]) -> Vec<f32> {
    let vectors = values.map(Vectors::new);
    let overlaps = compare_grams(vectors.each_ref(), &mut Features::default());
    let [own, theirs] = [0, 1].map(|side| values[side].iter().zip(&vectors[side].values));
    let pairs = own.cartesian_product(theirs).zip(&overlaps);
    let likenesses = pairs.map(|(((a, of_a), (b, of_b)), overlap)| Likeness::of([a, b], [of_a, of_b], overlap));
    likenesses.map(|likeness| likeness.unwrap_or_default().similarity).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    fn entity(name: &str, texts: &[&str]) -> EntityProfile {
        let value = |(place, text): (usize, &&str)| {
            AttributeValue::of(2 * place as Token, format!("\"{text}\"").as_bytes(), place == 0)
        };
        let values = texts.iter().enumerate().flat_map(value).collect();
        EntityProfile { id: Id::of(name.as_bytes()), values, ..EntityProfile::default() }
    }

    fn features(a: &[&str], b: &[&str]) -> Features {
        let profiles = [entity("a", a), entity("b", b)];
        Comparison::new(profiles.each_ref().map(Prepared::new).each_ref(), &Model::default()).features(0.0)
    }

    fn similarity(a: &str, b: &str) -> f32 {
        similarities([&entity("a", &[a]).values, &entity("b", &[b]).values]).into_iter().fold(0.0, f32::max)
    }

    #[test]
    fn spellings_of_one_value_are_alike_and_neighbouring_values_are_not() {
        for (a, b) in [
            ("Müller, Jörg", "J&#246;rg MULLER"),
            ("3 May 2001", "2001-05-03T00:00:00Z"),
            ("20010503", "2001-05-03"),
            ("213/665-1891", "2136651891"),
            ("25.0", "25"),
            ("51.45", "51.4502"),
            ("POINT(4.9041 52.3676)", "4.9041, 52.3676"),
            ("Воронеж", "Voronezh"),
        ] {
            assert_eq!(similarity(a, b), 1.0, "{a}, {b}");
        }
        for (a, b) in [("Alder Mill", "Aldre Mill"), ("Windmill", "Wind Mil"), ("東京タワー", "東京タワー展望台")]
        {
            assert!((0.5..1.0).contains(&similarity(a, b)), "{a}, {b}");
        }
        for (a, b) in [("2002", "2003"), ("51.45", "158.2"), ("Alder Mill", "Heath Barn")] {
            assert_eq!(similarity(a, b), 0.0, "{a}, {b}");
        }
    }

    #[test]
    fn a_code_is_found_in_any_spelling_and_field_but_a_date_is_no_code() {
        let code = |other: &[&str]| features(&["Phone KX-TG4323B", "2001-05-03"], other)[Feature::Code];
        assert_eq!([code(&["Telephone", "KXTG4323B"]), code(&["Phone KX TG 4323 B"])], [1.0, 1.0]);
        assert_eq!(code(&["Phone KX-TG4324B"]), 0.0);
        assert!(code(&["Radio", "3 May 2001"]) < 0.25);
    }

    #[test]
    fn a_shared_surname_is_no_shared_name_and_an_initial_is_no_other_word() {
        let with = |name| features(&["Ada Ravenscroft", "Ravenscroft"], &[name, "Ravenscroft"]);
        assert!(with("Mary Ravenscroft")[Feature::BestValue] < 0.8);
        assert!(with("Mary Ravenscroft")[Feature::EqualValue] < with("Ada Ravenscroft")[Feature::EqualValue] / 2.0);
        assert_eq!(["Mary Ravenscroft", "A. Ravenscroft"].map(|name| with(name)[Feature::OtherWords]), [0.5, 0.0]);
    }

    /// The cosine of two texts whose words are all equally rare.
    fn naive_cosine(texts: [&str; 2]) -> f32 {
        let [a, b] = texts.map(|text| {
            let mut vector = BTreeMap::<String, f32>::new();
            for padded in text.split(' ').map(|word| format!(" {word} ")) {
                for start in 0..padded.len() - 2 {
                    let weight = vector.entry(padded[start..start + 3].to_owned()).or_default();
                    *weight = weight.max((padded.len() as f32 - 2.0).powf(-0.25));
                }
            }
            vector
        });
        let dot = |a: &BTreeMap<_, f32>, b: &BTreeMap<_, f32>| {
            a.iter().map(|(gram, weight)| weight * b.get(gram).unwrap_or(&0.0)).sum::<f32>()
        };
        dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_similarity_is_the_cosine_of_the_3_grams(a in "[xyz]{1,6}( [xyz]{1,6}){0,5}", b in "[xyz]{1,6}( [xyz]{1,6}){0,5}") {
            let found = features(&[&a], &[&b]);
            prop_assert!((found[Feature::Similarity] - naive_cosine([&a, &b])).abs() < 0.006);
            prop_assert_eq!(found, features(&[&b], &[&a]));
        }
    }
}
