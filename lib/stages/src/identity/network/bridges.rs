//! The filter `auto`: which communities name one thing.
//!
//! A group whose members link to one another beyond need has been confirmed many times. Were two such groups about one
//! thing, those who confirmed each would have linked them as well. So a bridge between two groups is refused if it has
//! fewer statements than either has links to spare. A pair, a chain or a star has none to spare, and is never cut off.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use quadmill_rdf::{domain, term};
use quadmill_streaming::Id;

use super::{Census, Network, Pair};
use crate::identity::communities::WeightedEdge;
use crate::partition::Partition;
use crate::words;

/// A bridge has at least one statement, so it is thin only beside this many spare links.
const FEWEST_SPARE: i64 = 2;

/// Communities that have been joined.
#[derive(Clone, Default)]
struct Group {
    terms: u32,
    links: u32,
    /// The links, and the statements in them, to each other group.
    bridges: HashMap<u32, (u32, u32)>,
}

impl Group {
    /// How many links could go without its falling apart.
    fn spare(&self) -> i64 {
        i64::from(self.links) - i64::from(self.terms) + 1
    }
}

pub struct Groups {
    of_community: Vec<u32>,
    groups: Vec<Group>,
}

impl Groups {
    /// Joins communities, those with the least doubtful link first. Gives nothing if all are sure to end as one.
    pub fn find(network: &Network, census: &Census) -> Option<Self> {
        let spare = network.links.len() as i64 - network.vertices() as i64 + 1;
        if spare < 2 * FEWEST_SPARE || census.sizes.len() == 1 {
            return None;
        }
        let mut groups: Vec<_> = census.sizes.iter().map(|&terms| Group { terms, ..Group::default() }).collect();
        let mut bridges: BTreeMap<Pair, Vec<WeightedEdge>> = BTreeMap::new();
        for link in &network.links {
            match census.pair(link) {
                [a, b] if a == b => groups[a as usize].links += 1,
                pair @ [a, b] => {
                    add(&mut groups[a as usize].bridges, b, (1, link.weight));
                    add(&mut groups[b as usize].bridges, a, (1, link.weight));
                    bridges.entry(pair).or_default().push(*link);
                }
            }
        }
        let mut bridges = Vec::from_iter(bridges);
        bridges.sort_by_cached_key(|(_, links)| links.iter().map(|link| census.error(link).to_bits()).min());

        let (mut parts, mut testimony) = (Partition::new(groups.len()), None);
        for (pair, links) in bridges {
            let [a, b] = pair.map(|community| parts.root(community));
            let (one, other) = (&groups[a as usize], &groups[b as usize]);
            let Some(&(_, statements)) = one.bridges.get(&b) else { continue };
            if i64::from(statements) >= one.spare().min(other.spare())
                || testimony.get_or_insert_with(|| Testimony::new(network, census)).excuses(pair, &links)
            {
                let (kept, gone) = if one.bridges.len() >= other.bridges.len() { (a, b) } else { (b, a) };
                parts.attach(gone, kept);
                join(&mut groups, kept, gone);
            }
        }
        Some(Self { of_community: (0..groups.len() as u32).map(|community| parts.root(community)).collect(), groups })
    }

    /// Why the links between two communities are refused, if they are.
    pub fn refusal(&self, pair: Pair) -> Option<String> {
        let [a, b] = pair.map(|community| self.of_community[community as usize]);
        let (one, other) = (&self.groups[a as usize], &self.groups[b as usize]);
        let (links, _) = one.bridges.get(&b)?;
        Some(format!(
            "it joins a group of {} terms with {} links and one of {} terms with {} links, which have only {links} between them",
            one.terms, one.links, other.terms, other.links
        ))
    }
}

fn add(bridges: &mut HashMap<u32, (u32, u32)>, to: u32, (links, statements): (u32, u32)) {
    let bridge = bridges.entry(to).or_default();
    *bridge = (bridge.0 + links, bridge.1 + statements);
}

fn join(groups: &mut [Group], kept: u32, gone: u32) {
    let Group { terms, links, bridges } = std::mem::take(&mut groups[gone as usize]);
    groups[kept as usize].terms += terms;
    groups[kept as usize].links += links;
    for (other, bridge) in bridges {
        groups[other as usize].bridges.remove(&gone);
        if other == kept {
            groups[kept as usize].links += bridge.0;
        } else {
            add(&mut groups[other as usize].bridges, kept, bridge);
            add(&mut groups[kept as usize].bridges, other, bridge);
        }
    }
}

/// What the terms say of themselves, and what the communities are called.
struct Testimony<'a> {
    network: &'a Network,
    /// For each term, whether it is the subject of a link.
    speaks: Vec<bool>,
    /// Each such term, with each host that it links to.
    hosts_named: HashSet<(u32, u64)>,
    /// For each community, the words that its IRIs have at least half as often as their commonest.
    names: Vec<HashSet<u64>>,
}

impl<'a> Testimony<'a> {
    fn new(network: &'a Network, census: &Census) -> Self {
        let (mut speaks, mut hosts_named) = (vec![false; network.vertices()], HashSet::default());
        for &WeightedEdge { ends: [a, b], weight } in &network.links {
            for [from, to] in [[a, b], [b, a]].into_iter().take(weight as usize) {
                speaks[from as usize] = true;
                hosts_named.insert((from, host(network.text(to))));
            }
        }
        let mut counts: Vec<HashMap<u64, u32>> = vec![HashMap::default(); census.sizes.len()];
        for (vertex, &community) in (0..).zip(&census.communities) {
            for word in words::in_iri(network.text(vertex)) {
                *counts[community as usize].entry(Id::of(word.as_bytes()).bits()).or_default() += 1;
            }
        }
        let common = |counts: HashMap<u64, u32>| {
            let most = counts.values().copied().max().unwrap_or_default();
            counts.into_iter().filter(|&(_, count)| 2 * count >= most).map(|(word, _)| word).collect()
        };
        Self { network, speaks, hosts_named, names: counts.into_iter().map(common).collect() }
    }

    /// Whether a thin bridge is to be believed. Its targets could not confirm it if they state no links at all. If they
    /// do, the two sides must go by one name, and no target may have chosen another term of the claimant's host.
    fn excuses(&self, pair: Pair, links: &[WeightedEdge]) -> bool {
        let is_uncontested = |&WeightedEdge { ends: [from, to], weight }: &WeightedEdge| {
            weight == 1 && !self.hosts_named.contains(&(to, host(self.network.text(from))))
        };
        links.iter().all(|link| !self.speaks[link.ends[1] as usize])
            || (links.iter().all(is_uncontested)
                && !self.names[pair[0] as usize].is_disjoint(&self.names[pair[1] as usize]))
    }
}

fn host(term: &[u8]) -> u64 {
    Id::of(domain::host(term::text(term)).unwrap_or_default()).bits()
}
