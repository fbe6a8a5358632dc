//! The filter `auto` on random crawls, against its formulas worked out from plain lists of links.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use proptest::prelude::*;

use super::auto::Auto;
use super::habits::{Count, Habits};
use super::{Hearing, Network};
use crate::identity::placeholders::PlaceholderList;

/// A site and a number there.
type Term = (u32, u32);
/// A third party states each one way.
type Links = BTreeSet<[Term; 2]>;
type Terms = BTreeSet<Term>;

fn text((site, number): Term) -> String {
    format!("<http://site{site}.example/{number}>")
}

fn terms(links: &Links) -> Terms {
    links.iter().flatten().copied().collect()
}

fn neighbours(links: &Links, term: Term) -> impl Iterator<Item = Term> {
    links.iter().filter(move |link| link.contains(&term)).map(move |&[a, b]| if a == term { b } else { a })
}

/// The filter does not mind that a part of the crawl is not connected.
#[derive(Debug)]
struct Crawl(Vec<Links>);

impl Crawl {
    fn names_on(&self, site: u32) -> Vec<usize> {
        let counts = self.0.iter().map(|links| terms(links).iter().filter(|term| term.0 == site).count());
        counts.filter(|&count| count > 0).collect()
    }

    fn second_names(&self, site: u32) -> f64 {
        let counts = self.names_on(site);
        (counts.iter().filter(|&&count| count > 1).count() as f64 / counts.len() as f64).max(0.02)
    }

    fn credit(&self, own: &Links, [a, b]: [Term; 2]) -> f64 {
        let fan = |links: &Links, hub, site| neighbours(links, hub).filter(|other| other.0 == site).count();
        let guesses = [(a, b.0), (b, a.0)].into_iter().filter_map(|(hub, site)| {
            let hubs = self.0.iter().flat_map(|links| terms(links).into_iter().map(move |term| (links, term)));
            let fans = hubs.filter(|(_, term)| term.0 == hub.0).map(|(links, term)| fan(links, term, site));
            let (fans, size) = (fans.filter(|&size| size > 0).collect_vec(), fan(own, hub, site) as f64);
            let share = (fans.iter().filter(|&&size| size > 1).count() as f64 - 1.0) / fans.len() as f64;
            (size > 1.0 && -share.max(self.second_names(site)).ln() * size.log2() > 4.6).then(|| -size.ln())
        });
        let alike = self.0.iter().flatten().filter(|[c, d]| [c.0, d.0] == [a.0, b.0] || [c.0, d.0] == [b.0, a.0]);
        let things = self.names_on(a.0).len().min(self.names_on(b.0).len()).min(30);
        let is_only = [a, b].iter().any(|&end| neighbours(own, end).count() == 1);
        let stray = if is_only { 0.0 } else { (1.0 + (things - 1) as f64 / alike.count() as f64).ln() };
        guesses.fold(4.6 - stray, f64::min)
    }

    fn odds(&self, own: &Links, bridge: &Links, sides: [&Terms; 2], spare: u32) -> f64 {
        let best = bridge.iter().map(|&link| self.credit(own, link)).fold(f64::MIN, f64::max);
        let sound: Links = bridge.iter().copied().filter(|&link| self.credit(own, link) > 0.0).collect();
        let share =
            |link: &[Term; 2]| 1.0 / link.iter().map(|&end| neighbours(&sound, end).count()).max().unwrap() as f64;
        let independent = sound.iter().map(share).sum::<f64>().max(1.0);
        let mut odds = best * independent + (sound.len().max(1) as f64 / independent).ln() - f64::from(spare + 1).ln();
        let [a, b] = sides.map(|side| side.iter().copied().into_group_map_by(|term| term.0));
        let shared = a.keys().filter(|site| b.contains_key(site)).collect_vec();
        for &site in &shared {
            let [own_names, other_names] = [a[site].len() as f64, b[site].len() as f64];
            odds += self.second_names(*site).ln() * ((own_names + other_names) / own_names.max(other_names)).log2();
            let best_core = |names: &[Term]| names.iter().map(|&term| core(own, term)).max().unwrap();
            let core = best_core(&a[site]).min(best_core(&b[site]));
            if core > 1 {
                odds -= (core as f64 + 1.0).ln() * shared.len() as f64 / a.len().min(b.len()) as f64;
            }
        }
        odds
    }
}

