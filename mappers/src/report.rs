//! From the datasets of a run to the findings of its report.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, domain, vocab};
use quadmill_stages::concepts::{ConceptLink, vocabulary};
use quadmill_stages::disambiguate::Split;
use quadmill_stages::identity::Identity;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::identity::void::Placeholder;
use quadmill_stages::ingest::Reject;
use quadmill_stages::link::Link;
use quadmill_stages::rank::{Rank, SourceRank};
use quadmill_stages::repair::Violation;
use quadmill_stages::report::{Digest, Finding, Label, Row, SECTIONS, Section, Tie, clip};
use quadmill_stages::schema::{Refusal, Verdict};
use quadmill_stages::words;
use quadmill_streaming::old::{Id, Mapper, Output, Record, Result, Setup, json};
use serde::Deserialize;
use serde_json::{Value, json};

const MOST_ENTRIES: usize = 1 << 14;

/// Sends the members of sets (input 0), the evidence (1) and the refused links (2) to their terms.
#[derive(Clone)]
pub struct Ties;

#[derive(Deserialize)]
struct Degree {
    error_degree: Option<f64>,
}

impl Mapper for Ties {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            return Identity::decode(line)
                .and_then(|Identity { term, pivot }| out.emit(&Tie::Member { term: Id::of(term), pivot }));
        }
        let Evidence { a, b, details, .. } = Evidence::decode(line)?;
        let (is_refused, error) = (input == 2, json::parse::<Degree>(details)?.error_degree.map(Rank::nearest));
        [[a, b], [b, a]]
            .into_iter()
            .take(input)
            .try_for_each(|[own, other]| out.emit(&Tie::Link { term: Id::of(own), own, other, is_refused, error }))
    }
}

/// The datasets that [`Findings`] reads, in the order of its inputs, before the links of sets.
pub const SURVEYED: [&str; 10] = [
    "ranks",
    "rejects",
    "schema",
    "violations",
    "void-values",
    "links",
    "concept-links",
    "topics",
    "identity-sets",
    "splits",
];

/// Makes rows of the lines of datasets, and adds up those of one key as far as it can.
#[derive(Clone, Default)]
pub struct Findings {
    sums: HashMap<Id, (&'static str, Row)>,
    best: Digest,
    members: Option<(Vec<u8>, u64)>,
    lines: [u64; SURVEYED.len()],
}

fn domain_of(term: &[u8]) -> Vec<u8> {
    domain::of(term, &mut Vec::new()).to_owned()
}

/// A reason without what differs from line to line.
fn cause(reason: &str) -> String {
    let general = reason.split([':', '<', '"', '\'']).next().filter(|start| start.len() > 8).unwrap_or(reason);
    general
        .split(|letter: char| letter.is_ascii_digit())
        .filter(|piece| !piece.is_empty())
        .collect::<Vec<_>>()
        .join("N")
}

fn texts<'a>(texts: impl IntoIterator<Item = &'a String>, most: usize) -> Value {
    texts.into_iter().take(most).map(|text| clip(text.as_bytes())).collect()
}

impl Findings {
    fn sum(&mut self, section: &'static str, row: Row) {
        let key = row.key.iter().fold(Id::of(section.as_bytes()), |key, part| key.and(Id::of(part.as_bytes())));
        match self.sums.get_mut(&key) {
            Some((_, known)) => known.absorb(row),
            None => _ = self.sums.insert(key, (section, row)),
        }
    }

