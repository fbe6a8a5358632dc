//! How alike two values are, and how much that says.

use smallvec::SmallVec;

use super::values::{AttributeValue, Form, MOST_WORDS_OF_A_NAME, Word};
use super::weights;

const MOST_WORD_PAIRS: usize = 36;

/// What two values have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Likeness {
    /// From 0 to 1.
    pub similarity: f32,
    /// How rare the common part is. 1 is a word that no others have.
    pub strength: f32,
}

/// A value with what makes it quick to rule out.
pub struct Prepared<'a> {
    /// The value.
    pub value: &'a AttributeValue,
    /// A bit for each pair of neighbouring bytes.
    sketch: [u128; 2],
    bits: u32,
    /// The words without what parts them.
    joined: String,
    is_number: bool,
    mass: f32,
}

impl<'a> Prepared<'a> {
    /// Prepares a value.
    pub fn new(value: &'a AttributeValue) -> Self {
        let (mut sketch, mut joined, mut mass) = ([0u128; 2], String::new(), 0.0);
        if let Form::Text(words) = &value.form {
            for word in words {
                let mut last = 0;
                for byte in word.text.bytes() {
                    let bit = (u32::from(last) << 8 | u32::from(byte)).wrapping_mul(0x9e37_79b1) >> 24;
                    sketch[bit as usize / 128] |= 1 << (bit % 128);
                    last = byte;
                }
                joined += &word.text;
                mass += word.weight;
            }
        }
        Self {
            value,
            sketch,
            bits: sketch[0].count_ones() + sketch[1].count_ones(),
            is_number: joined.bytes().all(|byte| byte.is_ascii_digit()),
            joined,
            mass,
        }
    }

    /// Whether it only repeats some words of a name under another attribute, as a surname does.
    pub fn is_part_of(&self, other: &Self) -> bool {
        let (Form::Text(own), Form::Text(whole)) = (&self.value.form, &other.value.form) else { return false };
        self.value.attribute != other.value.attribute
            && own.len() < whole.len()
            && whole.len() <= MOST_WORDS_OF_A_NAME
            && own.iter().all(|word| whole.iter().any(|other| other.text == word.text))
    }

    /// Its likeness to another.
    pub fn compare(&self, other: &Self) -> Likeness {
        let rarity = self.value.weight.min(other.value.weight);
        match (&self.value.form, &other.value.form) {
            (Form::Resource(a), Form::Resource(b)) if a == b => {
                Likeness { similarity: 1.0, strength: rarity * weights::RESOURCE_STRENGTH }
            }
            (Form::Measure(a), Form::Measure(b)) if a.len() == b.len() => {
                let digits = a.iter().zip(b).map(|(&a, &b)| common_digits(a, b)).fold(f32::MAX, f32::min);
                let similarity = ((digits - weights::FEWEST_DIGITS) / weights::DIGITS_TO_EQUAL).clamp(0.0, 1.0);
                let shown =
                    a.iter().map(|number| number.abs().to_string().trim_start_matches(['0', '.']).len()).sum::<usize>();
                Likeness {
                    similarity,
                    strength: rarity * (digits * a.len() as f32).min(shown as f32 - 1.0).min(5.0)
                        / weights::DIGITS_PER_STRENGTH,
                }
            }
            (Form::Text(a), Form::Text(b)) => {
                let common =
                    (self.sketch[0] & other.sketch[0]).count_ones() + (self.sketch[1] & other.sketch[1]).count_ones();
                if 5 * common < 2 * self.bits.min(other.bits) {
                    Likeness::default()
                } else {
                    self.compare_texts(other, [a, b], rarity)
                }
            }
            _ => Likeness::default(),
        }
    }

    fn compare_texts(&self, other: &Self, [a, b]: [&[Word]; 2], rarity: f32) -> Likeness {
        let [own, theirs, shared] = overlap(a, b);
        let covers = [own / self.mass, theirs / other.mass];
        let (less, more) = (covers[0].min(covers[1]), covers[0].max(covers[1]));
        let mut similarity = libm::powf(less, weights::LONGER_TEXT_POWER) * more;
        let mut strength = shared.min(weights::MOST_STRENGTH * rarity);
        // The same letters with other spaces, or with a slip where the words do not line up.
        let is_number = self.is_number && other.is_number;
        let spelling = match () {
            _ if self.joined == other.joined => 1.0,
            _ if is_number => variant(&self.joined, &other.joined),
            _ if a.len() != b.len() => slip(&self.joined, &other.joined, 0.8),
            _ => 0.0,
        };
        similarity = similarity.max(spelling);
        if less > 0.999 || spelling > 0.0 {
            strength = strength.max(rarity * weights::WHOLE_VALUE_STRENGTH);
        }
        // So short a text may be rare by chance, and a digit says less than a letter.
        let length =
            self.joined.len().min(other.joined.len()) as f32 / if is_number { weights::DIGITS_PER_LETTER } else { 1.0 };
        Likeness { similarity, strength: strength * (length / weights::FULL_LENGTH).min(1.0) }
    }
}

