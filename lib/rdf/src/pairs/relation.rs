//! The words and properties by which files say what holds between two terms.

/// What holds between two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// They name one thing.
    Same,
    /// They do not.
    Different,
    /// The file leaves it open.
    Open,
    /// Something weaker than being the same, such as being narrower.
    Other,
}

const NAMESPACES: [&str; 6] = [
    "http://www.w3.org/2002/07/owl#",
    "http://www.w3.org/2004/02/skos/core#",
    "http://www.w3.org/2000/01/rdf-schema#",
    "owl:",
    "skos:",
    "rdfs:",
];

impl Relation {
    /// That of a property, given as an IRI with or without brackets, or with its usual prefix.
    pub(super) fn of_property(property: &str) -> Option<Self> {
        let property = property.trim_start_matches('<').trim_end_matches('>');
        Self::of_local_name(NAMESPACES.iter().find_map(|namespace| property.strip_prefix(namespace))?)
    }

    fn of_local_name(name: &str) -> Option<Self> {
        match &*name.to_ascii_lowercase() {
            "sameas" | "exactmatch" | "equivalentclass" | "equivalentproperty" => Some(Self::Same),
            "differentfrom" => Some(Self::Different),
            "closematch" | "broadmatch" | "narrowmatch" | "relatedmatch" | "subclassof" | "subpropertyof" => {
                Some(Self::Other)
            }
            _ => None,
        }
    }

    /// That of a cell in a table, or of the relation of a cell in an alignment.
    pub(super) fn of_word(cell: &str) -> Option<Self> {
        if let Some(number) = number(cell) {
            let labels = [(1.0, Self::Same), (0.0, Self::Different), (-1.0, Self::Different)];
            return labels.into_iter().find(|(label, _)| *label == number).map(|(_, relation)| relation);
        }
        let word = cell.to_lowercase().replace([' ', '\u{a0}', '_', '-'], "");
        match word.strip_prefix("fr.inrialpes.exmo.align.impl.rel.").unwrap_or(&word) {
            "same" | "match" | "true" | "yes" | "y" | "positive" | "=" | "==" | "≡" | "equivalence"
            | "equivrelation" => Some(Self::Same),
            "different" | "distinct" | "nonmatch" | "nomatch" | "false" | "no" | "n" | "negative" | "!=" | "≠"
            | "%" | "incompatrelation" => Some(Self::Different),
            "?" | "skip" | "unsure" => Some(Self::Open),
            "<" | ">" | "<=" | ">=" | "subsumes" | "subsumedby" | "subsumerelation" | "subsumedrelation"
            | "hasinstance" | "instanceof" => Some(Self::Other),
            _ => Self::of_local_name(&word).or_else(|| Self::of_property(cell)),
        }
    }
}

/// The number in a cell, with a point or a comma.
pub(super) fn number(cell: &str) -> Option<f64> {
    cell.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}
