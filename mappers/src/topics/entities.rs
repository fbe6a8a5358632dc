use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::link::profile::relation;
use quadmill_stages::topics::graph::IriFact;
use quadmill_stages::topics::jobs::entities::{Map, MapOut, Setup};
use quadmill_streaming::{FromSetup, Id, Result, Seen};

const LONGEST_LABEL: usize = 100;

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
    language: String,
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.blacklist.clone(), language: setup.language.clone(), seen: Seen::default() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.statement(quad, term::is_iri(quad.object), out)
    }

    /// Trusted files give only classes and labels.
    fn trusted_quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.statement(quad, false, out)
    }
}

/// Whether the members of a class are parts of a schema.
fn is_of_schema(class: &[u8]) -> bool {
    // These are the few classes of RDF, RDFS and OWL that data has too.
    let of_data = [&b"#Thing>"[..], b"#NamedIndividual>", b"#Resource>", b"#Statement>", b"#Bag>", b"#Seq>", b"#Alt>"];
    vocab::is_core(class) && !of_data.iter().any(|ending| class.ends_with(ending))
}

/// 0 for the wanted language, 1 for another variety of it, 2 for no language, and nothing for any other.
fn distance(tag: &[u8], wanted: &[u8]) -> Option<u32> {
    let [own, theirs] = [tag, wanted].map(|tag| tag.split(|&byte| byte == b'-').next().unwrap_or_default());
    let fits = [tag.eq_ignore_ascii_case(wanted), own.eq_ignore_ascii_case(theirs), tag.is_empty()];
    (0..).zip(fits).find_map(|(distance, fits)| fits.then_some(distance))
}

impl Mapper {
    /// Only a statement that `is_data` can give an entity a class or a neighbour.
    fn statement(&mut self, quad: Quad, is_data: bool, out: &mut MapOut) -> Result<()> {
        let Quad { subject, predicate, object, source } = quad;
        if !term::is_iri(subject) || self.blacklist.has(source) {
            return Ok(());
        }
        let node = Id::of(subject);
        match (predicate, Literal::of(object)) {
            (vocab::RDF_TYPE, _) if matches!(object, vocab::OWL_CLASS | vocab::RDFS_CLASS) => {
                self.class(subject, None, out)
            }
            (vocab::RDFS_SUB_CLASS_OF, _) if term::is_iri(object) => {
                self.class(subject, Some(object), out)?;
                self.class(object, None, out)
            }
            (vocab::RDFS_SUB_CLASS_OF, _) => self.class(subject, None, out),
            (vocab::RDF_TYPE, _) if is_of_schema(object) => out.shuffle.push(&IriFact::SchemaTerm { node }),
            (vocab::RDFS_SUB_PROPERTY_OF | vocab::RDFS_DOMAIN | vocab::RDFS_RANGE, _) => {
                out.shuffle.push(&IriFact::SchemaTerm { node })
            }
            (vocab::RDF_TYPE, _) if is_data => {
                self.class(object, None, out)?;
                out.shuffle.push(&IriFact::Type { node, class: Id::of(object), term: subject })
            }
            (vocab::RDFS_LABEL | vocab::SKOS_PREF_LABEL, Some(label)) if object.len() <= LONGEST_LABEL => {
                let fact = |distance| IriFact::Label { node, distance, literal: object };
                distance(label.language(), self.language.as_bytes()).map_or(Ok(()), |it| out.shuffle.push(&fact(it)))
            }
            _ if is_data && subject != object => {
                let (other, relation) = (Id::of(object), relation(predicate));
                out.shuffle.push(&IriFact::Edge { node, relation, other })?;
                out.shuffle.push(&IriFact::Edge { node: other, relation: relation | 1, other: node })
            }
            _ => Ok(()),
        }
    }

    fn class(&mut self, iri: &[u8], parent: Option<&[u8]>, out: &mut MapOut) -> Result<()> {
        let node = Id::of(iri);
        let is_new = self.seen.is_new(node.and(Id::of(parent.unwrap_or_default())));
        if is_new { out.shuffle.push(&IriFact::Class { node, iri, parent }) } else { Ok(()) }
    }
}
