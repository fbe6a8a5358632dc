//! Property copying: `rdfa:copy` gives its subject the properties of an `rdfa:Pattern`.

use foldhash::{HashMap, HashSet};

use crate::read::html::statements::{Excess, Statements, Term, iri, rdf};

/// Applies the patterns among the statements from `start` on, and removes those that were used.
pub fn copy(statements: &mut Statements<'_>, start: usize) -> Result<(), Excess> {
    let [copy, pattern] = ["copy", "Pattern"].map(|name| iri(format!("{}{name}", super::RDFA)));
    if statements.triples[start..].iter().all(|([_, predicate, _], _)| *predicate != copy) {
        return Ok(());
    }
    let (triples, is_a) = (statements.triples.split_off(start), rdf("type"));
    let is_mark = |[_, predicate, object]: &[Term; 3]| *predicate == is_a && *object == pattern;
    let mut patterns: HashMap<&Term, Vec<&[Term; 3]>> =
        triples.iter().filter(|(triple, _)| is_mark(triple)).map(|([subject, ..], _)| (subject, Vec::new())).collect();
    for (triple, _) in triples.iter().filter(|(triple, _)| !is_mark(triple)) {
        patterns.get_mut(&triple[0]).into_iter().for_each(|properties| properties.push(triple));
    }
    let is_use = |[_, predicate, object]: &[Term; 3]| *predicate == copy && patterns.contains_key(object);
    let used = HashSet::from_iter(triples.iter().filter(|(triple, _)| is_use(triple)).map(|([.., object], _)| object));
    for (own, line) in triples.iter().filter(|([subject, ..], _)| !used.contains(subject)) {
        let (mut waiting, mut seen) = (vec![own], HashSet::default());
        while let Some(triple @ [_, predicate, object]) = waiting.pop() {
            statements.spend(0, *line)?;
            if !is_use(triple) {
                statements.add([&own[0], predicate, object], *line)?;
            } else if seen.insert(object) {
                waiting.extend(&patterns[object]);
            }
        }
    }
    Ok(())
}
