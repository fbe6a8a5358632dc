//! What the datasets should be, worked out naively: in memory, on strings and floats, with no code of the product.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::support::{BASELINE, SAME_AS, Sandbox, TYPE};

pub type Quad = [String; 4];

#[derive(Clone, Debug)]
pub struct Settings {
    pub by_domain: bool,
    pub damping: f64,
    pub iterations: u32,
    pub pivot: &'static str,
}

impl Settings {
    pub const DEFAULT: Self = Self { by_domain: false, damping: 0.85, iterations: 50, pivot: "sources" };

    pub fn arguments(&self) -> String {
        let Self { by_domain, damping, iterations, pivot } = self;
        let level = if *by_domain { "domain" } else { "document" };
        format!(
            "--set rank.level={level} --set rank.damping={damping} --set rank.iterations={iterations} --set identity.pivot={pivot} {BASELINE}"
        )
    }
}

pub fn parse(text: &str) -> BTreeSet<Quad> {
    let quads = oxttl::NQuadsParser::new().for_slice(text).map(Result::unwrap);
    quads
        .map(|quad| {
            [quad.subject.to_string(), quad.predicate.to_string(), quad.object.to_string(), quad.graph_name.to_string()]
        })
        .collect()
}

fn bare(term: &str) -> &str {
    term.strip_prefix('<').map_or(term, |iri| &iri[..iri.len() - 1])
}

fn domain(source: &str) -> String {
    let Some((_, rest)) = bare(source).split_once("://") else { return source.to_owned() };
    let authority = rest.split(['/', '?']).next().unwrap();
    let host = authority.rsplit('@').next().unwrap().split(':').next().unwrap().trim_end_matches('.').to_lowercase();
    match psl::domain_str(&host) {
        _ if host.is_empty() => source.to_owned(),
        Some(domain) if host.parse::<std::net::Ipv4Addr>().is_err() => domain.to_owned(),
        _ => host,
    }
}

pub struct Oracle<'a> {
    pub quads: &'a BTreeSet<Quad>,
    /// Bare URLs.
    pub redirects: &'a HashMap<String, String>,
    pub settings: &'a Settings,
}

impl<'a> Oracle<'a> {
    fn resolve(&self, url: &'a str) -> Option<&'a str> {
        let mut url = url.split('#').next().unwrap();
        for _ in 0..=5 {
            match self.redirects.get(url) {
                Some(next) => url = next.split('#').next().unwrap(),
                None => return Some(url),
            }
        }
        None
    }

    /// The node of each source.
    fn nodes(&self) -> HashMap<&'a str, String> {
        let sources: HashSet<&str> = self.quads.iter().map(|quad| quad[3].as_str()).collect();
        sources
            .into_iter()
            .map(|source| (bare(source), if self.settings.by_domain { domain(source) } else { source.to_owned() }))
            .collect()
    }

    fn ranks(&self) -> BTreeMap<String, f64> {
        let node_of = self.nodes();
        let mut links: BTreeMap<&str, BTreeSet<&str>> =
            node_of.values().map(|node| (node.as_str(), BTreeSet::new())).collect();
        for quad in self.quads {
            for iri in quad[..3].iter().filter(|term| term.starts_with('<')).map(|term| bare(term)) {
                let namespace = iri.rfind('/').filter(|_| !iri.contains('#')).map(|slash| &iri[..=slash]);
                let to = [Some(iri), namespace].into_iter().flatten().find_map(|url| node_of.get(self.resolve(url)?));
                let from = &node_of[bare(&quad[3])];
                links.get_mut(from.as_str()).unwrap().extend(to.filter(|&to| to != from).map(String::as_str));
            }
        }
        let (count, damping) = (links.len() as f64, self.settings.damping);
        let mut ranks: HashMap<&str, f64> = links.keys().map(|&node| (node, 1.0 / count)).collect();
        for _ in 0..self.settings.iterations {
            let dangling: f64 =
                links.iter().filter(|(_, targets)| targets.is_empty()).map(|(node, _)| ranks[node]).sum();
            let mut next: HashMap<&str, f64> =
                links.keys().map(|&node| (node, (1.0 - damping + damping * dangling) / count)).collect();
            for (from, targets) in &links {
                targets
                    .iter()
                    .for_each(|to| *next.get_mut(to).unwrap() += damping * ranks[from] / targets.len() as f64);
            }
            let change: f64 = next.iter().map(|(node, rank)| (rank - ranks[node]).abs()).sum();
            ranks = next;
            if change < 1e-9 {
                break;
            }
        }
        let sources: BTreeSet<&String> = self.quads.iter().map(|quad| &quad[3]).collect();
        sources.into_iter().map(|source| (source.clone(), ranks[node_of[bare(source)].as_str()])).collect()
    }

