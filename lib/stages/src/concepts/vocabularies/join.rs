//! Joining the namespaces that were published as one vocabulary.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use quadmill_rdf::{domain, term};
use quadmill_streaming::{Id, Result};

use super::{Membership, OutlineFact, Part};
use crate::partition::Partition;

/// A namespace with more properties is no class's own.
const MOST_OF_A_CLASS: u32 = 32;

/// Something that makes one vocabulary of all the parts that have it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Tie<'a> {
    /// They have this namespace, or that of one of its classes.
    Namespace(&'a [u8]),
    /// An ontology with this IRI heads them.
    Ontology(&'a [u8]),
    Scheme(Id),
    /// Each is one concept of this host, as with `…/1234#concept`.
    Documents(&'a [u8]),
    /// This source defines them, perhaps with the host that they are on.
    Source(Id, Option<&'a [u8]>),
}

/// All parts of a crawl, with the headers of its ontologies.
#[derive(Default)]
pub struct Outline {
    parts: Vec<Part>,
    /// The ontologies and the schemes of each source.
    headers: HashMap<Id, [HashSet<Vec<u8>>; 2]>,
    imports: Vec<[Vec<u8>; 2]>,
}

/// An ontology's IRI, or its namespace, without what the two differ in.
fn bare(iri: &[u8]) -> &[u8] {
    [&b"#"[..], b"/", b".owl", b".ttl", b".rdf"]
        .into_iter()
        .fold(iri, |iri, ending| iri.strip_suffix(ending).unwrap_or(iri))
}

/// The path up to the last step, if it has a host.
fn folder(iri: &[u8]) -> Option<&[u8]> {
    Some(&iri[..=iri.iter().rposition(|&byte| byte == b'/')?]).filter(|folder| !folder.ends_with(b"//"))
}

impl Part {
    /// The namespace without a last step that names a class, as `…/ontology/Person/` does.
    fn outer_namespace(&self) -> Option<&[u8]> {
        let path = self.namespace.as_bytes().strip_suffix(b"/")?;
        let is_of_class = self.has_only_properties && self.size <= MOST_OF_A_CLASS;
        folder(path).filter(|folder| is_of_class && path.get(folder.len()).is_some_and(u8::is_ascii_uppercase))
    }
}

impl Outline {
    /// Takes a fact.
    pub fn add(&mut self, fact: OutlineFact) -> Result<()> {
        match fact {
            OutlineFact::Header { source, iri, is_ontology } => {
                let headers = &mut self.headers.entry(source).or_default()[usize::from(!is_ontology)];
                headers.insert(bare(term::text(iri)).to_owned());
            }
            OutlineFact::Import { importer, imported } => {
                let ends = [importer, imported].map(|iri| bare(term::text(iri)));
                // Anyone imports the vocabularies of others, but modules lie side by side.
                if folder(ends[0]).is_some() && folder(ends[0]) == folder(ends[1]) {
                    self.imports.push(ends.map(<[u8]>::to_owned));
                }
            }
            OutlineFact::Part { part, .. } => self.parts.push(part.0.get()?),
        }
        Ok(())
    }

    /// The parts that are not alone in their vocabularies.
    pub fn memberships(&self) -> Vec<Membership> {
        let mut roots = self.roots(true);
        // Someone who gives one file wants what is in it matched.
        if self.parts.iter().zip(&roots).filter(|(part, _)| part.source.is_some()).map(|it| it.1).all_equal() {
            roots = self.roots(false);
        }
        let groups = roots.into_iter().zip(self.parts.iter().map(|part| part.id)).into_group_map();
        let joined = groups.into_values().filter(|parts| parts.len() > 1).flat_map(|parts| {
            let vocabulary = parts.iter().copied().min().unwrap_or_default();
            parts.into_iter().map(move |part| Membership { part, vocabulary })
        });
        joined.sorted_by_key(|membership| membership.part).collect()
    }

    /// A number for each part that those of one vocabulary share.
    fn roots(&self, by_sources: bool) -> Vec<u32> {
        let ontologies = HashSet::from_iter(self.headers.values().flat_map(|it| &it[0]).map(Vec::as_slice));
        let (mut groups, mut numbers) = (Partition::new(self.parts.len()), HashMap::default());
        let mut number = |tie, groups: &mut Partition| {
            let next = (self.parts.len() + numbers.len()) as u32;
            groups.include(next);
            *numbers.entry(tie).or_insert(next)
        };
        for (place, part) in (0..).zip(&self.parts) {
            let by_source = self.source_tie(part, &ontologies).filter(|_| by_sources);
            for tie in Self::ties(part).chain(by_source) {
                let tie = number(tie, &mut groups);
                groups.join(place, tie);
            }
        }
        for ends in &self.imports {
            let [a, b] = ends.each_ref().map(|iri| number(Tie::Ontology(iri), &mut groups));
            groups.join(a, b);
        }
        (0..self.parts.len() as u32).map(|place| groups.root(place)).collect()
    }

    fn ties(part: &Part) -> impl Iterator<Item = Tie<'_>> {
        let (namespace, is_whole) = (part.namespace.as_bytes(), part.origin.is_none());
        let is_one_of_many = part.is_thesaurus && part.size == 1 && part.scheme.is_none();
        let ties = [
            is_whole.then(|| Tie::Namespace(part.outer_namespace().unwrap_or(namespace))),
            // What is only used is often misspelt, as with `/` for `#`, and should be matched with the right spelling.
            (is_whole && part.source.is_some()).then(|| Tie::Ontology(bare(namespace))),
            part.scheme.map(Tie::Scheme),
            domain::host(namespace).filter(|_| is_one_of_many).map(Tie::Documents),
        ];
        ties.into_iter().flatten()
    }

    /// The file of one ontology or scheme holds one vocabulary. So does a file with no header, for each host. A file
    /// with several headers is a collection.
    fn source_tie<'a>(&self, part: &'a Part, ontologies: &HashSet<&[u8]>) -> Option<Tie<'a>> {
        let (source, namespace) = (part.source?, part.namespace.as_bytes());
        let headers = self.headers.get(&source);
        let is_headed_here = headers.is_some_and(|[ontologies, _]| ontologies.contains(bare(namespace)));
        match headers.map_or((0, 0), |[ontologies, schemes]| (ontologies.len(), schemes.len())) {
            _ if part.origin.is_none() && !is_headed_here && ontologies.contains(bare(namespace)) => None,
            (1, _) => Some(Tie::Source(source, None)),
            (0, ..=1) => Some(Tie::Source(source, Some(domain::host(namespace)?))),
            _ => None,
        }
    }
}
