//! Joining terms into groups for as long as the odds favour it.
//!
//! In each round every group chooses the likeliest of its neighbours that are no smaller. The choices are then carried
//! out, the likeliest first, each weighed again with all that its two sides have joined since.

use std::borrow::Cow;
use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::odds::{self, Odds};
use super::scales::{Bridge, Contrast, Crossing, Profile, Scales};

/// The profile of a group up to this size is made when it is needed.
const SMALL: u32 = 8;
/// Groups at least double in a round, unless one merge only makes the next one likely.
const MOST_ROUNDS: usize = 64;

#[derive(Clone, Copy)]
struct Group {
    terms: u32,
    /// The summed degrees of its terms.
    volume: u32,
    /// How many links could go without its falling apart.
    spare: u32,
}

/// A neighbour that a group could join.
struct Choice {
    odds: Odds,
    other: u32,
    /// Where its links start among those of the group, and where they end.
    links: [u32; 2],
}

/// The odds of a group's first choice, the group and the neighbour.
type Pick = (Reverse<Odds>, [u32; 2]);

/// A group is named by one of its terms.
pub struct Groups<'a> {
    pub scales: Scales<'a>,
    of_term: Vec<u32>,
    /// The terms of a group form a ring.
    next: Vec<u32>,
    groups: Vec<Group>,
    profiles: HashMap<u32, Profile>,
    /// The links that no longer count since they were one of several equal claims, each with the term that was claimed.
    contested: HashMap<u32, u32>,
}

impl<'a> Groups<'a> {
    /// Each term alone.
    pub fn new(scales: Scales<'a>) -> Self {
        let survey = &scales.survey;
        let alone = |term| Group { terms: 1, volume: survey.around(term).len() as u32, spare: 0 };
        let (of_term, groups) = (Vec::from_iter(survey.terms()), survey.terms().map(alone).collect());
        Self {
            next: of_term.clone(),
            of_term,
            groups,
            profiles: HashMap::default(),
            contested: HashMap::default(),
            scales,
        }
    }

    pub fn of(&self, term: u32) -> u32 {
        self.of_term[term as usize]
    }

    pub fn size(&self, group: u32) -> u32 {
        self.groups[group as usize].terms
    }

    /// The term that different things have claimed, if the link was one of those claims.
    pub fn contested_end(&self, link: u32) -> Option<u32> {
        self.contested.get(&link).copied()
    }

    /// Joins groups by the links that count.
    pub fn grow(&mut self, counts: &impl Fn(u32) -> bool) {
        for _ in 0..MOST_ROUNDS {
            let (chosen, contested) = self.choose(counts);
            let (mut refused, mut has_changed) = (HashSet::default(), !contested.is_empty());
            self.contested.extend(contested);
            for (_, ends) in chosen {
                let [a, b] = ends.map(|end| self.of(end));
                let pair = [a.min(b), a.max(b)];
                if a == b || refused.contains(&pair) {
                    continue;
                }
                match self.between(pair, counts) {
                    Some((bridge, contrast)) if self.scales.weigh(&bridge, &contrast) > 0 => {
                        self.join(pair, bridge.links);
                        has_changed = true;
                    }
                    _ => _ = refused.insert(pair),
                }
            }
            if !has_changed {
                return;
            }
        }
    }

    /// The choice of each group, the likeliest first. A hub is judged by all that it would join: if its first choice is
    /// not well ahead of those that exclude it, it has none, and the links to them all are contested. If three or
    /// more different things claim it, it names nothing, and all other claims go too.
    fn choose(&self, counts: &impl Fn(u32) -> bool) -> (Vec<Pick>, Vec<(u32, u32)>) {
        let (mut chosen, mut contested, mut contrasts) = (Vec::new(), Vec::new(), HashMap::default());
        for group in self.scales.survey.terms().filter(|&term| self.of(term) == term) {
            let mut links =
                self.links_to(group, |other| other != group && self.size(other) >= self.size(group), counts);
            let choices = self.choices(group, &mut links);
            let links_of = |choice: &Choice| &links[choice.links[0] as usize..choice.links[1] as usize];
            let Some((first, rest)) = choices.split_first() else { continue };
            let rivals = Vec::from_iter(rest.iter().filter(|rival| {
                let pair = [first.other, rival.other];
                let contrast = match pair.iter().all(|&other| self.size(other) > SMALL) {
                    true => *contrasts.entry(pair).or_insert_with(|| self.contrast(pair)),
                    false => self.contrast(pair),
                };
                self.scales.weigh(&self.scales.bridge(links_of(rival)), &contrast) <= 0
            }));
            if odds::LEAD * rivals.iter().map(|rival| odds::exp(rival.odds - first.odds)).sum::<f64>() <= 1.0 {
                chosen.push((Reverse(first.odds), [group, first.other]));
            } else {
                let claims = if rivals.len() > 1 { Vec::from_iter(&choices) } else { vec![first, rivals[0]] };
                let claims = claims.into_iter().flat_map(links_of);
                contested.extend(claims.map(|&(link, [own, _])| (link, own)));
            }
        }
        chosen.sort_unstable();
        (chosen, contested)
    }

