//! What a crawl says of its concepts, sorted into slots.

use quadmill_rdf::term;
use quadmill_streaming::{Field, Fields, Id, SortKey, records};

macro_rules! slots {
    ($($(#[$doc:meta])* $name:ident = $most:expr,)+) => {
        /// A kind of fact about a term. Facts sort in this order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(missing_docs)]
        pub enum Slot { $($(#[$doc])* $name,)+ }

        impl Slot {
            const ALL: &[Self] = &[$(Self::$name,)+];

            /// How many values of one term count.
            pub fn most(self) -> usize {
                match self { $(Self::$name => $most,)+ }
            }
        }
    };
}

slots! {
    /// The value is the term itself, here and in the next four.
    Class = 1,
    Relation = 1,
    Attribute = 1,
    Property = 1,
    Concept = 1,
    /// The term is the SKOS-XL label of the value.
    LabelOf = 4,
    /// The term's label is a synonym of the value.
    SynonymOf = 4,
    /// Statements with it as their class or predicate. The values are decimal, and add up.
    Uses = usize::MAX,
    Label = 4,
    ForeignLabel = 40,
    Synonym = 12,
    ForeignSynonym = 12,
    Comment = 1,
    Parent = 16,
    Disjoint = 256,
    Equivalent = 16,
    Inverse = 2,
    Domain = 8,
    Range = 8,
    /// A class that its members are tied to by a restriction.
    Related = 8,
    /// A source that declares it, or says what it is under.
    Source = 8,
    Scheme = 8,
    Deprecated = 1,
    /// What a verdict says that it is.
    JudgedSame = usize::MAX,
    JudgedDifferent = usize::MAX,
    /// The hash of a member, or of a subject with its object, in eight hexadecimal digits. The smallest are a sample.
    Instance = SAMPLE,
    /// A blank node has the value as a part: in a union, an intersection or a list.
    Part = usize::MAX,
}

/// How many instances stand for all.
pub const SAMPLE: usize = 24;

impl Field<'_> for Slot {
    fn write(&self, line: &mut Vec<u8>) {
        line.push(b'a' + *self as u8);
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        Self::ALL.get(usize::from(fields.fixed(1)?[0].checked_sub(b'a')?)).copied()
    }
}

impl SortKey<'_> for Slot {}

records! {
    /// A fact on its way to its term, or to its source if it has a blank node.
    #[sort]
    pub enum TermFact<'a> by key: Id {
        /// About the term.
        OfTerm { slot: Slot, value: &'a [u8] },
        /// About a blank node.
        OfBlank { slot: Slot, value: &'a [u8], node: &'a [u8] },
        /// The term has a blank node in a slot.
        ToBlank { slot: Slot, node: &'a [u8], term: &'a [u8] },
        /// The source says that this is an `owl:Ontology`, or else a `skos:ConceptScheme`.
        Header { source: Id, iri: &'a [u8], is_ontology: bool },
        /// One ontology imports another.
        Import { importer: &'a [u8], imported: &'a [u8] },
    }

    /// A fact about a concept, on its way to the concept's namespace.
    #[sort]
    pub struct ConceptFact<'a> { #[group] namespace: Id, term: &'a [u8], slot: Slot, value: &'a [u8] }
}

impl<'a> ConceptFact<'a> {
    /// The record of a fact.
    pub fn new(term: &'a [u8], slot: Slot, value: &'a [u8]) -> Self {
        Self { namespace: Id::of(super::vocabularies::namespace(term)), term, slot, value }
    }
}

/// What a predicate says of concepts.
#[derive(Clone, Copy, PartialEq)]
pub enum Description {
    /// Its object fills this slot of its subject.
    Value(Slot),
    /// Its subject fills this slot of its object.
    Inverse(Slot),
    /// As `Value`, and the two are of these kinds.
    Axiom(Slot, [Option<Slot>; 2]),
    /// As `Inverse`, and its subject is of this kind, and its object a `skos:Concept`.
    InverseAxiom(Slot, Option<Slot>),
    /// Its object is the text of an SKOS-XL label.
    LiteralForm,
    /// `owl:imports`
    Imports,
}

/// That of a predicate, if it describes concepts.
#[inline]
pub fn description(predicate: &[u8]) -> Option<Description> {
    use Description::{Axiom, Inverse, InverseAxiom, Value};
    const CLASSES: [Option<Slot>; 2] = [Some(Slot::Class); 2];
    const PROPERTIES: [Option<Slot>; 2] = [Some(Slot::Property); 2];
    const END: [Option<Slot>; 2] = [Some(Slot::Property), Some(Slot::Class)];
    const RDFS: &[u8] = b"www.w3.org/2000/01/rdf-schema#";
    const OWL: &[u8] = b"www.w3.org/2002/07/owl#";
    const SKOS: &[u8] = b"www.w3.org/2004/02/skos/core#";
    const SKOS_XL: &[u8] = b"www.w3.org/2008/05/skos-xl#";
    const OBO: &[u8] = b"purl.obolibrary.org/obo/";

    let iri = term::text(predicate);
    let (namespace, name) = iri.split_at(iri.iter().rposition(|byte| matches!(byte, b'#' | b'/'))? + 1);
    let site = namespace.strip_prefix(b"http://").or(namespace.strip_prefix(b"https://"))?;
    Some(match (site, name) {
        (RDFS, b"label") | (SKOS, b"prefLabel") => Value(Slot::Label),
        (RDFS, b"comment") | (SKOS, b"definition") | (OBO, b"IAO_0000115") => Value(Slot::Comment),
        (SKOS, b"altLabel" | b"hiddenLabel")
        | (OBO, b"IAO_0000118")
        | (b"www.geneontology.org/formats/oboInOwl#", b"hasExactSynonym" | b"hasRelatedSynonym" | b"hasSynonym") => {
            Value(Slot::Synonym)
        }
        (SKOS_XL, b"prefLabel") => Inverse(Slot::LabelOf),
        (SKOS_XL, b"altLabel" | b"hiddenLabel") => Inverse(Slot::SynonymOf),
        (SKOS_XL, b"literalForm") => Description::LiteralForm,
        (RDFS, b"subClassOf") => Axiom(Slot::Parent, CLASSES),
        (RDFS, b"subPropertyOf") => Axiom(Slot::Parent, PROPERTIES),
        (RDFS, b"domain") | (b"schema.org/", b"domainIncludes") => Axiom(Slot::Domain, END),
        (RDFS, b"range") | (b"schema.org/", b"rangeIncludes") => Axiom(Slot::Range, END),
        (OWL, b"disjointWith") => Axiom(Slot::Disjoint, CLASSES),
        (OWL, b"propertyDisjointWith") => Axiom(Slot::Disjoint, PROPERTIES),
        (OWL, b"equivalentClass") => Axiom(Slot::Equivalent, CLASSES),
        (OWL, b"equivalentProperty") => Axiom(Slot::Equivalent, PROPERTIES),
        (OWL, b"inverseOf") => Axiom(Slot::Inverse, [Some(Slot::Relation); 2]),
        (OWL, b"someValuesFrom") | (SKOS, b"related") => Value(Slot::Related),
        (OWL, b"deprecated") => Value(Slot::Deprecated),
        (OWL, b"imports") => Description::Imports,
        (OWL, b"unionOf" | b"intersectionOf") | (b"www.w3.org/1999/02/22-rdf-syntax-ns#", b"first" | b"rest") => {
            Value(Slot::Part)
        }
        (SKOS, b"broader") => Axiom(Slot::Parent, [Some(Slot::Concept); 2]),
        (SKOS, b"narrower") => InverseAxiom(Slot::Parent, Some(Slot::Concept)),
        (SKOS, b"inScheme") => Value(Slot::Scheme),
        (SKOS, b"topConceptOf") => Axiom(Slot::Scheme, [Some(Slot::Concept), None]),
        (SKOS, b"hasTopConcept") => InverseAxiom(Slot::Scheme, None),
        // What a thesaurus is mapped to is mostly not in the crawl, and so no concept.
        (SKOS, b"exactMatch") => Value(Slot::Equivalent),
        (SKOS, b"broadMatch") => Value(Slot::Parent),
        (SKOS, b"narrowMatch") => Inverse(Slot::Parent),
        _ => return None,
    })
}

/// What a statement `term rdf:type class` declares the term to be.
pub fn declared(class: &[u8]) -> Option<Slot> {
    let name = term::text(class).strip_prefix(b"http://www.w3.org/")?;
    Some(match name.strip_prefix(b"2002/07/owl#").unwrap_or(name) {
        b"Class" | b"2000/01/rdf-schema#Class" => Slot::Class,
        b"ObjectProperty" | b"TransitiveProperty" | b"SymmetricProperty" => Slot::Relation,
        b"2004/02/skos/core#Concept" => Slot::Concept,
        b"DatatypeProperty" => Slot::Attribute,
        b"AnnotationProperty" | b"FunctionalProperty" | b"1999/02/22-rdf-syntax-ns#Property" => Slot::Property,
        _ => return None,
    })
}
