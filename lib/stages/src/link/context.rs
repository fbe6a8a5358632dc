//! Neighbours as evidence.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::evidence::{PairEvidence, Scorer};
use super::model::{Model, TokenPair, in_order};
use super::profile::{EntityProfile, ProfileEdge, Traits};
use super::tallies::Event;
use super::values::{AttributeValue, Form};
use super::weights;
use super::{Scoring, linda};
use quadmill_streaming::Id;

/// Weights are summed in whole units of its inverse, so that the order does not matter.
const UNITS: f32 = 65536.0;
/// A lighter neighbour is not worth a message.
const LEAST_WEIGHT: f32 = 0.009;

/// The neighbours that the two of a pair share, or that are linked to one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Context {
    units: u32,
    /// How many they are.
    pub shared: u32,
}

impl Context {
    fn of_one(weight: f32) -> Self {
        Self { units: (weight * UNITS) as u32, shared: 1 }
    }

    /// That of the resources that both entities refer to.
    pub fn of_shared_resources([own, other]: [&EntityProfile; 2], model: &Model) -> Self {
        let resource = |value: &AttributeValue| if let Form::Resource(id) = value.form { Some(id) } else { None };
        let mut found: Vec<(Id, f32)> = Vec::new();
        for (value, id) in own.values.iter().filter_map(|value| Some((value, resource(value)?))) {
            for theirs in other.values.iter().filter(|theirs| resource(theirs) == Some(id)) {
                let alignment = model.guess_alignment([value.attribute, theirs.attribute]);
                found.push((id, edge_weight(alignment, [value.frequency / 2; 2])));
            }
        }
        found.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        found.dedup_by_key(|(id, _)| *id);
        found.into_iter().map(|(_, weight)| Self::of_one(weight)).fold(Self::default(), Self::plus)
    }

    /// Their summed weight.
    pub fn weight(self) -> f32 {
        self.units as f32 / UNITS
    }

    /// With more neighbours.
    pub fn plus(self, more: Self) -> Self {
        Self { units: self.units.saturating_add(more.units), shared: self.shared.saturating_add(more.shared) }
    }

    /// With neighbours that may be the same.
    pub fn or(self, other: Self) -> Self {
        Self { units: self.units.max(other.units), shared: self.shared.max(other.shared) }
    }

    /// What it adds to the log-odds of a pair, given that so many neighbours of one side are `linked`. Neighbours come
    /// in groups, so each further one adds less. Those that are linked and not shared count against.
    pub fn log_odds(self, linked: u32) -> f32 {
        let share = (self.shared as f32 + 1.0) / (linked.max(self.shared) as f32 + 1.0);
        weights::CONTEXT * libm::log1pf(self.weight() / weights::CONTEXT_UNIT)
            + weights::SHARED_NEIGHBOURS * libm::logf(share)
    }
}

/// What it says that a link leads to two entities by relations of this alignment and these fanouts.
fn edge_weight(alignment: f32, [a, b]: [u32; 2]) -> f32 {
    static OF_SMALL_FANOUTS: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|product| libm::powf(product as f32, weights::FANOUT_POWER)));
    let product = a.max(1) as f32 * b.max(1) as f32;
    let of_fanouts = OF_SMALL_FANOUTS.get(product as usize).copied();
    libm::powf(alignment, weights::ALIGNMENT_POWER)
        / of_fanouts.unwrap_or_else(|| libm::powf(product, weights::FANOUT_POWER))
}

/// The neighbours of the two sides of a new link.
#[derive(Serialize, Deserialize)]
pub struct LinkNeighbours {
    traits: [Traits; 2],
    edges: [Vec<ProfileEdge>; 2],
}

impl LinkNeighbours {
    /// Those of two sides. The edges of each are in order.
    pub fn new(traits: [Traits; 2], edges: [Vec<ProfileEdge>; 2]) -> Self {
        let order = [&traits[0], &traits[1]];
        Self { edges: in_order(order, edges), traits: in_order(order, traits) }
    }

    /// Whether a side has none, so that there is no evidence to give.
    pub fn are_one_sided(&self) -> bool {
        self.edges.iter().any(Vec::is_empty)
    }

    fn homes(&self) -> TokenPair {
        self.traits.map(|it| it.home)
    }

    /// Each neighbour with its side.
    pub fn all(&self) -> impl Iterator<Item = (usize, Id)> {
        (0..2).flat_map(|side| self.edges[side].chunk_by(|a, b| a.to == b.to).map(move |same| (side, same[0].to)))
    }

    fn edges_to(&self, side: usize, neighbour: Id) -> &[ProfileEdge] {
        let edges = &self.edges[side][self.edges[side].partition_point(|edge| edge.to < neighbour)..];
        &edges[..edges.partition_point(|edge| edge.to == neighbour)]
    }

    /// Counts how the relations to linked neighbours correspond.
    pub fn tally(&self, mut count: impl FnMut(TokenPair, Event)) {
        for (_, neighbour) in self.all().take_while(|&(side, _)| side == 0) {
            let [own, theirs] = [0, 1].map(|side| self.edges_to(side, neighbour));
            if own[0].is_linked && !theirs.is_empty() {
                own.iter().for_each(|edge| count(self.homes(), Event::Edge(0, edge.relation)));
                theirs.iter().for_each(|edge| count(self.homes(), Event::Edge(1, edge.relation)));
                let pairs = own.iter().flat_map(|a| theirs.iter().map(|b| [a.relation, b.relation]));
                pairs.for_each(|relations| count(self.homes(), Event::SharedEdge(relations)));
            }
        }
    }

    /// The evidence for a neighbour of one side, on each neighbour of the other that it could be.
    pub fn evidence(&self, (side, neighbour): (usize, Id), scorer: Scorer<'_>, mut visit: impl FnMut(PairEvidence)) {
        let own = self.edges_to(side, neighbour);
        let weight = |a: &ProfileEdge, b: &ProfileEdge| match scorer.rules.scoring {
            Scoring::Auto => {
                let relations = if side == 0 { [a.relation, b.relation] } else { [b.relation, a.relation] };
                edge_weight(scorer.tallies.alignment(self.homes(), relations, scorer.model), [a.fanout, b.fanout])
            }
            Scoring::Linda => {
                let poorer = if (a.traits.degree, a.to) <= (b.traits.degree, b.to) { a } else { b };
                linda::tuple_weight(poorer.fanout) * linda::relation_similarity([a.relation, b.relation], scorer.model)
            }
        };
        for theirs in self.edges[1 - side].chunk_by(|a, b| a.to == b.to) {
            let (a, b) = (&own[0], &theirs[0]);
            if a.to == b.to || a.datasets.overlap(&b.datasets) || a.traits.is_blank != b.traits.is_blank {
                continue;
            }
            let weights = own.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))).map(|(a, b)| weight(a, b));
            let weight = weights.fold(0.0, f32::max);
            if weight >= LEAST_WEIGHT {
                let evidence = PairEvidence::new([&a.traits, &b.traits], b.to, &b.datasets, scorer.model);
                visit(PairEvidence { context: Context::of_one(weight), ..evidence });
            }
        }
    }
}
