//! Finding again how triples follow, with the rules that the jobs used.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use anyhow::Result;
use quadmill_rdf::{Quad, Triple, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::rank::{self, Level, Nodes, Rank, SourceRank};
use quadmill_stages::reason::hierarchy::Subsumptions;
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{self, ConsequenceCache, Focus, Premise, Rules, UNLIMITED, reach};
use quadmill_stages::schema::{self, AxiomBuf, AxiomPart, AxiomVerdict, Refusal, Rule};
use quadmill_stages::{ingest, string};
use quadmill_streaming::{Id, IdMap};

use crate::results::{Results, keys};

/// A triple that owns its terms.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct OwnedTriple([Vec<u8>; 3]);

impl OwnedTriple {
    pub fn of(triple: Triple<'_>) -> Self {
        Self([triple.subject, triple.predicate, triple.object].map(<[u8]>::to_owned))
    }

    pub fn triple(&self) -> Triple<'_> {
        Triple::new(&self.0[0], &self.0[1], &self.0[2])
    }
}

/// Why a premise holds.
#[derive(Clone)]
pub enum Basis<'a> {
    /// The sources that state it, strongest first.
    Asserted(Vec<(String, Rank)>),
    Enumerated(&'a AxiomVerdict),
    Joined(Join),
}

/// As in [`Joined`].
#[derive(Clone)]
pub struct Join {
    round: u32,
    step: Id,
    via: Vec<u8>,
}

/// An axiom with its rank.
pub type Cited<'a> = (&'a AxiomVerdict, Rank);

/// One use of a rule.
pub struct Inference<'a> {
    /// None is needed for the symmetry of owl:sameAs, or for the spellings of schema.org.
    pub axiom: Option<Cited<'a>>,
    pub result: OwnedTriple,
}

/// How a triple follows from one premise.
pub struct Proof<'a> {
    pub premise: OwnedTriple,
    pub basis: Basis<'a>,
    pub premise_rank: Rank,
    pub inferences: Vec<Inference<'a>>,
    pub rank: Rank,
}

/// The axioms of a run.
pub struct Reasoner<'r> {
    results: &'r Results,
    /// In the order in which they are added to the rules.
    axioms: Vec<(AxiomVerdict, AxiomBuf)>,
    rules: Arc<Rules>,
    /// The keys of the quads that matter, unless all may.
    scope: Option<Vec<Id>>,
}

/// The lines of `schema` that statements about these terms can set off, by one step after another.
fn axioms_near(results: &Results, terms: &[Id], with_refused: bool) -> Result<Vec<AxiomVerdict>> {
    let (mut seen, mut by_line) = (HashSet::<Id>::from_iter(terms.iter().copied()), BTreeMap::new());
    results.about(ingest::QUADS, terms.iter().copied(), |Quad { predicate, object, .. }| {
        seen.insert(Id::of(predicate));
        seen.extend((predicate == vocab::RDF_TYPE).then(|| Id::of(object)));
        Ok(())
    })?;
    results.about_if_kept(reason::JOINS, terms.iter().copied(), |Joined { triple, .. }| {
        seen.insert(Id::of(if triple.predicate == vocab::RDF_TYPE { triple.object } else { triple.predicate }));
        Ok(())
    })?;
    let mut new = Vec::from_iter(seen.iter().copied());
    while !new.is_empty() {
        results.about(schema::SCHEMA, std::mem::take(&mut new), |line| {
            let verdict = line.get()?;
            if !verdict.accepted && !with_refused {
                return Ok(());
            }
            let leads_only_to_class = matches!(verdict.rule, Some(Rule::Union | Rule::OneOf | Rule::HasValueBack));
            let terms = verdict.terms.iter().take(if leads_only_to_class { 1 } else { usize::MAX });
            new.extend(terms.map(|term| Id::of(term.as_bytes())).filter(|&term| seen.insert(term)));
            by_line.insert(line.bytes().to_owned(), verdict);
            Ok(())
        })?;
    }
    Ok(by_line.into_values().collect())
}

