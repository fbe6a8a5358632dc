use std::sync::Arc;

use quadmill_stages::link::compare::{Comparison, PreparedProfile};
use quadmill_stages::link::jobs::compare::{Out, Reduce, Setup};
use quadmill_stages::link::model::Model;
use quadmill_stages::link::records::ComparisonRow;
use quadmill_stages::link::vertex::{PairEvidence, Vertex};
use quadmill_stages::link::{Scoring, linda, weights};
use quadmill_streaming::{FromSetup, Group, Result};

use super::messages::{send_evidence, send_vertex};

pub struct Reducer {
    scoring: Scoring,
    model: Arc<Model>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { scoring: setup.scoring, model: Model::load(&setup.model)? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<ComparisonRow>, out: &mut Out) -> Result<()> {
        let Some(ComparisonRow::Own { profile, .. }) = rows.next_record()? else { return Ok(()) };
        let own = profile.get()?;
        let (prepared, mut has_candidates) = (PreparedProfile::new(&own), !own.chosen.is_empty());
        while let Some(ComparisonRow::Request { profile, .. }) = rows.next_record()? {
            let other = profile.get()?;
            // Of two that chose each other, one is enough to compare them.
            if !own.may_link_to(&other) || (own.id > other.id && own.chosen.contains(&other.id)) {
                continue;
            }
            let prior = match self.scoring {
                Scoring::Linda => linda::prior([&own, &other], &self.model),
                Scoring::Auto => self.log_odds([&prepared, &PreparedProfile::new(&other)]),
            };
            let Some(prior) = prior else { continue };
            has_candidates = true;
            send_evidence(own.id, &PairEvidence::of_values(&other, prior), &mut out.state)?;
            send_evidence(other.id, &PairEvidence::of_values(&own, prior), &mut out.state)?;
        }
        if has_candidates || !own.edges.is_empty() {
            send_vertex(own.id, &Vertex::new(own), &mut out.state)?;
        }
        Ok(())
    }
}

impl Reducer {
    /// The log-odds that two entities are one, unless no context could save them.
    fn log_odds(&self, pair: [&PreparedProfile; 2]) -> Option<f32> {
        let comparison = Comparison::new(pair);
        let model = self.model.between(comparison.profiles().map(|profile| &profile.traits));
        Some(comparison.prior(&model)).filter(|&prior| prior > weights::HOPELESS)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Compare;
    use quadmill_stages::link::records::Message;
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
        let profiles = &chosen.profiles.and(&chosen.favourites).and(&chosen.requests);
        let state = records(&run(&Compare { scoring: Scoring::Linda, profiles, model: &Dataset::default() }).state);
        let [Message::Vertex { .. }, Message::Evidence { evidence, .. }, _, _] = state[..] else { panic!("{state:?}") };
        // All of their n-grams are shared.
        assert_eq!(evidence.get().unwrap().prior, 1.0 - linda::THETA);
    }
}
