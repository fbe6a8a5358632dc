use std::sync::Arc;

use quadmill_stages::concur::jobs::pairs::{Out, Reduce, Setup};
use quadmill_stages::concur::{Concurrence, MemberTexts, Score, Tuple};
use quadmill_stages::rank::Rank;
use quadmill_streaming::{Error, FromSetup, Group, Id, Result};

/// So many partners are looked up at once.
const BATCH: usize = 256;

pub struct Reducer {
    /// The adjusted cardinality of each order.
    adjusted: Arc<Vec<f64>>,
    members: Option<Arc<MemberTexts>>,
    score: Score,
    /// Those of the pair at hand, if they come with it.
    texts: [Vec<u8>; 2],
    /// The partners that wait for their texts, and their scores.
    waiting: (Vec<Id>, Vec<Rank>),
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let adjusted = setup.weights.shared(|| {
            let mut weights = Vec::new();
            setup.weights.for_each(|weight| {
                weights.push(weight);
                Ok(())
            })?;
            weights.sort_unstable_by_key(|weight| weight.order);
            Ok(weights.iter().map(|weight| weight.adjusted).collect())
        })?;
        let members = setup.members.as_ref().map(|table| MemberTexts::load(table, setup.max_class.unwrap_or(u32::MAX)));
        Ok(Self {
            adjusted,
            members: members.transpose()?,
            score: Score::default(),
            texts: Default::default(),
            waiting: Default::default(),
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, tuples: &mut Group<Tuple>, out: &mut Out) -> Result<()> {
        let (own, mut partner) = (tuples.key()?, None);
        while let Some(Tuple { b, value, order, size, a_text, b_text, .. }) = tuples.next_record()? {
            if let Some(last) = partner.replace(b).filter(|&last| last != b) {
                self.close_pair([own, last], out)?;
            }
            self.score.add(value, order, size);
            if self.members.is_none() {
                self.texts.iter_mut().zip([a_text, b_text]).for_each(|(held, text)| text.clone_into(held));
            }
        }
        partner.map_or(Ok(()), |last| self.close_pair([own, last], out))?;
        self.write_waiting(own, out)
    }
}

impl Reducer {
    fn close_pair(&mut self, [own, partner]: [Id; 2], out: &mut Out) -> Result<()> {
        let score = self.score.finish(|order| self.adjusted.get(order as usize).copied().unwrap_or(f64::INFINITY));
        let ([a, b], score) = (&self.texts, Rank::nearest(score));
        if self.members.is_none() {
            return out.concurrence.push(&Concurrence { a, b, score });
        }
        self.waiting.extend([(partner, score)]);
        if self.waiting.0.len() < BATCH { Ok(()) } else { self.write_waiting(own, out) }
    }

    fn write_waiting(&mut self, own: Id, out: &mut Out) -> Result<()> {
        let (Some(members), (partners, scores)) = (&self.members, &mut self.waiting) else { return Ok(()) };
        let own_text = members.0.get(own);
        for (text, score) in members.0.get_all(partners).zip(scores.drain(..)) {
            let (a, b) = own_text.zip(text).ok_or_else(|| Error::record("member", &own.spelling()))?;
            out.concurrence.push(&Concurrence { a, b, score })?;
        }
        partners.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concur::Settings;
    use quadmill_stages::concur::jobs::{Classes, Pairs, Weights};

    use crate::testing::{parse, run, text};

    #[test]
    fn a_value_counts_once_under_however_many_predicates_it_is_shared() {
        let quads = &parse(
            "<a:a> <a:p> <a:x> <a:1> .
             <a:b> <a:p> <a:x> <a:1> .
             <a:a> <a:q> <a:x> <a:1> .
             <a:b> <a:q> <a:x> <a:1> .",
        );
        let limits = Settings::default();
        let found = run(&Classes { limits, quads });
        let weights = &run(&Weights { limits, counts: &found.counts }).weights;
        let classes = &found.classes;
        let up_to = |size, members| text(&run(&Pairs { max_class: Some(size), classes, weights, members }).concurrence);
        // One in a class of two, under a predicate whose classes have two members on average.
        assert_eq!(up_to(2, None), ["<a:a>\t<a:b>\t0.250000000000"]);
        assert_eq!(up_to(2, Some(classes)), up_to(2, None));
        assert!(up_to(1, None).is_empty());
    }
}