    fn survey(&mut self, dataset: &str, line: &[u8]) -> Result<()> {
        match dataset {
            "ranks" => {
                let SourceRank { source, rank } = SourceRank::decode(line)?;
                self.sum("domains", Row::new(&[&domain_of(source)], rank.0, Value::Null));
                self.best.add("sources", Row::new(&[source], rank.0, Value::Null));
            }
            "rejects" => {
                let Reject { file, reason, text, .. } = json::parse(line)?;
                self.sum("rejects", Row::new(&[cause(&reason).as_bytes()], 1, texts([&file, &text], 2)));
            }
            "schema" if is_foreign(line) => {
                let Verdict { source, terms, refusal, rule, .. } = json::parse(line)?;
                if let Some(term) = terms.first().filter(|_| refusal == Some(Refusal::Foreign)) {
                    let example = json!([rule, texts(&terms, 2)]);
                    let is_own = domain_of(source.as_bytes()) == domain_of(term.as_bytes());
                    self.sum(
                        if is_own { "unclaimed" } else { "redefinitions" },
                        Row::new(&[source.as_bytes(), vocabulary(term.as_bytes())], 1, example),
                    );
                }
            }
            "violations" => {
                let Violation { rule, axiom, triples, .. } = json::parse(line)?;
                let sides = triples
                    .iter()
                    .take(2)
                    .map(|it| json!([texts([&it.subject, &it.predicate, &it.object], 3), it.rank]));
                self.sum(
                    "violations",
                    Row::new(&[rule.name().as_bytes(), axiom.unwrap_or_default().as_bytes()], 1, sides.collect()),
                );
            }
            "void-values" => {
                let Placeholder { value, property, holders, reason, .. } = json::parse(line)?;
                self.best.add(
                    "voids",
                    Row::new(&[value.as_bytes(), property.as_bytes()], holders, json!(clip(reason.as_bytes()))),
                );
            }
            "links" => {
                let (Link { a, b, .. }, mut domains) = (Link::decode(line)?, [Vec::new(), Vec::new()]);
                domains.iter_mut().zip([a, b]).for_each(|(domain, term)| *domain = domain_of(term));
                domains.sort();
                self.sum("links", Row::new(&[&domains[0], &domains[1]], 1, json!([clip(a), clip(b)])));
            }
            "concept-links" => {
                let ConceptLink { a, b, relation, confidence } = ConceptLink::decode(line)?;
                let example = json!([Rank::ONE - confidence.0, clip(a), clip(relation), clip(b)]);
                self.sum("vocabularies", Row::new(&[vocabulary(a), vocabulary(b)], 1, example));
                if self.best.has_room("concepts", confidence.0) {
                    self.best.add("concepts", Row::new(&[a, relation, b], confidence.0, Value::Null));
                }
            }
            "topics" => {
                let topic: Value = json::parse(line)?;
                let text = |value: &Value| clip(value.as_str().unwrap_or_default().as_bytes());
                let examples = Vec::from_iter(topic["examples"].as_array().into_iter().flatten().take(3).map(text));
                let key = [&topic["id"], &topic["label"]].map(text);
                let entities = topic["entities"].as_u64().unwrap_or_default();
                self.best.add(
                    "topics",
                    Row::new(&key.each_ref().map(String::as_bytes), entities, json!([topic["instances"], examples])),
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn flush_members(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.members
            .take()
            .map_or(Ok(()), |(pivot, count)| out.emit(&Finding::Members { key: Id::of(&pivot), pivot: &pivot, count }))
    }
}

/// Spares parsing the axioms that were accepted.
fn is_foreign(line: &[u8]) -> bool {
    std::str::from_utf8(line).is_ok_and(|line| line.contains(r#""refusal":"foreign""#))
}

fn emit_row(key: Id, section: &str, row: &Row, out: &mut Output<'_>) -> Result<()> {
    out.emit(&Finding::Row { key, section: section.as_bytes(), row: &json::line(row)? })
}

impl Mapper for Findings {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        match SURVEYED.get(input).copied() {
            None => out.emit(&line)?,
            Some("identity-sets") => {
                let Identity { pivot, .. } = Identity::decode(line)?;
                self.members
                    .as_ref()
                    .is_some_and(|(last, _)| last != pivot)
                    .then(|| self.flush_members(out))
                    .transpose()?;
                self.members.get_or_insert_with(|| (pivot.to_owned(), 0)).1 += 1;
            }
            Some("splits") => {
                let Split { set, parts, .. } = json::parse(line)?;
                let key = Id::of(set.as_bytes());
                out.emit(&Finding::Split { key, parts: parts.len() as u64 })?;
                for (part, terms) in (0..).zip(&parts) {
                    terms.iter().try_for_each(|term| out.emit(&Finding::Part { key, term: term.as_bytes(), part }))?;
                }
            }
            Some(dataset) => {
                self.lines[input] += 1;
                self.survey(dataset, line)?;
            }
        }
        if self.sums.len() > MOST_ENTRIES { self.finish(out) } else { Ok(()) }
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        for (dataset, count) in
            SURVEYED.into_iter().zip(std::mem::take(&mut self.lines)).filter(|&(_, count)| count > 0)
        {
            self.sum("totals", Row { count, ..Row::new(&[dataset.as_bytes()], count, Value::Null) });
        }
        self.sums.drain().try_for_each(|(key, (section, row))| emit_row(key, section, &row, out))?;
        for Section { section, rows } in self.best.take() {
            rows.iter().try_for_each(|row| {
                emit_row(Id::of(&json::line(row)?).and(Id::of(section.as_bytes())), &section, row, out)
            })?;
        }
        self.flush_members(out)
    }
}

/// Keeps the best of complete rows, and adds up the sets of each size.
#[derive(Clone, Default)]
pub struct Best {
    digest: Digest,
    sizes: HashMap<Vec<u8>, u64>,
}

impl Mapper for Best {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn map(&mut self, _: usize, line: &[u8], _: &mut Output<'_>) -> Result<()> {
        match Finding::decode(line)? {
            Finding::Row { section: b"sizes", row, .. } => *self.sizes.entry(row.to_owned()).or_default() += 1,
            Finding::Row { section, row, .. } => self.digest.add(&quadmill_stages::string(section), json::parse(row)?),
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        let sizes = self.sizes.drain().map(|(size, count)| Row { count, ..Row::new(&[&size], count, Value::Null) });
        let sizes = Section { section: "sizes".to_owned(), rows: sizes.collect() };
        self.digest.take().chain([sizes]).try_for_each(|section| out.emit(&&json::line(&section)?[..]))
    }
}

/// Finds the names of the terms in the sections (input 0) among the quads (input 1).
#[derive(Clone)]
pub struct Labels(Arc<HashSet<Id>>);

fn gather(value: &Value, terms: &mut HashSet<Id>) {
    match value {
        Value::String(text) if text.starts_with(['<', '_']) => _ = terms.insert(Id::of(text.as_bytes())),
        Value::Array(items) => items.iter().for_each(|item| gather(item, terms)),
        Value::Object(members) => members.values().for_each(|member| gather(member, terms)),
        _ => {}
    }
}

impl Mapper for Labels {
    fn new(setup: &Setup) -> Result<Self> {
        let mut terms = HashSet::default();
        setup.side(SECTIONS)?.for_each(|line| json::parse(line).map(|section| gather(&section, &mut terms)))?;
        Ok(Self(Arc::new(terms)))
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            return out.emit(&Label { term: b"", flaws: 0, text: line });
        }
        let Quad { subject, predicate, object, source } = Quad::decode(line)?;
        match words::is_label(predicate).then(|| Literal::of(object)).flatten() {
            Some(label) if (1..=120).contains(&label.escaped.len()) && self.0.contains(&Id::of(subject)) => {
                let is_hearsay = domain_of(source) != domain_of(subject);
                let flaws = 4 * u32::from(is_hearsay)
                    + 2 * u32::from(label.is_foreign())
                    + u32::from(predicate != vocab::RDFS_LABEL);
                out.emit(&Label { term: subject, flaws, text: object })
            }
            _ => Ok(()),
        }
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
