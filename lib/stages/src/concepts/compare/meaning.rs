//! What `embedding.model` says of two names.
//!
//! A model finds siblings such as "early" and "late" nearly as alike as synonyms. So its similarity is weighed against
//! the other claims on both concepts, and counts most where spelling finds little, as between two languages.

use foldhash::HashMap;

use super::{ComparedPair, Comparison, Pair, SURE, assignment};
use crate::concepts::profile::{ConceptProfile, Key};

/// The similarity at which two names are as likely to match as not, if spelling finds nothing.
const NEUTRAL: f32 = 0.25;
/// So much more similarity is one unit of log-odds.
const STEP: f32 = 0.06;
/// From this similarity the model is sure of two names that are each other's nearest.
const SURE_SIMILARITY: f32 = 0.7;
/// The log-odds of one kind of neighbour matching, over its not matching.
const NEIGHBOUR: f32 = 3.0;
/// Neighbours that are less likely to match count against a pair.
const USUAL_CHANCE: f32 = 0.3;
/// How often the chances are worked out, each time with those of the neighbours from the last.
const ROUNDS: usize = 4;
const MOST_CHILDREN: usize = 16;

impl Comparison<'_> {
    /// Takes the pairs whose names are `near` in meaning, beside those that are `scored` without the model.
    pub(super) fn learn_meanings(&mut self, near: &[(Pair, f32)], scored: &[ComparedPair]) {
        self.spelling = self.share_spelt_alike(near, scored);
        // What spelling leaves over in one language is mostly without a partner.
        let neutral = NEUTRAL + (1.0 - NEUTRAL) * self.spelling;
        let is_open = |pair: Pair| (0..2).all(|side| self.is_alone(side, self.concepts(pair)[side]));
        let open = Vec::from_iter(near.iter().copied().filter(|&(pair, _)| is_open(pair)));
        let sure = self.partners[0].iter().map(|(&a, &b)| ([a, b], 1.0));
        let (sure, mut chances) = (Vec::from_iter(sure), vec![0.0; open.len()]);
        for _ in 0..ROUNDS {
            let guessed = open.iter().map(|&(pair, _)| self.concepts(pair).map(ConceptProfile::key)).zip(chances);
            let known = HashMap::from_iter(sure.iter().copied().chain(guessed));
            let odds = |&(pair, similarity): &(Pair, f32)| {
                let of_names = (similarity - neutral) / STEP;
                (pair, libm::expf(of_names + NEIGHBOUR * self.shared_neighbours(pair, &known)))
            };
            chances = assignment::chances(&Vec::from_iter(open.iter().map(odds)));
        }
        self.meanings = open.iter().map(|&(pair, _)| pair).zip(chances).filter(|(_, chance)| *chance > 0.3).collect();
    }

    /// The share of the pairs that the model is sure of which are sure without it too.
    fn share_spelt_alike(&self, near: &[(Pair, f32)], scored: &[ComparedPair]) -> f32 {
        let mut best = [(); 2].map(|()| HashMap::<usize, f32>::default());
        for (side, &(pair, similarity)) in (0..2).flat_map(|side| near.iter().map(move |it| (side, it))) {
            let best = best[side].entry(pair[side]).or_default();
            *best = best.max(similarity);
        }
        let is_sure = |&&(pair, similarity): &&(Pair, f32)| {
            similarity >= SURE_SIMILARITY && (0..2).all(|side| best[side][&pair[side]] == similarity)
        };
        let scores = HashMap::from_iter(scored.iter().map(|it| (it.pair, it.score)));
        let sure = Vec::from_iter(near.iter().filter(is_sure));
        let spelt_alike = sure.iter().filter(|(pair, _)| scores.get(pair).is_some_and(|&it| it >= SURE)).count();
        (spelt_alike as f32 + 1.0) / (sure.len() as f32 + 2.0)
    }

    /// How far their neighbours are likelier to match than usual: their parents, children, domains, ranges and inverses.
    fn shared_neighbours(&self, pair: Pair, known: &HashMap<[Key; 2], f32>) -> f32 {
        let [own, theirs] = [0, 1].map(|side| {
            let concept = self.concepts(pair)[side];
            let children = self.sides[side].children.get(&concept.key()).into_iter().flatten().take(MOST_CHILDREN);
            let [domains, ranges] = concept.ends.each_ref().map(|end| end.iter().map(|it| it.class).collect());
            [concept.parents.clone(), children.copied().collect(), domains, ranges, concept.inverses.clone()]
        });
        let chance = |a: Key, b: Key| if a == b { 1.0 } else { known.get(&[a, b]).copied().unwrap_or(0.0) };
        let best = |(own, theirs): (&Vec<Key>, &Vec<Key>)| {
            let best = own.iter().flat_map(|&a| theirs.iter().map(move |&b| chance(a, b))).reduce(f32::max);
            best.map_or(0.0, |best| best - USUAL_CHANCE)
        };
        own.iter().zip(&theirs).map(best).sum()
    }
}
