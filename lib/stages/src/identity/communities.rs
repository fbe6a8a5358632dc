//! Communities by the Louvain method (Blondel et al. 2008), in whole numbers, so that every machine finds the same.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// Vertices are shuffled within blocks of this many, which stay in the cache.
const BLOCK: usize = 1 << 12;

/// An undirected edge between two numbered vertices.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct WeightedEdge {
    pub ends: [u32; 2],
    pub weight: u32,
}

/// The community of each vertex, numbered from 0 in the order of their first vertices: the best of `runs` by modularity.
pub fn find(vertices: usize, links: &[WeightedEdge], runs: u32, random: &mut ChaCha8Rng) -> Vec<u32> {
    let places = Graph::new(vertices, links).places_by_distance();
    let links: Vec<_> =
        links.iter().map(|link| WeightedEdge { ends: link.ends.map(|end| places[end as usize]), ..*link }).collect();
    let (graph, mut best) = (Graph::new(vertices, &links), (i128::MIN, vec![0; vertices]));
    for _ in 0..runs {
        let communities = graph.louvain(random);
        let quality = modularity(&links, &communities);
        if quality > best.0 {
            best = (quality, communities);
        }
    }
    renumbered(places.iter().map(|&place| best.1[place as usize]).collect()).0
}

/// Modularity times the square of twice the summed weight.
fn modularity(links: &[WeightedEdge], communities: &[u32]) -> i128 {
    let (mut degrees, mut inside, mut total) = (vec![0i64; communities.len()], 0, 0);
    for link in links {
        let ([a, b], weight) = (link.ends.map(|end| communities[end as usize] as usize), i64::from(link.weight));
        degrees[a] += weight;
        degrees[b] += weight;
        inside += if a == b { 2 * weight } else { 0 };
        total += 2 * weight;
    }
    i128::from(inside) * i128::from(total) - degrees.iter().map(|&degree| i128::from(degree).pow(2)).sum::<i128>()
}

struct Graph {
    /// Where each vertex's neighbours start, and where the last's end.
    starts: Vec<u32>,
    neighbours: Vec<(u32, u32)>,
    /// With the links inside a vertex that stands for a community.
    degrees: Vec<i64>,
}

/// The summed weight from one vertex to each community.
struct Tally {
    weights: Vec<u32>,
    met: Vec<u32>,
}

impl Tally {
    fn new(communities: usize) -> Self {
        Self { weights: vec![0; communities], met: Vec::new() }
    }

    fn add(&mut self, community: u32, weight: u32) {
        if self.weights[community as usize] == 0 {
            self.met.push(community);
        }
        self.weights[community as usize] += weight;
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        self.met.drain(..).map(|community| (community, std::mem::take(&mut self.weights[community as usize])))
    }
}

impl Graph {
    fn new(vertices: usize, links: &[WeightedEdge]) -> Self {
        let halves =
            || links.iter().flat_map(|&WeightedEdge { ends: [a, b], weight }| [(a, (b, weight)), (b, (a, weight))]);
        let (starts, neighbours) = bucket(vertices, halves);
        let mut degrees = vec![0; vertices];
        halves().for_each(|(vertex, (_, weight))| degrees[vertex as usize] += i64::from(weight));
        Self { starts, neighbours, degrees }
    }

