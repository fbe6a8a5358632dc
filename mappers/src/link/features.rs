use quadmill_stages::link::jobs::features::{Map, MapOut, Setup};
use quadmill_stages::link::profile::Traits;
use quadmill_stages::link::records::{Entity, FeatureHolder};
use quadmill_stages::link::values::{self, Feature};
use quadmill_stages::link::{Scoring, linda};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper(Scoring);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.scoring))
    }
}

impl Map for Mapper {
    fn profiles(&mut self, Entity { node, profile }: Entity, out: &mut MapOut) -> Result<()> {
        let (profile, mut features) = (profile.get()?, Vec::new());
        match self.0 {
            Scoring::Auto => profile.values.iter().for_each(|value| value.features(&mut features)),
            Scoring::Linda => {
                let keys = linda::bag(&profile).into_iter().map(values::word_key);
                features.extend(keys.map(|key| Feature { key, is_weighed: true }));
            }
        }
        features.sort_unstable_by_key(|feature| (feature.key, !feature.is_weighed));
        features.dedup_by_key(|feature| feature.key);
        let Traits { home, is_blank, .. } = profile.traits;
        for Feature { key, is_weighed } in features {
            out.shuffle.push(&FeatureHolder { feature: key, is_blank, home, node, is_weighed })?;
        }
        Ok(())
    }
}
