//! Choosing each entity's candidates, and comparing it with them.

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_stages::link::compare::{Comparison, Side};
use quadmill_stages::link::hits::Hits;
use quadmill_stages::link::model::Model;
use quadmill_stages::link::profile::{self, Edge, LARGEST_FANOUT, MOST_EDGES, MOST_VALUES, Meeting, Note, Profile};
use quadmill_stages::link::rounds::Message;
use quadmill_stages::link::values::{Form, Value};
use quadmill_stages::link::vertex::{Evidence, Vertex};
use quadmill_stages::link::{Params, Scoring, linda, weights};
use quadmill_streaming::old::{Group, Id, Output, Reducer, Result, Setup, binary};

/// The edges of one entity, which come relation by relation.
#[derive(Default)]
struct Edges {
    kept: Vec<Edge>,
    relation: u32,
    fanout: usize,
    latest: Vec<Edge>,
}

impl Edges {
    fn add(&mut self, relation: u32, to: Id, about: &[u8]) -> Result<()> {
        if std::mem::replace(&mut self.relation, relation) != relation {
            self.close_relation();
        }
        self.fanout += 1;
        if self.fanout <= LARGEST_FANOUT {
            let (look, datasets) = binary::unpack(about)?;
            self.latest.push(Edge { to, fanout: 0, relation, datasets, look, is_linked: false });
        }
        Ok(())
    }

    fn close_relation(&mut self) {
        let fanout = std::mem::take(&mut self.fanout);
        self.kept.extend(
            self.latest
                .drain(..)
                .filter(|_| fanout <= LARGEST_FANOUT)
                .map(|edge| Edge { fanout: fanout as u32, ..edge }),
        );
        if self.kept.len() > 2 * MOST_EDGES {
            profile::trim_edges(&mut self.kept);
        }
    }
}

/// Leaves the rarest.
fn trim_resources(resources: &mut Vec<Value>) {
    resources.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    resources.truncate(MOST_VALUES);
}

/// Completes a profile, and sends it to the entities that share most with it.
pub struct Choose;

impl Reducer for Choose {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Note::Profile { profile, .. }) = group.next_record()? else { return Ok(()) };
        let mut profile: Profile = binary::unpack(profile)?;
        let (mut rarities, mut resources, mut edges, mut hits) =
            (HashMap::default(), Vec::new(), Edges::default(), Hits::default());
        while let Some(note) = group.next_record()? {
            match note {
                Note::Profile { .. } => {}
                Note::Weight { feature, weight, .. } => _ = rarities.insert(feature, f32::from_bits(weight)),
                Note::Shared { relation, resource, weight, .. } => {
                    resources.push(Value {
                        weight: f32::from_bits(weight),
                        ..Value::new(relation, Form::Resource(resource))
                    });
                    if resources.len() > 2 * MOST_VALUES {
                        trim_resources(&mut resources);
                    }
                }
                Note::Neighbour { relation, other, about, .. } => edges.add(relation, other, about)?,
                Note::Hits { weight, others, .. } => hits.add(profile.id, f32::from_bits(weight), others)?,
            }
        }
        profile
            .values
            .iter_mut()
            .for_each(|value| value.weigh(|feature| rarities.get(&feature).copied().unwrap_or(1.0)));
        trim_resources(&mut resources);
        profile.values.append(&mut resources);
        edges.close_relation();
        profile::trim_edges(&mut edges.kept);
        profile.edges = edges.kept;
        hits.choose(&mut profile);

        let whole = &binary::pack(&profile)?;
        out.emit_to(profile::PROFILES, &Meeting::Own { node: profile.id, profile: whole })?;
        let (chosen, favourites) = (std::mem::take(&mut profile.chosen), std::mem::take(&mut profile.favourites));
        let bare = &binary::pack(&Profile { term: String::new(), edges: Vec::new(), ..profile })?;
        chosen.into_iter().try_for_each(|node| match favourites.contains(&node) && node < profile.id {
            true => out.emit_to(profile::FAVOURITES, &Meeting::Request { node, profile: whole }),
            false => out.emit_to(profile::REQUESTS, &Meeting::Request { node, profile: bare }),
        })
    }
}

/// Whether two entities may be linked at all.
pub fn are_eligible(a: &Profile, b: &Profile) -> bool {
    !a.datasets.meet(&b.datasets) && a.look.is_blank == b.look.is_blank
}

/// Compares an entity with those that have chosen it, and makes it a vertex.
pub struct Compare {
    scoring: Scoring,
    model: Arc<Model>,
}

impl Reducer for Compare {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { scoring: setup.params::<Params>()?.scoring, model: Model::of_job(setup)? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Meeting::Own { profile, .. }) = group.next_record()? else { return Ok(()) };
        let own: Profile = binary::unpack(profile)?;
        let (side, mut has_candidates) = (Side::new(&own), !own.chosen.is_empty());
        while let Some(Meeting::Request { profile, .. }) = group.next_record()? {
            let other: Profile = binary::unpack(profile)?;
            // Of two that chose each other, one is enough to compare them.
            if !are_eligible(&own, &other) || (own.id > other.id && own.chosen.contains(&other.id)) {
                continue;
            }
            let prior = match self.scoring {
                Scoring::Linda => linda::prior([&own, &other], &self.model),
                Scoring::Auto => {
                    let comparison = Comparison::new([&side, &Side::new(&other)]);
                    Some(comparison.prior(&self.model.between(comparison.profiles().map(|profile| &profile.look))))
                        .filter(|&prior| prior > weights::HOPELESS)
                }
            };
            let Some(prior) = prior else { continue };
            has_candidates = true;
            for (to, other) in [(own.id, &other), (other.id, &own)] {
                out.emit(&Message::Evidence {
                    to,
                    other: other.id,
                    evidence: &binary::pack(&Evidence::of_values(other, prior))?,
                })?;
            }
        }
        let (id, is_needed) = (own.id, has_candidates || !own.edges.is_empty());
        if is_needed {
            out.emit(&Message::Vertex { to: id, id, is_resting: false, vertex: &binary::pack(&Vertex::new(own))? })
        } else {
            Ok(())
        }
    }
}