/// How many leading digits two numbers agree in.
fn common_digits(a: f64, b: f64) -> f32 {
    -libm::log10(((a - b).abs() / a.abs().max(b.abs()).max(f64::MIN_POSITIVE)).max(1e-9)) as f32
}

/// The weight of each side's words that the other has, and of what they share. Equal words are paired first.
fn overlap(a: &[Word], b: &[Word]) -> [f32; 3] {
    let (mut sums, mut is_taken) =
        ([0.0; 3], [SmallVec::<[bool; 24]>::from_elem(false, a.len()), SmallVec::from_elem(false, b.len())]);
    for is_exact in [true, false] {
        // Among so many words some are always nearly alike, and trying them all is slow.
        let exact = is_taken[0].iter().filter(|&&is_taken| is_taken).count();
        if !is_exact && a.len() * b.len() > MOST_WORD_PAIRS && 3 * exact < a.len().min(b.len()) {
            break;
        }
        for (place, word) in a.iter().enumerate() {
            let free = b.iter().enumerate().filter(|(other, _)| !is_taken[0][place] && !is_taken[1][*other]);
            let likeness = |other: &Word| {
                if is_exact { f32::from(word.text == other.text) } else { variant(&word.text, &other.text) }
            };
            let best = free.map(|(other, found)| (likeness(found), other)).max_by(|x, y| x.0.total_cmp(&y.0));
            if let Some((likeness, other)) = best.filter(|best| best.0 > 0.0) {
                (is_taken[0][place], is_taken[1][other]) = (true, true);
                let weights = [word.weight, b[other].weight, word.weight.min(b[other].weight)];
                sums = [0, 1, 2].map(|sum| sums[sum] + likeness * weights[sum]);
            }
        }
    }
    sums
}

/// How likely two different words are one: with a typo, another ending, or cut short.
fn variant(a: &str, b: &str) -> f32 {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if short.bytes().any(|byte| byte.is_ascii_digit()) {
        // Numbers that follow one another differ by one slip too.
        return if short.len() >= 6 { slip(a, b, 0.75) * weights::NUMBER_SLIP } else { 0.0 };
    }
    let cut = if long.starts_with(short) {
        if short.len() >= 3 { weights::SHORTENED_WORD } else { weights::INITIAL }
    } else {
        0.0
    };
    if short.len() < 4 { cut } else { cut.max(slip(a, b, weights::LEAST_SPELLING)) }
}

/// One less the edits for each letter, unless that is under `least`.
fn slip(a: &str, b: &str, least: f32) -> f32 {
    let letters = |text: &str| text.bytes().fold(0u64, |bits, byte| bits | 1 << (byte % 64));
    let room = (1.0 - least) * a.len().max(b.len()) as f32;
    if a.len().abs_diff(b.len()) as f32 > room
        || (letters(a) ^ letters(b)).count_ones() as f32 > 2.0 * room
        || a.len() > 60
    {
        return 0.0;
    }
    let likeness = 1.0 - strsim::osa_distance(a, b) as f32 / a.chars().count().max(b.chars().count()) as f32;
    if likeness >= least { likeness } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn similarity(a: &str, b: &str) -> f32 {
        let values = [a, b].map(|text| AttributeValue::of(0, format!("\"{text}\"").as_bytes()).unwrap());
        Prepared::new(&values[0]).compare(&Prepared::new(&values[1])).similarity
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
        ] {
            assert_eq!(similarity(a, b), 1.0, "{a}, {b}");
        }
        for (a, b) in [("Alder Mill", "Aldre Mill"), ("Windmill", "Wind Mil"), ("東京タワー", "東京タワー展望台")]
        {
            assert!((0.6..1.0).contains(&similarity(a, b)), "{a}, {b}");
        }
        for (a, b) in [("2002", "2003"), ("51.45", "58.2"), ("Alder Mill", "Heath Barn")] {
            assert_eq!(similarity(a, b), 0.0, "{a}, {b}");
        }
    }
}
