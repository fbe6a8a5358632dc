use std::sync::Arc;

use quadmill_stages::link::evidence::PairEvidence;
use quadmill_stages::link::features::{Feature, Features};
use quadmill_stages::link::jobs::weigh::{Map, Out, Setup};
use quadmill_stages::link::learn::RatedPair;
use quadmill_stages::link::model::{Correspondence, Model};
use quadmill_stages::link::outcomes::{ComparedPair, hundredths};
use quadmill_stages::link::records::Message;
use quadmill_stages::link::weights;
use quadmill_streaming::{FromSetup, Packed, Result};

#[derive(Clone)]
pub struct Mapper {
    model: Arc<Model>,
    /// For two datasets of which nothing was learned.
    unknown: Correspondence,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { model: Model::load(&setup.model)?, unknown: Correspondence::new(setup.rules.start) })
    }
}

impl Map for Mapper {
    fn pairs(&mut self, pair: Packed<RatedPair>, out: &mut Out) -> Result<()> {
        let pair = pair.get()?;
        let (comparison, homes) = (&pair.comparison, pair.comparison.homes());
        let learned = self.model.correspondence(homes).unwrap_or(&self.unknown);
        let of_values = learned.log_ratio(comparison, pair.level());
        let population = self.model.population(homes);
        let of_overlap = population.prior_log_odds(&learned.matches, comparison.kinds());
        let (context, [a, b]) = (comparison.context, &comparison.sides);

        // Between duplicates even a hopeless pair counts, in the mean of two clusters.
        if of_overlap + of_values + context.log_odds(0) >= weights::HOPELESS || population.has_duplicates() {
            for (own, other) in [(a, b), (b, a)] {
                let evidence = PairEvidence::new([&own.traits, &other.traits], other.id, &other.datasets, &self.model);
                let evidence = PairEvidence { compared: 1, of_values, of_overlap, context, ..evidence };
                Message::send_evidence(own.id, &evidence, &mut out.evidence)?;
            }
        }
        if a.traits.is_blank {
            return Ok(());
        }
        let values = learned.features(comparison, pair.level());
        let mut log_odds = Features(Feature::ALL.map(|feature| values[feature] * learned.weights[feature]));
        // The pairs of attributes have weights of their own too.
        log_odds[Feature::Attributes] += of_values - values.dot(&learned.weights);
        out.link_comparisons.push(&ComparedPair {
            a: a.id.min(b.id),
            b: a.id.max(b.id),
            values: &hundredths(&values),
            log_odds: &hundredths(&log_odds),
            prior: of_overlap,
            of_kinds: self.model.of_kinds([&a.traits, &b.traits]),
        })
    }
}
