use quadmill_rdf::literal::Literal;
use quadmill_stages::report::jobs::labels::{Out, Reduce};
use quadmill_stages::report::{Row, Section, SectionOrLabel};
use quadmill_streaming::{Group, Result};
use serde_json::json;

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, records: &mut Group<SectionOrLabel>, out: &mut Out) -> Result<()> {
        let mut rows: Vec<Row> = Vec::new();
        while let Some(record) = records.next_record()? {
            match record {
                SectionOrLabel::Section { section, .. } => out.report.push(&section)?,
                SectionOrLabel::Label { term, .. }
                    if rows.last().is_some_and(|last| last.key[0].as_bytes() == term) => {}
                SectionOrLabel::Label { term, literal, .. } => {
                    rows.extend(Literal::of(literal).map(|label| Row::new(&[term], 0, json!(label.text()))));
                }
            }
        }
        out.report.push_value(&Section { section: "labels".to_owned(), rows })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::report::jobs::Labels;

    use crate::testing::{parse, run, text};

    #[test]
    fn a_shown_term_gets_the_label_that_its_own_domain_gives_it() {
        let section =
            r#"{"section":"sources","rows":[{"key":["<http://a.org/x>"],"weight":1,"count":1,"example":null}]}"#;
        let quads = r#"<http://a.org/x> LABEL "A rumour" <http://b.org/> .
                       <http://a.org/x> LABEL "Own" <http://a.org/> .
                       <http://a.org/y> LABEL "Not shown" <http://a.org/> ."#;
        let quads = &parse(&quads.replace("LABEL", "<http://www.w3.org/2000/01/rdf-schema#label>"));
        let sections = &parse(section);
        let labels =
            r#"{"section":"labels","rows":[{"key":["<http://a.org/x>"],"weight":0,"count":1,"example":"Own"}]}"#;
        assert_eq!(text(&run(&Labels { unlabelled: sections, quads, sections }).report), [labels, section]);
    }
}
