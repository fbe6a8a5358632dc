use foldhash::HashMap;
use quadmill_stages::link::candidates::SharedFeatures;
use quadmill_stages::link::datasets::Datasets;
use quadmill_stages::link::jobs::candidates::{Out, Reduce};
use quadmill_stages::link::profile::{
    self, DirectedPredicate, EntityProfile, LARGEST_FANOUT, MOST_EDGES, MOST_VALUES, ProfileEdge, Traits,
};
use quadmill_stages::link::records::{CandidateEvidence, ComparisonRow};
use quadmill_stages::link::values::{AttributeValue, Form};
use quadmill_streaming::{Group, Id, Packed, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, notes: &mut Group<CandidateEvidence>, out: &mut Out) -> Result<()> {
        let Some(CandidateEvidence::Profile { profile, .. }) = notes.next_record()? else { return Ok(()) };
        let mut profile = profile.get()?;
        complete(&mut profile, notes)?;

        let (own, whole) = (profile.id, Packed::of(&profile)?);
        out.profiles.push(&ComparisonRow::Own { node: own, profile: whole.field() })?;
        let (chosen, favourites) = (std::mem::take(&mut profile.chosen), std::mem::take(&mut profile.favourites));
        // Only a seed needs the edges of both sides, and it is found at the smaller of the two.
        let bare = Packed::of(&EntityProfile { term: String::new(), edges: Vec::new(), ..profile })?;
        chosen.into_iter().try_for_each(|node| match favourites.contains(&node) && node < own {
            true => out.favourites.push(&ComparisonRow::Request { node, profile: whole.field() }),
            false => out.requests.push(&ComparisonRow::Request { node, profile: bare.field() }),
        })
    }
}

/// Gives a profile its weights, its shared resources, its edges and its candidates.
fn complete(profile: &mut EntityProfile, notes: &mut Group<CandidateEvidence>) -> Result<()> {
    let (mut rarities, mut resources) = (HashMap::default(), Vec::new());
    let (mut edges, mut shared) = (Edges::default(), SharedFeatures::default());
    while let Some(note) = notes.next_record()? {
        match note {
            CandidateEvidence::Profile { .. } => {}
            CandidateEvidence::Weight { feature, weight, .. } => _ = rarities.insert(feature, weight),
            CandidateEvidence::Shared { relation, resource, weight, .. } => {
                resources.push(AttributeValue { weight, ..AttributeValue::new(relation, Form::Resource(resource)) });
                if resources.len() > 2 * MOST_VALUES {
                    keep_rarest(&mut resources);
                }
            }
            CandidateEvidence::Neighbour { relation, other, about, .. } => edges.add(relation, other, about)?,
            CandidateEvidence::Holders { weight, others, .. } => shared.add(profile.id, weight, others)?,
        }
    }
    for value in &mut profile.values {
        value.weigh(|feature| rarities.get(&feature).copied().unwrap_or(1.0));
    }
    keep_rarest(&mut resources);
    profile.values.append(&mut resources);
    profile.edges = edges.finish();
    shared.choose(profile);
    Ok(())
}

fn keep_rarest(resources: &mut Vec<AttributeValue>) {
    resources.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    resources.truncate(MOST_VALUES);
}

/// The edges of one entity, which come relation by relation.
#[derive(Default)]
struct Edges {
    kept: Vec<ProfileEdge>,
    relation: DirectedPredicate,
    fanout: usize,
    of_relation: Vec<ProfileEdge>,
}

impl Edges {
    fn add(&mut self, relation: DirectedPredicate, to: Id, about: Packed<(Traits, Datasets)>) -> Result<()> {
        if std::mem::replace(&mut self.relation, relation) != relation {
            self.close_relation();
        }
        self.fanout += 1;
        if self.fanout <= LARGEST_FANOUT {
            let (traits, datasets) = about.get()?;
            self.of_relation.push(ProfileEdge { to, fanout: 0, relation, datasets, traits, is_linked: false });
        }
        Ok(())
    }

    fn close_relation(&mut self) {
        let (fanout, edges) = (std::mem::take(&mut self.fanout), self.of_relation.drain(..));
        if fanout <= LARGEST_FANOUT {
            self.kept.extend(edges.map(|edge| ProfileEdge { fanout: fanout as u32, ..edge }));
        }
        if self.kept.len() > 2 * MOST_EDGES {
            profile::trim_edges(&mut self.kept);
        }
    }

    fn finish(mut self) -> Vec<ProfileEdge> {
        self.close_relation();
        profile::trim_edges(&mut self.kept);
        self.kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::fixtures::choose;
    use crate::testing::records;

    #[test]
    fn a_relation_with_too_many_neighbours_gives_no_edges() {
        let edges_of_hub = |fanout: usize| {
            let spoke = |number| format!("<a:{number}> <a:p> <a:hub> <a:g> .\n");
            let quads = String::from_iter((0..fanout).map(spoke)) + "<a:hub> <a:name> \"Hub\" <a:g> .";
            records(&choose(&quads).profiles).into_iter().find_map(|row| match row {
                ComparisonRow::Own { node, profile } if node == Id::of(b"<a:hub>") => {
                    Some(profile.get().unwrap().edges.len())
                }
                _ => None,
            })
        };
        assert_eq!([100, 101].map(edges_of_hub), [Some(100), Some(0)]);
    }
}