impl<'r> Reasoner<'r> {
    /// With `as_if_accepted`, also those that another source could have stated. With `near`, only what bears on the
    /// subjects of those triples.
    pub fn new(results: &'r Results, as_if_accepted: bool, near: Option<&[Triple<'_>]>) -> Result<Self> {
        let mut axioms = Vec::new();
        let mut add = |verdict: AxiomVerdict| {
            let accepted =
                verdict.accepted || (as_if_accepted && verdict.refusal.is_some_and(Refusal::is_for_its_source));
            let axiom = AxiomVerdict { accepted, ..verdict.clone() }.to_axiom()?;
            axioms.extend(axiom.map(|axiom| (verdict, axiom)));
            Ok(())
        };
        let mut scope = near.map(|triples| Vec::from_iter(triples.iter().map(|triple| Id::of(triple.subject))));
        match &scope {
            Some(subjects) => axioms_near(results, subjects, as_if_accepted)?.into_iter().try_for_each(add)?,
            None => results.for_each(schema::SCHEMA, |verdict| add(verdict.get()?))?,
        }
        if let Some(scope) = &mut scope {
            let subjects = axioms
                .iter()
                .flat_map(|(verdict, _)| verdict.axiom.lines())
                .filter_map(|triple| triple.split(' ').next());
            scope.extend(subjects.map(|subject| keys::as_subject(Id::of(subject.as_bytes()))));
        }
        // Of equally strong derivations the same is shown, however the lines lie.
        axioms.sort_by(|a, b| (!a.0.accepted, a.1.field().bytes()).cmp(&(!b.0.accepted, b.1.field().bytes())));
        let rules = Self::rules(&axioms, None)?;
        Ok(Self { results, axioms, rules, scope })
    }

    fn rules(axioms: &[(AxiomVerdict, AxiomBuf)], ranks: Option<IdMap<Rank>>) -> Result<Arc<Rules>> {
        Ok(Arc::new(Rules::build(ranks, |add| axioms.iter().try_for_each(|(_, axiom)| add(&axiom.field().get()?)))?))
    }

    /// The premise and all that follows from it.
    pub fn consequences(&self, premise: Triple<'_>) -> Vec<OwnedTriple> {
        let mut cache = ConsequenceCache::new(&self.rules, Focus::Inferences);
        let inferred = cache.of(&premise).into_iter().flat_map(|(_, found)| found.all());
        inferred
            .map(|(pattern, _)| pattern.triple(&premise, &self.rules))
            .chain([premise])
            .map(OwnedTriple::of)
            .collect()
    }

    /// For each target, a derivation from each of its premises, the strongest first.
    pub fn derivations(&self, targets: &[Triple<'_>]) -> Result<Vec<Vec<Proof<'_>>>> {
        let mut cache = ConsequenceCache::new(&self.rules, Focus::Inferences);
        let mut leads_to_target = |premise: &Triple<'_>| {
            let mut inferred = cache.of(premise).into_iter().flat_map(|(_, found)| found.all());
            targets.contains(premise)
                || inferred.any(|(pattern, _)| targets.contains(&pattern.triple(premise, &self.rules)))
        };
        let assertions = Assertions::read(self.results, self.scope.as_deref(), &mut leads_to_target)?;
        let rules = Self::rules(&self.axioms, Some(assertions.axiom_ranks()))?;

        let mut premises = Vec::new();
        for (triple, sources) in &assertions.premises {
            premises.push((triple.clone(), assertions.rank(sources), Basis::Asserted(assertions.ranked(sources))));
        }
        for (verdict, axiom) in &self.axioms {
            for Premise { triple, rank, .. } in Premise::enumerated(&axiom.field().get()?, &rules) {
                if leads_to_target(&triple) {
                    premises.push((OwnedTriple::of(triple), rank, Basis::Enumerated(verdict)));
                }
            }
        }
        let note = |Joined { triple, rank, round, step, via }: Joined<'_>| {
            if leads_to_target(&triple) {
                premises.push((OwnedTriple::of(triple), rank, Basis::Joined(Join { round, step, via: via.to_vec() })));
            }
            Ok(())
        };
        match &self.scope {
            Some(keys) => self.results.about_if_kept(reason::JOINS, keys.iter().copied(), note)?,
            None if self.results.has(reason::JOINS) => self.results.for_each(reason::JOINS, note)?,
            None => {}
        }
        let mut cache = ConsequenceCache::new(&rules, Focus::Inferences);
        let derive = |target: &Triple<'_>| {
            let mut found = Vec::new();
            for (premise, premise_rank, basis) in &premises {
                if let Some((inferences, limit)) = self.path(&rules, &mut cache, premise.triple(), target)? {
                    let (premise, premise_rank, basis) = (premise.clone(), *premise_rank, basis.clone());
                    found.push(Proof { premise, basis, premise_rank, inferences, rank: premise_rank.min(limit) });
                }
            }
            // A join's triples follow from stronger or earlier premises than it does, so no derivation runs in a circle.
            found.sort_by_key(|it| {
                let join = if let Basis::Joined(join) = &it.basis { Some(join.round) } else { None };
                let of_join = join.map(|round| (Reverse(it.premise_rank), round));
                (Reverse(it.rank), of_join, it.inferences.len(), join.map(|_| it.premise.clone()))
            });
            Ok(found)
        };
        targets.iter().map(derive).collect()
    }

    /// The axiom of a join with its rank, and the two triples that it has joined. This needs all axioms.
    pub fn body(&self, head: Triple<'_>, join: &Join) -> Result<Option<(Cited<'_>, [OwnedTriple; 2])>> {
        let Some(step) = self.rules.joins().iter().find(|step| step.id == join.step) else { return Ok(None) };
        let object = if step.head.is_class() { head.subject } else { head.object };
        let ends = step.body_ends([head.subject, object], &join.via[..]);
        let body = [0, 1].map(|place| OwnedTriple::of(step.body[place].relation.triple(ends[place], &self.rules)));
        let (verdict, axiom) = &self.axioms[step.axiom as usize];
        let subjects = verdict.axiom.lines().filter_map(|triple| triple.split(' ').next());
        let scope = Vec::from_iter(subjects.map(|subject| keys::as_subject(Id::of(subject.as_bytes()))));
        let ranks = Assertions::read(self.results, Some(&scope), &mut |_| false)?.axiom_ranks();
        Ok(Some(((verdict, Self::rules(&[], Some(ranks))?.rank_of(&axiom.field().get()?)), body)))
    }

    /// The rank with which a triple about a class or a property follows, and its axioms. This needs all axioms.
    pub fn subsumption(&self, triple: Triple<'_>) -> Result<Option<(Rank, Vec<Cited<'_>>)>> {
        let ranks = Assertions::read(self.results, None, &mut |_| false)?.axiom_ranks();
        let rules = Self::rules(&self.axioms, Some(ranks))?;
        let Some((subject, object)) = rules.term(triple.subject).zip(rules.term(triple.object)) else {
            return Ok(None);
        };
        let mut all = Subsumptions::of(&rules, subject, true).triples.into_iter();
        let Some((_, (rank, places))) = all.find(|(key, _)| *key == (triple.predicate, object)) else {
            return Ok(None);
        };
        let cited = places.into_iter().map(|place| {
            let (verdict, axiom) = &self.axioms[place as usize];
            Ok((verdict, rules.rank_of(&axiom.field().get()?)))
        });
        Ok(Some((rank, cited.collect::<Result<_>>()?)))
    }

    /// The strongest way from a premise to the target, and the rank of its weakest axiom.
    fn path(
        &self,
        rules: &Rules,
        cache: &mut ConsequenceCache,
        premise: Triple<'_>,
        target: &Triple<'_>,
    ) -> Result<Option<(Vec<Inference<'_>>, Rank)>> {
        let reached = match cache.of(&premise) {
            _ if premise == *target => return Ok(Some((Vec::new(), UNLIMITED))),
            Some((start, _)) => reach(rules, start),
            None => return Ok(None),
        };
        let Some(end) = reached.iter().find(|end| end.pattern.triple(&premise, rules) == *target) else {
            return Ok(None);
        };
        let (mut inferences, mut at) = (Vec::new(), end);
        while let Some((before, axiom)) = at.via {
            let axiom = match axiom.map(|place| &self.axioms[place as usize]) {
                Some((verdict, axiom)) => Some((verdict, rules.rank_of(&axiom.field().get()?))),
                None => None,
            };
            inferences.push(Inference { axiom, result: OwnedTriple::of(at.pattern.triple(&premise, rules)) });
            at = &reached[before];
        }
        inferences.reverse();
        Ok(Some((inferences, end.rank)))
    }
}

