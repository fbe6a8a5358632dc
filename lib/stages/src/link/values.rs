//! What an entity says of itself, in a form to compare.

use quadmill_rdf::literal::Literal;
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::text::Text;
use super::{Token, token};

/// The rest of a literal is not compared.
pub const LONGEST_TEXT: usize = 400;
/// The frequency of what only the two of a pair have. Nothing counts as rarer.
pub const RAREST: u32 = 2;

/// How a value is compared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Form {
    /// By its words.
    Text(Text),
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
    /// The short key of the whole, by which repeats are told.
    pub digest: Token,
    /// The [`frequency`] of the whole.
    pub frequency: u32,
    /// Whether its predicate gives names, as `rdfs:label` does.
    pub is_name: bool,
}

/// How common something is that `all` entities have, `most` of them in one dataset. One holder in each of many datasets
/// counts for less than many in one, because the former may all be one thing.
pub fn frequency(all: u64, most: u64) -> u32 {
    (((2 * all * most) as f64).sqrt().round() as u32).max(RAREST)
}

/// How much it says that two entities share something of this frequency: 1 if no others have it.
///
/// It does not depend on the size of the crawl, so five entities are judged as five million are.
pub fn rarity(frequency: u32) -> f32 {
    1.0 / libm::log2f(1.0 + frequency.max(RAREST) as f32 / 2.0)
}

impl AttributeValue {
    /// The value of a literal, unless it has no letter or digit. A short text in another script has a second value,
    /// in Latin letters.
    pub fn of(attribute: Token, literal: &[u8], is_name: bool) -> impl Iterator<Item = Self> + use<> {
        let forms = Literal::of(literal).map_or([None, None], |literal| {
            let text = literal.text();
            let text = html_escape::decode_html_entities(&text[..text.floor_char_boundary(LONGEST_TEXT)]);
            match measure(&text) {
                Some(numbers) => [Some(Form::Measure(numbers)), None],
                None => Text::in_both_scripts(&text).map(|text| text.map(Form::Text)),
            }
        });
        forms.into_iter().flatten().map(move |form| Self { is_name, ..Self::new(attribute, form) })
    }

    /// The whole name of a person, given its parts. Without it, a surname alone would pass for the name.
    pub fn of_name_parts(parts: &[Self]) -> Option<Self> {
        let words = parts.iter().filter_map(Self::text).flat_map(Text::words).map(str::to_owned);
        let whole = Text::of_words(words).filter(|_| parts.len() > 1)?;
        Some(Self { is_name: true, ..Self::new(token(b"whole name") & !1, Form::Text(whole)) })
    }

    /// A value whose frequencies are not known yet.
    pub fn new(attribute: Token, form: Form) -> Self {
        let value = Self { attribute, form, digest: 0, frequency: RAREST, is_name: false };
        Self { digest: short(value.key()), ..value }
    }

    /// The key of the whole, whatever the order of its words.
    pub fn key(&self) -> Id {
        match &self.form {
            Form::Text(text) => {
                let mut words = Vec::from_iter(text.words());
                words.sort_unstable();
                Id::of(words.join(" ").as_bytes()).salted(1)
            }
            Form::Measure(numbers) => rounded(numbers, 4),
            Form::Resource(id) => *id,
        }
    }

    /// Its text, if it is one.
    pub fn text(&self) -> Option<&Text> {
        if let Form::Text(text) = &self.form { Some(text) } else { None }
    }

    /// Takes its frequencies from `frequency`, which knows them by their blocking keys.
    pub fn count(&mut self, frequency: impl Fn(Id) -> u32) {
        self.frequency = frequency(self.key());
        if let Form::Text(text) = &mut self.form {
            text.count(|word| frequency(Id::of(word.as_bytes())));
        }
    }
}

/// Enough of a key to tell the keys of one entity apart.
fn short(key: Id) -> Token {
    key.bits() as Token
}

/// The key of some numbers, to so many digits.
pub fn rounded(numbers: &[f64], digits: usize) -> Id {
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
