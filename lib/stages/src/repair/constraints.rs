//! The constraints of Table A.6, by the classes and properties that they are about.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{Triple, term, vocab, xsd};
use quadmill_streaming::{IdMap, Result, Table};

use super::{ViolatingTriple, Violation};
use crate::rank::Rank;
use crate::reason::{AxiomRank, Condition, ConsequenceCache, Focus, Memberships, Rules, TermNumber};
use crate::schema::{Axiom, Rule};
use crate::string;

/// A place in [`Rules::conditions`].
type Place = usize;

/// An axiom that keeps its members apart has the term among them.
#[derive(Clone, Copy)]
struct Mention {
    axiom: Place,
    is_own: bool,
}

/// A triple between the two entities of a pair.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct PairTriple<'a> {
    pub property: TermNumber,
    pub triple: Triple<'a>,
    pub rank: Rank,
}

impl PairTriple<'_> {
    fn violating(&self) -> ViolatingTriple {
        ViolatingTriple::new(self.triple, self.rank)
    }
}

/// The constraints, each once however many sources state it.
pub struct Constraints {
    /// The rules that they are from.
    pub rules: Arc<Rules>,
    marks: Arc<Vec<bool>>,
    disjoint_classes: HashMap<TermNumber, Vec<Mention>>,
    disjoint_properties: HashMap<TermNumber, Vec<Mention>>,
    different_individuals: HashMap<TermNumber, Vec<Mention>>,
    irreflexive: HashMap<TermNumber, Place>,
    asymmetric: HashMap<TermNumber, Place>,
    /// By property: the restrictions that allow it no value.
    forbidden: HashMap<TermNumber, Vec<Place>>,
    /// By property: the axioms that allow it only one value, for all or in a class.
    single: HashMap<TermNumber, Vec<Place>>,
    /// By property: the axioms that ask a datatype of its values, for all or in a class.
    datatypes: HashMap<TermNumber, Vec<Place>>,
    /// The classes that restrictions to no value are qualified with.
    fillers: foldhash::HashSet<TermNumber>,
    denied: HashMap<[TermNumber; 3], Vec<Place>>,
}

impl Constraints {
    /// The constraints of a job's side files.
    pub fn load(axioms: &Table<Axiom<'static>, Rules>, ranks: &Table<AxiomRank, IdMap<Rank>>) -> Result<Arc<Self>> {
        let rules = Rules::load(axioms, Some(ranks))?;
        axioms.shared(|| Ok(Self::new(&rules)))
    }

    fn new(rules: &Arc<Rules>) -> Self {
        let mut marks = vec![false; rules.len()];
        let mut this = Self {
            rules: rules.clone(),
            marks: Arc::default(),
            disjoint_classes: HashMap::default(),
            disjoint_properties: HashMap::default(),
            different_individuals: HashMap::default(),
            irreflexive: HashMap::default(),
            asymmetric: HashMap::default(),
            forbidden: HashMap::default(),
            single: HashMap::default(),
            datatypes: HashMap::default(),
            fillers: foldhash::HashSet::default(),
            denied: HashMap::default(),
        };
        for place in distinct(rules) {
            this.add(place, &rules.conditions()[place]).iter().for_each(|&(term, _)| marks[term as usize] = true);
        }
        [Rules::SAME_AS, Rules::DIFFERENT_FROM, Rules::NOTHING].iter().for_each(|&term| marks[term as usize] = true);
        Self { marks: Arc::new(marks), ..this }
    }

