//! Whether a source may make a rule.

use quadmill_rdf::{Triple, term, vocab, xsd};
use quadmill_streaming::CounterKey;
use serde::{Deserialize, Serialize};

use super::{AxiomVerdict, Rule, SchemaStatement, Settings};
use crate::blacklist::Blacklist;
use crate::string;

/// A term of an axiom, with its document.
#[derive(Clone, Copy)]
pub struct AxiomTerm<'a> {
    pub text: &'a [u8],
    pub document: Option<&'a [u8]>,
}

/// A rule that the statements of a source would give.
pub struct ProposedRule<'a> {
    rule: Rule,
    pub(super) triples: Vec<Triple<'a>>,
    pub(super) terms: Vec<AxiomTerm<'a>>,
    fault: Option<String>,
}

impl<'a> ProposedRule<'a> {
    pub(super) fn new(rule: Rule, statements: &[&SchemaStatement<'a>], terms: Vec<AxiomTerm<'a>>) -> Self {
        Self { rule, triples: statements.iter().map(|statement| statement.triple).collect(), terms, fault: None }
    }

    pub(super) fn broken(self, fault: String) -> Self {
        Self { fault: Some(fault), ..self }
    }

    /// How many triples it has.
    pub fn size(&self) -> u64 {
        self.triples.len() as u64
    }

    /// Why it is no axiom, whoever states it.
    fn fault(&self) -> Option<String> {
        let classes_and_properties = match self.rule {
            Rule::OneOf | Rule::AllDifferent | Rule::AllDistinct => 0..1,
            Rule::HasValue | Rule::HasValueBack => 0..2,
            Rule::DeniedIndividual | Rule::DeniedValue => 2..3,
            _ => 0..self.terms.len(),
        };
        let literal = || self.terms[classes_and_properties].iter().find(|term| term::is_literal(term.text));
        let ill_typed = || self.triples.iter().find(|triple| xsd::is_ill_typed(triple.object));
        (self.fault.clone())
            .or_else(|| literal().map(|term| format!("{} is a literal, not a class or property", string(term.text))))
            .or_else(|| ill_typed().map(|triple| format!("{} is ill-typed", string(triple.object))))
    }
}

/// The kinds of reason for which an axiom is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Refusal {
    /// It is about another's term.
    Foreign,
    /// It is about a term of RDF, RDFS or OWL.
    Core,
    /// It is no axiom.
    Malformed,
    /// The user does not believe its source.
    Blacklisted,
    /// Its source has more lists and restrictions than a reducer holds.
    Oversized,
}

impl Refusal {
    /// Whether another source could have stated the axiom.
    pub fn is_for_its_source(self) -> bool {
        matches!(self, Self::Foreign | Self::Blacklisted)
    }
}

impl CounterKey for Refusal {
    fn all() -> impl IntoIterator<Item = Self> {
        [Self::Foreign, Self::Core, Self::Malformed, Self::Blacklisted, Self::Oversized]
    }

    fn counter(self) -> impl AsRef<str> {
        match self {
            Self::Foreign => "refused-foreign",
            Self::Core => "refused-core",
            Self::Malformed => "refused-malformed",
            Self::Blacklisted => "refused-blacklisted",
            Self::Oversized => "refused-oversized",
        }
    }
}

type Outcome = Option<(Refusal, String)>;

/// What one source may say about which terms.
pub struct Authority {
    source: Vec<u8>,
    is_trusted: bool,
    owns_all: bool,
    is_blacklisted: bool,
}

