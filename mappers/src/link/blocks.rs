use std::cmp::Reverse;

use quadmill_stages::link::blocking::{self, BlockingKey};
use quadmill_stages::link::jobs::blocks::{Map, MapOut, Setup};
use quadmill_stages::link::profile::Traits;
use quadmill_stages::link::records::{Entity, KeyHolder};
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
        let (profile, mut keys) = (profile.get()?, Vec::new());
        match self.0 {
            Scoring::Auto => profile.values.iter().for_each(|value| blocking::add_keys(value, &mut keys)),
            Scoring::Linda => keys.extend(linda::bag(&profile).into_iter().map(BlockingKey::of_word)),
        }
        keys.sort_unstable_by_key(|it| (it.key, Reverse(it.importance)));
        let Traits { home, is_blank, .. } = profile.traits;
        for same in keys.chunk_by(|a, b| a.key == b.key) {
            let importance = if profile.verdict.is_some() { 0 } else { same[0].importance };
            let (is_counted, is_long_name) =
                (same.iter().any(|it| it.is_counted), same.iter().any(|it| it.is_long_name));
            out.shuffle.push(&KeyHolder {
                key: same[0].key,
                is_blank,
                home,
                node,
                importance,
                is_counted,
                is_long_name,
            })?;
        }
        Ok(())
    }
}
