//! What an entity says of itself, in a form to compare, and the features by which others with the like are found.

use quadmill_rdf::literal::Literal;
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::{Token, token};
use crate::words;

/// The rest of a literal is not compared.
pub const LONGEST_TEXT: usize = 400;
const MOST_WORDS: usize = 24;
/// Longer values are found by their words alone.
pub const MOST_WORDS_OF_A_NAME: usize = 6;
/// Of a word's start and end, one of which outlasts a typo.
const AFFIX: usize = 4;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A word and how rare it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Word {
    pub text: String,
    pub weight: f32,
}

/// How a value is compared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Form {
    /// By its words.
    Text(Vec<Word>),
    /// By nearness: a number with a fraction, or a point.
    Measure(Vec<f64>),
    /// By identity: a resource that several datasets refer to.
    Resource(Id),
}

/// A literal or a shared resource of an entity.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AttributeValue {
    /// Its predicate, or for a resource its relation.
    pub attribute: Token,
    /// What it is.
    pub form: Form,
    /// The [`short`] key of the whole, by which repeats are told.
    pub digest: Token,
    /// How rare it is as a whole, up to 1.
    pub weight: f32,
}

/// How much it says that two entities have a feature: 1 if no others do. `most` have it in one dataset, and `all` in all.
///
/// It does not depend on the size of the crawl, so five entities are judged as five million are.
pub fn rarity(all: u64, most: u64) -> f32 {
    1.0 / libm::log2f(1.0 + ((all as f32 / 2.0).max(1.0) * most as f32).sqrt())
}

/// Something by which an entity is found.
pub struct Feature {
    /// What those who share it meet at.
    pub key: Id,
    /// Whether a word or a value wants to know its [`rarity`].
    pub is_weighed: bool,
}

/// The key of a word.
pub fn word_key(word: &str) -> Id {
    Id::of(word.as_bytes())
}

impl AttributeValue {
    /// The value of a literal, unless it has no letter or digit.
    pub fn of(attribute: Token, literal: &[u8]) -> Option<Self> {
        let text = Literal::of(literal)?.text();
        let text = html_escape::decode_html_entities(&text[..text.floor_char_boundary(LONGEST_TEXT)]);
        let form = measure(&text).map(Form::Measure).or_else(|| text_words(&text).map(Form::Text))?;
        Some(Self::new(attribute, form))
    }

    /// A value that is not weighed yet.
    pub fn new(attribute: Token, form: Form) -> Self {
        let value = Self { attribute, form, digest: 0, weight: 1.0 };
        Self { digest: short(value.key()), ..value }
    }

    /// The key of the whole, whatever the order of its words.
    pub fn key(&self) -> Id {
        match &self.form {
            Form::Text(words) => {
                let mut texts: Vec<_> = words.iter().map(|word| &word.text[..]).collect();
                texts.sort_unstable();
                Id::of(texts.join(" ").as_bytes()).salted(1)
            }
            Form::Measure(numbers) => rounded(numbers, 4),
            Form::Resource(id) => *id,
        }
    }

    /// Adds its features.
    pub fn features(&self, features: &mut Vec<Feature>) {
        features.push(Feature { key: self.key(), is_weighed: true });
        let mut add_unweighed = |key| features.push(Feature { key, is_weighed: false });
        match &self.form {
            Form::Measure(numbers) => add_unweighed(rounded(numbers, 3)),
            Form::Text(words) => {
                if words.len() <= MOST_WORDS_OF_A_NAME {
                    keys_of_name(words, add_unweighed);
                }
                features.extend(words.iter().map(|word| Feature { key: word_key(&word.text), is_weighed: true }));
            }
            Form::Resource(_) => {}
        }
    }

    /// Takes the weights of its features from `weight`, which knows them by [`short`] keys.
    pub fn weigh(&mut self, weight: impl Fn(Token) -> f32) {
        self.weight = weight(self.digest);
        if let Form::Text(words) = &mut self.form {
            words.iter_mut().for_each(|word| word.weight = weight(token(word.text.as_bytes())));
        }
    }
}

