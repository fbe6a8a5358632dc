//! Counting the pairs of labelled entities that share a topic.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, ensure};
use quadmill_stages::disambiguate::IDENTITIES;
use quadmill_stages::topics::TOPIC_INSTANCES;
use quadmill_streaming::Id;

use super::gold::{Gold, Scope};
use super::{Counts, EvaluateArgs, pairs, warn_unless};
use crate::results::Results;

pub fn count_pairs(results: &Results, args: &EvaluateArgs, gold: &Gold) -> Result<Counts> {
    let path = args.gold.display();
    // Labels that are IRIs make a table of pairs, but such a label would count as an entity.
    ensure!(
        gold.scope == Scope::LabelledTerms,
        "topics need a table of entities with labels that are no IRIs, and {path} has pairs"
    );
    // Topics name each entity by its pivot.
    let mut aliases: HashMap<Id, Vec<Id>> = HashMap::new();
    if results.has(IDENTITIES) {
        results.for_each(IDENTITIES, |identity| {
            let [term, pivot] = [identity.term, identity.pivot].map(Id::of);
            if term != pivot && gold.entity(term).is_some() {
                aliases.entry(pivot).or_default().push(term);
            }
            Ok(())
        })?;
    }
    let mut members: HashMap<(Id, u32), BTreeSet<Id>> = HashMap::new();
    results.for_each(TOPIC_INSTANCES, |line| {
        let pivot = Id::of(line.entity);
        for &term in aliases.get(&pivot).into_iter().flatten().chain([&pivot]) {
            gold.entity(term)
                .into_iter()
                .for_each(|label| _ = members.entry((term, label)).or_default().insert(Id::of(line.topic)));
        }
        Ok(())
    })?;
    warn_unless(!members.is_empty(), args);

    // An entity may be in several topics, so those with the same topics and label are counted together.
    let mut groups: HashMap<_, u64> = HashMap::new();
    members.into_iter().for_each(|((_, label), topics)| *groups.entry((label, topics)).or_default() += 1);
    let (groups, mut counts) = (Vec::from_iter(groups), Counts { expected: pairs(gold.sizes()), ..Counts::default() });
    for (place, ((label, topics), size)) in groups.iter().enumerate() {
        let sharing = groups[..place].iter().filter(|((_, theirs), _)| !topics.is_disjoint(theirs));
        let across = sharing.map(|((theirs, _), others)| (theirs, size * others));
        for (theirs, found) in across.chain([(label, pairs([*size]))]) {
            counts.found += found;
            counts.correct += if theirs == label { found } else { 0 };
        }
    }
    Ok(counts)
}
