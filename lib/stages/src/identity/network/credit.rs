//! What each link is worth by itself.

use foldhash::HashMap;

use super::habits::{Habit, Habits};
use super::odds::{self, Odds};
use super::survey::Survey;
use super::traits::Aspect;

/// The links of a hub to one collection, where they are too many to be believed.
#[derive(Clone, Copy)]
pub struct Fan {
    pub hub: u32,
    /// One of their other ends.
    pub leaf: u32,
    pub links: u32,
}

pub struct Credit {
    /// For each link. Only a guess has odds below zero.
    pub odds: Vec<i32>,
    /// The links that are guesses, with the number of their fan.
    guesses: HashMap<u32, u32>,
    fans: Vec<Fan>,
}

impl Credit {
    /// The links of a fan come from one matcher, so they are judged as one. If so many names for one thing are more
    /// surprising than a wrong link, the matcher has listed namesakes, and each link is a guess among those that fit as well.
    pub fn new(survey: &Survey<'_>, habits: &Habits) -> Self {
        let stated = |link: u32| survey.network.testimonies[link as usize].odds();
        let by_sites = |link| match survey.is_alias(link) {
            // This makes up for the surprise of a second name, on which a site is the authority.
            true => odds::surprise(habits.second_names(survey, survey.ends(link)[0]), 2.0),
            false => -strayness(survey, habits, link),
        };
        let odds = survey.links().map(|link| (stated(link) + by_sites(link)) as i32).collect();
        let mut credit = Self { odds, guesses: HashMap::default(), fans: Vec::new() };
        survey.for_each_fan(|hub, fan| {
            let &[(_, leaf), _, ..] = fan else { return };
            let share = habits.share(survey, Habit::Fans(hub, leaf), 0.0).max(habits.second_names(survey, leaf));
            if odds::surprise(share, fan.len() as f64) <= odds::LINK {
                return;
            }
            let fit = |link| {
                let likeness = survey.likeness(link);
                Aspect::ALL.into_iter().map(|aspect| likeness.odds(aspect, || 0.0)).sum::<Odds>()
            };
            let mut fits = Vec::from_iter(fan.iter().map(|&(link, _)| (fit(link), link)));
            fits.sort_unstable();
            for &(own, link) in &fits {
                // A name does not put a link ahead of those to terms of which nothing is known.
                let worse = fits.partition_point(|&(other, _)| other < own - odds::of_equality(Aspect::Name));
                let rivals = (fits.len() - worse) as f64;
                let (chance, known) = (odds::ln(1.0 / rivals) as i32, &mut credit.odds[link as usize]);
                if odds::surprise(share, rivals) > stated(link) && chance < *known {
                    *known = chance;
                    credit.guesses.insert(link, credit.fans.len() as u32);
                }
            }
            credit.fans.push(Fan { hub, leaf, links: fan.len() as u32 });
        });
        credit
    }

    /// The fan that makes a link a guess.
    pub fn fan(&self, link: u32) -> Option<Fan> {
        self.guesses.get(&link).map(|&fan| self.fans[fan as usize])
    }
}

/// What it counts against a link that its sites have many links, but few to each other. A term's only link has no rival.
pub fn strayness(survey: &Survey<'_>, habits: &Habits, link: u32) -> Odds {
    let ends = survey.ends(link);
    if survey.is_alias(link) || ends.iter().any(|&end| survey.around(end).len() == 1) {
        return 0;
    }
    let things = ends.iter().map(|&end| habits.get(survey, Habit::Names(end)).cases).fold(odds::STRAY, u64::min);
    odds::ln(1.0 + (things - 1) as f64 / habits.get(survey, Habit::Links(link)).cases as f64)
}
