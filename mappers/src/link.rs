//! Sending each statement to its entities, and each entity to its features.

use quadmill_rdf::{Quad, term, vocab};
mod edges;

use quadmill_stages::disambiguate::Split;
use quadmill_stages::identity::void::is_naming;
use quadmill_stages::link::jobs;
use quadmill_stages::link::profile::{self, Fact, Note, Posting, Profile};
use quadmill_stages::link::values::{self, Feature};
use quadmill_stages::link::{Params, Scoring, Token, linda, token};
use quadmill_streaming::old::{Id, Mapper, Output, Record, Result, Seen, Setup, binary, json};

/// Makes facts of quads (input 0) and of splits (input 1).
#[derive(Clone)]
pub struct Facts {
    params: Params,
    /// The last term that decided a dataset, and that dataset.
    decider: Vec<u8>,
    dataset: Token,
    seen: Seen,
}

impl Mapper for Facts {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { params: setup.params()?, decider: Vec::new(), dataset: 0, seen: Seen::default() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 1 {
            let split: Split = json::parse(line)?;
            let apart =
                |term: &String| Fact::Apart { node: Id::of(term.as_bytes()), token: !token(split.set.as_bytes()) };
            return split.parts.iter().flatten().try_for_each(|term| out.emit(&apart(term)));
        }
        let quad @ Quad { subject, predicate, object, source } = Quad::decode(line)?;
        if self.params.blacklist.has(source) {
            return Ok(());
        }
        let decider = self.params.level.decider(&quad);
        if decider != self.decider {
            decider.clone_into(&mut self.decider);
            self.dataset = self.params.level.of_source(decider);
        }
        let (node, dataset, relation) = (Id::of(subject), self.dataset, profile::relation(predicate));
        if profile::defines_vocabulary(&quad) {
            return out.emit(&Fact::Excluded { node });
        }
        if let Some(page) = profile::page(&quad) {
            out.emit(&Fact::Excluded { node: Id::of(page) })?;
        }
        if self.seen.is_new(node.salted(dataset.into())) {
            out.emit(&Fact::Described { node, dataset, term: subject })?;
        }
        if self.seen.is_new(Id::of(predicate)) {
            out.emit(&Fact::Predicate { node: Id::of(predicate), iri: predicate })?;
        }
        match predicate {
            vocab::RDF_TYPE if vocab::is_core(object) => Ok(()),
            vocab::RDF_TYPE => out.emit(&Fact::Class { node, class: token(object) }),
            vocab::OWL_DIFFERENT_FROM => {
                let token = quad.triple().id().bits() as Token;
                [node, Id::of(object)].into_iter().try_for_each(|node| out.emit(&Fact::Apart { node, token }))
            }
            _ if term::is_literal(object) => out.emit(&Fact::Literal {
                node,
                is_other_than_name: !is_naming(predicate),
                attribute: relation,
                literal: object,
            }),
            _ if subject == object => Ok(()),
            _ => {
                out.emit(&Fact::Edge { node, relation, other: Id::of(object), dataset })?;
                out.emit(&Fact::Edge { node: Id::of(object), relation: relation | 1, other: node, dataset })
            }
        }
    }
}

/// Sends each entity to its distinct features.
#[derive(Clone)]
pub struct Postings(Scoring);

impl Mapper for Postings {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.params::<Params>()?.scoring))
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Note::Profile { node, profile } = Note::decode(line)? else { return Ok(()) };
        let (profile, mut features): (Profile, _) = (binary::unpack(profile)?, Vec::new());
        match self.0 {
            Scoring::Auto => profile.values.iter().for_each(|value| value.features(&mut features)),
            Scoring::Linda => {
                features.extend(
                    linda::bag(&profile)
                        .into_iter()
                        .map(|gram| Feature { key: values::word_key(gram), is_weighed: true }),
                );
            }
        }
        features.sort_unstable_by_key(|feature| (feature.key, !feature.is_weighed));
        features.dedup_by_key(|feature| feature.key);
        let (home, is_blank) = (profile.look.home, profile.look.is_blank);
        features
            .into_iter()
            .try_for_each(|Feature { key, is_weighed }| out.emit(&Posting { key, is_blank, home, node, is_weighed }))
    }
}

jobs::mappers!();