type Sources = BTreeSet<Arc<[u8]>>;

/// Who states the premises of interest, and the triples of axioms.
struct Assertions {
    premises: BTreeMap<OwnedTriple, Sources>,
    of_axioms: HashMap<Id, Sources>,
    ranks: HashMap<Arc<[u8]>, Rank>,
    level: Level,
}

impl Assertions {
    fn read(
        results: &Results,
        scope: Option<&[Id]>,
        is_of_interest: &mut dyn FnMut(&Triple<'_>) -> bool,
    ) -> Result<Self> {
        let (level, blacklist): (_, Blacklist) =
            (results.setting("rank", "level"), results.setting("reason", "blacklist"));
        let mut this = Self { premises: BTreeMap::new(), of_axioms: HashMap::new(), ranks: HashMap::new(), level };
        let note = |quad: Quad<'_>| {
            let (is_premise, is_part) = (is_of_interest(&quad.triple()), AxiomPart::of(&quad.triple()).is_some());
            if (is_premise || is_part) && !blacklist.has(quad.source) {
                let source = this
                    .ranks
                    .get_key_value(quad.source)
                    .map_or_else(|| quad.source.into(), |(known, _)| known.clone());
                this.ranks.insert(source.clone(), Rank::default());
                if is_premise {
                    this.premises.entry(OwnedTriple::of(quad.triple())).or_default().insert(source.clone());
                }
                if is_part {
                    this.of_axioms.entry(quad.triple().id()).or_default().insert(source);
                }
            }
            Ok(())
        };
        match scope {
            Some(keys) => results.about(ingest::QUADS, keys.iter().copied(), note)?,
            None => results.for_each(ingest::QUADS, note)?,
        }
        results.about(
            rank::RANKS,
            Vec::from_iter(this.ranks.keys().map(|source| Id::of(source))),
            |SourceRank { source, rank }| {
                this.ranks.get_mut(source).into_iter().for_each(|known| *known = rank);
                Ok(())
            },
        )?;
        Ok(this)
    }

    fn rank(&self, sources: &Sources) -> Rank {
        let mut nodes = Nodes::new(self.level);
        let votes: HashMap<Id, u64> = sources.iter().map(|source| (nodes.of(source), self.ranks[source].0)).collect();
        Rank(votes.values().sum()).rounded()
    }

    fn ranked(&self, sources: &Sources) -> Vec<(String, Rank)> {
        let mut ranked: Vec<_> = sources.iter().map(|source| (string(source), self.ranks[source])).collect();
        ranked.sort_by_key(|&(_, rank)| Reverse(rank));
        ranked
    }

    fn axiom_ranks(&self) -> IdMap<Rank> {
        let Ok(ranks) = IdMap::build(self.of_axioms.len(), |insert| {
            self.of_axioms.iter().for_each(|(&triple, sources)| insert(triple, self.rank(sources)));
            Ok::<_, std::convert::Infallible>(())
        });
        ranks
    }
}
