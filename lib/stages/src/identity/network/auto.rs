//! The filter `auto`. It keeps the links within the [groups](super::groups) that the odds favour, and says of each other
//! link what has outweighed it.

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_engine::wording::{count, number};

use super::credit::{self, Credit, Fan};
use super::groups::Groups;
use super::habits::{Count, Habit, Habits};
use super::scales::{Bridge, Contrast, Scales};
use super::survey::Survey;
use super::traits::{Aspect, Level};
use super::{Network, odds, sites};
use crate::identity::placeholders::PlaceholderList;
use crate::string;

pub struct Auto<'a> {
    pub groups: Groups<'a>,
    /// For each term, whether it is in `identity.void_values`.
    is_void: Vec<bool>,
    /// What lies between two groups, where that is more than one link.
    bridges: HashMap<[u32; 2], (Bridge, Contrast)>,
}

impl<'a> Auto<'a> {
    pub fn new(network: &'a Network, communities: &[u32], habits: &'a Habits, void_values: &PlaceholderList) -> Self {
        let survey = Survey::new(network);
        let is_void = Vec::from_iter(survey.terms().map(|term| void_values.has(network.text(term))));
        let ends = |link: u32| network.links[link as usize].ends.map(|end| end as usize);
        let counts = |link| ends(link).iter().all(|&end| !is_void[end]);
        let is_inside = |link| counts(link) && ends(link).map(|end| communities[end]).iter().all_equal();
        let (credit, cores) = (Credit::new(&survey, habits), survey.cores(is_inside));
        // A term with far more links than its core explains may be a hub between several things, and must see them whole.
        let is_settled =
            |end: usize| cores[end] >= odds::DENSE && survey.around(end as u32).len() <= 2 * cores[end] as usize;
        let is_dense = |link| is_inside(link) && ends(link).into_iter().all(is_settled);
        let dense = Vec::from_iter(survey.links().map(is_dense));
        let mut groups = Groups::new(Scales { survey, habits, credit, cores });
        if dense.contains(&true) {
            groups.grow(&|link| dense[link as usize]);
        }
        groups.grow(&counts);
        Self { groups, is_void, bridges: HashMap::default() }
    }

    /// Why a link between two terms that are not void is refused, if it is.
    pub fn refusal(&mut self, link: u32) -> Option<String> {
        let Self { groups, is_void, bridges } = self;
        let (scales, survey) = (&groups.scales, &groups.scales.survey);
        let ends = survey.ends(link);
        let [a, b] = ends.map(|end| groups.of(end));
        if a == b {
            return None;
        }
        if let Some(fan) = scales.credit.fan(link) {
            return Some(guess(scales, fan));
        }
        if let Some(end) = groups.contested_end(link) {
            let term = string(survey.network.text(end));
            return Some(format!("{term} is linked to things that differ from each other, and no claim prevails"));
        }
        let (pair, counts) = ([a.min(b), a.max(b)], |link| survey.ends(link).iter().all(|&end| !is_void[end as usize]));
        let (bridge, contrast) = bridges.get(&pair).copied().or_else(|| groups.between(pair, &counts))?;
        if bridge.links > 1 {
            bridges.insert(pair, (bridge, contrast));
        }
        let [one, other] = [a, b].map(|group| count(groups.size(group).into(), "term"));
        let (links, objections) = (count(bridge.links.into(), "link"), objections(scales, &bridge, &contrast));
        Some(format!("it joins {one} to {other} by {links}, but {objections}"))
    }
}

fn guess(scales: &Scales<'_>, Fan { hub, leaf, links }: Fan) -> String {
    let text = |term| scales.survey.network.text(term);
    let collection = string(sites::collection(text(leaf)).unwrap_or_default());
    // Two collections with few links between them have no habit of their own.
    let habits = [Habit::Fans(hub, leaf), Habit::Names(leaf)].map(|habit| scales.habits.get(&scales.survey, habit));
    let Count { cases, exceptions } = if habits[0].cases > habits[0].exceptions { habits[0] } else { habits[1] };
    format!(
        "{} is linked to {} of {collection}, where {} of {} things have just one, and nothing singles this one out",
        string(text(hub)),
        count(links.into(), "term"),
        number(cases - exceptions),
        number(cases),
    )
}

/// What speaks against a merge, the weightiest first.
fn objections(scales: &Scales<'_>, bridge: &Bridge, contrast: &Contrast) -> String {
    let site = string(sites::site(scales.survey.network.text(contrast.example)).unwrap_or_default());
    let of_sites = match contrast.shared_sites {
        1 => format!("{site} has another name for each side"),
        sites => format!("{} sites, such as {site}, have another name for each side", number(sites.into())),
    };
    let of_spare = format!("each side holds together with at least {} to spare", count(contrast.spare.into(), "link"));
    let stray = -credit::strayness(&scales.survey, scales.habits, bridge.best);
    let mut all = vec![
        (contrast.of_sites, of_sites),
        (Scales::of_spare_links(contrast), of_spare),
        (if stray < -odds::OWNER { stray } else { 0 }, "these two sites hardly ever link to each other".into()),
    ];
    all.extend(Aspect::ALL.map(|aspect| {
        let words = match aspect {
            Aspect::Name if contrast.likeness.level(aspect) == Some(Level::Hinted) => "they have no word in common",
            Aspect::Name => "their names differ",
            Aspect::Class => "their classes differ",
            Aspect::Date => "their dates of birth, death or founding are years apart",
            Aspect::Place => "their coordinates are far apart",
        };
        (scales.of_aspect(bridge, contrast, aspect), words.into())
    }));
    let mut all = all.into_iter().filter(|(odds, _)| *odds < 0).sorted().map(|(_, words)| words).peekable();
    if all.peek().is_none() { "it was still undecided after the last round".into() } else { all.join("; ") }
}
