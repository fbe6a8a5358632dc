//! The rules of OWL 2 RL that quadmill applies.

use quadmill_rdf::{Triple, vocab};
use quadmill_streaming::{Field, Fields};
use serde::{Deserialize, Serialize};

macro_rules! rules {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)+) => {
        /// A rule under its name in OWL 2 RL. Each is documented by the terms that its axioms have.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Rule { $($(#[$doc])* #[serde(rename = $name)] $variant,)+ }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            /// Such as `cax-sco`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            fn named(name: &[u8]) -> Option<Self> {
                match std::str::from_utf8(name).ok()? { $($name => Some(Self::$variant),)+ _ => None }
            }
        }
    };
}

rules! {
    /// Property, class.
    Domain = "prp-dom",
    /// Property, class.
    Range = "prp-rng",
    /// Property.
    Symmetric = "prp-symp",
    /// The property that triggers, the property that follows.
    SubProperty = "prp-spo1",
    /// Likewise.
    EquivalentProperty = "prp-eqp1",
    /// Likewise, so the axiom's object comes first.
    EquivalentPropertyBack = "prp-eqp2",
    /// Likewise.
    Inverse = "prp-inv1",
    /// Likewise, so the axiom's object comes first.
    InverseBack = "prp-inv2",
    /// The class that triggers, the class that follows.
    SubClass = "cax-sco",
    /// Likewise.
    EquivalentClass = "cax-eqc1",
    /// Likewise, so the axiom's object comes first.
    EquivalentClassBack = "cax-eqc2",
    /// The intersection, its members.
    Intersection = "cls-int2",
    /// The union, its members.
    Union = "cls-uni",
    /// Restriction, property.
    SomeValue = "cls-svf2",
    /// Restriction, property, value.
    HasValue = "cls-hv1",
    /// Restriction, property, value.
    HasValueBack = "cls-hv2",
    /// The class, its individuals.
    OneOf = "cls-oo",
    /// No axiom.
    SameAsSymmetric = "eq-sym",

    /// Property.
    Transitive = "prp-trp",
    /// The property that follows, those of the chain.
    Chain = "prp-spo2",
    /// The intersection, its members.
    IntersectionBack = "cls-int1",
    /// Restriction, property, class.
    SomeValueOfClass = "cls-svf1",
    /// Restriction, property, class.
    AllValues = "cls-avf",
    /// Restriction, property, class.
    AtMostOneOfClass = "cls-maxqc3",
    /// Restriction, property, class. It may be under other restrictions, by scm-svf2 too.
    NarrowerSomeValue = "scm-svf1",
    /// Restriction, property, class. It may be above others, by scm-avf2 too.
    WiderAllValues = "scm-avf1",

    /// Property.
    Functional = "prp-fp",
    /// Property.
    InverseFunctional = "prp-ifp",
    /// The class, the properties of its key.
    Key = "prp-key",
    /// Restriction, property.
    AtMostOne = "cls-maxc2",
    /// Restriction, property.
    AtMostOneThing = "cls-maxqc4",

    /// No axiom.
    Different = "eq-diff1",
    /// The node of the owl:AllDifferent, its list, its members.
    AllDifferent = "eq-diff2",
    /// Likewise, with owl:distinctMembers.
    AllDistinct = "eq-diff3",
    /// No axiom.
    DifferentFromItself = "eq-irp",
    /// Property.
    Irreflexive = "prp-irp",
    /// Property.
    Asymmetric = "prp-asyp",
    /// Two properties.
    DisjointProperties = "prp-pdw",
    /// The properties.
    AllDisjointProperties = "prp-adp",
    /// The node of the assertion, and the subject, property and individual that it denies.
    DeniedIndividual = "prp-npa1",
    /// Likewise, with a value.
    DeniedValue = "prp-npa2",
    /// No axiom.
    Nothing = "cls-nothing2",
    /// Two classes.
    Complement = "cls-com",
    /// Restriction, property.
    None = "cls-maxc1",
    /// Restriction, property, class.
    NoneOfClass = "cls-maxqc1",
    /// Restriction, property.
    NoThing = "cls-maxqc2",
    /// Two classes.
    DisjointClasses = "cax-dw",
    /// The classes.
    AllDisjointClasses = "cax-adc",
    /// No axiom.
    IllTyped = "dt-not-type",
}

impl Rule {
    /// Whether it joins triples of data.
    pub fn is_join(self) -> bool {
        (Self::Transitive..=Self::AtMostOneOfClass).contains(&self)
    }

    /// Whether `reason.rules = "linear"` leaves it out.
    pub fn is_beyond_linear(self) -> bool {
        (Self::Transitive..=Self::WiderAllValues).contains(&self)
    }

    /// The rules that a triple gives by itself.
    #[inline]
    pub fn of_triple(triple: &Triple<'_>) -> &'static [Self] {
        use vocab::*;
        match (triple.predicate, triple.object) {
            (RDFS_DOMAIN, _) => &[Self::Domain],
            (RDFS_RANGE, _) => &[Self::Range],
            (RDFS_SUB_PROPERTY_OF, _) => &[Self::SubProperty],
            (RDFS_SUB_CLASS_OF, _) => &[Self::SubClass],
            (OWL_EQUIVALENT_PROPERTY, _) => &[Self::EquivalentProperty, Self::EquivalentPropertyBack],
            (OWL_EQUIVALENT_CLASS, _) => &[Self::EquivalentClass, Self::EquivalentClassBack],
            (OWL_INVERSE_OF, _) => &[Self::Inverse, Self::InverseBack],
            (OWL_PROPERTY_DISJOINT_WITH, _) => &[Self::DisjointProperties],
            (OWL_DISJOINT_WITH, _) => &[Self::DisjointClasses],
            (OWL_COMPLEMENT_OF, _) => &[Self::Complement],
            (RDF_TYPE, OWL_SYMMETRIC_PROPERTY) => &[Self::Symmetric],
            (RDF_TYPE, OWL_TRANSITIVE_PROPERTY) => &[Self::Transitive],
            (RDF_TYPE, OWL_FUNCTIONAL_PROPERTY) => &[Self::Functional],
            (RDF_TYPE, OWL_INVERSE_FUNCTIONAL_PROPERTY) => &[Self::InverseFunctional],
            (RDF_TYPE, OWL_IRREFLEXIVE_PROPERTY) => &[Self::Irreflexive],
            (RDF_TYPE, OWL_ASYMMETRIC_PROPERTY) => &[Self::Asymmetric],
            _ => &[],
        }
    }
}

impl quadmill_streaming::SortKey<'_> for Rule {}

impl Field<'_> for Rule {
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.name().as_bytes());
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        Self::named(fields.text())
    }
}
