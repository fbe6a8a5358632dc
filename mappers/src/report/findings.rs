use foldhash::HashMap;
use itertools::Itertools;
use quadmill_rdf::domain;
use quadmill_rdf::term;
use quadmill_stages::clean::{self, Conflict};
use quadmill_stages::concepts::vocabularies::namespace;
use quadmill_stages::concepts::{self, PairVerdict};
use quadmill_stages::disambiguate::Split;
use quadmill_stages::disambiguate::confidence::Confidence;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::identity::placeholders::Placeholder;
use quadmill_stages::identity::{self, Identity};
use quadmill_stages::ingest::{self, Reject};
use quadmill_stages::link::outcomes::{PairScore, Status};
use quadmill_stages::link::{self, Link};
use quadmill_stages::rank::{self, Rank, SourceRank};
use quadmill_stages::repair::{self, Violation};
use quadmill_stages::report::jobs::findings::{Map, MapOut};
use quadmill_stages::report::{Finding, Row, SCORE_BANDS, Section, TopRows, clip};
use quadmill_stages::schema::{self, AxiomVerdict, Refusal, Rule};
use quadmill_stages::topics::{self, summary::Topic};
use quadmill_streaming::{DatasetName, Id, Json, Result, json};
use serde_json::{Value, json};

const MOST_SUMS: usize = 1 << 14;
/// A set of two with one link and nothing against it is above this confidence.
const DOUBTFUL_BELOW: f64 = 0.9;

/// Adds up the rows of one key as far as it can, and keeps the best of those that are complete.
#[derive(Clone, Default)]
pub struct Mapper {
    sums: HashMap<Id, (&'static str, Row)>,
    best: TopRows,
    /// The pivot of the last members, and how many of them came in a row.
    members: Option<(Vec<u8>, u64)>,
    lines_by_dataset: HashMap<&'static str, u64>,
}

pub fn domain_of(term: &[u8]) -> Vec<u8> {
    domain::of(term, &mut Vec::new()).to_owned()
}

/// A reason without what differs from line to line.
fn cause(reason: &str) -> String {
    let general = reason.split([':', '<', '"', '\'']).next().filter(|start| start.len() > 8).unwrap_or(reason);
    general.split(|letter: char| letter.is_ascii_digit()).filter(|piece| !piece.is_empty()).join("N")
}

fn clipped<'a>(texts: impl IntoIterator<Item = &'a String>) -> Value {
    texts.into_iter().map(|text| clip(text.as_bytes())).collect()
}

fn send(key: Id, section: &str, row: &Row, out: &mut MapOut) -> Result<()> {
    out.shuffle.push(&Finding::Row { key, section: section.as_bytes(), row: Json::of(row)?.field() })
}

impl Mapper {
    fn count_line<R>(&mut self, dataset: DatasetName<R>) {
        *self.lines_by_dataset.entry(dataset.name()).or_default() += 1;
    }

    fn sum(&mut self, section: &'static str, row: Row, out: &mut MapOut) -> Result<()> {
        let key = row.key.iter().fold(Id::of(section.as_bytes()), |key, part| key.and(Id::of(part.as_bytes())));
        match self.sums.get_mut(&key) {
            Some((_, known)) => known.absorb(row),
            None => _ = self.sums.insert(key, (section, row)),
        }
        if self.sums.len() > MOST_SUMS { self.flush_sums(out) } else { Ok(()) }
    }

    fn flush_sums(&mut self, out: &mut MapOut) -> Result<()> {
        self.sums.drain().try_for_each(|(key, (section, row))| send(key, section, &row, out))
    }

    fn flush_members(&mut self, out: &mut MapOut) -> Result<()> {
        let Some((pivot, count)) = self.members.take() else { return Ok(()) };
        out.shuffle.push(&Finding::Members { key: Id::of(&pivot), pivot: &pivot, count })
    }
}

impl Map for Mapper {
    fn ranks(&mut self, SourceRank { source, rank }: SourceRank, out: &mut MapOut) -> Result<()> {
        self.count_line(rank::RANKS);
        self.best.add("sources", Row::new(&[source], rank.0, Value::Null));
        self.sum("domains", Row::new(&[&domain_of(source)], rank.0, Value::Null), out)
    }