    fn triple_ranks(&self, ranks: &BTreeMap<String, f64>) -> BTreeMap<String, f64> {
        let (node_of, mut counted, mut sums) = (self.nodes(), HashSet::new(), BTreeMap::new());
        for quad in self.quads.iter().filter(|quad| counted.insert((&quad[..3], &node_of[bare(&quad[3])]))) {
            *sums.entry(quad[..3].join("\t")).or_default() += ranks[&quad[3]];
        }
        sums
    }

    fn pivots(&self, ranks: &BTreeMap<String, f64>) -> BTreeMap<&'a str, &'a str> {
        let mut neighbours: HashMap<&str, Vec<&str>> = HashMap::new();
        for [s, _, o, _] in self.quads.iter().filter(|quad| is_link(quad) && quad[0] != quad[2]) {
            neighbours.entry(s).or_default().push(o);
            neighbours.entry(o).or_default().push(s);
        }
        let mut used_by: HashMap<&str, Vec<&String>> = HashMap::new();
        for [s, _, o, source] in self.quads {
            [s, o].iter().for_each(|term| used_by.entry(term).or_default().push(source));
        }
        let weight = |term: &str| {
            let sources: BTreeSet<_> = used_by[term].iter().collect();
            match self.settings.pivot {
                "sources" => sources.len() as u64,
                "occurrences" => used_by[term].len() as u64,
                "rank" => sources
                    .iter()
                    .map(|&&source| format!("{:.11e}", ranks[source]).parse::<f64>().unwrap())
                    .map(|rank| (rank * 1e15).round() as u64)
                    .sum(),
                _ => 0,
            }
        };
        let mut pivots = BTreeMap::new();
        for &start in neighbours.keys() {
            if pivots.contains_key(start) {
                continue;
            }
            let (mut set, mut pending) = (BTreeSet::from([start]), vec![start]);
            while let Some(term) = pending.pop() {
                pending.extend(neighbours[term].iter().filter(|other| set.insert(other)));
            }
            let pivot =
                *set.iter().min_by_key(|term| (term.starts_with('_'), u64::MAX - weight(term), bare(term))).unwrap();
            pivots.extend(set.into_iter().map(|term| (term, pivot)));
        }
        pivots
    }

    /// Compares the ranks, and what merging by owl:sameAs alone gives.
    pub fn check(&self, sandbox: &Sandbox, dir: &str) {
        let ranks = self.ranks();
        let written_ranks = assert_near(&sandbox.cat(dir, "ranks"), &ranks);
        assert_near(&sandbox.cat(dir, "triple-ranks"), &self.triple_ranks(&ranks));

        // Which of two nearly equal sums is the greater depends on the last digit, so take the ranks as written.
        let pivots = self.pivots(&written_ranks);
        let pivot = |term: &'a String| pivots.get(term.as_str()).copied().unwrap_or(term);
        let identities = || pivots.iter().map(|(term, pivot)| format!("{term}\t{pivot}")).collect();
        let same_as = pivots
            .iter()
            .filter(|(term, pivot)| term != pivot)
            .map(|(term, pivot)| format!("{pivot} {SAME_AS} {term} ."));
        let kept = self.quads.iter().filter(|quad| !is_link(quad));
        let consolidated =
            kept.map(|[s, p, o, g]| format!("{} {p} {} {g} .", pivot(s), if p == TYPE { o } else { pivot(o) }));
        let expected: [(_, BTreeSet<String>); 4] = [
            ("identity-sets", identities()),
            ("identities", identities()),
            ("same-as", same_as.collect()),
            ("consolidated", consolidated.collect()),
        ];
        for (dataset, lines) in expected {
            let found = sandbox.cat(dir, dataset);
            assert_eq!(
                found.lines().zip(&lines).find(|(found, line)| found != line),
                None,
                "{dataset}, {:?}",
                self.settings
            );
            assert_eq!(found.lines().count(), lines.len(), "{dataset}");
        }
    }
}

fn is_link([_, predicate, object, _]: &Quad) -> bool {
    predicate == SAME_AS && !object.starts_with('"')
}

#[track_caller]
fn assert_near(text: &str, expected: &BTreeMap<String, f64>) -> BTreeMap<String, f64> {
    let rows = text.lines().map(|line| line.rsplit_once('\t').unwrap());
    let found: BTreeMap<String, f64> = rows.map(|(key, rank)| (key.to_owned(), rank.parse().unwrap())).collect();
    assert_eq!(text.lines().count(), expected.len());
    for (key, rank) in expected {
        assert!((found[key] - rank).abs() <= rank * 1e-9, "{key}: {} is not {rank}", found[key]);
    }
    found
}
