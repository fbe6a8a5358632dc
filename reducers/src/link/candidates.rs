use std::sync::Arc;

use foldhash::HashMap;
use quadmill_stages::link::candidates::{BlockTable, SharedKeys};
use quadmill_stages::link::datasets::Datasets;
use quadmill_stages::link::jobs::candidates::{Out, Reduce, Setup};
use quadmill_stages::link::profile::{
    self, DirectedPredicate, EntityProfile, LARGEST_FANOUT, MOST_EDGES, MOST_VALUES, ProfileEdge, Traits,
};
use quadmill_stages::link::records::{CandidateEvidence, Choice, ComparisonRow, KeyFrequency};
use quadmill_stages::link::values::{self, AttributeValue, Form};
use quadmill_streaming::{Error, FromSetup, Group, Id, IdMap, Packed, Result, Table};

pub struct Reducer {
    frequencies: Option<Arc<IdMap<u32>>>,
    blocks: Option<Arc<BlockTable>>,
    shared: SharedKeys,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let load = |table: &Table<KeyFrequency, _>| table.shared(|| table.id_map(|it| (it.key, it.frequency)));
        let frequencies = setup.frequencies.as_ref().map(load).transpose()?.as_deref().cloned();
        Ok(Self {
            frequencies,
            blocks: setup.members.as_ref().map(BlockTable::load).transpose()?,
            shared: SharedKeys::default(),
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, notes: &mut Group<CandidateEvidence>, out: &mut Out) -> Result<()> {
        let Some(CandidateEvidence::Profile { profile, .. }) = notes.next_record()? else { return Ok(()) };
        let mut profile = profile.get()?;
        self.complete(&mut profile, notes)?;

        out.rows.push(&ComparisonRow::Own { node: profile.id, profile: Packed::of(&profile)?.field() })?;
        let (from, chosen) = (profile.id, std::mem::take(&mut profile.chosen));
        out.counters.requests += chosen.len() as u64;
        if chosen.is_empty() {
            return Ok(());
        }
        let bare = Packed::of(&EntityProfile { term: String::new(), edges: Vec::new(), ..profile })?;
        out.choices.push(&Choice { from, chosen: Packed::of(&chosen)?.field(), profile: bare.field() })
    }
}

impl Reducer {
    /// Gives a profile its frequencies, its shared resources, its edges and its candidates.
    fn complete(&mut self, profile: &mut EntityProfile, notes: &mut Group<CandidateEvidence>) -> Result<()> {
        let (mut frequencies, mut resources, mut edges) = (HashMap::default(), Vec::new(), Edges::default());
        while let Some(note) = notes.next_record()? {
            match note {
                CandidateEvidence::Profile { .. } => {}
                CandidateEvidence::Frequency { key, frequency, .. } => _ = frequencies.insert(key, frequency),
                CandidateEvidence::Shared { relation, resource, frequency, .. } => {
                    resources
                        .push(AttributeValue { frequency, ..AttributeValue::new(relation, Form::Resource(resource)) });
                    if resources.len() > 2 * MOST_VALUES {
                        keep_rarest(&mut resources);
                    }
                }
                CandidateEvidence::Neighbour { relation, other, about, .. } => edges.add(relation, other, about)?,
                CandidateEvidence::Near { other, cosine, .. } => profile.nearest.push((other, cosine)),
                CandidateEvidence::Holders { node, frequency, importance, block, skipped, members } => {
                    let sent = members.map(Packed::get).transpose()?;
                    let members = sent.as_deref().or_else(|| self.blocks.as_ref()?.members(block));
                    let members = members.ok_or_else(|| Error::record("block", &block.spelling()))?.iter().copied();
                    let others = members.filter(|other| other.node != node && Some(other.home) != skipped);
                    self.shared.add(values::rarity(frequency), importance, others);
                }
            }
        }
        for value in &mut profile.values {
            let known = |key| match &self.frequencies {
                Some(table) => table.get(key),
                None => frequencies.get(&key).copied(),
            };
            value.count(|key| known(key).unwrap_or(values::RAREST));
        }
        keep_rarest(&mut resources);
        profile.values.append(&mut resources);
        profile.edges = edges.finish();
        profile.chosen = self.shared.choose(profile.id);
        profile
            .chosen
            .extend(profile.nearest.iter().map(|(other, _)| other).chain(profile.verdict.as_ref().map(|it| &it.0)));
        profile.chosen.sort_unstable();
        profile.chosen.dedup();
        Ok(())
    }
}

fn keep_rarest(resources: &mut Vec<AttributeValue>) {
    resources.sort_by_key(|resource| resource.frequency);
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
            records(&choose(&quads).rows).into_iter().find_map(|row| match row {
                ComparisonRow::Own { node, profile } if node == Id::of(b"<a:hub>") => {
                    Some(profile.get().unwrap().edges.len())
                }
                _ => None,
            })
        };
        assert_eq!([100, 101].map(edges_of_hub), [Some(100), Some(0)]);
    }
}
