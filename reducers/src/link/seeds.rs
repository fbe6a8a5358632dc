use itertools::Itertools;
use quadmill_stages::link::compare::{Comparison, PreparedProfile};
use quadmill_stages::link::jobs::seeds::{Out, Reduce, Setup};
use quadmill_stages::link::model::{Mirror, Seed, TokenPair, in_order};
use quadmill_stages::link::profile::{EntityProfile, ProfileEdge};
use quadmill_stages::link::records::{ComparisonRow, MirrorRow, TrainingExample};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, TieBreaker};

/// How many neighbours of each side of a seed are tried as mirrors.
const MOST_NEIGHBOURS: usize = 12;

pub struct Reducer {
    mirror_one_in: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { mirror_one_in: setup.mirror_one_in.max(1) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<ComparisonRow>, out: &mut Out) -> Result<()> {
        let Some(ComparisonRow::Own { profile, .. }) = rows.next_record()? else { return Ok(()) };
        let own = profile.get()?;
        while let Some(ComparisonRow::Request { profile, .. }) = rows.next_record()? {
            let other = profile.get()?;
            let Some(seed) = seed(&own, &other) else { continue };
            let (key, pair) = (TrainingExample::key(seed.homes), pair_id(own.id, other.id));
            out.lessons.push(&TrainingExample::Seed { key, order: pair, seed: Packed::of(&seed)?.field() })?;
            if own.edges.is_empty() || other.edges.is_empty() {
                continue;
            }
            out.probes.push(&MirrorRow::Seed { pair })?;
            if pair.bits().is_multiple_of(self.mirror_one_in) {
                probe_neighbours(&own, &other, seed.homes, out)?;
            }
        }
        Ok(())
    }
}

/// The seed of an entity and one whose favourite it is, if they are one.
fn seed(own: &EntityProfile, other: &EntityProfile) -> Option<Seed> {
    let is_mutual = own.favourites.contains(&other.id) && own.may_link_to(other) && !own.traits.is_blank;
    is_mutual.then(|| Comparison::new([&PreparedProfile::new(own), &PreparedProfile::new(other)]).seed())?
}

/// Asks of each two neighbours of a seed, one from each side, whether they are a seed too.
fn probe_neighbours(own: &EntityProfile, other: &EntityProfile, homes: TokenPair, out: &mut Out) -> Result<()> {
    let (key, pair) = (TrainingExample::key(homes), pair_id(own.id, other.id));
    for (a, b) in neighbours(own).cartesian_product(neighbours(other)) {
        let relations = [a, b].map(|edges| edges.iter().map(|edge| edge.relation).collect());
        let mirror = Packed::of(&Mirror { homes, relations: in_order([&own.traits, &other.traits], relations) })?;
        let ends = pair_id(a[0].to, b[0].to);
        let example = TrainingExample::Mirror { key, order: pair.and(ends), mirror: TieBreaker(mirror.field()) };
        out.probes.push(&MirrorRow::Probe { pair: ends, example })?;
    }
    Ok(())
}

/// The edges to each of a few neighbours, the most telling first.
fn neighbours(profile: &EntityProfile) -> impl Iterator<Item = &[ProfileEdge]> + Clone {
    profile.edges.chunk_by(|a, b| a.to == b.to).sorted_by_key(|edges| edges[0].fanout).take(MOST_NEIGHBOURS)
}

fn pair_id(a: Id, b: Id) -> Id {
    a.min(b).and(a.max(b))
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::{Mirrors, Seeds};

    use crate::link::fixtures::choose;
    use crate::testing::run;

    #[test]
    fn equal_names_are_seeds_and_only_an_edge_between_two_seeds_is_a_mirror() {
        let chosen = choose(
            "<a:ada> <a:name> \"Ada Lovelace\" <a:g> .
             <a:ada> <a:knows> <a:charles> <a:g> .
             <a:ada> <a:knows> <a:mary> <a:g> .
             <a:charles> <a:name> \"Charles Babbage\" <a:g> .
             <a:mary> <a:name> \"Mary Somerville\" <a:g> .
             <b:ada> <b:name> \"Ada Lovelace\" <b:g> .
             <b:ada> <b:friend> <b:charles> <b:g> .
             <b:charles> <b:name> \"Charles Babbage\" <b:g> .",
        );
        let seeds = run(&Seeds { mirror_one_in: 1, profiles: &chosen.profiles.and(&chosen.favourites) });
        // The two seeds, two pairs of Ada's neighbours, and one of Charles's.
        assert_eq!((seeds.lessons.lines(), seeds.probes.lines()), (2, 5));
        assert_eq!(run(&Mirrors { probes: &seeds.probes }).lessons.lines(), 2);
    }
}
