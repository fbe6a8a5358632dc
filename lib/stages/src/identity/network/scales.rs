//! The odds that two groups of terms name one thing.

use foldhash::{HashMap, HashSet};

use super::credit::Credit;
use super::habits::{Habit, Habits};
use super::odds::{self, Odds};
use super::survey::{NO_SITE, Survey};
use super::traits::{Aspect, Likeness, Trait};

/// The names that a group has on one site.
#[derive(Clone, Copy)]
struct SiteNames {
    count: u32,
    /// The greatest of their [cores](Survey::cores).
    core: u32,
    first: u32,
}

/// What is known of a group.
#[derive(Clone, Default)]
pub struct Profile {
    sites: HashMap<u64, SiteNames>,
    traits: HashSet<Trait>,
}

/// What two groups say of each other, whichever links lie between them.
#[derive(Clone, Copy, Default)]
pub struct Contrast {
    /// How many sites have a name in both.
    pub shared_sites: u32,
    /// A term of the one that counts most.
    pub example: u32,
    /// That those sites would have more names for one thing.
    pub of_sites: Odds,
    /// How many links the less confirmed group could lose without falling apart.
    pub spare: u32,
    pub likeness: Likeness,
}

/// A link with its end in one group and its end in another.
pub type Crossing = (u32, [u32; 2]);

/// The links between two groups.
#[derive(Clone, Copy)]
pub struct Bridge {
    pub links: u32,
    pub best: u32,
    odds: Odds,
}

pub struct Scales<'a> {
    pub survey: Survey<'a>,
    pub habits: &'a Habits,
    pub credit: Credit,
    pub cores: Vec<u32>,
}

impl Scales<'_> {
    pub fn add(&self, profile: &mut Profile, term: u32) {
        let (site, core) = (self.survey.sites[term as usize], self.cores[term as usize]);
        if site != NO_SITE {
            let names = profile.sites.entry(site).or_insert(SiteNames { count: 0, core, first: term });
            *names = SiteNames { count: names.count + 1, core: names.core.max(core), first: names.first.min(term) };
        }
        profile.traits.extend(self.survey.traits(term));
    }

    /// Links with a common end may all come of one mistake, so together they count as one and a little.
    pub fn bridge(&self, links: &[Crossing]) -> Bridge {
        let credit = |link: u32| Odds::from(self.credit.odds[link as usize]);
        let best = links.iter().map(|&(link, _)| link).max_by_key(|&link| (credit(link), link)).unwrap_or_default();
        let mut bridge = Bridge { links: links.len() as u32, best, odds: credit(best) };
        if links.len() > 1 && bridge.odds > 0 {
            let sound = || links.iter().filter(|&&(link, _)| credit(link) > 0).map(|(_, ends)| ends);
            let mut degrees = HashMap::<u32, u64>::default();
            sound().flatten().for_each(|&end| *degrees.entry(end).or_default() += 1);
            let shares: u64 = sound().map(|[a, b]| (1 << 32) / degrees[a].max(degrees[b])).sum();
            let independent = (shares as f64 / f64::from(1u32 << 16).powi(2)).max(1.0);
            let all = sound().count() as f64;
            bridge.odds = (bridge.odds as f64 * independent).round() as Odds + odds::ln(all / independent);
        }
        bridge
    }

    /// A site with a name in each group counts by how seldom it names a thing twice. It counts more if both names are
    /// well confirmed, since all who chose between them have kept them apart. That holds as far as the groups cover the
    /// same sites: the parts of one thing complement each other.
    pub fn contrast(&self, [a, b]: [&Profile; 2], spare: u32) -> Contrast {
        let (mut contrast, mut of_cores, mut most) = (Contrast { spare, ..Contrast::default() }, 0, None);
        let (few, many) = if a.sites.len() <= b.sites.len() { (&a.sites, &b.sites) } else { (&b.sites, &a.sites) };
        for (own, other) in few.iter().filter_map(|(site, own)| Some((own, many.get(site)?))) {
            let growth = f64::from(own.count + other.count) / f64::from(own.count.max(other.count));
            let surprise = odds::surprise(self.habits.second_names(&self.survey, own.first), growth);
            let core = own.core.min(other.core);
            let confirmed = if core > 1 { odds::ln(f64::from(core + 1)) } else { 0 };
            (contrast.shared_sites, contrast.of_sites) = (contrast.shared_sites + 1, contrast.of_sites - surprise);
            (of_cores, most) =
                (of_cores + confirmed, most.max(Some((surprise + confirmed, own.first.min(other.first)))));
        }
        contrast.of_sites -= of_cores * Odds::from(contrast.shared_sites) / few.len().max(1) as Odds;
        contrast.example = most.unwrap_or_default().1;
        contrast.likeness = Likeness::of(a.traits.intersection(&b.traits).copied());
        contrast
    }

    /// Had the groups been one thing, those who confirmed each would have linked them as well.
    pub fn of_spare_links(contrast: &Contrast) -> Odds {
        if contrast.spare == 0 { 0 } else { -odds::ln(f64::from(contrast.spare + 1)) }
    }

    pub fn of_aspect(&self, bridge: &Bridge, contrast: &Contrast, aspect: Aspect) -> Odds {
        contrast.likeness.odds(aspect, || self.habits.share(&self.survey, Habit::Differences(bridge.best, aspect), 0.0))
    }

    pub fn weigh(&self, bridge: &Bridge, contrast: &Contrast) -> Odds {
        let of_aspects: Odds = Aspect::ALL.into_iter().map(|aspect| self.of_aspect(bridge, contrast, aspect)).sum();
        bridge.odds + contrast.of_sites + Self::of_spare_links(contrast) + of_aspects
    }
}
