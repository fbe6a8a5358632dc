//! The alignment graph of two vocabularies: the best pairs first, unless one contradicts those before it.

use foldhash::HashMap;

use super::clusters::Standing;
use super::compare::{ComparedPair, Pair, SURE, Side};
use super::names::{Name, Pairing, Role};
use super::profile::{ConceptProfile, Key};
use super::{Kind, PairVerdict, Relation};

/// Pairs from here on are written down, and may be accepted for what other vocabularies say.
pub const WORTH_A_LOOK: f32 = 0.5;
/// How many accepted pairs under a concept are checked against it.
const MOST_CHECKED: usize = 256;
/// A subsumption is as certain as the equivalence that it rests on, times this.
const NARROWER: f32 = 0.85;
/// A pair that contradicts so many others is decided after them, however confident it is.
const OUTVOTED: usize = 3;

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

/// Whether two concepts of one vocabulary say one thing, which the other calls `partner`.
fn are_twins([a, b]: [&ConceptProfile; 2], partner: &ConceptProfile) -> bool {
    if a.equivalents.contains(&b.key()) || b.equivalents.contains(&a.key()) {
        return true;
    }
    let are_apart = are_disjoint(a, b) || a.ancestors.contains(&b.key()) || b.ancestors.contains(&a.key());
    let Some((own, theirs)) = a.names.first().zip(b.names.first()).filter(|_| !are_apart) else { return false };
    let pairing = Pairing::new([own, theirs], 0.0, |_| 0.0);
    // The other labels of a thesaurus name the concept itself, while those of an ontology are often only near it.
    let has_name = |name: &Name| partner.names.iter().any(|it| it.role != Role::Translation && it.key() == name.key());
    let are_synonyms = partner.kind == Kind::Concept && has_name(own) && has_name(theirs);
    // Namesakes under different parents, or with different domains, are two things.
    let are_placed_alike = a.kind == b.kind && (a.kind == Kind::Concept || a.parents == b.parents && a.ends == b.ends);
    a.is_deprecated == b.is_deprecated
        && are_placed_alike
        && (are_synonyms || !pairing.is_loose() && own.voice == theirs.voice)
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

    /// The side whose concept says the same as the partner that the other concept has already.
    fn repeating_side(&self, pair: Pair) -> Option<usize> {
        (0..2).find(|&side| {
            let (own, other) = (self.concept(side, pair), self.concept(1 - side, pair));
            let first = self.partners[1 - side].get(&other.key()).map(|&(at, _)| &*self.sides[side].concepts[at]);
            !self.partners[side].contains_key(&own.key()) && first.is_some_and(|first| are_twins([own, first], other))
        })
    }

    /// The accepted pair of a concept.
    fn accepted(&self, side: usize, key: &Key) -> Option<Pair> {
        let mut pair = [*self.sides[side].places.get(key)?; 2];
        pair[1 - side] = self.partners[side].get(key)?.0;
        Some(pair)
    }

    fn conflict(&self, pair: Pair) -> Option<String> {
        (0..2).find_map(|side| {
            let (concept, accepted) = (self.concept(side, pair), |key: &Key| self.accepted(side, key));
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
            self.partners[side].entry(concept.key()).or_insert((pair[1 - side], score));
            concept.ancestors.iter().for_each(|&key| self.below[side].entry(key).or_default().push(pair));
        }
    }

    /// A class without a partner is under the partner of its parent, if its name ends as that partner's does.
    fn subsumptions(&self, side: usize, least: f32) -> impl Iterator<Item = (PairVerdict, Standing)> {
        let alone = self.sides[side].concepts.iter().enumerate().filter(move |(_, concept)| {
            !concept.kind.is_property()
                && self.partners[side].get(&concept.key()).is_none_or(|(_, score)| *score < least)
        });
        alone.flat_map(move |(at, concept)| {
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
                let (pair, relation) = [([at, partner], Relation::Narrower), ([partner, at], Relation::Broader)][side];
                is_kind.then(|| verdict(self.sides, ComparedPair { pair, score: score * NARROWER, reasons }, relation))
            })
        })
    }
}

