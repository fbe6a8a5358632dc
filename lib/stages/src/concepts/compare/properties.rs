//! The evidence on two properties: their names apart from the classes at their ends, and those classes.

use foldhash::HashMap;

use super::{Comparison, Pair, Tally};
use crate::concepts::Kind;
use crate::concepts::names::Voice;
use crate::concepts::profile::{ConceptProfile, EndClass, Key};

/// How the domains of two properties agree, or their ranges.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Apart,
    Unknown,
    Nested,
    Overlapping,
    Same,
}

impl Comparison<'_> {
    fn ancestors(&self, side: usize, class: Key) -> &[Key] {
        self.sides[side].places.get(&class).map_or(&[], |&at| &self.sides[side].concepts[at].ancestors)
    }

    fn fit(&self, [own, theirs]: [&[EndClass]; 2]) -> Fit {
        let fit = |a: &EndClass, b: &EndClass| match () {
            () if self.are_same(a.class, b.class) || (a.stems == b.stems && !a.stems.is_empty()) => Fit::Same,
            () if self.any_same(&[a.class], self.ancestors(1, b.class)) => Fit::Nested,
            () if self.any_same(self.ancestors(0, a.class), &[b.class]) => Fit::Nested,
            () if a.stems.last().is_some_and(|head| b.stems.last() == Some(head)) => Fit::Nested,
            () => Fit::Apart,
        };
        let fits = own.iter().flat_map(|a| theirs.iter().map(move |b| fit(a, b)));
        match fits.reduce(|best, next| if next > best { next } else { best }) {
            Some(Fit::Same) if own.len() != theirs.len() => Fit::Overlapping,
            best => best.unwrap_or(Fit::Unknown),
        }
    }

    /// Adds the only property of each side from one class to another, where both classes have partners.
    pub(super) fn with_properties_between_partners(&self, mut pairs: Vec<Pair>) -> Vec<Pair> {
        let mut between: HashMap<[Key; 2], [Vec<usize>; 2]> = HashMap::default();
        for side in 0..2 {
            for (at, concept) in self.sides[side].concepts.iter().enumerate() {
                let first_side =
                    |end: &EndClass| self.partners[side].get(&end.class).map(|&partner| [end.class, partner][side]);
                if let [[from], [to]] = concept.ends.each_ref().map(Vec::as_slice)
                    && let (Some(from), Some(to)) = (first_side(from), first_side(to))
                {
                    between.entry([from, to]).or_default()[side].push(at);
                }
            }
        }
        pairs.extend(
            between
                .values()
                .filter(|found| found.iter().all(|side| side.len() == 1))
                .map(|found| [found[0][0], found[1][0]]),
        );
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Gives whether the likeness of the names may well be chance.
    pub(super) fn score_properties(&self, pair: Pair, tally: &mut Tally) -> bool {
        let concepts @ [a, b] = self.concepts(pair);
        let [domains, ranges] = [0, 1].map(|end| self.fit([&a.ends[end], &b.ends[end]]));
        let names_an_end =
            |concept: &ConceptProfile, stem| concept.ends.iter().flatten().any(|end| end.stems.contains(&stem));
        // "memberOfClub" from a person to a club is "memberOf".
        let best = self.by_names(pair, tally, |_, side, word| {
            if domains >= Fit::Nested && names_an_end(concepts[side], word.stem) { 0.15 } else { 1.2 }
        });
        let has_values = a.kind == Kind::Attribute || b.kind == Kind::Attribute;
        if domains == Fit::Same && ranges == Fit::Same {
            tally.score = tally.score.max(0.45);
            tally.support(0.3, "their domains match, and their ranges");
        } else if domains == Fit::Same && (has_values || ranges >= Fit::Unknown) {
            tally.support(0.15, "their domains match");
        }
        if self.any_same(&a.inverses, &b.inverses) {
            tally.support(0.3, "their inverses match");
        }
        for (fit, name) in [(domains, "their domains differ"), (ranges, "their ranges differ")] {
            tally.doubt([0.7, 1.0, 0.88, 0.77, 1.0][fit as usize], name);
        }
        if matches!([a.kind, b.kind], [Kind::Relation, Kind::Attribute] | [Kind::Attribute, Kind::Relation]) {
            tally.doubt(0.7, "one has literals as values, and the other things");
        }
        let voices = best.as_ref().map(|best| best.names.map(|name| name.voice));
        if let Some([own, theirs]) = voices.filter(|[own, theirs]| own != theirs && !has_values) {
            let is_shown = domains >= Fit::Overlapping && ranges >= Fit::Overlapping;
            let factor = if is_shown {
                1.0
            } else if [own, theirs].iter().any(|voice| matches!(voice, Voice::Of | Voice::Reversed)) {
                0.5
            } else {
                0.75
            };
            tally.doubt(factor, "their names point in opposite directions");
        }
        best.is_some_and(|best| best.is_loose() || (best.is_short() && domains < Fit::Overlapping))
    }
}
