//! The alignment graph of two vocabularies: the best pairs first, unless one contradicts those before it.

use foldhash::HashMap;

use super::compare::{ComparedPair, Pair, Side};
use super::profile::{ConceptProfile, Key};
use super::{Kind, PairVerdict, Relation};

/// Pairs from here on are written down, and may be accepted for what other vocabularies say.
pub const WORTH_A_LOOK: f32 = 0.5;
/// How many accepted pairs under a concept are checked against it.
const MOST_CHECKED: usize = 256;
/// A subsumption is as certain as the equivalence that it rests on, times this.
const NARROWER: f32 = 0.85;

/// The accepted pairs.
struct Alignment<'a> {
    sides: &'a [Side; 2],
    partners: [HashMap<Key, (usize, f32)>; 2],
    /// The pairs whose concept on that side has the key as an ancestor.
    below: [HashMap<Key, Vec<Pair>>; 2],
}

fn are_disjoint(a: &ConceptProfile, b: &ConceptProfile) -> bool {
    let excludes = |a: &ConceptProfile, b: &ConceptProfile| {
        b.ancestors.iter().chain([&b.key()]).any(|key| a.excluded.binary_search(key).is_ok())
    };
    excludes(a, b) || excludes(b, a)
}

impl Alignment<'_> {
    fn concept(&self, side: usize, pair: Pair) -> &ConceptProfile {
        &self.sides[side].concepts[pair[side]]
    }

    /// Why a concept cannot be under another in one vocabulary, given their partners in the other.
    fn against(&self, side: usize, lower: Pair, upper: Pair) -> Option<String> {
        let [[child, parent], [low, high]] =
            [side, 1 - side].map(|side| [lower, upper].map(|pair| self.concept(side, pair)));
        let fault = match () {
            () if high.ancestors.contains(&low.key()) && !low.ancestors.contains(&high.key()) => "above",
            () if are_disjoint(low, high) => "disjoint with",
            () => return None,
        };
        let is_cycle = parent.ancestors.contains(&child.key());
        (!is_cycle).then(|| format!("{} is under {}, but {} is {fault} {}", child.iri, parent.iri, low.iri, high.iri))
    }

    fn conflict(&self, pair: Pair) -> Option<String> {
        (0..2).find_map(|side| {
            let concept = self.concept(side, pair);
            let accepted = |key: &Key| {
                let mut other = [*self.sides[side].places.get(key)?; 2];
                other[1 - side] = self.partners[side].get(key)?.0;
                Some(other)
            };
            let taken = accepted(&concept.key())
                .map(|other| format!("{} matches {} better", concept.iri, self.concept(1 - side, other).iri));
            let lower = self.below[side].get(&concept.key()).into_iter().flatten().take(MOST_CHECKED);
            taken
                .or_else(|| {
                    concept.ancestors.iter().filter_map(accepted).find_map(|upper| self.against(side, pair, upper))
                })
                .or_else(|| lower.clone().find_map(|&lower| self.against(side, lower, pair)))
        })
    }

    fn accept(&mut self, pair: Pair, score: f32) {
        for side in 0..2 {
            let concept = &self.sides[side].concepts[pair[side]];
            self.partners[side].insert(concept.key(), (pair[1 - side], score));
            concept.ancestors.iter().for_each(|&key| self.below[side].entry(key).or_default().push(pair));
        }
    }

    /// A class without a partner is under the partner of its parent, if its name ends as that partner's does.
    fn subsumptions(&self, side: usize, least: f32) -> impl Iterator<Item = PairVerdict> {
        let alone = self.sides[side].concepts.iter().filter(move |concept| {
            concept.kind == Kind::Class
                && self.partners[side].get(&concept.key()).is_none_or(|(_, score)| *score < least)
        });
        alone.flat_map(move |concept| {
            concept.parents.iter().filter_map(move |parent| {
                let &(partner, score) =
                    self.partners[side].get(parent).filter(|(_, score)| score * NARROWER >= least)?;
                let upper = &self.sides[1 - side].concepts[partner];
                let [own, theirs] = [concept, upper].map(|concept| concept.names.first().map(|name| name.text()));
                let parent = &self.sides[side].concepts[self.sides[side].places[parent]].iri;
                let reasons = vec![
                    format!("its parent {parent} matches {}", upper.iri),
                    format!("\"{}\" is a kind of \"{}\" by name", own.as_ref()?, theirs.as_ref()?),
                ];
                let is_kind = own?.ends_with(&format!(" {}", theirs?));
                is_kind.then(|| verdict([concept, upper], Relation::Narrower, score * NARROWER, reasons, None))
            })
        })
    }
}

fn verdict(
    [a, b]: [&ConceptProfile; 2],
    relation: Relation,
    score: f32,
    reasons: Vec<String>,
    refusal: Option<String>,
) -> PairVerdict {
    let ([a, b], relation) = match relation {
        _ if a.iri < b.iri => ([a, b], relation),
        Relation::Same => ([b, a], relation),
        Relation::Narrower => ([b, a], Relation::Broader),
        Relation::Broader => ([b, a], Relation::Narrower),
    };
    let (confidence, classes) = ((f64::from(score) * 1000.0).round() / 1000.0, a.kind == Kind::Class);
    PairVerdict { a: a.iri.clone(), b: b.iri.clone(), relation, confidence, classes, reasons, refusal }
}

/// Decides on each pair. Subsumptions need the confidence `least`, and are looked for only with it.
pub fn align(sides: &[Side; 2], mut scored: Vec<ComparedPair>, least: Option<f32>) -> Vec<PairVerdict> {
    scored.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.pair.cmp(&b.pair)));
    let mut alignment = Alignment { sides, partners: Default::default(), below: Default::default() };
    let mut verdicts = Vec::new();
    for ComparedPair { pair, score, mut reasons } in scored {
        let [a, b] = [0, 1].map(|side| &sides[side].concepts[pair[side]]);
        let is_under = |a: &ConceptProfile, b: &ConceptProfile| {
            a.ancestors.contains(&b.key()) && !a.equivalents.contains(&b.key())
        };
        let relation = match (is_under(a, b), is_under(b, a)) {
            (true, false) => Relation::Narrower,
            (false, true) => Relation::Broader,
            _ => Relation::Same,
        };
        let refusal = match relation {
            _ if are_disjoint(a, b) => Some("they are stated to be disjoint".to_owned()),
            Relation::Same => alignment.conflict(pair),
            _ => None,
        };
        match relation {
            Relation::Same if refusal.is_none() => alignment.accept(pair, score),
            Relation::Same => {}
            _ => reasons.push("one is stated to be under the other".to_owned()),
        }
        verdicts.push(verdict([a, b], relation, score, reasons, refusal));
    }
    let Some(least) = least else { return verdicts };
    let mut places: HashMap<_, _> = verdicts.iter().map(|known| (known.a.clone(), known.b.clone())).zip(0..).collect();
    for narrower in (0..2).flat_map(|side| alignment.subsumptions(side, least)) {
        // It takes the place of the equivalence that lost to the parent.
        let at = *places.entry((narrower.a.clone(), narrower.b.clone())).or_insert(verdicts.len());
        if at < verdicts.len() { verdicts[at] = narrower } else { verdicts.push(narrower) }
    }
    verdicts
}
