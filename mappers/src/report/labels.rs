use std::sync::Arc;

use foldhash::HashSet;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::report::jobs::labels::{Map, MapOut, Setup};
use quadmill_stages::report::{Section, SectionOrLabel};
use quadmill_stages::words;
use quadmill_streaming::{FromSetup, Id, Json, Result};
use serde_json::{Value, json};

use super::findings::domain_of;

const LONGEST_LABEL: usize = 120;

#[derive(Clone)]
pub struct Mapper {
    shown_terms: Arc<HashSet<Id>>,
}

fn collect_terms(value: &Value, terms: &mut HashSet<Id>) {
    match value {
        Value::String(text) if text.starts_with(['<', '_']) => _ = terms.insert(Id::of(text.as_bytes())),
        Value::Array(items) => items.iter().for_each(|item| collect_terms(item, terms)),
        Value::Object(members) => members.values().for_each(|member| collect_terms(member, terms)),
        _ => {}
    }
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let mut terms = HashSet::default();
        setup.sections.for_each(|section| section.get().map(|section| collect_terms(&json!(section), &mut terms)))?;
        Ok(Self { shown_terms: Arc::new(terms) })
    }
}

impl Map for Mapper {
    fn unlabelled(&mut self, section: Json<Section>, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&SectionOrLabel::Section { name: section.get()?.section.as_bytes(), section })
    }

    fn quads(&mut self, Quad { subject, predicate, object, source }: Quad, out: &mut MapOut) -> Result<()> {
        let Some(label) = words::is_label(predicate).then(|| Literal::of(object)).flatten() else { return Ok(()) };
        if !(1..=LONGEST_LABEL).contains(&label.escaped.len()) || !self.shown_terms.contains(&Id::of(subject)) {
            return Ok(());
        }
        let is_hearsay = domain_of(source) != domain_of(subject);
        let flaws =
            4 * u32::from(is_hearsay) + 2 * u32::from(label.is_foreign()) + u32::from(predicate != vocab::RDFS_LABEL);
        out.shuffle.push(&SectionOrLabel::Label { term: subject, flaws, literal: object })
    }
}
