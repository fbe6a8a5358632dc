//! Finding the sets that may contradict themselves, and splitting those that do.

mod report;

use std::sync::Arc;

use quadmill_stages::components::Member;
use quadmill_stages::disambiguate::{
    self, Bonds, Clusters, Contest, Params, Split, Stances, Topics, Trait, Value, Witness,
};
use quadmill_stages::string;
use quadmill_streaming::old::{Group, Id, IdIndex, Output, Reducer, Result, Setup, Spool};

use self::report::Report;

/// Names each set in which two members have values on one topic that may disagree.
pub struct Suspect(Arc<Topics>);

impl Reducer for Suspect {
    fn new(setup: &Setup) -> Result<Self> {
        Topics::of_job(setup).map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (set, mut keys, mut first_seated, mut are_two_seated) = (group.key(), Vec::new(), None, false);
        let (mut first_on_topic, mut contest) = ((Id::default(), Id::default()), Contest::default());
        while let Some(found) = group.next_record()? {
            match found {
                Trait::Seated { key, member, .. } => {
                    keys.extend((keys.last() != Some(&key)).then_some(key));
                    are_two_seated |= *first_seated.get_or_insert(member) != member;
                }
                Trait::Stance { topic, member, value, text, .. } => {
                    if first_on_topic.0 != topic {
                        (first_on_topic, contest) = ((topic, member), Contest::default());
                    }
                    contest.add(Value { value, text });
                    if contest.is_open() && member != first_on_topic.1 {
                        return out.emit(&set);
                    }
                }
                _ => {}
            }
        }
        if are_two_seated && !Contest::among_seats(&self.0, &keys).is_empty() { out.emit(&set) } else { Ok(()) }
    }
}

/// Rebuilds each suspect set. Texts wait in spools, where they have the numbers of their members and witnesses.
pub struct Rebuild {
    max_set: u32,
    topics: Arc<Topics>,
    terms: Spool,
    witnesses: Spool,
}

impl Reducer for Rebuild {
    fn new(setup: &Setup) -> Result<Self> {
        let (Params { max_set, .. }, topics) = (setup.params()?, Topics::of_job(setup)?);
        Ok(Self { max_set, topics, terms: Spool::new(setup), witnesses: Spool::new(setup) })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut members, mut stances, mut bonds) = (IdIndex::with_capacity(0), Stances::default(), Bonds::default());
        let mut split = Split { set: String::new(), size: 0, contradictions: vec![], parts: vec![], truncated: false };
        let mut witnesses = 0;
        while let Some(found) = group.next_record()? {
            let number = |member| members.get(member).unwrap_or_default();
            let witness = match found {
                Trait::Member { term, is_pivot, .. } => {
                    split.size += 1;
                    if is_pivot {
                        split.set = string(term);
                    }
                    if split.size <= self.max_set.into() {
                        members.insert(Id::of(term));
                        self.terms.push(&term)?;
                    }
                    None
                }
                _ if split.size > self.max_set.into() => break,
                Trait::Seated { key, member, statement, .. } => stances
                    .seat(key, number(member), witnesses)
                    .then_some(Witness { rule: None, terms: b"", statement }),
                Trait::Stance { topic, member, value, text, rule, terms, statement, .. } => {
                    let is_new = stances.take(topic, number(member), Value { value, text }, witnesses);
                    is_new.then_some(Witness { rule: Some(rule), terms, statement })
                }
                Trait::Bond { group, value, weight, a, b, .. } => {
                    bonds.tie(group, value, weight, [a, b].map(number));
                    None
                }
                Trait::Feature { value, is_subject, predicate, member, .. } => {
                    bonds.describe((value, is_subject, predicate), number(member));
                    None
                }
            };
            if let Some(witness) = witness {
                self.witnesses.push(&witness)?;
                witnesses += 1;
            }
        }
        if split.size > self.max_set.into() {
            self.terms.drain(|_| Ok(()))?;
            out.count(disambiguate::DISSOLVED, 1);
            out.count(disambiguate::PARTS, split.size);
            return out.emit_json(disambiguate::SPLITS_CHANNEL, &Split { truncated: true, ..split });
        }
        let ids = Vec::from(members.ids());
        drop(members);
        let report = Report::new(Clusters::new(ids.len(), &self.topics, stances, bonds), ids.len());
        for (member, &id) in ids.iter().enumerate() {
            let part = report.part_with_others(member);
            part.map_or(Ok(()), |part| out.emit_to(disambiguate::MEMBERS, &Member { id, component: ids[part] }))?;
        }
        let parts = report.fill(&mut split, &self.topics, &mut self.terms, &mut self.witnesses)?;
        if parts == 1 {
            return Ok(());
        }
        out.count(disambiguate::PARTS, parts as u64);
        out.emit_json(disambiguate::SPLITS_CHANNEL, &split)
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
