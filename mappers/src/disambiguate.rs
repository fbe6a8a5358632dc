//! Finding the traits of the members of sets.

use std::sync::Arc;

use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::concur;
use quadmill_stages::disambiguate::{self, Params, Pending, Question, Topics, Trait};
use quadmill_stages::identity::Identity;
use quadmill_stages::identity::evidence::{Details, Evidence};
use quadmill_stages::reason::Plans;
use quadmill_stages::schema::{Axiom, Rule};
use quadmill_stages::statement::{self, for_each_quad};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Channel, Id, Mapper, Output, Record, Rest, Result, Seen, Setup, json};

/// An [`Identity`] as an entry in the table of a join. A set is named by its pivot.
fn identity_entry(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
    Identity::decode(line).and_then(|Identity { term, pivot }| entry(Id::of(term), &Id::of(pivot).spelling()))
}

/// Finds the traits of the table's members in quads and axioms (input 0), and in evidence (input 1).
#[derive(Clone)]
pub struct Traits {
    params: Params,
    topics: Arc<Topics>,
    plans: Plans,
    seen: Seen,
    line: Vec<u8>,
}

impl Join for Traits {
    fn new(setup: &Setup) -> Result<Self> {
        let topics = Topics::of_job(setup)?;
        let plans = Plans::new(&topics.rules, topics.focus());
        Ok(Self { params: setup.params()?, topics, plans, seen: Seen::default(), line: Vec::new() })
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        identity_entry(line, entry)
    }

    fn ask(&mut self, input: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        if input == 1 {
            let question = Question::Evidence { neighbour: None, line: Rest(line) };
            return questions.ask(Id::of(Evidence::decode(line)?.a), &question);
        }
        let Self { params, topics, plans, seen, line: buffer } = self;
        let mut ask = |member: Id, neighbour, found: Trait<'_>| {
            if matches!(found, Trait::Seated { key, .. } if !params.in_full && !seen.is_new(key.and(member))) {
                return Ok(());
            }
            buffer.clear();
            found.encode(buffer);
            questions.ask(member, &Question::Trait { neighbour, line: Rest(buffer) })
        };
        if statement::is_axiom(line) {
            all_different(&Axiom::decode(line)?, &mut ask)?;
        }
        for_each_quad(line, |quad, statement| {
            if params.blacklist.has(quad.source) {
                return Ok(());
            }
            let (premise, statement) = (quad.triple(), if params.in_full { statement } else { b"" });
            for (pattern, _) in plans.of(&premise).into_iter().flat_map(|(_, plan)| plan.all()) {
                let triple = pattern.triple(&premise, &topics.rules);
                topics.traits(triple, (pattern.predicate, pattern.class()), statement, &mut ask)?;
            }
            if params.in_full && concur::counts(quad) { features(quad, &mut ask) } else { Ok(()) }
        })
    }

    fn answer(question: &[u8], set: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let Some(set) = set.and_then(Id::parse) else { return Ok(()) };
        match Question::decode(question)? {
            Question::Trait { neighbour: None, line } => out.emit(&Trait::decode(line.0)?.in_set(set)),
            Question::Trait { neighbour: Some(neighbour), line } => {
                let mut stance = Vec::new();
                Trait::decode(line.0)?.in_set(set).encode(&mut stance);
                out.emit_to(disambiguate::PENDING, &Pending { neighbour, stance: Rest(&stance) })
            }
            Question::Evidence { line, .. } => {
                let (evidence, own) = (Evidence::decode(line.0)?, Id::of(line.0));
                let details: Details = json::parse(evidence.details)?;
                let ([group, value], weight) = (details.group_ids().unwrap_or([own; 2]), details.weight.unwrap_or(1));
                out.emit(&Trait::Bond { set, group, value, weight, a: Id::of(evidence.a), b: Id::of(evidence.b) })
            }
        }
    }
}

fn all_different(axiom: &Axiom<'_>, ask: &mut impl FnMut(Id, Option<Id>, Trait<'_>) -> Result<()>) -> Result<()> {
    let predicate = match axiom.rule {
        Rule::AllDifferent => vocab::OWL_MEMBERS,
        Rule::AllDistinct => vocab::OWL_DISTINCT_MEMBERS,
        _ => return Ok(()),
    };
    let mut terms = axiom.terms.fields();
    let (Some(subject), Some(object), mut statement) = (terms.next(), terms.next(), Vec::new()) else { return Ok(()) };
    Quad { subject, predicate, object, source: axiom.source }.encode(&mut statement);
    let (set, topic, rule) = (Id::default(), Id::of(&statement), axiom.rule);
    terms.map(Id::of).try_for_each(|member| {
        let (value, text) = (member.bits(), member.bits());
        ask(member, None, Trait::Stance { set, topic, member, value, text, rule, terms: b"", statement: &statement })
    })
}

fn features(quad: &Quad<'_>, ask: &mut impl FnMut(Id, Option<Id>, Trait<'_>) -> Result<()>) -> Result<()> {
    let (set, subject, predicate, object) = (Id::default(), Id::of(quad.subject), quad.predicate, Id::of(quad.object));
    ask(subject, None, Trait::Feature { set, value: object, is_subject: false, predicate, member: subject })?;
    if term::is_literal(quad.object) {
        return Ok(());
    }
    ask(object, None, Trait::Feature { set, value: subject, is_subject: true, predicate, member: object })
}

/// Completes the topic of each [`Pending`] stance with its neighbour's set.
#[derive(Clone)]
pub struct Neighbours;

impl Join for Neighbours {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        identity_entry(line, entry)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(Pending::decode(line)?.neighbour, &line)
    }

    fn answer(line: &[u8], set: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let pending = Pending::decode(line)?;
        let mut stance = Trait::decode(pending.stance.0)?;
        if let Trait::Stance { topic, .. } = &mut stance {
            *topic = topic.and(set.and_then(Id::parse).unwrap_or(pending.neighbour));
        }
        out.emit(&stance)
    }
}

/// Parts the lines of `identity-sets` into those of sound sets and those of the table's.
#[derive(Clone)]
pub struct Sift;

impl Join for Sift {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        entry(Id::decode(line)?, b"")
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(Id::of(Identity::decode(line)?.pivot), &line)
    }

    fn answer(line: &[u8], is_suspect: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        out.emit_to(Channel(is_suspect.is_some().into()), &line)
    }
}

/// Sends members (input 0) and their traits (input 1) to their set.
#[derive(Clone)]
pub struct BySet;

impl Mapper for BySet {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 1 {
            return out.emit(&line);
        }
        let Identity { term, pivot } = Identity::decode(line)?;
        out.emit(&Trait::Member { set: Id::of(pivot), term, is_pivot: term == pivot })
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
