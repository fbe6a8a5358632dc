//! Whether a source may make a rule.

use quadmill_rdf::document::Candidates;
use quadmill_rdf::{Triple, term, value, vocab, xsd};
use quadmill_streaming::CounterKey;
use serde::{Deserialize, Serialize};

use super::{AxiomVerdict, Rule, SchemaStatement, Settings};
use crate::blacklist::Blacklist;
use crate::reason::RuleSet;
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
    /// What it is, if no rule exists for it.
    lacks_rule: Option<&'static str>,
}

impl<'a> ProposedRule<'a> {
    pub(super) fn new(rule: Rule, statements: &[&SchemaStatement<'a>], terms: Vec<AxiomTerm<'a>>) -> Self {
        Self {
            rule,
            triples: statements.iter().map(|statement| statement.triple).collect(),
            terms,
            fault: None,
            lacks_rule: None,
        }
    }

    pub(super) fn without_rule(statement: &SchemaStatement<'a>, what: &'static str) -> Self {
        let subject = AxiomTerm { text: statement.triple.subject, document: statement.subject_document };
        Self { lacks_rule: Some(what), ..Self::new(Rule::SubClass, &[statement], vec![subject]) }
    }

    pub(super) fn broken(self, fault: String) -> Self {
        Self { fault: Some(fault), ..self }
    }

    /// How many triples it has, unless it is only the other direction of the one before it.
    pub fn size(&self) -> u64 {
        let is_repeat = matches!(self.rule, Rule::IntersectionBack | Rule::NarrowerSomeValue | Rule::WiderAllValues);
        if is_repeat { 0 } else { self.triples.len() as u64 }
    }

    /// Why it is no axiom, whoever states it.
    fn fault(&self) -> Option<String> {
        let classes_and_properties = match self.rule {
            Rule::OneOf | Rule::AllDifferent | Rule::AllDistinct => 0..1,
            Rule::HasValue | Rule::HasValueBack => 0..2,
            Rule::DeniedIndividual | Rule::DeniedValue => 2..3,
            _ => 0..self.terms.len(),
        };
        let value = || self.terms[classes_and_properties].iter().find(|term| term::is_value(term.text));
        let ill_typed = || self.triples.iter().find(|triple| xsd::is_ill_typed(triple.object));
        (self.fault.clone())
            .or_else(|| {
                value().map(|it| format!("{} is {}, not a class or property", string(it.text), kind_of_value(it.text)))
            })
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
    /// Its source has more lists and restrictions than a reducer holds, or more axioms than its share.
    Oversized,
    /// None of the rules in use is for it.
    Unsupported,
    /// It would infer too much.
    Explosive,
}

impl Refusal {
    /// Whether another source could have stated the axiom.
    pub fn is_for_its_source(self) -> bool {
        matches!(self, Self::Foreign | Self::Blacklisted)
    }
}

impl CounterKey for Refusal {
    fn all() -> impl IntoIterator<Item = Self> {
        [
            Self::Foreign,
            Self::Core,
            Self::Malformed,
            Self::Blacklisted,
            Self::Oversized,
            Self::Unsupported,
            Self::Explosive,
        ]
    }

    fn counter(self) -> impl AsRef<str> {
        match self {
            Self::Foreign => "refused-foreign",
            Self::Core => "refused-core",
            Self::Malformed => "refused-malformed",
            Self::Blacklisted => "refused-blacklisted",
            Self::Oversized => "refused-oversized",
            Self::Unsupported => "refused-unsupported",
            Self::Explosive => "refused-explosive",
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
    rules: RuleSet,
}

impl Authority {
    /// That of `source`, which is trusted if it is a `--schema` file.
    pub fn new(source: &[u8], is_trusted: bool, settings: &Settings, blacklist: &Blacklist, rules: RuleSet) -> Self {
        let is_file = source.get(..6).is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"<file:"));
        let is_blacklisted = !is_trusted && blacklist.has(source);
        Self {
            source: source.to_owned(),
            is_trusted,
            owns_all: is_trusted || is_file || !settings.authority,
            is_blacklisted,
            rules,
        }
    }

    /// One verdict; or two, where a list's members are not all the source's own.
    pub fn decide(&self, proposal: &ProposedRule<'_>) -> Vec<AxiomVerdict> {
        let terms = &proposal.terms[..];
        if let Some(what) = proposal.lacks_rule {
            let outcome = Some((Refusal::Unsupported, format!("OWL 2 RL has no rule for {what}")));
            return vec![AxiomVerdict { rule: None, ..self.verdict(proposal, terms, outcome) }];
        }
        let is_beyond_linear =
            proposal.rule.is_beyond_linear() || proposal.triples[0].predicate == vocab::OWL_DISJOINT_UNION_OF;
        let outcome = match (proposal.fault(), proposal.rule) {
            _ if self.is_blacklisted => Some((Refusal::Blacklisted, "the source is in reason.blacklist".to_owned())),
            (Some(fault), _) => Some((Refusal::Malformed, fault)),
            _ if is_beyond_linear && self.rules == RuleSet::Linear => {
                Some((Refusal::Unsupported, "reason.rules is \"linear\"".to_owned()))
            }
            (_, Rule::Chain) => self.triggered_by(&terms[1..]),
            (_, Rule::IntersectionBack) => self.triggered_by(&without(&terms[1..], vocab::OWL_THING)),
            (_, Rule::SomeValueOfClass) => self.triggered_by(&without(&terms[1..], vocab::RDFS_LITERAL)),
            (_, Rule::WiderAllValues) => self.triggered_by(&without(&terms[1..], vocab::OWL_THING)),
            (_, Rule::AllValues) => self.triggered_by(&terms[..2]),
            (_, Rule::Union) => return self.union(proposal),
            (_, Rule::AllDisjointClasses | Rule::AllDisjointProperties) => return self.all_disjoint(proposal),
            // These say no more about individuals than any source may assert.
            (_, Rule::OneOf | Rule::AllDifferent | Rule::AllDistinct) => None,
            (_, Rule::DeniedIndividual | Rule::DeniedValue) => core(&terms[2..3]),
            (_, Rule::SomeValue) => self.triggered_by(&terms[1..2]),
            (_, Rule::HasValueBack) => core(&terms[1..2]).or_else(|| self.foreign(&terms[1..3])),
            (_, Rule::NoneOfClass | Rule::AtMostOneOfClass) => core(terms).or_else(|| self.foreign(&terms[..2])),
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
            || (!vocab::is_core(term.text) && (term.document == Some(&self.source) || self.is_spelt_otherwise(term)))
    }

    /// Whether the source would be the term's document, but for `http` or `https` and for percent-encoding. Sites move
    /// to `https` and keep their terms, and few dumps come with their redirects.
    fn is_spelt_otherwise(&self, term: &AxiomTerm<'_>) -> bool {
        let plain = |url: &[u8]| {
            let rest = url.strip_prefix(b"https://").or_else(|| url.strip_prefix(b"http://"))?;
            Some(value::canonical(&[b"<//", rest, b">"].concat()).into_owned())
        };
        let urls = match (term.document, Candidates::of(term.text)) {
            (Some(document), _) => [Some(term::text(document)), None],
            (None, Some(Candidates { url, namespace })) => [Some(url), namespace],
            (None, None) => return false,
        };
        plain(term::text(&self.source))
            .is_some_and(|own| urls.into_iter().flatten().any(|url| plain(url).as_ref() == Some(&own)))
    }

    /// Refuses a rule if one of its triggers is of the core, or none is the source's own.
    fn triggered_by(&self, triggers: &[AxiomTerm<'_>]) -> Outcome {
        core(triggers).or_else(|| self.foreign(triggers))
    }

    fn foreign(&self, terms: &[AxiomTerm<'_>]) -> Outcome {
        const MOST_NAMED: usize = 3;
        let describe = |term: &AxiomTerm<'_>| match term.document {
            Some(document) => format!("{}, whose document is {}", string(term.text), string(document)),
            None if term::is_value(term.text) => kind_of_value(term.text).to_owned(),
            None => format!("{}, whose document is not in the crawl", string(term.text)),
        };
        if terms.is_empty() {
            return Some((Refusal::Core, "it has only owl:Thing, which triggers no rule".to_owned()));
        }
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

/// The terms but for one that asks nothing of a triple.
fn without<'a>(terms: &[AxiomTerm<'a>], trivial: &[u8]) -> Vec<AxiomTerm<'a>> {
    terms.iter().filter(|term| term.text != trivial).copied().collect()
}

fn kind_of_value(value: &[u8]) -> &'static str {
    if term::is_triple(value) { "a triple term" } else { "a literal" }
}
