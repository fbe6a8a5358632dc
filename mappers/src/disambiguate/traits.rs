use std::sync::Arc;

use quadmill_rdf::{Quad, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::disambiguate::jobs::traits::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::disambiguate::{MergeConstraints, PendingValue, Trait, TraitProbe};
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::identity::{Identity, MergeRule};
use quadmill_stages::reason::ConsequenceCache;
use quadmill_stages::schema::{Axiom, Rule};
use quadmill_stages::{concur, disambiguate, statement};
use quadmill_streaming::{Encoded, FromSetup, Id, Record, Result, Seen};

#[derive(Clone)]
pub struct Mapper {
    in_full: bool,
    blacklist: Blacklist,
    constraints: Arc<MergeConstraints>,
    cache: ConsequenceCache,
    seen: Seen,
    /// The statement at hand as a line.
    line: Vec<u8>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let constraints = MergeConstraints::load(&setup.axioms)?;
        let cache = constraints.consequences();
        let (in_full, blacklist) = (setup.in_full, setup.blacklist.clone());
        Ok(Self { in_full, blacklist, constraints, cache, seen: Seen::default(), line: Vec::new() })
    }
}

impl Join for Mapper {
    /// A set is named by its pivot.
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        table.insert(Id::of(term), &Id::of(pivot))
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        let Self { in_full, blacklist, constraints, cache, seen, line } = self;
        if blacklist.has(quad.source) {
            return Ok(());
        }
        let mut probe = |member: Id, neighbour, found: Trait<'_>| match found {
            Trait::InClass { class, .. } if !*in_full && !seen.is_new(class.and(member)) => Ok(()),
            _ => probes.push(member, &TraitProbe::Trait { neighbour, found }),
        };
        line.clear();
        if *in_full {
            quad.encode(line);
        }
        let (premise, statement) = (quad.triple(), &line[..]);
        for (pattern, _) in cache.of(&premise).into_iter().flat_map(|(_, found)| found.all()) {
            let triple = pattern.triple(&premise, &constraints.rules);
            constraints.traits(triple, (pattern.predicate, pattern.class()), statement, &mut probe)?;
        }
        if !*in_full || !concur::counts(&quad) {
            return Ok(());
        }
        disambiguate::features(&quad).try_for_each(|(member, value, is_subject)| {
            probe(
                member,
                None,
                Trait::Feature { set: Id::default(), value, is_subject, predicate: quad.predicate, member },
            )
        })
    }

    fn list_axioms(&mut self, axiom: Axiom, probes: &mut Probes) -> Result<()> {
        match axiom.rule {
            Rule::AllDifferent => self.all_different(&axiom, vocab::OWL_MEMBERS, probes),
            Rule::AllDistinct => self.all_different(&axiom, vocab::OWL_DISTINCT_MEMBERS, probes),
            _ => statement::memberships(&axiom).try_for_each(|quad| self.quads(quad, probes)),
        }
    }

    fn evidence(&mut self, line: Encoded<Evidence>, probes: &mut Probes) -> Result<()> {
        let Evidence { a, b, rule, .. } = line.get()?;
        // Where a verdict has cut the holders of a value, this line may be all that puts `b` among them.
        if !matches!(rule, MergeRule::SameAs | MergeRule::Spelling | MergeRule::Verdict) {
            probes.push(Id::of(b), &TraitProbe::Evidence { line })?;
        }
        probes.push(Id::of(a), &TraitProbe::Evidence { line })
    }

    fn joined(probe: TraitProbe, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(set) = set else { return Ok(()) };
        match probe {
            TraitProbe::Trait { neighbour: None, found } => out.traits.push(&found.in_set(set)),
            TraitProbe::Trait { neighbour: Some(neighbour), found } => {
                out.pending.push(&PendingValue { neighbour, value: found.in_set(set) })
            }
            TraitProbe::Evidence { line } => {
                let evidence = line.get()?;
                let details = evidence.details.get()?;
                // A link is a group of its own.
                let [group, value] =
                    details.group_ids().map_or_else(|| line.line().map(|line| [Id::of(&line); 2]), Ok)?;
                let (a, b) = (Id::of(evidence.a), Id::of(evidence.b));
                if evidence.rule == MergeRule::Verdict {
                    return out.traits.push(&Trait::Same { set, a, b });
                }
                out.traits.push(&Trait::Evidence { set, group, value, weight: details.strength(evidence.rule), a, b })
            }
        }
    }
}

impl Mapper {
    /// Each term of the list is its own value. The axiom's first two terms are its node and the head of its list.
    fn all_different(&mut self, axiom: &Axiom, predicate: &[u8], probes: &mut Probes) -> Result<()> {
        let (mut terms, mut line) = (axiom.terms.fields(), Vec::new());
        let (Some(subject), Some(object)) = (terms.next(), terms.next()) else { return Ok(()) };
        Quad { subject, predicate, object, source: axiom.source }.encode(&mut line);
        let statement = &line[..];
        let (set, constraint, rule) = (Id::default(), Id::of(statement), axiom.rule);
        for member in terms.map(Id::of) {
            let (meaning, text) = (member.bits(), member.bits());
            let found =
                Trait::Value { set, constraint, member, meaning, text, precise: b"", rule, property: b"", statement };
            probes.push(member, &TraitProbe::Trait { neighbour: None, found })?;
        }
        Ok(())
    }
}
