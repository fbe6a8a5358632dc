//! Finding the seeds, and learning the model from them.

use quadmill_stages::link::Params;
use quadmill_stages::link::compare::{Comparison, Side};
use quadmill_stages::link::model::{self, Correspondence, Finding, Lesson, Mirror, Probe, Seed, in_order};
use quadmill_stages::link::profile::{Edge, Meeting, Profile};
use quadmill_stages::{string, words};
use quadmill_streaming::old::{Channel, Group, Id, Output, Record, Reducer, Rest, Result, Setup, binary};

use super::candidates::are_eligible;

/// The datasets that the job `link-seeds` writes.
pub const SEED_OUTPUTS: &[&str] = &["lessons", "probes"];
const PROBES: Channel = Channel(1);
/// How many neighbours of each side of a seed are tried as mirrors.
const MOST_NEIGHBOURS: usize = 12;

fn pair_id(a: Id, b: Id) -> Id {
    a.min(b).and(a.max(b))
}

/// The edges to each of a few neighbours, the most telling first.
fn neighbours(profile: &Profile) -> Vec<&[Edge]> {
    let mut neighbours: Vec<_> = profile.edges.chunk_by(|a, b| a.to == b.to).collect();
    neighbours.sort_by_key(|edges| edges[0].fanout);
    neighbours.truncate(MOST_NEIGHBOURS);
    neighbours
}

/// Takes two that are each other's favourite, and plainly alike, as a seed.
pub struct Seeds {
    mirror_one_in: u64,
}

impl Reducer for Seeds {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { mirror_one_in: setup.params::<Params>()?.mirror_one_in.max(1) })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Meeting::Own { profile, .. }) = group.next_record()? else { return Ok(()) };
        let own: Profile = binary::unpack(profile)?;
        while let Some(Meeting::Request { profile, .. }) = group.next_record()? {
            let other: Profile = binary::unpack(profile)?;
            let is_mutual = own.favourites.contains(&other.id) && are_eligible(&own, &other) && !own.look.is_blank;
            let Some(seed) =
                is_mutual.then(|| Comparison::new([&Side::new(&own), &Side::new(&other)]).seed()).flatten()
            else {
                continue;
            };
            let (topic, pair) = (model::topic(seed.homes), pair_id(own.id, other.id));
            out.emit(&Lesson::Seed { topic, order: pair, seed: &binary::pack(&seed)? })?;
            if own.edges.is_empty() || other.edges.is_empty() {
                continue;
            }
            out.emit_to(PROBES, &Probe::Seed { pair })?;
            let theirs = if pair.bits().is_multiple_of(self.mirror_one_in) { neighbours(&other) } else { Vec::new() };
            for (a, b) in neighbours(&own).into_iter().flat_map(|a| theirs.iter().map(move |&b| (a, b))) {
                let relations = [a, b].map(|edges| edges.iter().map(|edge| edge.relation).collect());
                let mirror = binary::pack(&Mirror {
                    homes: seed.homes,
                    relations: in_order([&own.look, &other.look], relations),
                })?;
                let (ends, mut lesson) = (pair_id(a[0].to, b[0].to), Vec::new());
                Lesson::Mirror { topic, order: pair.and(ends), mirror: &mirror }.encode(&mut lesson);
                out.emit_to(PROBES, &Probe::Lesson { pair: ends, lesson: Rest(&lesson) })?;
            }
        }
        Ok(())
    }
}

/// Passes on the lessons whose neighbours are a seed.
pub struct Mirrors;

impl Reducer for Mirrors {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Probe::Seed { .. }) = group.next_record()? else { return Ok(()) };
        while let Some(Probe::Lesson { lesson, .. }) = group.next_record()? {
            out.emit(&lesson.0)?;
        }
        Ok(())
    }
}

/// Counts the datasets that have an entity with a literal.
pub const DATASETS: &str = "datasets";

/// Sums up the lessons on one predicate, one dataset, or two datasets.
pub struct Learn;

impl Reducer for Learn {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut predicate, mut size, mut homes, mut learned) = (None, None, None, Correspondence::default());
        while let Some(lesson) = group.next_record()? {
            match lesson {
                Lesson::Predicate { relation, name, .. } => {
                    predicate = Some((relation, words::in_identifier(&string(name))))
                }
                Lesson::Entity { home, .. } => size.get_or_insert((home, 0)).1 += 1,
                Lesson::Seed { seed, .. } => {
                    let seed: Seed = binary::unpack(seed)?;
                    homes = Some(seed.homes);
                    learned.add_seed(&seed);
                }
                Lesson::Mirror { mirror, .. } => learned.add_mirror(&binary::unpack(mirror)?),
            }
        }
        learned.finish();
        out.count(DATASETS, size.is_some().into());
        let findings = [
            predicate.map(|(relation, words)| Finding::Predicate(relation, words)),
            size.map(|(home, size)| Finding::Size(home, size)),
            homes.map(|homes| Finding::Correspondence(homes, Box::new(learned))),
        ];
        findings.into_iter().flatten().try_for_each(|finding| out.emit(&&binary::pack(&finding)?[..]))
    }
}