    fn around(&self, vertex: u32) -> &[(u32, u32)] {
        &self.neighbours[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// New numbers by a breadth-first walk, so that neighbours lie near in memory.
    fn places_by_distance(&self) -> Vec<u32> {
        let (mut places, mut queue, mut next) = (vec![u32::MAX; self.degrees.len()], VecDeque::new(), 0);
        for start in 0..places.len() as u32 {
            queue.push_back(start);
            while let Some(vertex) = queue.pop_front() {
                if places[vertex as usize] == u32::MAX {
                    (places[vertex as usize], next) = (next, next + 1);
                    queue.extend(self.around(vertex).iter().map(|&(other, _)| other));
                }
            }
        }
        places
    }

    fn louvain(&self, random: &mut ChaCha8Rng) -> Vec<u32> {
        let (mut communities, mut coarse) = (Vec::from_iter(0..self.degrees.len() as u32), None);
        loop {
            let graph = coarse.as_ref().unwrap_or(self);
            let (level, count) = renumbered(graph.move_vertices(random));
            if count == level.len() {
                return communities;
            }
            communities.iter_mut().for_each(|community| *community = level[*community as usize]);
            coarse = Some(graph.contract(&level, count));
        }
    }

    /// Moves each vertex to the community where it gains most, and looks again at those whose neighbour has moved.
    fn move_vertices(&self, random: &mut ChaCha8Rng) -> Vec<u32> {
        let (count, total) = (self.degrees.len(), self.degrees.iter().sum::<i64>());
        let (mut communities, mut degrees) = (Vec::from_iter(0..count as u32), self.degrees.clone());
        let mut order = communities.clone();
        order.chunks_mut(BLOCK).for_each(|block| block.shuffle(random));
        let (mut queue, mut is_queued, mut tally) = (VecDeque::from(order), vec![true; count], Tally::new(count));
        while let Some(vertex) = queue.pop_front() {
            is_queued[vertex as usize] = false;
            let (home, degree) = (communities[vertex as usize], self.degrees[vertex as usize]);
            self.around(vertex).iter().for_each(|&(other, weight)| tally.add(communities[other as usize], weight));
            degrees[home as usize] -= degree;
            let gain = |community: u32, weight: u32| total * i64::from(weight) - degree * degrees[community as usize];
            let stay = (home, gain(home, tally.weights[home as usize]));
            let gains = tally.drain().map(|(community, weight)| (community, gain(community, weight)));
            let (best, _) = gains.fold(stay, |best, next| if next.1 > best.1 { next } else { best });
            degrees[best as usize] += degree;
            communities[vertex as usize] = best;
            for &(other, _) in self.around(vertex).iter().take_while(|_| best != home) {
                if communities[other as usize] != best && !std::mem::replace(&mut is_queued[other as usize], true) {
                    queue.push_back(other);
                }
            }
        }
        communities
    }

    /// The graph whose vertices are these communities.
    fn contract(&self, communities: &[u32], count: usize) -> Self {
        let (bounds, members) = bucket(count, || communities.iter().copied().zip(0u32..));
        let (mut graph, mut tally) =
            (Self { starts: vec![0], neighbours: Vec::new(), degrees: Vec::new() }, Tally::new(count));
        for (community, bounds) in (0..).zip(bounds.windows(2)) {
            let members = &members[bounds[0] as usize..bounds[1] as usize];
            for &(other, weight) in members.iter().flat_map(|&member| self.around(member)) {
                tally.add(communities[other as usize], weight);
            }
            graph.neighbours.extend(tally.drain().filter(|&(other, _)| other != community));
            graph.starts.push(graph.neighbours.len() as u32);
            graph.degrees.push(members.iter().map(|&member| self.degrees[member as usize]).sum());
        }
        graph
    }
}

/// The values in the order of their keys, and where those of each key start.
pub(super) fn bucket<V: Copy + Default, I: Iterator<Item = (u32, V)>>(
    keys: usize,
    pairs: impl Fn() -> I,
) -> (Vec<u32>, Vec<V>) {
    let mut starts = vec![0u32; keys + 1];
    pairs().for_each(|(key, _)| starts[key as usize + 1] += 1);
    (0..keys).for_each(|key| starts[key + 1] += starts[key]);
    let (mut next, mut values) = (starts.clone(), vec![V::default(); starts[keys] as usize]);
    for (key, value) in pairs() {
        values[next[key as usize] as usize] = value;
        next[key as usize] += 1;
    }
    (starts, values)
}

/// The same partition, numbered from 0 in the order of first use, and the number of its parts.
fn renumbered(mut parts: Vec<u32>) -> (Vec<u32>, usize) {
    let (mut numbers, mut count) = (vec![u32::MAX; parts.len()], 0);
    for part in &mut parts {
        if numbers[*part as usize] == u32::MAX {
            numbers[*part as usize] = count;
            count += 1;
        }
        *part = numbers[*part as usize];
    }
    (parts, count as usize)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::SeedableRng;

    use super::*;

    /// Newman's formula, over all ordered pairs.
    fn naive_modularity(links: &[WeightedEdge], parts: &[u32]) -> f64 {
        let weight = |a, b| {
            links
                .iter()
                .filter(|link| link.ends == [a, b] || link.ends == [b, a])
                .map(|link| f64::from(link.weight))
                .sum::<f64>()
        };
        let vertices = || 0..parts.len() as u32;
        let degree = |a| vertices().map(|b| weight(a, b)).sum::<f64>();
        let total: f64 = vertices().map(degree).sum();
        let pairs = vertices().flat_map(|a| vertices().map(move |b| (a, b)));
        let inside = pairs.filter(|&(a, b)| parts[a as usize] == parts[b as usize]);
        inside.map(|(a, b)| weight(a, b) - degree(a) * degree(b) / total).sum::<f64>() / total
    }

    #[test]
    fn a_ring_of_cliques_falls_into_its_cliques() {
        let cliques = (0..30u32).flat_map(|a| (a + 1..a / 5 * 5 + 5).map(move |b| [a, b]));
        let ring = (0..6).map(|clique| [clique * 5, (clique * 5 + 6) % 30]);
        let links: Vec<_> = cliques.chain(ring).map(|ends| WeightedEdge { ends, weight: 1 }).collect();
        assert_eq!(
            find(30, &links, 3, &mut ChaCha8Rng::seed_from_u64(1)),
            Vec::from_iter((0..30).map(|vertex| vertex / 5))
        );
    }

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(60))]

        #[test]
        fn no_merge_of_two_communities_would_gain(pairs in prop::collection::vec((0u32..14, 1u32..14, 1u32..3), 1..30)) {
            let links: Vec<_> = pairs.iter().map(|&(a, step, weight)| WeightedEdge { ends: [a, (a + step) % 14], weight }).collect();
            let parts = find(14, &links, 2, &mut ChaCha8Rng::seed_from_u64(1));
            let (quality, total) = (naive_modularity(&links, &parts), links.iter().map(|link| 2 * link.weight).sum::<u32>());
            prop_assert!((modularity(&links, &parts) as f64 / f64::from(total * total) - quality).abs() < 1e-12);
            for link in &links {
                let [kept, gone] = link.ends.map(|end| parts[end as usize]);
                let merged: Vec<_> = parts.iter().map(|&part| if part == gone { kept } else { part }).collect();
                prop_assert!(naive_modularity(&links, &merged) <= quality + 1e-12);
            }
        }
    }
}