    /// The groups that some links of a group lead to and that the odds favour, the likeliest first. Among these, what a
    /// term says of itself counts more than what is said of it, and in a tie a hub comes last.
    fn choices(&self, group: u32, links: &mut [Crossing]) -> Vec<Choice> {
        if links.is_empty() {
            return Vec::new();
        }
        let (profile, target) = (self.profile(group), |&(_, [_, end]): &Crossing| self.of(end));
        let (mut choices, mut start) = (Vec::new(), 0);
        links.sort_unstable_by_key(target);
        for links in links.chunk_by(|a, b| target(a) == target(b)) {
            let (other, bridge) = (target(&links[0]), self.scales.bridge(links));
            let contrast = self.scales.contrast([&profile, &self.profile(other)], self.spare([group, other]));
            let odds = self.scales.weigh(&bridge, &contrast);
            let end = start + links.len() as u32;
            if odds > 0 {
                let is_own_word = links.iter().any(|&(link, [own, _])| self.scales.survey.is_own_word_of(own, link));
                let odds = odds + Odds::from(is_own_word) * odds::OWNER;
                choices.push(Choice { odds, other, links: [start, end] });
            }
            start = end;
        }
        choices.sort_unstable_by_key(|choice| {
            (Reverse(choice.odds), self.groups[choice.other as usize].volume, choice.other)
        });
        choices
    }

    /// What there is to weigh between two groups, if a link between them counts.
    pub fn between(&self, pair @ [a, b]: [u32; 2], counts: &impl Fn(u32) -> bool) -> Option<(Bridge, Contrast)> {
        let (from, to) = if self.groups[a as usize].volume <= self.groups[b as usize].volume { (a, b) } else { (b, a) };
        let links = self.links_to(from, |other| other == to, counts);
        (!links.is_empty()).then(|| (self.scales.bridge(&links), self.contrast(pair)))
    }

    fn links_to(&self, group: u32, to: impl Fn(u32) -> bool, counts: &impl Fn(u32) -> bool) -> Vec<Crossing> {
        let around = |term| self.scales.survey.around(term).map(move |(link, other)| (link, [term, other]));
        self.members(group)
            .flat_map(around)
            .filter(|&(link, [_, other])| to(self.of(other)) && counts(link) && !self.contested.contains_key(&link))
            .collect()
    }

    fn contrast(&self, pair @ [a, b]: [u32; 2]) -> Contrast {
        self.scales.contrast([&self.profile(a), &self.profile(b)], self.spare(pair))
    }

    fn spare(&self, [a, b]: [u32; 2]) -> u32 {
        self.groups[a as usize].spare.min(self.groups[b as usize].spare)
    }

    fn members(&self, group: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(group), |&term| Some(self.next[term as usize])).take(self.size(group) as usize)
    }

    fn profile(&self, group: u32) -> Cow<'_, Profile> {
        if self.size(group) > SMALL {
            return Cow::Borrowed(&self.profiles[&group]);
        }
        let mut profile = Profile::default();
        self.members(group).for_each(|term| self.scales.add(&mut profile, term));
        Cow::Owned(profile)
    }

    fn join(&mut self, [a, b]: [u32; 2], links: u32) {
        let (kept, gone) = if self.size(a) >= self.size(b) { (a, b) } else { (b, a) };
        let (one, other) = (self.groups[kept as usize], self.groups[gone as usize]);
        let moved = Vec::from_iter(self.members(gone));
        if one.terms + other.terms > SMALL {
            self.profiles.remove(&gone);
            let mut profile = self.profiles.remove(&kept).unwrap_or_else(|| self.profile(kept).into_owned());
            moved.iter().for_each(|&term| self.scales.add(&mut profile, term));
            self.profiles.insert(kept, profile);
        }
        moved.into_iter().for_each(|term| self.of_term[term as usize] = kept);
        self.next.swap(kept as usize, gone as usize);
        let (terms, volume) = (one.terms + other.terms, one.volume + other.volume);
        self.groups[kept as usize] = Group { terms, volume, spare: one.spare + other.spare + links - 1 };
    }
}
