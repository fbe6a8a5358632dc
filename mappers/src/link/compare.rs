use quadmill_stages::link::jobs::compare::{Map, MapOut, Setup};
use quadmill_stages::link::records::{Choice, ComparisonRow};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    sends_profiles: bool,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { sends_profiles: setup.choosers.is_none() })
    }
}

impl Map for Mapper {
    fn choices(&mut self, Choice { from, chosen, profile }: Choice, out: &mut MapOut) -> Result<()> {
        let profile = self.sends_profiles.then_some(profile);
        chosen.get()?.into_iter().try_for_each(|node| out.shuffle.push(&ComparisonRow::Request { node, from, profile }))
    }
}