    /// Gives the classes and properties that the constraint is about.
    fn add<'c>(&mut self, axiom: Place, condition: &'c Condition) -> &'c [(TermNumber, bool)] {
        let mention = |mentions: &mut HashMap<TermNumber, Vec<Mention>>, members: &[(TermNumber, bool)]| {
            members
                .iter()
                .for_each(|&(term, is_own)| mentions.entry(term).or_default().push(Mention { axiom, is_own }));
        };
        let terms = &condition.terms[..];
        match (condition.rule, terms) {
            (Rule::DisjointClasses | Rule::Complement | Rule::AllDisjointClasses, _) => {
                mention(&mut self.disjoint_classes, terms)
            }
            (Rule::DisjointProperties | Rule::AllDisjointProperties, _) => {
                mention(&mut self.disjoint_properties, terms)
            }
            (Rule::Irreflexive, &[(property, _)]) => drop(self.irreflexive.insert(property, axiom)),
            (Rule::Asymmetric, &[(property, _)]) => drop(self.asymmetric.insert(property, axiom)),
            (Rule::None | Rule::NoThing | Rule::NoneOfClass, [_, (property, _), filler @ ..]) => {
                self.forbidden.entry(*property).or_default().push(axiom);
                self.fillers.extend(filler.iter().map(|(class, _)| class));
            }
            (Rule::Functional | Rule::AtMostOne | Rule::AtMostOneThing, [.., (property, _)]) => {
                self.single.entry(*property).or_default().push(axiom);
            }
            (Rule::Range | Rule::AllValues, [others @ .., _]) => {
                self.datatypes.entry(others[others.len() - 1].0).or_default().push(axiom);
                return others;
            }
            (Rule::AllDifferent | Rule::AllDistinct, [_, _, members @ ..]) => {
                mention(&mut self.different_individuals, members);
                return &[];
            }
            (Rule::DeniedIndividual | Rule::DeniedValue, [_, subject, property, object]) => {
                self.denied
                    .entry([subject.0, property.0, self.rules.first_spelling(object.0)])
                    .or_default()
                    .push(axiom);
                return &terms[2..3];
            }
            _ => return &[],
        }
        terms
    }

    /// Finds the consequences that can be part of a violation.
    pub fn consequences(&self) -> ConsequenceCache {
        ConsequenceCache::new(&self.rules, Focus::Marked(self.marks.clone()))
    }

    /// Whether a value of a property can be part of what [`by_value`](Self::by_value) or
    /// [`limits_to_one`](Self::limits_to_one) finds.
    #[inline]
    pub fn limits_values(&self, property: TermNumber, value: &[u8]) -> bool {
        self.forbidden.contains_key(&property)
            || (term::is_literal(value)
                && (self.single.contains_key(&property) || self.unmet(property, value).next().is_some()))
    }

    /// The axioms whose datatype a value is outside. One that is ill-typed is a violation already.
    #[inline]
    fn unmet(&self, property: TermNumber, value: &[u8]) -> impl Iterator<Item = Place> {
        self.datatypes.get(&property).into_iter().flatten().copied().filter(move |&axiom| {
            let datatype = self.rules.conditions()[axiom].terms.last().map_or(0, |&(term, _)| term);
            xsd::is_outside(value, self.rules.text(datatype)) && !xsd::is_ill_typed(value)
        })
    }

    /// What an axiom about values needs of an entity: nothing, or a membership. None if the entity lacks that.
    fn subjection(&self, axiom: Place, entity: &[u8], classes: &Memberships<Rank>) -> Option<Option<ViolatingTriple>> {
        let Condition { rule, terms, .. } = &self.rules.conditions()[axiom];
        if matches!(rule, Rule::Functional | Rule::Range) {
            return Some(None);
        }
        Some(Some(ViolatingTriple::new(self.membership(entity, terms[0].0), *classes.get(terms[0].0)?)))
    }

    /// For each axiom that allows an entity only one value, the violation that some of its values are yet to be added to.
    /// A functional property makes the restrictions needless.
    pub fn limits_to_one(&self, entity: &[u8], property: TermNumber, classes: &Memberships<Rank>) -> Vec<Violation> {
        let axioms = self.single.get(&property).into_iter().flatten();
        let each =
            axioms.filter_map(|&axiom| Some(self.violation(axiom, [], self.subjection(axiom, entity, classes)?)));
        let (functional, restrictions): (Vec<_>, _) = each.partition(|it| it.rule == Rule::Functional);
        if functional.is_empty() { restrictions } else { functional }
    }

    /// Whether cls-maxqc1 asks for the members of this class.
    #[inline]
    pub fn is_filler(&self, class: TermNumber) -> bool {
        self.fillers.contains(&class)
    }

    /// Whether a triple can be part of what [`between`](Self::between) finds.
    #[inline]
    pub fn concerns_pair(&self, property: TermNumber, triple: &Triple<'_>) -> bool {
        matches!(property, Rules::SAME_AS | Rules::DIFFERENT_FROM)
            || self.disjoint_properties.contains_key(&property)
            || self.asymmetric.contains_key(&property)
            || (triple.subject == triple.object && self.irreflexive.contains_key(&property))
            || !self.denials(property, triple).is_empty()
    }

    /// The violations among the classes of an entity.
    pub fn among(&self, entity: &[u8], classes: &Memberships<Rank>) -> Vec<Violation> {
        let violating =
            |&(class, rank): &(TermNumber, Rank)| ViolatingTriple::new(self.membership(entity, class), rank);
        let nothing = classes.held().iter().filter(|(class, _)| *class == Rules::NOTHING);
        let mut violations: Vec<_> = nothing.map(|held| Violation::new(Rule::Nothing, [violating(held)])).collect();
        for (axiom, pair) in clashes(&self.disjoint_classes, classes.held(), |held| held.0) {
            violations.push(self.violation(axiom, pair.map(|held| held.0), pair.map(violating)));
        }
        violations
    }

    /// The violations by a value of an entity. Those with a filler are ones only if the value is in that class, which
    /// their last triple says.
    pub fn by_value(&self, value: PairTriple<'_>, classes: &Memberships<Rank>) -> impl Iterator<Item = Violation> {
        let outside = self.unmet(value.property, value.triple.object).filter_map(move |axiom| {
            let membership = self.subjection(axiom, value.triple.subject, classes)?;
            Some(Violation {
                rule: Rule::IllTyped,
                ..self.violation(axiom, [], membership.into_iter().chain([value.violating()]))
            })
        });
        let forbidden = self.forbidden.get(&value.property).into_iter().flatten().filter_map(move |&axiom| {
            let terms = &self.rules.conditions()[axiom].terms;
            let restriction =
                ViolatingTriple::new(self.membership(value.triple.subject, terms[0].0), *classes.get(terms[0].0)?);
            let filler =
                terms.get(2).map(|class| ViolatingTriple::new(self.membership(value.triple.object, class.0), Rank(0)));
            Some(self.violation(axiom, [], [restriction, value.violating()].into_iter().chain(filler)))
        });
        outside.chain(forbidden)
    }

    /// The violations among the distinct triples between two entities, or between one and itself. A literal may
    /// have several spellings among them.
    pub fn between(&self, links: &[PairTriple<'_>]) -> Vec<Violation> {
        let mut violations = Vec::from_iter(links.iter().flat_map(|link| self.by_link(link, links)));
        let mut by_direction = links.to_vec();
        by_direction.sort_by_key(|link| link.triple.subject);
        for links in by_direction.chunk_by(|a, b| a.triple.subject == b.triple.subject) {
            for (axiom, pair) in clashes(&self.disjoint_properties, links, |link| link.property) {
                // Two spellings of one statement do not clash.
                if pair[0].property != pair[1].property || pair[0].triple == pair[1].triple {
                    let properties = pair.map(|link| link.property);
                    violations.push(self.violation(axiom, properties, pair.map(PairTriple::violating)));
                }
            }
        }
        violations
    }

    /// Those that one of these triples leads to, apart from disjoint properties.
    fn by_link(&self, link: &PairTriple<'_>, links: &[PairTriple<'_>]) -> Vec<Violation> {
        let (Triple { subject, object, .. }, mut violations) = (link.triple, Vec::new());
        let find = |property, subject| links.iter().find(|it| it.property == property && it.triple.subject == subject);
        if subject == object
            && let Some(&axiom) = self.irreflexive.get(&link.property)
        {
            violations.push(self.violation(axiom, [], [link.violating()]));
        }
        if subject <= object
            && let Some(&axiom) = self.asymmetric.get(&link.property)
            && let Some(back) = find(link.property, object)
        {
            violations.push(self.violation(axiom, [], [link.violating(), back.violating()]));
        }
        if link.property == Rules::DIFFERENT_FROM {
            let same = find(Rules::SAME_AS, subject);
            violations.extend(same.map(|same| Violation::new(Rule::Different, [same.violating(), link.violating()])));
            if subject == object {
                violations.push(Violation::new(Rule::DifferentFromItself, [link.violating()]));
            }
        }
        // owl:sameAs holds both ways, and one violation is enough.
        if link.property == Rules::SAME_AS && subject <= object {
            violations.extend(self.all_different(subject, object).into_iter().map(|axiom| self.denial(axiom, link)));
        }
        violations.extend(self.denials(link.property, &link.triple).iter().map(|&axiom| self.denial(axiom, link)));
        violations
    }

    /// The owl:AllDifferent that have both individuals.
    fn all_different(&self, a: &[u8], b: &[u8]) -> Vec<Place> {
        let terms =
            [a, b].map(|text| self.rules.term(text).filter(|term| self.different_individuals.contains_key(term)));
        let [Some(a), Some(b)] = terms else { return Vec::new() };
        let members = if a == b { &[a][..] } else { &[a, b] };
        let pairs = clashes(&self.different_individuals, members, |&term| term).into_iter();
        pairs.filter(|(_, [x, y])| (x == y) == (a == b)).map(|(axiom, _)| axiom).collect()
    }

    #[inline]
    fn denials(&self, property: TermNumber, triple: &Triple<'_>) -> &[Place] {
        let object = || self.rules.equal_literal(triple.object).or_else(|| self.rules.term(triple.object));
        let key = || Some([self.rules.term(triple.subject)?, property, object()?]);
        (!self.denied.is_empty()).then(key).flatten().and_then(|key| self.denied.get(&key)).map_or(&[], Vec::as_slice)
    }

    /// Anyone may deny a triple, so a denial is data like the triple, and its statements can lose.
    fn denial(&self, axiom: Place, link: &PairTriple<'_>) -> Violation {
        let Condition { rule, terms, is_trusted, .. } = &self.rules.conditions()[axiom];
        let text = |place: usize| self.rules.text(terms[place].0);
        let target = if *rule == Rule::DeniedValue { vocab::OWL_TARGET_VALUE } else { vocab::OWL_TARGET_INDIVIDUAL };
        let statements = match rule {
            _ if *is_trusted => vec![],
            Rule::AllDifferent => vec![(vocab::RDF_TYPE, vocab::OWL_ALL_DIFFERENT), (vocab::OWL_MEMBERS, text(1))],
            Rule::AllDistinct => {
                vec![(vocab::RDF_TYPE, vocab::OWL_ALL_DIFFERENT), (vocab::OWL_DISTINCT_MEMBERS, text(1))]
            }
            _ => vec![
                (vocab::OWL_SOURCE_INDIVIDUAL, text(1)),
                (vocab::OWL_ASSERTION_PROPERTY, text(2)),
                (target, text(3)),
            ],
        };
        let triples = statements.into_iter().map(|(predicate, object)| Triple::new(text(0), predicate, object));
        let violating_triples = triples.map(|triple| ViolatingTriple::new(triple, self.rules.triple_rank(triple.id())));
        let pair = [link.triple.subject, link.triple.object].map(|term| self.rules.term(term).unwrap_or_default());
        self.violation(axiom, pair, violating_triples.chain([link.violating()]))
    }

    fn membership<'a>(&'a self, entity: &'a [u8], class: TermNumber) -> Triple<'a> {
        Triple::new(entity, vocab::RDF_TYPE, self.rules.text(class))
    }

    /// `members` are those of the axiom's list that the violation is about.
    fn violation<const N: usize>(
        &self,
        axiom: Place,
        members: [TermNumber; N],
        violating_triples: impl IntoIterator<Item = ViolatingTriple>,
    ) -> Violation {
        let Condition { rule, terms, source, .. } = &self.rules.conditions()[axiom];
        let term = |place: usize| string(self.rules.text(terms[place].0));
        let mut members = members.map(|member| string(self.rules.text(member)));
        members.sort();
        let listing = |kind: &str| format!("[] a owl:{kind} ; owl:members (… {} …)", members.join(" "));
        let restriction = |limit: &str| format!("{} owl:onProperty {} ; owl:{limit}", term(0), term(1));
        let axiom = match rule {
            Rule::DisjointClasses => format!("{} owl:disjointWith {}", term(0), term(1)),
            Rule::Complement => format!("{} owl:complementOf {}", term(0), term(1)),
            Rule::DisjointProperties => format!("{} owl:propertyDisjointWith {}", term(0), term(1)),
            Rule::AllDisjointClasses => listing("AllDisjointClasses"),
            Rule::AllDisjointProperties => listing("AllDisjointProperties"),
            Rule::AllDifferent | Rule::AllDistinct => listing("AllDifferent"),
            Rule::Irreflexive => format!("{} a owl:IrreflexiveProperty", term(0)),
            Rule::Asymmetric => format!("{} a owl:AsymmetricProperty", term(0)),
            Rule::Functional => format!("{} a owl:FunctionalProperty", term(0)),
            Rule::Range => format!("{} rdfs:range {}", term(0), term(1)),
            Rule::AllValues => restriction(&format!("allValuesFrom {}", term(2))),
            Rule::AtMostOne => restriction("maxCardinality 1"),
            Rule::AtMostOneThing => restriction("maxQualifiedCardinality 1 ; owl:onClass owl:Thing"),
            Rule::None => restriction("maxCardinality 0"),
            Rule::NoThing => restriction("maxQualifiedCardinality 0 ; owl:onClass owl:Thing"),
            Rule::NoneOfClass => restriction(&format!("maxQualifiedCardinality 0 ; owl:onClass {}", term(2))),
            _ => format!("{} a owl:NegativePropertyAssertion", term(0)),
        };
        let source = Some(string(self.rules.text(*source)));
        Violation { axiom: Some(axiom), source, ..Violation::new(*rule, violating_triples) }
    }
}

