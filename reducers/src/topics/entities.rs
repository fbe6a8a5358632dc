use quadmill_stages::topics::classes::ClassDefinition;
use quadmill_stages::topics::graph::{IriFact, NodeFact, UntypedEntity};
use quadmill_stages::topics::jobs::entities::{Out, Reduce};
use quadmill_streaming::{Group, Id, Packed, Result};

/// The most classes, parents and relations of one term that count.
const MOST_LISTED: usize = 64;

#[derive(Default)]
pub struct Reducer;

/// Items come in order, so a repeat follows its first.
fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.last() != Some(&item) && list.len() < MOST_LISTED {
        list.push(item);
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<IriFact>, out: &mut Out) -> Result<()> {
        let [mut class_iri, mut entity, mut label]: [Vec<u8>; 3] = Default::default();
        let (mut parents, mut classes, mut relations) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_schema_term = false;
        while let Some(fact) = facts.next_record()? {
            match fact {
                IriFact::Class { iri, parent, .. } => {
                    iri.clone_into(&mut class_iri);
                    parent.into_iter().for_each(|parent| add_once(&mut parents, Id::of(parent)));
                }
                IriFact::SchemaTerm { .. } => is_schema_term = true,
                IriFact::Type { class, term, .. } if class_iri.is_empty() && !is_schema_term => {
                    term.clone_into(&mut entity);
                    add_once(&mut classes, class);
                }
                IriFact::Label { literal, .. } if label.is_empty() => literal.clone_into(&mut label),
                IriFact::Edge { .. } if entity.is_empty() => break,
                IriFact::Edge { node, relation, other } => {
                    add_once(&mut relations, relation);
                    out.neighbours.push(&NodeFact::Neighbour { node: other, other: node, kind: None })?;
                }
                IriFact::Type { .. } | IriFact::Label { .. } => {}
            }
        }
        if !class_iri.is_empty() {
            let (label, parents) = ((!label.is_empty()).then_some(&label[..]), Packed::of(&parents)?);
            out.classes.push(&ClassDefinition { iri: &class_iri, label, parents: parents.field() })?;
        } else if !entity.is_empty() {
            let (classes, relations) = (Packed::of(&classes)?, Packed::of(&relations)?);
            let (classes, relations) = (classes.field(), relations.field());
            out.entities.push(&UntypedEntity { id: facts.key()?, term: &entity, classes, relations })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::topics::jobs::Entities;

    use crate::testing::{parse, records, run};

    #[test]
    fn an_entity_is_typed_by_the_crawl_and_is_no_class() {
        let a = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
        let quads = &parse(&format!(
            "<a:x> {a} <a:Mill> <a:g> .
             <a:x> <a:near> <a:untyped> <a:g> .
             <a:untyped> <a:near> <a:y> <a:g> .
             <a:Mill> {a} <a:Kind> <a:g> ."
        ));
        let trusted_quads = &parse(&format!("<a:y> {a} <a:Pond> <a:t> ."));
        let done = run(&Entities { blacklist: Default::default(), language: "en".to_owned(), quads, trusted_quads });
        assert_eq!(Vec::from_iter(records(&done.entities).iter().map(|it| it.term)), [b"<a:x>"]);
        assert_eq!(Vec::from_iter(records(&done.classes).iter().map(|it| it.iri)), [b"<a:Kind>", b"<a:Mill>"]);
        assert_eq!(done.neighbours.lines(), 1);
    }
}
