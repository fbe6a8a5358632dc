use super::documents::XML_START;
use super::*;

fn xml(records: &str) -> Found {
    read("f.rdf", format!("{XML_START}\n{records}</rdf:RDF>"))
}

fn record(name: &str, properties: &str) -> String {
    format!("<rdf:Description rdf:about='http://e/{name}'>{properties}</rdf:Description>\n")
}

#[test]
fn a_slip_costs_one_record() {
    for bad in [
        "<e:q rdf:resource='a:o'>text</e:q>",
        "<e:q><e:A/><e:A/></e:q>",
        "<e:q>some <b>bold</b> text</e:q>",
        "<no:q>x</no:q>",
        "<e:q>&unknown;</e:q>",
        "<e:q e:r=unquoted/>",
        "<e:q rdf:parseType='Resource' rdf:resource='a:o'/>",
        "stray text",
    ] {
        let found = xml(&[
            record("a", "<e:p>1</e:p>"),
            record("x", &format!("<e:p>0</e:p>{bad}")),
            record("b", "<e:p>2</e:p>"),
        ]
        .concat());
        found.assert_triples(":a :p '1' . :b :p '2' .");
        assert_eq!((found.only_reject().0, found.loss()), (3, None), "{bad}");
    }
}

#[test]
fn common_deviations_are_mended_and_refused_when_strict() {
    for (text, meant, mend) in [
        ("<e:T about='http://e/a'><e:p resource='http://e/b'/></e:T>", ":a a :T ; :p :b .", Mend::RdfAttribute),
        ("<e:T rdf:resource='http://e/a'><e:p rdf:about='http://e/b'/></e:T>", ":a a :T ; :p :b .", Mend::RdfAttribute),
        ("<e:T xml:base='http://e/' rdf:ID='1820'/>", "<http://e/#1820> a :T .", Mend::RdfAttribute),
        (
            "<e:T><e:p rdf:parseType='daml:collection'><e:U/></e:p></e:T>",
            "[ a :T ; :p ( [ a :U ] ) ] .",
            Mend::RdfAttribute,
        ),
        (
            "<e:T rdf:nodeID='_:g1'><e:p rdf:nodeID='1'/></e:T><e:U rdf:nodeID='1'/>",
            "[ a :T ; :p [ a :U ] ] .",
            Mend::BlankLabel,
        ),
        (
            "<e:T rdf:about='http://e/?a&b=1' e:p='R & D&nbsp;'/>",
            "<http://e/?a&b=1> a :T ; :p 'R & D\u{a0}' .",
            Mend::XmlReference,
        ),
    ] {
        let found = xml(text);
        found.assert_triples(meant);
        assert_eq!((found.mended, found.rejects), (vec![mend], vec![]), "{text}");
        assert!(!read_with(&strict(), "f.rdf", format!("{XML_START}{text}</rdf:RDF>")).rejects.is_empty(), "{text}");
    }
}

#[test]
fn valid_xml_that_the_library_misreads_is_read_as_the_standard_says() {
    for (properties, meant) in [
        ("<e:p> a<!-- note --> <![CDATA[<b>]]>\r\n</e:p>", r":p ' a <b>\n'"),
        ("<e:p rdf:parseType='Literal'/>", ":p ''^^rdf:XMLLiteral"),
        ("<e:p rdf:parseType='Other'>x</e:p>", ":p 'x'^^rdf:XMLLiteral"),
        (
            "<e:p xml:base='http://e/c/'><e:T xml:base='d/' rdf:about='f'/></e:p>",
            ":p <http://e/c/d/f> . <http://e/c/d/f> a :T",
        ),
        ("<e:p rdf:type='http://e/T'/>", ":p [ a :T ]"),
        ("<e:p xml:lang='en'><e:T><e:q xml:lang=''>x</e:q></e:T></e:p>", ":p [ a :T ; :q 'x' ]"),
    ] {
        let found = read_with(&strict(), "f.rdf", format!("{XML_START}{}</rdf:RDF>", record("a", properties)));
        found.assert_triples(&format!(":a {meant} ."));
    }
}

#[test]
fn only_the_rdf_in_a_wrapper_is_read_with_what_it_inherits() {
    let rdf = |name| format!("{XML_START}<rdf:Description rdf:about='{name}' w:p='x'/></rdf:RDF>");
    let wrapped = format!(
        "<w:docs xmlns:w='http://e/' xml:base='http://e/' xml:lang='en'><w:id>7</w:id><w:doc>{}</w:doc><doc n='2'>{}</doc></w:docs>",
        rdf("a"),
        rdf("b")
    );
    let found = read_with(&strict(), "f.rdf", wrapped);
    found.assert_triples(":a :p 'x'@en . :b :p 'x'@en .");
    assert_eq!(found.rejects, []);
    let without_rdf = read(
        "f.rdf",
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><responseDate>2001</responseDate></OAI-PMH>",
    );
    assert_eq!((without_rdf.quads.len(), without_rdf.rejects.len()), (0, 0));
    read("f.rdf", "<T xmlns='http://e/'><p>x</p></T>").assert_triples("[ a :T ; :p 'x' ] .");
}

#[test]
fn xml_that_is_not_well_formed_loses_the_rest_and_says_how_much() {
    let good = record("a", "<e:p>1</e:p>").repeat(100);
    let found = xml(&[&good, &record("x", "<e:p>0</e:q>")[..], &good.repeat(3)].concat());
    assert_eq!((found.quads.len(), found.loss()), (100, Some((102, Some(75)))));
}

#[test]
fn a_file_that_is_one_long_record_is_read_in_parts() {
    let items: String = (1..=20_000)
        .map(|n| if n == 9000 { "<rdf:li>x<e:T/></rdf:li>\n".into() } else { format!("<rdf:li>{n}</rdf:li>\n") })
        .collect();
    let found = read_with(
        &Options { max_statement: 100_000, ..global() },
        "f.rdf",
        format!("{XML_START}<rdf:Seq xml:lang='en'>\n{items}</rdf:Seq></rdf:RDF>"),
    );
    let node = found.quads[0].split(' ').next().unwrap();
    assert!(found.quads.iter().all(|quad| quad.starts_with(&format!("{node} "))));
    assert!(
        found.quads.len() > 16_000 && found.quads.last().unwrap().contains("#_20000> \"20000\"@en"),
        "{}",
        found.quads.len()
    );
    assert_eq!(found.only_reject().0, 9001);
}

#[test]
fn the_records_of_geonames_have_their_urls_as_sources() {
    let pair =
        |name: &str| format!("http://e/{name}/\n<?xml version='1.0'?>{XML_START}<e:T rdf:about=''/></rdf:RDF>\n");
    let found =
        read("dump.txt", [&pair("a"), "http://e/alone/\n", &pair("b").replace("<e:T", "<e:T <"), &pair("c")].concat());
    found.assert_triples("<http://e/a/> a :T . <http://e/c/> a :T .");
    assert!(found.quads[1].ends_with("<http://e/c/> .") && found.rejects.len() == 2, "{found:?}");
}
