//! The scale on which all evidence for and against a merge is added up, and every constant of the filter `auto`.

use super::traits::Aspect;

/// The natural logarithm of a likelihood ratio, in thousandths. Sums of whole numbers do not depend on their order.
pub type Odds = i64;

/// The odds of a ratio.
pub fn ln(ratio: f64) -> Odds {
    (libm::log(ratio) * 1000.0).round() as Odds
}

/// The ratio of some odds.
pub fn exp(odds: Odds) -> f64 {
    libm::exp(odds as f64 / 1000.0)
}

/// About one link in a hundred is wrong.
pub const LINK: Odds = 4600;
/// Half as many are, if the site of one end states it.
pub const OWNER: Odds = 700;
/// And a quarter as many for each further witness.
pub const WITNESS: Odds = 1400;
/// More than these have probably copied from each other.
pub const MOST_WITNESSES: usize = 4;
/// The only link between two large sites is this many times as likely to be wrong as one of a link set.
pub const STRAY: u64 = 30;
/// A claim on a group prevails if it is twice as likely as all that it excludes.
pub const LEAD: f64 = 2.0;
/// Any site has a second name for one thing in fifty, so that this alone never outweighs a link.
pub const RAREST_SECOND_NAME: f64 = 0.02;
/// So large a share of a link set may be wrong. Only differences beyond it are a habit of its sites.
pub const MOST_WRONG: f64 = 0.2;
/// Terms that confirm each other this often are grouped before all others, which then choose among whole groups.
pub const DENSE: u32 = 3;
/// How often the IRIs of one thing have no word in common.
pub const OTHER_IRI_WORDS: f64 = 0.1;

/// How often two descriptions of one thing differ in an aspect.
pub fn chance_of_difference(aspect: Aspect) -> f64 {
    match aspect {
        Aspect::Name => 0.03,
        Aspect::Class => 0.1,
        Aspect::Date | Aspect::Place => 0.004,
    }
}

/// What it counts if they are equal in it. Wrong links mostly join namesakes of one class, but hardly two things of one
/// day or spot.
pub fn of_equality(aspect: Aspect) -> Odds {
    match aspect {
        Aspect::Name => 1000,
        Aspect::Class => 0,
        Aspect::Date | Aspect::Place => 7000,
    }
}

/// How surprising it is that the number of one thing's names grows by a factor, if a share of all things has a second
/// name. Each doubling is as rare as the first, since a thing with many names attracts more.
pub fn surprise(share: f64, factor: f64) -> Odds {
    (-libm::log(share) * libm::log2(factor) * 1000.0).round() as Odds
}
