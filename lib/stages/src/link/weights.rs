//! The constants of the scoring `auto`. All else is estimated from the datasets at hand.

use super::features::Features;

/// The weights that the estimate for each two datasets starts from, in the order of the features. Two datasets with
/// few matches keep them. `bench/linking.py --only weights` fits them anew.
pub const START: Features = Features([1.1, 2.6, 2.1, 1.5, 0.9, 0.8, 3.6, -1.6, -1.0, 1.3, 18.0, -6.3, 1.1, -4.0]);

// Values

/// A word that so many entities have says next to nothing.
pub const COMMON_FREQUENCY: f32 = 10_000.0;
/// The most that one value weighs, in rare words, so that a long one does not drown the others.
pub const HEAVIEST_VALUE: f32 = 1.5;
/// A name weighs a little more than other values, to settle ties.
pub const NAME: f32 = 1.2;
/// What is left of a value that repeats part of a name, as a surname does.
pub const PART_OF_A_NAME: f32 = 0.4;

// Candidates

/// How many an entity chooses in one dataset.
pub const MOST_OF_ONE_DATASET: usize = 8;
/// Among duplicates, a candidate with this share of the best one's resemblance is no rival of it.
pub const NEAR_BEST: f32 = 0.75;
/// A member of a cluster of duplicates has at least about so many candidates in each large part of that cluster.
pub const CANDIDATES_AMONG_DUPLICATES: f32 = 3.0;

/// A pair with lower log-odds gets no place in the queue. Neighbours can still propose it.
pub const HOPELESS: f32 = -8.0;

// Estimates

/// How many examples a guess is worth.
pub const GUESS_WEIGHT: f32 = 3.0;
/// The same for the guess that one kind of entity has partners as often as the rest of its dataset.
pub const KIND_GUESS_WEIGHT: f32 = 20.0;
/// How far a weight is expected to stray from its start.
pub const VARIANCE: f32 = 0.5;
/// The same for the bias, which follows how alike the matches of two datasets are.
pub const BIAS_VARIANCE: f32 = 1.0;
/// Matches that were only guessed count for no more than so many, since they tend to confirm the guess.
pub const MOST_GUESSED_MATCHES: f32 = 1000.0;
/// How many of those a verdict of the user is worth.
pub const VERDICT: f32 = 5.0;
/// The share of entities with a partner is taken to be at least this, since a sample cannot show less.
pub const LEAST_OVERLAP: f32 = 0.01;
/// And at most this, so that two that are left over are not linked for that alone.
pub const MOST_OVERLAP: f32 = 0.98;
/// Attributes that are less similar in matches do not correspond.
pub const LEAST_AGREEMENT: f32 = 0.3;
/// No attribute is trusted more, so none has a veto.
pub const SUREST_AGREEMENT: f32 = 0.95;
/// If two classes or relations corresponded, this share of the commoner one's matches would have shown it.
pub const UNSEEN_SHARE: f32 = 0.02;

// Neighbours

/// The share of matches with unlike texts that is assumed before any is found.
pub const UNLIKE_TEXTS: f32 = 0.03;
/// The alignment that is assumed for two relations that are called alike.
pub const NAMESAKES_ALIGN: f32 = 0.8;
/// For others of one direction.
pub const PARALLELS_ALIGN: f32 = 0.35;
/// For those of opposite directions.
pub const OPPOSITES_ALIGN: f32 = 0.1;
/// The weight of an edge is this power of its alignment, since few examples show an alignment only roughly.
pub const ALIGNMENT_POWER: f32 = 0.7;
/// It falls with this power of the number of pairs that the two relations lead to.
pub const FANOUT_POWER: f32 = 0.45;
/// However far two datasets overlap, a neighbour may lack a partner. So for neighbours the overlap is at most this.
pub const MOST_NEIGHBOUR_OVERLAP: f32 = 0.75;
/// The log-odds that the logarithm of the context is worth.
pub const CONTEXT: f32 = 4.0;
/// The share of that which is held back between two datasets that have shown no overlap.
pub const DOUBT_IN_NEIGHBOURS: f32 = 0.3;
/// So many matches halve it.
pub const PROVING_MATCHES: f32 = 200.0;
/// The context is measured in units of this.
pub const CONTEXT_UNIT: f32 = 0.2;
/// The log-odds of a pair that only its neighbours propose, before those count.
pub const CONTEXT_BIAS: f32 = -4.0;
/// The log-odds that the logarithm of the share of common neighbours is worth.
pub const SHARED_NEIGHBOURS: f32 = 0.8;
/// A weaker context alone makes no candidate.
pub const LEAST_CONTEXT: f32 = 0.1;
