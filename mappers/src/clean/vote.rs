use std::sync::Arc;

use foldhash::HashSet;
use quadmill_rdf::{Quad, Triple, term};
use quadmill_stages::clean::jobs::vote::{Map, MapOut, Setup};
use quadmill_stages::clean::{Ballot, Properties};
use quadmill_stages::rank::{Nodes, Rank, RankedQuad};
use quadmill_stages::reason::{self, ConsequenceCache, Focus, Rules};
use quadmill_stages::schema::Rule;
use quadmill_stages::single_values;
use quadmill_streaming::{FromSetup, Id, IdMap, Result};

/// A statement votes with each of its consequences that has a functional property, and with itself if its property is listed.
#[derive(Clone)]
pub struct Mapper {
    rules: Arc<Rules>,
    functional: ConsequenceCache,
    listed: Properties,
    /// The individuals in the owl:hasValue of `--schema` files. They are not rewritten, so they would vote against their pivots.
    unrewritten: Arc<HashSet<Id>>,
    ranks: Arc<IdMap<Rank>>,
    nodes: Nodes,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let rules = Rules::load(&setup.axioms, None)?;
        let mut marks = vec![false; rules.len()];
        for condition in rules.conditions().iter().filter(|condition| condition.rule == Rule::Functional) {
            marks[condition.terms[0].0 as usize] = true;
        }
        let mut unrewritten = HashSet::default();
        setup.axioms.for_each(|axiom| {
            let value = axiom.terms.fields().nth(2).filter(|_| axiom.is_trusted && axiom.rule == Rule::HasValue);
            unrewritten.extend(value.filter(|value| !term::is_value(value)).map(Id::of));
            Ok(())
        })?;
        Ok(Self {
            unrewritten: Arc::new(unrewritten),
            functional: ConsequenceCache::new(&rules, Focus::Marked(Arc::new(marks))),
            rules,
            listed: setup.single_valued.clone(),
            ranks: setup.ranks.id_map(|ranked| (Id::of(ranked.source), ranked.rank))?,
            nodes: Nodes::new(setup.level),
        })
    }
}

impl Mapper {
    /// Few statements vote, so the rank of a source is looked up only for those, unless it is `known`.
    #[inline]
    fn vote(&mut self, quad: Quad, known: Option<Rank>, out: &mut MapOut) -> Result<()> {
        let (Self { rules, functional, listed, unrewritten, ranks, nodes }, premise, source) =
            (self, quad.triple(), quad.source);
        let itself = listed.find(quad.predicate).inspect(|&place| out.counters.listed.add(place, 1)).map(|_| premise);
        let patterns = functional.of(&premise).into_iter().flat_map(|(_, found)| &found.others);
        let follow = patterns.filter(|(it, _)| it.class().is_none()).map(|(it, _)| it.triple(&premise, rules));
        let counts = |it: &Triple| {
            let is_stated = [premise.subject, premise.object].contains(&it.object);
            reason::is_rdf(it) && (is_stated || !unrewritten.contains(&Id::of(it.object)))
        };
        for triple @ Triple { subject, predicate, object: value } in follow.filter(counts).chain(itself) {
            let rank = RankedQuad::new(quad, known.or_else(|| ranks.get(Id::of(source))))?.rank;
            let (seat, voter, premise) = (single_values::seat(triple), nodes.of(source), premise.id());
            out.shuffle.push(&Ballot::Nomination { seat, value, voter, rank })?;
            out.shuffle.push(&Ballot::Vote { seat, rank, voter, value, source, subject, predicate, premise })?;
        }
        Ok(())
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.vote(quad, None, out)
    }

    fn ranked_quads(&mut self, RankedQuad { rank, quad }: RankedQuad, out: &mut MapOut) -> Result<()> {
        self.vote(quad, Some(rank), out)
    }
}
