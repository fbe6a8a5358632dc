use foldhash::HashMap;
use quadmill_rdf::term;
use quadmill_stages::concepts::facts::{ConceptFact, Slot, TermFact};
use quadmill_stages::concepts::jobs::terms::{Out, Reduce};
use quadmill_stages::concepts::vocabularies::OutlineFact;
use quadmill_stages::string;
use quadmill_streaming::{Group, Id, Result};

use super::slot_limit::SlotLimit;

/// The most facts about the blank nodes of one source that are kept.
const MOST_PARTS: usize = 500_000;
/// The most nodes of one class expression that are looked at.
const MOST_STEPS: usize = 64;

/// A group has the facts of one term, or those with the blank nodes of one source.
#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<TermFact>, out: &mut Out) -> Result<()> {
        let (mut own, mut blanks) = (Term::default(), BlankNodes::default());
        while let Some(fact) = facts.next_record()? {
            match fact {
                TermFact::OfTerm { slot, value, .. } => own.add(slot, value, out)?,
                TermFact::OfBlank { slot, value, node, .. } => blanks.add(node, slot, value),
                TermFact::ToBlank { slot, node, term, .. } => blanks.resolve(term, slot, node, out)?,
                TermFact::Header { source, iri, is_ontology, .. } => {
                    out.outline.push(&OutlineFact::Header { source, iri, is_ontology })?;
                }
                TermFact::Import { importer, imported, .. } => {
                    out.outline.push(&OutlineFact::Import { importer, imported })?;
                }
            }
        }
        if own.uses > 0 {
            out.described.push(&ConceptFact::new(&own.concept, Slot::Uses, own.uses.to_string().as_bytes()))?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct Term {
    /// Its IRI, once it is known to be a concept.
    concept: Vec<u8>,
    /// The concepts that have its labels, and whether as synonyms.
    label_of: Vec<(Vec<u8>, bool)>,
    limit: SlotLimit,
    uses: u64,
}

impl Term {
    fn add(&mut self, slot: Slot, value: &[u8], out: &mut Out) -> Result<()> {
        if slot == Slot::Uses {
            self.uses += string(value).parse::<u64>().unwrap_or_default();
            return Ok(());
        }
        if !self.limit.admits(slot, value) {
            return Ok(());
        }
        match slot {
            _ if slot <= Slot::Concept => value.clone_into(&mut self.concept),
            Slot::LabelOf | Slot::SynonymOf => self.label_of.push((value.to_owned(), slot == Slot::SynonymOf)),
            Slot::Label | Slot::ForeignLabel => {
                let as_synonym = if slot == Slot::Label { Slot::Synonym } else { Slot::ForeignSynonym };
                for (concept, is_synonym) in &self.label_of {
                    out.described.push(&ConceptFact::new(
                        concept,
                        if *is_synonym { as_synonym } else { slot },
                        value,
                    ))?;
                }
            }
            _ => {}
        }
        if self.concept.is_empty() { Ok(()) } else { out.described.push(&ConceptFact::new(&self.concept, slot, value)) }
    }
}

/// The class expressions of one source.
#[derive(Default)]
struct BlankNodes {
    parts: HashMap<Id, Vec<(Slot, Vec<u8>)>>,
    count: usize,
    last: Option<(Id, Slot, Id)>,
}

impl BlankNodes {
    fn add(&mut self, node: &[u8], slot: Slot, value: &[u8]) {
        let fact = (Id::of(node), slot, Id::of(value));
        if self.count < MOST_PARTS && self.last.replace(fact) != Some(fact) {
            self.parts.entry(fact.0).or_default().push((slot, value.to_owned()));
            self.count += 1;
        }
    }

    /// Gives `term` the classes within the blank `node` that it has in `slot`.
    fn resolve(&self, term: &[u8], slot: Slot, node: &[u8], out: &mut Out) -> Result<()> {
        let mut pending = vec![(slot, node)];
        for _ in 0..MOST_STEPS {
            let Some((slot, node)) = pending.pop() else { break };
            if term::is_iri(node) {
                out.described.push(&ConceptFact::new(term, slot, node))?;
            }
            let within = self.parts.get(&Id::of(node)).into_iter().flatten().take(MOST_STEPS);
            // A class under a union is not under its parts.
            let role = |part| if part == Slot::Related { Some(part) } else { (slot != Slot::Parent).then_some(slot) };
            pending.extend(within.filter_map(|(part, value)| Some((role(*part)?, &value[..]))));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concepts::jobs::Terms;

    use super::*;
    use crate::testing::{parse, records, run};

    /// The terms and values of a slot, for statements whose predicates are in RDFS, OWL or RDF.
    fn described(statements: &str, slot: Slot) -> Vec<[String; 2]> {
        let quads = (statements.replace("<rdfs:", "<http://www.w3.org/2000/01/rdf-schema#"))
            .replace("<owl:", "<http://www.w3.org/2002/07/owl#")
            .replace("<rdf:", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#");
        let (blacklist, verdicts) = (Default::default(), &Default::default());
        let done = run(&Terms { blacklist, quads: &parse(&quads), trusted_quads: &parse(""), verdicts });
        let facts = records(&done.described).into_iter().filter(|fact| fact.slot == slot);
        facts.map(|fact| [fact.term, fact.value].map(string)).collect()
    }

    #[test]
    fn the_parts_of_a_union_in_the_same_source_are_domains_but_no_parents() {
        let statements = "<a:p> <rdfs:domain> _:u <a:g> .
                          <a:C> <rdfs:subClassOf> _:u <a:g> .
                          _:u <owl:unionOf> _:l <a:g> .
                          _:l <rdf:first> <a:A> <a:g> .
                          _:l <rdf:first> <a:B> <a:other> .";
        assert_eq!(described(statements, Slot::Domain), [["<a:p>", "<a:A>"]]);
        assert!(described(statements, Slot::Parent).is_empty());
    }

    #[test]
    fn uses_add_up_and_only_concepts_keep_their_labels() {
        let statements = "<a:x> <rdf:type> <a:C> <a:g> .
                          <a:y> <rdf:type> <a:C> <a:g> .
                          <a:x> <rdfs:label> \"x\" <a:g> .
                          <a:C> <rdfs:label> \"c\" <a:g> .
                          <a:z> <rdf:type> <a:C> <a:g> .";
        assert_eq!(described(statements, Slot::Uses), [["<a:C>", "3"]]);
        assert_eq!(described(statements, Slot::Label), [["<a:C>", "\"c\""]]);
    }
}
