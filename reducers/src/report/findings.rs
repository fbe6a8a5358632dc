use quadmill_stages::report::drawing::DrawingBuilder;
use quadmill_stages::report::jobs::findings::{Out, Reduce};
use quadmill_stages::report::{Finding, Row, SectionEntry, TopRows};
use quadmill_streaming::{Group, Json, Result};
use serde_json::json;

/// Completes the row of one key, or describes one identity set.
#[derive(Default)]
pub struct Reducer {
    /// The weights of the sets that it has drawn. It draws another only if these do not rule it out.
    drawn: TopRows,
}

impl Reduce for Reducer {
    fn reduce(&mut self, findings: &mut Group<Finding>, out: &mut Out) -> Result<()> {
        let (mut total, mut set_pivot, mut set) = (None::<(Vec<u8>, Row)>, Vec::new(), DrawingBuilder::default());
        while let Some(finding) = findings.next_record()? {
            match finding {
                Finding::Row { section, row, .. } => match &mut total {
                    Some((_, total)) => total.absorb(row.get()?),
                    None => total = Some((section.to_owned(), row.get()?)),
                },
                Finding::Members { pivot, count, .. } => {
                    pivot.clone_into(&mut set_pivot);
                    set.drawing.size += count;
                }
                Finding::Split { parts, .. } => set.drawing.parts = parts,
                Finding::Part { term, part, .. } => set.add_part(term, part),
                Finding::Link { is_refused, own, other, error, .. } => {
                    set.add_link([own, other], is_refused, error.map_or(0.0, |error| error.number()));
                }
            }
        }
        match total {
            Some((section, row)) => write(&section, &row, out),
            None => self.describe(&set_pivot, set, out),
        }
    }
}

impl Reducer {
    fn describe(&mut self, pivot: &[u8], set: DrawingBuilder, out: &mut Out) -> Result<()> {
        out.rows.push(&SectionEntry::Sets { size: set.drawing.size, count: 1 })?;
        let mut weights = vec![("largest", set.drawing.size), ("doubtful", set.doubt())];
        weights.retain(|&(section, weight)| weight > 2 && self.drawn.has_room(section, weight));
        if weights.is_empty() {
            return Ok(());
        }
        let drawing = json!(set.finish());
        for (section, weight) in weights {
            write(section.as_bytes(), &Row::new(&[pivot], weight, drawing.clone()), out)?;
            self.drawn.add(section, Row { weight, ..Row::default() });
        }
        Ok(())
    }
}

fn write(section: &[u8], row: &Row, out: &mut Out) -> Result<()> {
    out.rows.push(&SectionEntry::Row { section, row: Json::of(row)?.field() })
}

#[cfg(test)]
mod tests {
    use quadmill_stages::report::Section;
    use quadmill_stages::report::jobs::{Findings, Sections, SetLinks};
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::testing::{parse, records, run};

    /// The rows of one section, for a run that has only ranks and identity sets.
    fn section(name: &str, ranks: &str, identity_sets: &str, refused_links: &str) -> Vec<Row> {
        let (ranks, identity_sets, refused_links) = &(parse(ranks), parse(identity_sets), parse(refused_links));
        let set_links = &run(&SetLinks { identity_sets, evidence: &Dataset::default(), refused_links }).findings;
        let (rejects, schema, violations, void_values, links, concept_evidence, topics, splits) = &Default::default();
        let job = Findings {
            refused_links,
            ranks,
            rejects,
            schema,
            violations,
            conflicts: &Dataset::default(),
            void_values,
            links,
            link_scores: &Dataset::default(),
            concept_evidence,
            topics,
            identity_sets,
            splits,
            confidences: &Dataset::default(),
            set_links,
        };
        let sections =
            records(&run(&Sections { rows: &run(&job).rows }).sections).into_iter().map(|it| it.get().unwrap());
        sections.filter(|it: &Section| it.section == name).flat_map(|it| it.rows).collect()
    }

    fn counts(rows: &[Row]) -> Vec<(&str, u64)> {
        rows.iter().map(|row| (&*row.key[0], row.count)).collect()
    }

    #[test]
    fn the_ranks_of_a_domain_add_up_and_the_heavier_comes_first() {
        let ranks = "<http://a.org/>\t0.375\n<http://b.org/1>\t0.25\n<http://www.b.org/2>\t0.25";
        assert_eq!(counts(&section("domains", ranks, "", "")), [("b.org", 2), ("a.org", 1)]);
    }

    #[test]
    fn sets_are_counted_by_size_and_one_with_a_refused_link_is_doubtful() {
        let sets = "a\ta\nb\ta\nc\tc\nd\tc\ne\te\nf\te\ng\te";
        assert_eq!(counts(&section("sizes", "", sets, "")), [("2", 2), ("3", 1)]);
        let doubtful = section("doubtful", "", sets, "outside\td\tsame-as\t{}");
        assert_eq!(counts(&doubtful), [("c", 1)]);
        let nodes = json!([{"term": "d", "group": 0}, {"term": "outside", "group": null}]);
        assert_eq!(doubtful[0].example["nodes"], nodes);
    }
}
