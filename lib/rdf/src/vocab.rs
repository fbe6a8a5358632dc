//! Terms that the stages give a meaning to.

macro_rules! terms {
    ($prefix:literal, $namespace:literal: $($name:ident = $local:literal),+ $(,)?) => {
        $(#[doc = concat!("`", $prefix, ":", $local, "`")]
        pub const $name: &[u8] = concat!("<", $namespace, $local, ">").as_bytes();)+
    };
}

terms! {
    "rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#":
    RDF_DIR_LANG_STRING = "dirLangString",
    RDF_FIRST = "first",
    RDF_LANG_STRING = "langString",
    RDF_NIL = "nil",
    RDF_PLAIN_LITERAL = "PlainLiteral",
    RDF_REST = "rest",
    RDF_TYPE = "type",
    RDF_XML_LITERAL = "XMLLiteral",
}

terms! {
    "rdfs", "http://www.w3.org/2000/01/rdf-schema#":
    RDFS_DOMAIN = "domain",
    RDFS_CLASS = "Class",
    RDFS_LABEL = "label",
    RDFS_LITERAL = "Literal",
    RDFS_RANGE = "range",
    RDFS_RESOURCE = "Resource",
    RDFS_SUB_CLASS_OF = "subClassOf",
    RDFS_SUB_PROPERTY_OF = "subPropertyOf",
}

terms! {
    "owl", "http://www.w3.org/2002/07/owl#":
    OWL_ALL_DIFFERENT = "AllDifferent",
    OWL_ALL_DISJOINT_CLASSES = "AllDisjointClasses",
    OWL_ALL_DISJOINT_PROPERTIES = "AllDisjointProperties",
    OWL_ALL_VALUES_FROM = "allValuesFrom",
    OWL_ASSERTION_PROPERTY = "assertionProperty",
    OWL_ASYMMETRIC_PROPERTY = "AsymmetricProperty",
    OWL_CARDINALITY = "cardinality",
    OWL_CLASS = "Class",
    OWL_COMPLEMENT_OF = "complementOf",
    OWL_DATATYPE_COMPLEMENT_OF = "datatypeComplementOf",
    OWL_DIFFERENT_FROM = "differentFrom",
    OWL_DISJOINT_UNION_OF = "disjointUnionOf",
    OWL_DISJOINT_WITH = "disjointWith",
    OWL_DISTINCT_MEMBERS = "distinctMembers",
    OWL_EQUIVALENT_CLASS = "equivalentClass",
    OWL_EQUIVALENT_PROPERTY = "equivalentProperty",
    OWL_FUNCTIONAL_PROPERTY = "FunctionalProperty",
    OWL_HAS_KEY = "hasKey",
    OWL_HAS_SELF = "hasSelf",
    OWL_HAS_VALUE = "hasValue",
    OWL_IMPORTS = "imports",
    OWL_INTERSECTION_OF = "intersectionOf",
    OWL_INVERSE_FUNCTIONAL_PROPERTY = "InverseFunctionalProperty",
    OWL_INVERSE_OF = "inverseOf",
    OWL_IRREFLEXIVE_PROPERTY = "IrreflexiveProperty",
    OWL_MAX_CARDINALITY = "maxCardinality",
    OWL_MAX_QUALIFIED_CARDINALITY = "maxQualifiedCardinality",
    OWL_MEMBERS = "members",
    OWL_MIN_CARDINALITY = "minCardinality",
    OWL_MIN_QUALIFIED_CARDINALITY = "minQualifiedCardinality",
    OWL_NOTHING = "Nothing",
    OWL_ON_CLASS = "onClass",
    OWL_ON_DATA_RANGE = "onDataRange",
    OWL_ON_DATATYPE = "onDatatype",
    OWL_ON_PROPERTIES = "onProperties",
    OWL_ON_PROPERTY = "onProperty",
    OWL_ONE_OF = "oneOf",
    OWL_ONTOLOGY = "Ontology",
    OWL_PROPERTY_CHAIN_AXIOM = "propertyChainAxiom",
    OWL_PROPERTY_DISJOINT_WITH = "propertyDisjointWith",
    OWL_QUALIFIED_CARDINALITY = "qualifiedCardinality",
    OWL_REFLEXIVE_PROPERTY = "ReflexiveProperty",
    OWL_SAME_AS = "sameAs",
    OWL_SOME_VALUES_FROM = "someValuesFrom",
    OWL_SOURCE_INDIVIDUAL = "sourceIndividual",
    OWL_SYMMETRIC_PROPERTY = "SymmetricProperty",
    OWL_TARGET_INDIVIDUAL = "targetIndividual",
    OWL_TARGET_VALUE = "targetValue",
    OWL_THING = "Thing",
    OWL_TRANSITIVE_PROPERTY = "TransitiveProperty",
    OWL_UNION_OF = "unionOf",
}

terms! {
    "xsd", "http://www.w3.org/2001/XMLSchema#":
    XSD_DECIMAL = "decimal",
    XSD_STRING = "string",
}

terms! {
    "skos", "http://www.w3.org/2004/02/skos/core#":
    SKOS_BROAD_MATCH = "broadMatch",
    SKOS_CLOSE_MATCH = "closeMatch",
    SKOS_CONCEPT_SCHEME = "ConceptScheme",
    SKOS_EXACT_MATCH = "exactMatch",
    SKOS_NARROW_MATCH = "narrowMatch",
    SKOS_PREF_LABEL = "prefLabel",
}

/// The prefixes that every reader knows, with their namespaces. The first three are the [core](is_core).
pub const PREFIXES: [(&str, &str); 4] = [
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

/// Whether the term is of the RDF, RDFS or OWL namespace.
#[inline]
pub fn is_core(term: &[u8]) -> bool {
    term.strip_prefix(b"<").is_some_and(|iri| PREFIXES[..3].iter().any(|(_, start)| iri.starts_with(start.as_bytes())))
}
