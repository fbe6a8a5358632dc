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
    /// The value is the term itself, here and in the next three.
    Class = 1,
    Relation = 1,
    Attribute = 1,
    Property = 1,
    /// The term's label is a synonym of the value.
    SynonymOf = 4,
    /// Statements with it as their class or predicate. The values are decimal, and add up.
    Uses = usize::MAX,
    Label = 4,
    ForeignLabel = 6,
    Synonym = 12,
    Comment = 1,
    Parent = 16,
    Disjoint = 256,
    Equivalent = 16,
    Inverse = 2,
    Domain = 8,
    Range = 8,
    /// A class that its members are tied to by a restriction.
    Related = 8,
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
    }

    /// A fact about a concept, on its way to the concept's vocabulary.
    #[sort]
    pub struct ConceptFact<'a> { #[group] vocabulary: Id, term: &'a [u8], slot: Slot, value: &'a [u8] }
}

impl<'a> ConceptFact<'a> {
    /// The record of a fact.
    pub fn new(term: &'a [u8], slot: Slot, value: &'a [u8]) -> Self {
        Self { vocabulary: Id::of(super::vocabulary(term)), term, slot, value }
    }
}

/// The slot of a predicate that describes concepts.
#[inline]
pub fn slot_of(predicate: &[u8]) -> Option<Slot> {
    let iri = term::text(predicate);
    let (namespace, name) = iri.split_at(iri.iter().rposition(|byte| matches!(byte, b'#' | b'/'))? + 1);
    let site = namespace.strip_prefix(b"http://").or(namespace.strip_prefix(b"https://"))?;
    Some(match (site, name) {
        (b"www.w3.org/2000/01/rdf-schema#", b"label") | (b"www.w3.org/2004/02/skos/core#", b"prefLabel") => Slot::Label,
        (b"www.w3.org/2000/01/rdf-schema#", b"comment")
        | (b"www.w3.org/2004/02/skos/core#", b"definition")
        | (b"purl.obolibrary.org/obo/", b"IAO_0000115") => Slot::Comment,
        (b"www.w3.org/2004/02/skos/core#", b"altLabel")
        | (b"purl.obolibrary.org/obo/", b"IAO_0000118")
        | (b"www.geneontology.org/formats/oboInOwl#", b"hasExactSynonym" | b"hasRelatedSynonym" | b"hasSynonym") => {
            Slot::Synonym
        }
        (b"www.w3.org/2000/01/rdf-schema#", b"subClassOf" | b"subPropertyOf") => Slot::Parent,
        (b"www.w3.org/2000/01/rdf-schema#", b"domain") | (b"schema.org/", b"domainIncludes") => Slot::Domain,
        (b"www.w3.org/2000/01/rdf-schema#", b"range") | (b"schema.org/", b"rangeIncludes") => Slot::Range,
        (b"www.w3.org/2002/07/owl#", b"disjointWith" | b"propertyDisjointWith") => Slot::Disjoint,
        (b"www.w3.org/2002/07/owl#", b"equivalentClass" | b"equivalentProperty") => Slot::Equivalent,
        (b"www.w3.org/2002/07/owl#", b"inverseOf") => Slot::Inverse,
        (b"www.w3.org/2002/07/owl#", b"someValuesFrom") => Slot::Related,
        (b"www.w3.org/2002/07/owl#", b"unionOf" | b"intersectionOf")
        | (b"www.w3.org/1999/02/22-rdf-syntax-ns#", b"first" | b"rest") => Slot::Part,
        _ => return None,
    })
}

/// What a statement `term rdf:type class` declares the term to be.
pub fn declared(class: &[u8]) -> Option<Slot> {
    let name = term::text(class).strip_prefix(b"http://www.w3.org/")?;
    Some(match name.strip_prefix(b"2002/07/owl#").unwrap_or(name) {
        b"Class" | b"2000/01/rdf-schema#Class" => Slot::Class,
        b"ObjectProperty" | b"TransitiveProperty" | b"SymmetricProperty" => Slot::Relation,
        b"DatatypeProperty" => Slot::Attribute,
        b"AnnotationProperty" | b"FunctionalProperty" | b"1999/02/22-rdf-syntax-ns#Property" => Slot::Property,
        _ => return None,
    })
}