    fn rejects(&mut self, reject: Json<Reject>, out: &mut MapOut) -> Result<()> {
        self.count_line(ingest::REJECTS);
        let Reject { file, reason, text, .. } = reject.get()?;
        self.sum("rejects", Row::new(&[cause(&reason).as_bytes()], 1, clipped([&file, &text])), out)
    }

    fn schema(&mut self, verdict: Json<AxiomVerdict>, out: &mut MapOut) -> Result<()> {
        self.count_line(schema::SCHEMA);
        // This spares parsing the axioms that were accepted.
        if !str::from_utf8(verdict.bytes()).is_ok_and(|line| line.contains(r#""refusal":"foreign""#)) {
            return Ok(());
        }
        let AxiomVerdict { source, terms, refusal, rule, .. } = verdict.get()?;
        // A source that puts its class under a restriction on the terms of others redefines nothing.
        let is_harmless = matches!(rule, Some(Rule::IntersectionBack | Rule::SomeValueOfClass | Rule::WiderAllValues));
        let Some(term) = terms.first().filter(|_| refusal == Some(Refusal::Foreign) && !is_harmless) else {
            return Ok(());
        };
        let (source, term, example) =
            (source.as_bytes(), term.as_bytes(), json!([rule, clipped(terms.iter().take(2))]));
        let section = if domain_of(source) == domain_of(term) { "unclaimed" } else { "redefinitions" };
        self.sum(section, Row::new(&[source, namespace(term)], 1, example), out)
    }

    fn violations(&mut self, violation: Json<Violation>, out: &mut MapOut) -> Result<()> {
        self.count_line(repair::VIOLATIONS);
        let Violation { rule, axiom, triples, .. } = violation.get()?;
        let sides =
            triples.iter().take(2).map(|it| json!([clipped([&it.subject, &it.predicate, &it.object]), it.rank]));
        let row = Row::new(&[rule.name().as_bytes(), axiom.unwrap_or_default().as_bytes()], 1, sides.collect());
        self.sum("violations", row, out)
    }

    fn refused_links(&mut self, Evidence { a, b, details, .. }: Evidence, out: &mut MapOut) -> Result<()> {
        let reason = details.get()?.reason.unwrap_or_default();
        let mut domains = [a, b].map(domain_of);
        domains.sort();
        let example = json!([clip(a), clip(b), clip(reason.as_bytes())]);
        self.sum("refusals", Row::new(&[&domains[0], &domains[1]], 1, example), out)
    }

    fn conflicts(&mut self, conflict: Json<Conflict>, out: &mut MapOut) -> Result<()> {
        self.count_line(clean::CONFLICTS);
        let Conflict { subject, predicate, winner, losers, .. } = conflict.get()?;
        let sides = [&winner].into_iter().chain(losers.iter().take(2));
        let sides =
            sides.map(|it| json!([clip(it.value.as_bytes()), clipped(it.sources.iter().take(2)), it.sources.len()]));
        let example = json!([clip(subject.as_bytes()), Value::from_iter(sides)]);
        self.sum("conflicts", Row::new(&[predicate.as_bytes()], 1, example), out)
    }

    fn void_values(&mut self, placeholder: Json<Placeholder>, _: &mut MapOut) -> Result<()> {
        self.count_line(identity::VOID_VALUES);
        let Placeholder { value, property, holders, reason, .. } = placeholder.get()?;
        let example = json!(clip(reason.as_bytes()));
        self.best.add("voids", Row::new(&[value.as_bytes(), property.as_bytes()], holders, example));
        Ok(())
    }

    fn links(&mut self, Link { a, b, .. }: Link, out: &mut MapOut) -> Result<()> {
        self.count_line(link::LINKS);
        let mut domains = [a, b].map(domain_of);
        domains.sort();
        self.sum("links", Row::new(&[&domains[0], &domains[1]], 1, json!([clip(a), clip(b)])), out)
    }

    fn link_scores(&mut self, pair: PairScore, out: &mut MapOut) -> Result<()> {
        let is_status = |status: &Status| status.name().as_bytes() == pair.status;
        let Some(column) = [Status::Linked, Status::Near].iter().position(is_status) else { return Ok(()) };
        let mut bands = vec![[0; 2]; SCORE_BANDS];
        bands[((f64::from(pair.score) * SCORE_BANDS as f64) as usize).min(SCORE_BANDS - 1)][column] = 1;
        self.sum("scores", Row { bands, ..Row::new(&[pair.first_dataset, pair.second_dataset], 1, Value::Null) }, out)
    }

    fn concept_evidence(&mut self, verdict: Json<PairVerdict>, out: &mut MapOut) -> Result<()> {
        let Some(verdict) = Some(verdict.get()?).filter(|verdict| verdict.refusal.is_none()) else { return Ok(()) };
        self.count_line(concepts::CONCEPT_LINKS);
        let [a, b, relation] = [&*verdict.a, &*verdict.b, verdict.relation.sign()].map(str::as_bytes);
        let (confidence, vocabularies) = (Rank::nearest(verdict.confidence), [0, 1].map(|end| verdict.vocabulary(end)));
        if self.best.has_room("concepts", confidence.0) {
            self.best.add("concepts", Row::new(&[a, relation, b], confidence.0, Value::Null));
        }
        let example = json!([Rank::ONE - confidence.0, clip(a), clip(relation), clip(b)]);
        self.sum(
            "vocabularies",
            Row::new(&vocabularies.each_ref().map(|name| term::text(name.as_bytes())), 1, example),
            out,
        )
    }

    fn topics(&mut self, topic: Json<Topic>, _: &mut MapOut) -> Result<()> {
        self.count_line(topics::TOPICS);
        let Topic { id, label, instances, entities, examples, .. } = topic.get()?;
        let example = json!([instances, clipped(examples.iter().take(3))]);
        self.best.add("topics", Row::new(&[id.as_bytes(), label.as_bytes()], entities, example));
        Ok(())
    }

    fn identity_sets(&mut self, Identity { pivot, .. }: Identity, out: &mut MapOut) -> Result<()> {
        if self.members.as_ref().is_some_and(|(last, _)| last != pivot) {
            self.flush_members(out)?;
        }
        self.members.get_or_insert_with(|| (pivot.to_owned(), 0)).1 += 1;
        Ok(())
    }

    fn splits(&mut self, split: Json<Split>, out: &mut MapOut) -> Result<()> {
        let Split { set, parts, .. } = split.get()?;
        let key = Id::of(set.as_bytes());
        for (part, terms) in (0..).zip(&parts) {
            terms.iter().try_for_each(|term| out.shuffle.push(&Finding::Part { key, term: term.as_bytes(), part }))?;
        }
        out.shuffle.push(&Finding::Split { key, parts: parts.len() as u64 })
    }

    fn confidences(&mut self, set: Confidence, _: &mut MapOut) -> Result<()> {
        // Of sets that are equally doubtful, the larger does more harm. A confidence has no digits where that counts.
        let weight = Rank::ONE - set.confidence.0 + set.members.min(999_999);
        if set.confidence.number() < DOUBTFUL_BELOW && self.best.has_room("confidences", weight) {
            let example = json!([set.confidence.number(), set.members, clip(set.a), clip(set.b), clip(set.reason)]);
            self.best.add("confidences", Row::new(&[set.pivot], weight, example));
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut MapOut) -> Result<()> {
        for (dataset, count) in std::mem::take(&mut self.lines_by_dataset) {
            self.sum("totals", Row { count, ..Row::new(&[dataset.as_bytes()], count, Value::Null) }, out)?;
        }
        for Section { section, rows } in self.best.take() {
            for row in &rows {
                send(Id::of(&json::line(row)?).and(Id::of(section.as_bytes())), &section, row, out)?;
            }
        }
        self.flush_sums(out)?;
        self.flush_members(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reasons_that_differ_in_a_number_or_a_term_have_one_cause() {
        assert_eq!(cause("byte 12 is not UTF-8: in <a:b>"), cause("byte 7 is not UTF-8: in <a:c>"));
        assert_eq!(cause("byte 12 is wrong"), "byte N is wrong");
    }
}