fn core(links: &Links, term: Term) -> usize {
    let survives = |&k: &usize| {
        let mut left = links.clone();
        while let Some(loose) = terms(&left).into_iter().find(|&term| neighbours(&left, term).count() < k) {
            left.retain(|link| !link.contains(&loose));
        }
        terms(&left).contains(&term)
    };
    (1..).take_while(survives).last().unwrap()
}

fn network(links: &Links) -> Network {
    let (mut network, mut hearing) = (Network::default(), Hearing::default());
    for ends in links.iter().map(|link| link.map(text)) {
        let ends = ends.each_ref().map(String::as_bytes);
        hearing.add(ends, false, b"<http://links.example/>");
        network.add(ends, hearing.close());
    }
    network
}

/// A tangle with a hub, among pairs that make second names more or less rare.
fn crawls() -> impl Strategy<Value = Crawl> {
    let term = || (0..5u32, 0..3u32);
    (prop::collection::vec((term(), term()), 3..22), 0..6u32, 0..120u32).prop_map(|(links, leaves, pairs)| {
        let links = links.into_iter().chain((0..leaves).map(|leaf| ((0, 0), (1, 3 + leaf)))).chain([((0, 0), (2, 0))]);
        let tangle = links.filter(|(a, b)| a != b).map(|(a, b)| [a.min(b), a.max(b)]).collect();
        let pairs = (10..10 + pairs).map(|n| Links::from([[(n % 4, n), (n % 4 + 1, n)]]));
        Crawl([tangle].into_iter().chain(pairs).collect())
    })
}

proptest! {
    #![proptest_config(quadmill_streaming::seeded!(60))]

    #[test]
    fn groups_are_connected_and_the_odds_are_against_joining_any_two(crawl in crawls()) {
        let (networks, mut sums) = (crawl.0.iter().map(network).collect_vec(), BTreeMap::<u64, Count>::new());
        networks.iter().flat_map(Network::observe).for_each(|(key, count, _)| *sums.entry(key).or_default() += count);
        let (links, network, mut habits) = (&crawl.0[0], &networks[0], Habits::default());
        for (key, ..) in network.observe().filter(|(key, _, is_wanted)| *is_wanted && Habits::is_news(sums[key])) {
            habits.insert(key, sums[&key]);
        }
        let mut auto = Auto::new(network, &vec![0; network.vertices()], &habits, &PlaceholderList::default());
        let refusals = (0..links.len() as u32).map(|link| auto.refusal(link)).collect_vec();
        let vertex = |term| network.numbers.get(quadmill_streaming::Id::of(text(term).as_bytes())).unwrap();
        let (groups, kept) = (&auto.groups, links.iter().zip(&refusals).filter(|(_, it)| it.is_none()));
        let kept: Links = kept.map(|(link, _)| *link).collect();
        let reached = |start: Term| {
            let grown = |set: Terms| set.iter().flat_map(|&term| neighbours(&kept, term)).chain(set.clone()).collect();
            links.iter().fold(Terms::from([start]), |set, _| grown(set))
        };
        let open = (0..).zip(links).filter(|&(number, _)| groups.contested_end(number).is_none());
        let open: Links = open.map(|(_, link)| *link).collect();
        for ends in open.difference(&kept) {
            let (sides, pair) = (ends.map(reached), ends.map(|end| groups.of(vertex(end))));
            prop_assert_eq!(sides.each_ref().map(|side| side.len() as u32), pair.map(|group| groups.size(group)));
            let crosses = |link: &&[Term; 2]| sides.iter().all(|side| link.iter().any(|end| side.contains(end)));
            let bridge: Links = open.iter().filter(crosses).copied().collect();
            let spare = |side: &Terms| kept.iter().filter(|link| side.contains(&link[0])).count() + 1 - side.len();
            let (found, contrast) = groups.between(pair, &|_| true).unwrap();
            // A link that was contested when two groups were joined confirms nothing.
            let most_spare = sides.iter().map(spare).min().unwrap() as u32;
            prop_assert!(contrast.spare == most_spare || (contrast.spare < most_spare && !kept.is_subset(&open)));
            let expected = crawl.odds(links, &bridge, sides.each_ref(), contrast.spare);
            let found = groups.scales.weigh(&found, &contrast) as f64 / 1000.0;
            prop_assert!((found - expected).abs() < 0.01 && found <= 0.0, "{} {}", found, expected);
        }
    }
}