impl Authority {
    /// That of `source`, which is trusted if it is a `--schema` file.
    pub fn new(source: &[u8], is_trusted: bool, settings: &Settings, blacklist: &Blacklist) -> Self {
        let is_file = source.get(..6).is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"<file:"));
        let is_blacklisted = !is_trusted && blacklist.has(source);
        Self {
            source: source.to_owned(),
            is_trusted,
            owns_all: is_trusted || is_file || !settings.authority,
            is_blacklisted,
        }
    }

    /// One verdict; or two, where a list's members are not all the source's own.
    pub fn decide(&self, proposal: &ProposedRule<'_>) -> Vec<AxiomVerdict> {
        let terms = &proposal.terms[..];
        let outcome = match (proposal.fault(), proposal.rule) {
            _ if self.is_blacklisted => Some((Refusal::Blacklisted, "the source is in reason.blacklist".to_owned())),
            (Some(fault), _) => Some((Refusal::Malformed, fault)),
            (_, Rule::Union) => return self.union(proposal),
            (_, Rule::AllDisjointClasses | Rule::AllDisjointProperties) => return self.all_disjoint(proposal),
            // These say no more about individuals than any source may assert.
            (_, Rule::OneOf | Rule::AllDifferent | Rule::AllDistinct) => None,
            (_, Rule::DeniedIndividual | Rule::DeniedValue) => core(&terms[2..3]),
            (_, Rule::SomeValue) => self.triggered_by(&terms[1..2]),
            (_, Rule::HasValueBack) => core(&terms[1..2]).or_else(|| self.foreign(&terms[1..3])),
            (_, Rule::NoneOfClass) => core(terms).or_else(|| self.foreign(&terms[..2])),
            (_, Rule::None | Rule::NoThing | Rule::AtMostOne | Rule::AtMostOneThing)
            | (_, Rule::DisjointClasses | Rule::DisjointProperties | Rule::Complement) => self.triggered_by(terms),
            _ => self.triggered_by(&terms[..1]),
        };
        vec![self.verdict(proposal, terms, outcome)]
    }

    /// The verdict on all proposals that are left, once the source is past the limit.
    pub fn oversized(&self, limit: u64) -> AxiomVerdict {
        let reason = format!(
            "the lists and restrictions of this source have over {limit} statements (schema.max_statements); \
             those that are not listed were not read"
        );
        let nothing = ProposedRule::new(Rule::Union, &[], Vec::new());
        AxiomVerdict { rule: None, ..self.verdict(&nothing, &[], Some((Refusal::Oversized, reason))) }
    }

    fn owns(&self, term: &AxiomTerm<'_>) -> bool {
        self.owns_all
            || term::is_blank(term.text)
            || (term.document == Some(&self.source) && !vocab::is_core(term.text))
    }

    /// Refuses a rule if one of its triggers is of the core, or none is the source's own.
    fn triggered_by(&self, triggers: &[AxiomTerm<'_>]) -> Outcome {
        core(triggers).or_else(|| self.foreign(triggers))
    }

    fn foreign(&self, terms: &[AxiomTerm<'_>]) -> Outcome {
        const MOST_NAMED: usize = 3;
        let describe = |term: &AxiomTerm<'_>| match term.document {
            Some(document) => format!("{}, whose document is {}", string(term.text), string(document)),
            None if term::is_literal(term.text) => "a literal".to_owned(),
            None => format!("{}, whose document is not in the crawl", string(term.text)),
        };
        (!terms.iter().any(|term| self.owns(term))).then(|| {
            let more = (terms.len() > MOST_NAMED).then(|| format!("{} more", terms.len() - MOST_NAMED));
            let named: Vec<_> = terms.iter().take(MOST_NAMED).map(describe).chain(more).collect();
            (Refusal::Foreign, format!("the source is not authoritative for {}", named.join(", nor for ")))
        })
    }

    /// Each member triggers a rule of its own.
    fn union(&self, proposal: &ProposedRule<'_>) -> Vec<AxiomVerdict> {
        let refusal = |member: &AxiomTerm<'_>| self.triggered_by(&[*member]).map(|(refusal, _)| refusal);
        let verdict = |kind| {
            let members = proposal.terms[1..].iter().filter(|member| refusal(member) == kind);
            let terms: Vec<_> = proposal.terms[..1].iter().chain(members).copied().collect();
            (terms.len() > 1).then(|| self.verdict(proposal, &terms, self.triggered_by(&terms[1..])))
        };
        [None, Some(Refusal::Foreign), Some(Refusal::Core)].into_iter().filter_map(verdict).collect()
    }

    /// Each pair of members is a constraint, for which either must be the source's own.
    fn all_disjoint(&self, proposal: &ProposedRule<'_>) -> Vec<AxiomVerdict> {
        let (of_core, others): (Vec<_>, Vec<_>) = proposal.terms.iter().partition(|term| vocab::is_core(term.text));
        let foreign: Vec<_> = others.iter().filter(|term| !self.owns(term)).copied().collect();
        let has_own = foreign.len() < others.len();
        let accepted = has_own.then(|| self.verdict(proposal, &others, None));
        let between_foreign = (foreign.len() > usize::from(has_own || !of_core.is_empty()))
            .then(|| self.verdict(proposal, &foreign, self.foreign(&foreign)));
        let with_core = core(&of_core).map(|outcome| self.verdict(proposal, &of_core, Some(outcome)));
        [accepted, between_foreign, with_core].into_iter().flatten().collect()
    }

    fn verdict(&self, proposal: &ProposedRule<'_>, terms: &[AxiomTerm<'_>], outcome: Outcome) -> AxiomVerdict {
        let members = match proposal.rule {
            _ if outcome.is_some() => &[],
            Rule::OneOf => &terms[1..],
            Rule::AllDisjointClasses | Rule::AllDisjointProperties => terms,
            _ => &[],
        };
        let (refusal, reason) = outcome.unzip();
        AxiomVerdict {
            axiom: proposal.triples.iter().map(|triple| format!("{triple} .")).collect::<Vec<_>>().join("\n"),
            source: string(&self.source),
            accepted: refusal.is_none(),
            reason,
            refusal,
            rule: Some(proposal.rule),
            terms: terms.iter().map(|term| string(term.text)).collect(),
            foreign: members.iter().filter(|term| !self.owns(term)).map(|term| string(term.text)).collect(),
            trusted: self.is_trusted,
        }
    }
}

fn core(triggers: &[AxiomTerm<'_>]) -> Outcome {
    let term = triggers.iter().find(|term| vocab::is_core(term.text))?;
    Some((Refusal::Core, format!("{} is a term of RDF, RDFS or OWL, which triggers no rule", string(term.text))))
}