/// The places of the conditions, without those that say what another says. Which stays does not depend on their order.
fn distinct(rules: &Rules) -> impl Iterator<Item = Place> + use<> {
    let mut best: BTreeMap<_, Place> = BTreeMap::new();
    let preference = |place: Place| {
        let Condition { terms, source, is_trusted, .. } = &rules.conditions()[place];
        (!is_trusted, rules.text(*source), rules.text(terms[0].0))
    };
    for (place, Condition { rule, terms, .. }) in rules.conditions().iter().enumerate() {
        let mut terms = terms.to_vec();
        if matches!(rule, Rule::DisjointClasses | Rule::Complement | Rule::DisjointProperties) {
            terms.sort_unstable();
        }
        let chosen = best.entry((*rule, terms)).or_insert(place);
        if preference(place) < preference(*chosen) {
            *chosen = place;
        }
    }
    best.into_values()
}

/// The pairs of items whose terms have two mentions in one axiom, of which one is its source's own.
fn clashes<'i, I>(
    mentions: &HashMap<TermNumber, Vec<Mention>>,
    items: &'i [I],
    term: impl Fn(&I) -> TermNumber,
) -> Vec<(Place, [&'i I; 2])> {
    let mut taken = Vec::new();
    for (index, item) in items.iter().enumerate() {
        taken.extend(
            mentions.get(&term(item)).into_iter().flatten().map(|mention| (mention.axiom, index, mention.is_own)),
        );
    }
    // Each item's mentions are in order already, which the stable sort makes use of.
    taken.sort_by_key(|&(axiom, _, _)| axiom);
    let mut pairs = Vec::new();
    for mentions in taken.chunk_by(|a, b| a.0 == b.0).filter(|mentions| mentions.len() > 1) {
        for (place, &(axiom, first, is_own)) in mentions.iter().enumerate() {
            pairs.extend(
                mentions[place + 1..].iter().filter(|other| is_own || other.2).map(|other| (axiom, first, other.1)),
            );
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs.into_iter().map(|(axiom, first, second)| (axiom, [&items[first], &items[second]])).collect()
}
