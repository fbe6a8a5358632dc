//! The evidence on two classes: their names in the light of their vocabularies, and their places in the hierarchies.

use foldhash::{HashMap, HashSet};

use super::{Comparison, Pair, Tally};
use crate::concepts::names::{Pairing, Role};
use crate::concepts::profile::{ConceptProfile, Key};
use crate::link::Token;

const MOST_CHILDREN: usize = 32;
/// Two hierarchies are taken to agree, as if so many pairs had shown it.
const PRIOR_PAIRS: usize = 10;

/// For a word of each side, the classes of each side whose names differ only in those.
type Swaps = HashMap<[Token; 2], [HashSet<usize>; 2]>;

impl Comparison<'_> {
    pub(super) fn is_alone(&self, side: usize, concept: &ConceptProfile) -> bool {
        !self.partners[side].contains_key(&concept.key())
    }

    /// Learns from the classes that have no partner yet which words are synonyms, and which words are idle.
    pub(super) fn learn_names(&mut self, pairs: &[Pair]) {
        let is_open = |&&pair: &&Pair| {
            let concepts = self.concepts(pair);
            !concepts[0].kind.is_property() && (0..2).all(|side| self.is_alone(side, concepts[side]))
        };
        let mut swaps = Swaps::default();
        // For the class with the shorter name, those whose names add to it.
        let mut longer: HashMap<(usize, usize), Vec<Pair>> = HashMap::default();
        for &pair in pairs.iter().filter(is_open) {
            for pairing in
                self.pairings(pair).filter(|pairing| pairing.names.iter().all(|name| name.role == Role::Label))
            {
                match [0, 1].map(|side| Vec::from_iter(pairing.spare(side))).each_ref().map(Vec::as_slice) {
                    [[own], [theirs]] if pairing.names.iter().all(|name| name.words.len() > 1) => {
                        if own.is_decisive() || theirs.is_decisive() {
                            continue;
                        }
                        let seen = swaps.entry([own.stem, theirs.stem]).or_default();
                        (0..2).for_each(|side| _ = seen[side].insert(pair[side]));
                    }
                    [[], [_]] if pairing.has_head(1) => longer.entry((0, pair[0])).or_default().push(pair),
                    [[_], []] if pairing.has_head(0) => longer.entry((1, pair[1])).or_default().push(pair),
                    _ => {}
                }
            }
        }
        for ((short, _), rivals) in longer {
            let concept = |pair: &Pair| self.concepts(*pair)[1 - short];
            let is_top = |top: &&Pair| {
                rivals.iter().all(|other| other == *top || concept(other).ancestors.contains(&concept(top).key()))
            };
            let top = rivals.iter().take(MOST_CHILDREN).find(is_top).copied();
            self.sole.extend(top.map(|pair| (pair, 1 - short)));
        }
        self.learn_synonyms(swaps);
    }

    /// Two words are synonyms if each stands in the other's place more often than any other word does.
    fn learn_synonyms(&mut self, swaps: Swaps) {
        let counts = self.sides.each_ref().map(|side| {
            let classes = side.concepts.iter().filter(|concept| !concept.kind.is_property());
            let words = classes.flat_map(|class| class.names.first()).flat_map(|name| &name.words);
            let mut counts: HashMap<Token, usize> = HashMap::default();
            words.for_each(|word| *counts.entry(word.stem).or_default() += 1);
            counts
        });
        let count = |side: usize, stem: Token| counts[side].get(&stem).copied().unwrap_or(0);
        let times = |seen: &[HashSet<usize>; 2]| seen[0].len().min(seen[1].len());
        // For each word, the most times that another stands in its place, and how many do so that often.
        let mut most: HashMap<(usize, Token), (usize, usize)> = HashMap::default();
        for (stems, seen) in &swaps {
            for (side, &stem) in stems.iter().enumerate() {
                let most = most.entry((side, stem)).or_default();
                *most = (*most).max((times(seen), 0));
                most.1 += usize::from(most.0 == times(seen));
            }
        }
        for (stems, seen) in swaps {
            // A vocabulary that uses both words throughout means two things by them.
            let is_foreign = (0..2).all(|side| count(side, stems[1 - side]) <= 1);
            let times = times(&seen);
            let is_best = (0..2).all(|side| most[&(side, stems[side])] == (times, 1));
            if times >= 2 && is_foreign && is_best && 4 * times >= count(0, stems[0]).min(count(1, stems[1])) {
                self.synonyms.insert(stems, 0.8);
            }
        }
    }

    /// Gives whether the likeness of the names may well be chance.
    pub(super) fn score_classes(&self, pair: Pair, tally: &mut Tally) -> bool {
        let concepts @ [a, b] = self.concepts(pair);
        let best = self.by_names(pair, tally, |pairing, side, word| match () {
            // "Poster" among papers is "PosterPaper".
            () if word == pairing.names[side].head() && concepts[1 - side].inherited.contains(&word.stem) => 0.25,
            () if word == pairing.names[side].head() => 1.5,
            () if self.sole.get(&pair) == Some(&side) => 0.22 + self.disorder,
            () => 1.0,
        });
        if best.as_ref().is_some_and(Pairing::is_turned) {
            tally.doubt(0.93, "their words are in another order");
        }
        let children = [0, 1].map(|side| {
            let all = self.sides[side].children.get(&concepts[side].key()).map_or(&[][..], |children| &children[..]);
            &all[..all.len().min(MOST_CHILDREN)]
        });
        let matched = children[0].iter().filter(|&&child| self.any_same(&[child], children[1])).count();
        let has_parents = self.any_same(&a.parents, &b.parents);
        if matched > 0 {
            let share = 2.0 * matched as f32 / (children[0].len() + children[1].len()) as f32;
            tally.support(0.15 + 0.35 * share, "subclasses of theirs match");
        }
        if has_parents {
            tally.support(0.15, "their parents match");
        } else if self.any_same(&a.related, &b.related) {
            tally.support(0.15, "they are tied to matching classes");
        } else if self.any_same(&a.ancestors, &b.ancestors) {
            tally.support(0.05, "ancestors of theirs match");
        } else if (0..2).any(|side| self.lies_elsewhere(side, concepts)) {
            tally.doubt(0.85 + 0.15 * self.disorder, "one is under a class whose match the other is not under");
        }
        best.is_some_and(|best| best.is_loose() || (best.is_short() && !has_parents))
    }

    /// Two hierarchies may be built on different lines. Then it says little that they put a pair in different places.
    pub(super) fn learn_disorder(&mut self) {
        let pairs = self.partners[0].iter().map(|(a, b)| [self.sides[0].places[a], self.sides[1].places[b]]);
        let classes = Vec::from_iter(pairs.map(|pair| self.concepts(pair)).filter(|[a, _]| !a.kind.is_property()));
        let apart = classes.iter().filter(|concepts| {
            let [a, b] = concepts;
            !self.any_same(&a.ancestors, &b.ancestors) && (0..2).any(|side| self.lies_elsewhere(side, **concepts))
        });
        self.disorder = apart.count() as f32 / (classes.len() + PRIOR_PAIRS) as f32;
    }

    /// Whether one has an ancestor with a partner, while the other has ancestors of its own.
    fn lies_elsewhere(&self, side: usize, concepts: [&ConceptProfile; 2]) -> bool {
        let is_matched = |key: &Key| self.partners[side].contains_key(key);
        concepts[side].ancestors.iter().any(is_matched) && !concepts[1 - side].ancestors.is_empty()
    }
}
