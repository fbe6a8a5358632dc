//! Choosing what a dataset is, putting each entity's profile together, and weighing its features.

use quadmill_rdf::term;
use quadmill_stages::link::datasets::Level;
use quadmill_stages::link::model::{self, Lesson};
use quadmill_stages::link::profile::{self, Fact, MOST_OF_ONE_ATTRIBUTE, MOST_VALUES, Note, Posting, Profile};
use quadmill_stages::link::values::{self, Value};
use quadmill_stages::link::{Params, Scoring, linda};
use quadmill_stages::{string, words};
use quadmill_streaming::old::{Channel, Group, Id, Output, Record, Reducer, Result, Setup, Spool, binary};

use super::block::Block;

/// Takes all sources, and counts each level at which they are of two datasets or more.
pub struct Levels;

impl Reducer for Levels {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut open = Vec::from(Level::OF_SOURCES.map(|level| (level, None)));
        while let Some(source) = group.next_record::<&[u8]>()?.filter(|_| !open.is_empty()) {
            open.retain_mut(|(level, first)| {
                let differs = *first.get_or_insert(level.of_source(source)) != level.of_source(source);
                out.count(level.name(), differs.into());
                !differs
            });
        }
        Ok(())
    }
}

/// Makes the profile of a term that can be linked, and tells the neighbours of any term what it means for them.
pub struct Describe {
    scoring: Scoring,
    edges: Spool,
    block: Block,
}

impl Describe {
    fn add_literal(&self, profile: &mut Profile, attribute: u32, literal: &[u8], is_name: bool) {
        let of_attribute = profile.values.iter().rev().take_while(|value| value.attribute == attribute);
        if profile.values.len() < MOST_VALUES && of_attribute.clone().count() < MOST_OF_ONE_ATTRIBUTE {
            let value = match self.scoring {
                Scoring::Auto => Value::of(attribute, literal),
                Scoring::Linda => linda::value(attribute, literal, is_name),
            };
            let value = value.filter(|value| of_attribute.take(1).all(|last| last.digest != value.digest));
            profile.values.extend(value);
        }
    }
}

impl Reducer for Describe {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { scoring: setup.params::<Params>()?.scoring, edges: Spool::new(setup), block: Block::default() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut profile, mut is_excluded, mut last, mut last_edge) = (Profile::default(), false, Id::default(), None);
        self.block.clear();
        while let Some(line) = group.next_record::<&[u8]>()? {
            if std::mem::replace(&mut last, Id::of(line)) == last {
                continue;
            }
            match Fact::decode(line)? {
                Fact::Predicate { iri, .. } => {
                    let relation = profile::relation(iri);
                    let lesson = Lesson::Predicate {
                        topic: model::topic([relation, 1]),
                        relation,
                        name: words::local_name(iri),
                    };
                    out.emit_to(profile::LESSONS, &lesson)?;
                    is_excluded = true;
                }
                Fact::Excluded { .. } => is_excluded = true,
                Fact::Edge { node, relation, other, dataset } => {
                    profile.id = node;
                    self.block.add(dataset, other);
                    if last_edge.replace((relation, other)) != Some((relation, other)) {
                        profile.look.degree += 1;
                        self.edges.push(&line)?;
                    }
                }
                _ if is_excluded || profile.datasets.are_too_many() => {}
                Fact::Described { node, dataset, term } => {
                    if profile.term.is_empty() {
                        (profile.id, profile.term) = (node, string(term));
                        (profile.look.home, profile.look.is_blank) = (dataset, term::is_blank(term));
                    }
                    profile.datasets.insert(dataset);
                }
                Fact::Apart { token, .. } => profile.datasets.insert(token),
                Fact::Class { class, .. } => profile.look.kind = profile.look.kind.wrapping_add(class),
                Fact::Literal { is_other_than_name, attribute, literal, .. } => {
                    self.add_literal(&mut profile, attribute, literal, !is_other_than_name);
                }
            }
        }
        profile.look.has_text = !profile.values.is_empty();
        let is_linkable = !profile.term.is_empty() && !profile.datasets.are_too_many();
        let about = if is_linkable { binary::pack(&(profile.look, &profile.datasets))? } else { Vec::new() };
        let (resource, is_shared) = (profile.id, self.block.spans_datasets());
        let weight =
            if self.scoring == Scoring::Auto { self.block.rarity() } else { linda::tuple_weight(self.block.size) };
        self.edges.drain(|line| {
            let Fact::Edge { relation, other: node, .. } = Fact::decode(line)? else { return Ok(()) };
            if is_shared {
                out.emit_to(
                    profile::NOTES,
                    &Note::Shared { node, relation: relation ^ 1, resource, weight: weight.to_bits() },
                )?;
            }
            let note = Note::Neighbour { node, relation: relation ^ 1, other: resource, about: &about };
            if is_linkable { out.emit_to(profile::NOTES, &note) } else { Ok(()) }
        })?;
        if self.scoring == Scoring::Auto {
            self.block.introduce(profile::NOTES, out)?;
        }
        if !is_linkable {
            return Ok(());
        }
        if profile.look.has_text && !profile.look.is_blank {
            let home = profile.look.home;
            out.emit_to(profile::LESSONS, &Lesson::Entity { topic: model::topic([home, 0]), home })?;
        }
        out.emit_to(profile::PROFILES, &Note::Profile { node: profile.id, profile: &binary::pack(&profile)? })
    }
}

/// Tells those who have a feature how rare it is, and who else has it.
pub struct Weigh {
    scoring: Scoring,
    askers: Spool,
    /// Of IRIs, of blank nodes, and of both.
    blocks: [Block; 3],
}

impl Reducer for Weigh {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { scoring: setup.params::<Params>()?.scoring, askers: Spool::new(setup), blocks: Default::default() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        self.blocks.iter_mut().for_each(Block::clear);
        let mut feature = 0;
        while let Some(Posting { key, is_blank, home, node, is_weighed }) = group.next_record()? {
            feature = values::short(key);
            [usize::from(is_blank), 2].into_iter().for_each(|block| self.blocks[block].add(home, node));
            if is_weighed {
                self.askers.push(&node)?;
            }
        }
        let weight = match self.scoring {
            Scoring::Auto => self.blocks[2].rarity(),
            Scoring::Linda => f32::from(self.blocks[2].size <= linda::MOST_HOLDERS),
        };
        self.askers.drain(|node| {
            if weight < 1.0 {
                out.emit(&Note::Weight { node: Id::decode(node)?, feature, weight: weight.to_bits() })
            } else {
                Ok(())
            }
        })?;
        self.blocks[..2].iter_mut().try_for_each(|block| block.introduce(Channel(0), out))
    }
}