/// The keys by which a name is found in spite of a typo, a missing space or another word.
fn keys_of_name(words: &[Word], mut add: impl FnMut(Id)) {
    let joined = Vec::from_iter(words.iter().flat_map(|word| word.text.bytes()));
    if words.len() > 1 {
        add(Id::of(&joined));
    }
    // One typo leaves one of these, even in a code whose start and end are common.
    if joined.len() <= 12
        && let Some((start, end)) = joined.first_chunk::<6>().zip(joined.last_chunk::<6>())
    {
        add(Id::of(start).salted(4));
        add(Id::of(end).salted(5));
        add(Id::of(&[&start[..3], &end[3..]].concat()).salted(6));
    }
    for pair in words.windows(2).filter(|_| words.len() > 2) {
        let [a, b] = [0, 1].map(|place| word_key(&pair[place].text));
        add(a.min(b).and(a.max(b)));
    }
    for Word { text, .. } in words {
        let bounds: Vec<_> = text.char_indices().map(|(place, _)| place).collect();
        if bounds.len() > AFFIX {
            let ending = (bounds.len() / 2).clamp(AFFIX, AFFIX + 1);
            add(word_key(&text[..bounds[AFFIX]]).salted(2));
            add(word_key(&text[bounds[bounds.len() - ending]..]).salted(3));
        }
    }
}

/// Enough of a key to tell the features of one entity apart.
pub fn short(key: Id) -> Token {
    key.bits() as Token
}

fn rounded(numbers: &[f64], digits: usize) -> Id {
    numbers.iter().fold(Id::default(), |key, number| key.and(Id::of(format!("{number:.*e}", digits - 1).as_bytes())))
}

/// One or two numbers of which one has a fraction. Whole numbers are more often years and codes, which must be equal.
fn measure(text: &str) -> Option<Vec<f64>> {
    let bare = text.trim().trim_start_matches("POINT").trim_start_matches("Point").trim_matches([' ', '(', ')']);
    let is_numeric = |piece: &str| piece.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    let pieces = bare.split([' ', ',', ';']).filter(|piece| !piece.is_empty());
    let number = |piece: &str| piece.parse().ok().filter(|number: &f64| is_numeric(piece) && number.is_finite());
    let numbers: Vec<f64> = pieces.map(number).collect::<Option<_>>()?;
    let are_all_decimal = bare.matches('.').count() == numbers.len();
    (numbers.len() <= 2 && are_all_decimal && numbers.iter().any(|number| number.fract() != 0.0)).then_some(numbers)
}

fn text_words(text: &str) -> Option<Vec<Word>> {
    let text = text.trim();
    let is_date = text.len() > 10 && text.as_bytes()[4] == b'-' && text.as_bytes()[7] == b'-';
    let text = text.split_once("T00:00:00").filter(|_| is_date).map_or(text, |(date, _)| date);
    let whole = text
        .parse::<f64>()
        .ok()
        .filter(|number| text.contains('.') && number.fract() == 0.0)
        .map(|number| number.to_string());
    let mut texts = words::of(whole.as_deref().unwrap_or(text));
    texts = dates(&texts).unwrap_or(texts);
    texts.truncate(MOST_WORDS);
    (!texts.is_empty()).then(|| texts.into_iter().map(|text| Word { text, weight: 1.0 }).collect())
}

/// The days that three words can stand for, each as YYYYMMDD.
fn dates(words: &[String]) -> Option<Vec<String>> {
    let month = |word: &String| MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(&word[..]));
    let number = |word: &String| word.parse().ok().or(month(word).map(|month| month + 1));
    let [a, b, c] = <[usize; 3]>::try_from(words.iter().take(4).map(number).collect::<Option<Vec<_>>>()?).ok()?;
    let readings = match (words[0].len(), words[2].len(), words.iter().position(|word| month(word).is_some())) {
        (4, ..=2, None | Some(1)) => vec![[a, b, c]],
        (_, 4, Some(0)) => vec![[c, a, b]],
        (..=2, 4, Some(1)) => vec![[c, b, a]],
        (..=2, 4, None) => vec![[c, a, b], [c, b, a]],
        _ => return None,
    };
    let days = readings.into_iter().filter(|[_, month, day]| (1..=12).contains(month) && (1..=31).contains(day));
    let mut days: Vec<_> = days.map(|[year, month, day]| format!("{year:04}{month:02}{day:02}")).collect();
    days.dedup();
    Some(days).filter(|days| !days.is_empty())
}
