//! Why two entities were linked.

use std::collections::{HashMap, HashSet, VecDeque};

use anyhow::Result;
use quadmill_stages::ingest::QUADS;
use quadmill_stages::string;

use super::linked_sets::LinkedSets;
use super::score::{LinkRun, Score};
use super::{Page, shared};
use crate::accepted_links::AcceptedLink;
use crate::results::Results;

/// The links that lead from one pivot to another. They form a forest, so there is one way at most.
pub fn way<'a>(links: &'a [AcceptedLink], [from, to]: [&[u8]; 2]) -> Option<Vec<&'a AcceptedLink>> {
    let mut steps_from: HashMap<&[u8], Vec<(&[u8], &AcceptedLink)>> = HashMap::new();
    for link in links {
        let [a, b] = &link.ends;
        steps_from.entry(a).or_default().push((b, link));
        steps_from.entry(b).or_default().push((a, link));
    }
    let (mut queue, mut seen) = (VecDeque::from([(from, Vec::new())]), HashSet::from([from]));
    while let Some((at, way)) = queue.pop_front() {
        if at == to {
            return Some(way);
        }
        let steps = steps_from.get(at).into_iter().flatten().filter(|(next, _)| seen.insert(next));
        queue.extend(steps.map(|&(next, link)| (next, [&way[..], &[link]].concat())));
    }
    None
}

/// Writes a link, and if `in_full` its score and the values and the neighbours that made it.
pub fn explain(
    results: &Results,
    links: &[AcceptedLink],
    link: &AcceptedLink,
    in_full: bool,
    page: &mut Page,
) -> Result<()> {
    let ([a, b], score) = (link.ends.each_ref().map(|end| string(end)), link.score.parse::<f64>()?);
    page.heading(format!("{a} and {b} were linked in round {}, with score {score:.4}.", link.round));
    if !in_full {
        return Ok(());
    }
    // A side is all that was one before the link's round.
    let earlier = Vec::from_iter(links.iter().filter(|other| other.round < link.round));
    let sets = LinkedSets::read(results, &earlier, link.ends.each_ref().map(Vec::as_slice))?;
    if let Some(run) = LinkRun::read(results) {
        page.line(0, run.threshold());
        Score::read(results, &run, &sets)?.write(&sets, page);
    }
    if results.has(QUADS) && !shared::write(results, &sets, page)? {
        page.heading("It rests on blank nodes that were matched, or on faint likenesses.");
    }
    Ok(())
}