/// One that accepts the pair, with the smaller IRI first.
fn verdict(sides: &[Side; 2], scored: ComparedPair, relation: Relation) -> (PairVerdict, Standing) {
    let mut ends = [0, 1].map(|side| (&sides[side].concepts[scored.pair[side]], &sides[side]));
    let relation = match relation {
        Relation::Narrower if ends[0].0.iri > ends[1].0.iri => Relation::Broader,
        Relation::Broader if ends[0].0.iri > ends[1].0.iri => Relation::Narrower,
        unturned => unturned,
    };
    ends.sort_by_key(|(concept, _)| &concept.iri);
    let [(a, _), (b, _)] = ends;
    let verdict = PairVerdict {
        a: a.iri.clone(),
        b: b.iri.clone(),
        relation,
        confidence: (f64::from(scored.score) * 1000.0).round() / 1000.0,
        classes: !a.kind.is_property(),
        reasons: scored.reasons,
        refusal: None,
        skos: a.kind == Kind::Concept || b.kind == Kind::Concept,
        vocabularies: ends.map(|(_, side)| format!("<{}>", side.name)),
    };
    let standing = Standing {
        vocabularies: ends.map(|(_, side)| side.vocabulary),
        different: ends.map(|(concept, _)| concept.judged[1].clone()),
        is_judged: a.judged[0].contains(&b.key()),
        repeats_in: None,
    };
    (verdict, standing)
}

/// How many others each of the best confident pairs contradicts. One wrong pair near the top of the hierarchies would
/// otherwise refuse all the right ones under it.
fn contradictions(sides: &[Side; 2], best_first: &[ComparedPair]) -> HashMap<Pair, usize> {
    let mut all = Alignment { sides, partners: Default::default(), below: Default::default() };
    let mut pairs = Vec::new();
    for &ComparedPair { pair, score, .. } in best_first.iter().take_while(|it| it.score >= SURE) {
        if (0..2).all(|side| !all.partners[side].contains_key(&all.concept(side, pair).key())) {
            all.accept(pair, score);
            pairs.push(pair);
        }
    }
    let mut counts = HashMap::default();
    for (side, lower) in (0..2).flat_map(|side| pairs.iter().map(move |&pair| (side, pair))) {
        let above = all.concept(side, lower).ancestors.iter().filter_map(|key| all.accepted(side, key));
        for upper in above.filter(|&upper| all.against(side, lower, upper).is_some()) {
            [lower, upper].into_iter().for_each(|pair| *counts.entry(pair).or_default() += 1);
        }
    }
    counts
}

/// Decides on each pair. Subsumptions need the confidence `least`, and are looked for only with it.
pub fn align(sides: &[Side; 2], mut scored: Vec<ComparedPair>, least: Option<f32>) -> Vec<(PairVerdict, Standing)> {
    scored.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.pair.cmp(&b.pair)));
    let counts = contradictions(sides, &scored);
    scored.sort_by_key(|it| counts.get(&it.pair).filter(|&&count| count >= OUTVOTED && it.score < 1.0));
    let mut alignment = Alignment { sides, partners: Default::default(), below: Default::default() };
    let mut verdicts = Vec::new();
    for ComparedPair { pair, score, mut reasons } in scored {
        let [a, b] = [0, 1].map(|side| &sides[side].concepts[pair[side]]);
        let is_under = |a: &ConceptProfile, b: &ConceptProfile| {
            a.ancestors.contains(&b.key()) && !a.equivalents.contains(&b.key())
        };
        let [is_same, is_different] = a.judged.each_ref().map(|judged| judged.contains(&b.key()));
        let relation = match (is_under(a, b), is_under(b, a)) {
            _ if is_same => Relation::Same,
            (true, false) => Relation::Narrower,
            (false, true) => Relation::Broader,
            _ => Relation::Same,
        };
        let repeating = alignment.repeating_side(pair).filter(|_| relation == Relation::Same);
        let refusal = match relation {
            _ if is_same => None,
            Relation::Same if is_different => Some("a verdict says that they are different".to_owned()),
            _ if are_disjoint(a, b) => Some("they are stated to be disjoint".to_owned()),
            Relation::Same if repeating.is_none() => alignment.conflict(pair),
            _ => None,
        };
        match relation {
            Relation::Same if refusal.is_none() => alignment.accept(pair, score),
            Relation::Same => {}
            _ => reasons.push("one is stated to be under the other".to_owned()),
        }
        reasons.extend(repeating.map(|side| format!("<{}> says this thing twice", sides[side].name)));
        let (verdict, standing) = verdict(sides, ComparedPair { pair, score, reasons }, relation);
        let repeats_in = repeating.map(|side| sides[side].vocabulary);
        verdicts.push((PairVerdict { refusal, ..verdict }, Standing { repeats_in, ..standing }));
    }
    let Some(least) = least else { return verdicts };
    let mut places: HashMap<_, _> =
        verdicts.iter().map(|(known, _)| (known.a.clone(), known.b.clone())).zip(0..).collect();
    for narrower in (0..2).flat_map(|side| alignment.subsumptions(side, least)) {
        // It takes the place of the equivalence that lost to the parent.
        let at = *places.entry((narrower.0.a.clone(), narrower.0.b.clone())).or_insert(verdicts.len());
        if at < verdicts.len() { verdicts[at] = narrower } else { verdicts.push(narrower) }
    }
    verdicts
}
