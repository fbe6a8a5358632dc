//! The constants of the scoring `auto`, the same for all data.
//!
//! They were set by reasoning, and a dozen then moved by a search on the benchmarks of `docs/benchmarks.md` and on
//! copies of those with typos and with less or no overlap.

// Choosing candidates, by the summed rarity of shared features

/// A candidate has this share of the best one's sum.
pub const LEAST_SHARE_OF_BEST: f32 = 0.3;
/// And at least this sum.
pub const LEAST_SHARED: f32 = 0.45;
/// A favourite has this many times the next one's.
pub const FAVOURITE_LEAD: f32 = 1.3;

// The likeness of two values

/// That of a rare shared resource, beside a rare word.
pub const RESOURCE_STRENGTH: f32 = 0.7;
/// Numbers that agree in no more leading digits are unlike.
pub const FEWEST_DIGITS: f32 = 1.3;
/// With this many more they are as good as equal.
pub const DIGITS_TO_EQUAL: f32 = 1.5;
/// The leading digits that say as much as a rare word.
pub const DIGITS_PER_STRENGTH: f32 = 7.0;
/// How little it matters that the longer text has words to spare.
pub const LONGER_TEXT_POWER: f32 = 0.35;
/// That of a value, in units of its own rarity, however many words it has.
pub const MOST_STRENGTH: f32 = 2.0;
/// That of an equal value of common words, likewise.
pub const WHOLE_VALUE_STRENGTH: f32 = 0.9;
/// In the length of a text.
pub const DIGITS_PER_LETTER: f32 = 2.0;
/// A shorter text has less than its strength.
pub const FULL_LENGTH: f32 = 5.0;
/// A slip in a long number is believed this much of one in a word.
pub const NUMBER_SLIP: f32 = 0.8;
/// The likeness of a word to its start.
pub const SHORTENED_WORD: f32 = 0.7;
/// And to one or two letters of that.
pub const INITIAL: f32 = 0.5;
/// Words that are less alike are different words.
pub const LEAST_SPELLING: f32 = 0.6;

// The evidence of all values

/// A match counts its strength times this power of its similarity.
pub const SIMILARITY_POWER: f32 = 1.1;
/// What is left of the strength of a value that repeats part of another.
pub const PART_OF_A_NAME: f32 = 0.4;
/// For each earlier match of the same attributes.
pub const REPEAT_DAMPING: f32 = 2.0;
/// The power of an attribute's number of values by which each weighs less.
pub const SIBLING_DAMPING: f32 = 0.8;
/// Matches of attributes that agree less count less.
pub const TRUSTED_AGREEMENT: f32 = 0.5;
/// No attribute is trusted more, so none has a veto.
pub const SUREST_AGREEMENT: f32 = 0.97;
/// The log-odds to which the next five add.
pub const BIAS: f32 = -6.0;
/// For the strongest match.
pub const FIRST_MATCH: f32 = 2.0;
/// For the logarithm of all.
pub const ALL_MATCHES: f32 = 3.0;
/// For the similarity of the strongest literal.
pub const SIMILARITY: f32 = 3.0;
/// For the share of the poorer side that is matched.
pub const COVERAGE: f32 = 3.0;
/// Against, for the surprise at attributes that differ.
pub const DISAGREEMENT: f32 = 0.8;
/// No context would save a pair below this.
pub const HOPELESS: f32 = -9.0;

// Seeds, and what is assumed without them

/// The least that a seed has.
pub const SEED_EVIDENCE: f32 = 0.8;
/// Likewise.
pub const SEED_COVERAGE: f32 = 0.75;
/// With less evidence beside its strongest attributes, a seed says nothing of those.
pub const SECOND_REASON: f32 = 0.5;
/// The share of the smaller dataset that is expected in the other.
pub const LEAST_OVERLAP: f32 = 0.01;
/// Likewise.
pub const MOST_OVERLAP: f32 = 0.9;
/// The weight of its log-odds.
pub const OVERLAP: f32 = 1.2;
/// The share of the seeds of either kind that would join the two, were they alike.
pub const KIND_TRIALS: f32 = 0.01;
/// The agreement of two naming attributes.
pub const NAMES_AGREE: f32 = 0.85;
/// Of two attributes that are called alike.
pub const NAMESAKES_AGREE: f32 = 0.6;
/// Of any others.
pub const OTHERS_AGREE: f32 = 0.2;
/// The alignment of two relations that are called alike.
pub const NAMESAKES_ALIGN: f32 = 0.8;
/// Of others of one direction.
pub const PARALLELS_ALIGN: f32 = 0.35;
/// Of those of opposite directions.
pub const OPPOSITES_ALIGN: f32 = 0.1;
/// As [`KIND_TRIALS`], for relations.
pub const RELATION_TRIALS: f32 = 0.02;
/// How many seeds such an assumption is worth.
pub const GUESS_WEIGHT: f32 = 3.0;

// Neighbours

/// The log-odds of two that have text, and none alike.
pub const UNLIKE_TEXTS: f32 = -6.5;
/// Those of two of which one has none.
pub const NO_TEXT: f32 = -3.0;
/// For the logarithm of the context.
pub const CONTEXT: f32 = 3.7;
/// In units of this.
pub const CONTEXT_UNIT: f32 = 0.2;
/// The context in the evidence of shared resources.
pub const RESOURCE_CONTEXT: f32 = 0.7;
/// For the logarithm of the share of linked neighbours that are common.
pub const SHARED_NEIGHBOURS: f32 = 0.8;
/// An edge weighs this power of its alignment.
pub const ALIGNMENT_POWER: f32 = 0.7;
/// Over this power of both fanouts.
pub const FANOUT_POWER: f32 = 0.45;
/// A weaker context alone makes no candidate.
pub const LEAST_CONTEXT: f32 = 0.1;
