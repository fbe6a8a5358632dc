use quadmill_rdf::term;
use quadmill_stages::reason::hierarchy::Mention;
use quadmill_stages::reason::jobs::hierarchy::{Map, MapOut};
use quadmill_stages::schema::{Axiom, Rule};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    /// Sends the terms that the axiom may put under others.
    fn mentioning(&mut self, Axiom { rule, source, terms, .. }: Axiom, out: &mut MapOut) -> Result<()> {
        let (skipped, taken) = match rule {
            Rule::Union => (1, usize::MAX),
            Rule::Chain | Rule::IntersectionBack => (1, 1),
            Rule::HasValue | Rule::AllValues | Rule::NarrowerSomeValue => (0, 1),
            _ => (0, usize::from(rule <= Rule::Intersection)),
        };
        let mut named = terms.fields().skip(skipped).take(taken).filter(|term| term::is_iri(term));
        named.try_for_each(|term| out.shuffle.push(&Mention { term, rule, source }))
    }
}
