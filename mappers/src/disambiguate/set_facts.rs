use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::disambiguate::confidence::SetFact;
use quadmill_stages::disambiguate::jobs::set_facts::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::evidence::{Details, Evidence};
use quadmill_stages::identity::{Identity, MergeRule, names};
use quadmill_streaming::{FromSetup, Id, Result, json};
use serde::Deserialize;

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
}

/// All that is read of the details of evidence, which spares copying its statements.
#[derive(Deserialize)]
struct Strength {
    weight: Option<u32>,
    group: Option<String>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.blacklist.clone() })
    }
}

impl Join for Mapper {
    /// A set is named by its pivot.
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        table.insert(Id::of(term), &Id::of(pivot))
    }

    fn evidence(&mut self, Evidence { a, b, rule, details }: Evidence, probes: &mut Probes) -> Result<()> {
        let ([a, b], Strength { weight, group }) = ([a, b].map(Id::of), json::parse(details.bytes())?);
        if let Some([_, value]) = (Details { group, ..Details::default() }).group_ids() {
            let holder = |member| probes.push(member, &SetFact::Holder { set: member, value, member });
            return [a, b].into_iter().try_for_each(holder);
        }
        let weight = (!matches!(rule, MergeRule::Spelling | MergeRule::Verdict)).then(|| weight.unwrap_or(1));
        probes.push(a, &SetFact::Link { set: a, weight, a, b })
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        let name = names::in_statement(&quad).filter(|_| !self.blacklist.has(quad.source));
        let Some((is_foreign, is_part)) = name else { return Ok(()) };
        let member = Id::of(quad.subject);
        probes.push(member, &SetFact::Name { set: member, member, is_foreign, is_part, literal: quad.object })
    }

    fn joined(mut fact: SetFact, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(set) = set else { return Ok(()) };
        *fact.set_mut() = set;
        out.facts.push(&fact)
    }
}
