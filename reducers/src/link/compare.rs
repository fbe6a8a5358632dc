use std::sync::Arc;

use quadmill_stages::link::compare::{Comparison, Prepared};
use quadmill_stages::link::evidence::PairEvidence;
use quadmill_stages::link::jobs::compare::{Out, Reduce, Setup};
use quadmill_stages::link::model::Model;
use quadmill_stages::link::outcomes::ComparedPair;
use quadmill_stages::link::profile::EntityProfile;
use quadmill_stages::link::records::{Choice, ComparisonRow, Example, Message, PairFact, Resemblance};
use quadmill_stages::link::vertex::Vertex;
use quadmill_stages::link::{Rules, Scoring, linda};
use quadmill_streaming::{Error, FromSetup, Group, Packed, Record, Result, Table, TextTable};

pub struct Reducer {
    rules: Rules,
    model: Arc<Model>,
    /// The packed profile of each entity that has chosen any.
    choosers: Option<Arc<TextTable>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let choosers = setup.choosers.as_ref().map(|table| table.shared(|| load_profiles(table))).transpose()?;
        Ok(Self { rules: setup.rules, model: Model::load(&setup.model)?, choosers })
    }
}

fn load_profiles(choices: &Table<Choice<'static>, TextTable>) -> Result<TextTable> {
    let mut bytes = Vec::new();
    TextTable::build(choices.capacity(), |insert| {
        choices.for_each(|Choice { from, profile, .. }| {
            bytes.clear();
            profile.encode_binary(&mut bytes);
            insert(from, &bytes);
            Ok(())
        })
    })
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<ComparisonRow>, out: &mut Out) -> Result<()> {
        let Some(ComparisonRow::Own { profile, .. }) = rows.next_record()? else { return Ok(()) };
        let own = profile.get()?;
        let (mut prepared, mut has_candidates) = (None, !own.chosen.is_empty());
        while let Some(ComparisonRow::Request { from, profile, .. }) = rows.next_record()? {
            // Of two that chose each other, one is enough to compare them.
            if own.id > from && own.chosen.contains(&from) {
                continue;
            }
            let held = || Packed::decode_binary(self.choosers.as_ref()?.get(from)?).ok();
            let other = profile.or_else(held).ok_or_else(|| Error::record("choice", &from.spelling()))?.get()?;
            if !own.may_link_to(&other) {
                continue;
            }
            has_candidates = true;
            match self.rules.scoring {
                Scoring::Linda => self.score_as_linda(&own, &other, out)?,
                Scoring::Auto => {
                    let pair = [prepared.get_or_insert_with(|| Prepared::new(&own)), &Prepared::new(&other)];
                    self.write(&Comparison::new(pair, &self.model), own.verdict.map(|(_, is_same)| is_same), out)?;
                }
            }
        }
        if own.verdict.is_none() && (has_candidates || !own.edges.is_empty()) {
            Message::send_vertex(own.id, &Vertex::new(own), self.rules.least_score(), &mut out.state)?;
        }
        Ok(())
    }
}

impl Reducer {
    /// The thesis's score needs no rivals and no weights, so it goes straight to the vertices.
    fn score_as_linda(&self, a: &EntityProfile, b: &EntityProfile, out: &mut Out) -> Result<()> {
        let Some(prior) = linda::prior([a, b], &self.rules, &self.model) else { return Ok(()) };
        for (own, other) in [(a, b), (b, a)] {
            let evidence = PairEvidence::new([&own.traits, &other.traits], other.id, &other.datasets, &self.model);
            Message::send_evidence(
                own.id,
                &PairEvidence { compared: 1, of_values: prior, ..evidence },
                &mut out.state,
            )?;
        }
        let (a, b) = (a.id.min(b.id), a.id.max(b.id));
        out.link_comparisons.push(&ComparedPair { a, b, values: b"", log_odds: b"", prior, of_kinds: 0.0 })
    }

    fn write(&self, comparison: &Comparison, verdict: Option<bool>, out: &mut Out) -> Result<()> {
        let (pair, packed) = (comparison.id(), Packed::of(comparison)?);
        if let Some(is_same) = verdict {
            let homes = Example::key(comparison.homes());
            return out.examples.push(&Example::Verdict { homes, pair, is_same, comparison: packed.field() });
        }
        let ([a, b], resemblance) = (&comparison.sides, comparison.resemblance());
        let log_odds = comparison.features(0.0).dot(&self.rules.start) + comparison.context.log_odds(0);
        for (own, other) in [(a, b), (b, a)] {
            let (node, home, other) = (own.id, other.traits.home, other.id);
            out.resemblances.push(&Resemblance { node, home, resemblance, other, log_odds })?;
        }
        out.facts.push(&PairFact::Compared { pair, comparison: packed.field() })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Compare;
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::link::fixtures::choose;
    use crate::testing::{records, run};

    #[test]
    fn two_that_chose_each_other_are_compared_once_and_one_without_candidates_or_edges_is_dropped() {
        let chosen = choose(
            "<a:ada> <a:name> \"Ada Lovelace\" <a:g> .
             <b:ada> <a:name> \"Ada Lovelace\" <b:g> .
             <b:mary> <a:name> \"Mary\" <b:g> .",
        );
        let rules = Rules { scoring: Scoring::Linda, theta: 0.25, ..Rules::default() };
        let (rows, choices, model) = (&chosen.rows, &chosen.choices, &Dataset::default());
        let [state, by_table] = [None, Some(choices)]
            .map(|choosers| records(&run(&Compare { rules, rows, choices, model, choosers }).state));
        assert_eq!(state, by_table);
        let [Message::Vertex { .. }, Message::Evidence { evidence, .. }, _, _] = state[..] else { panic!("{state:?}") };
        // All of their n-grams are shared.
        assert_eq!(evidence.get().unwrap().of_values, 0.75);
    }
}
