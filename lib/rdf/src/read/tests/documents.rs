use proptest::prelude::*;

use super::*;

pub const XML_START: &str = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:e='http://e/'>";

#[test]
fn a_bad_statement_leaves_prefixes_and_graph_in_force() {
    for bad in ["e:s e:p ?x .", "e:s e:p \"open .", "e:s e:p <open .", "e:s e:p e:a e:b .", "e:s e:p \"two\nlines\" ."]
    {
        let found =
            read("f.trig", format!("@prefix e: <e:> .\ne:g {{\ne:s e:p 'a' .\n{bad}\ne:s e:p 'b' }}\ne:s e:p 'c' ."));
        let quads = ["<e:s> <e:p> \"a\" <e:g> .", "<e:s> <e:p> \"b\" <e:g> .", "<e:s> <e:p> \"c\" <file:///f.trig> ."];
        assert_eq!(found.quads, quads, "{bad}");
        assert_eq!(found.only_reject().0, 4, "{bad}");
    }
}

#[test]
fn statements_of_a_graph_without_a_valid_name_get_no_other_source() {
    let found = read("f.trig", "unknown:g {\n<a:s> <a:p> 1 .\n<a:s> <a:p> 2 }\n<a:g> { <a:s> <a:p> 'ok' }");
    assert_eq!((found.quads, found.rejects.len()), (vec!["<a:s> <a:p> \"ok\" <a:g> .".to_owned()], 3));
}

#[test]
fn relative_iris_resolve_against_each_statements_source() {
    let quads = ["<http://a/b/doc#me> <a:p> <http://a/x> <http://a/b/doc> ."];
    let trig = "<http://a/b/doc> { <#me> <a:p> <../x> }";
    let json = r##"{"@id": "http://a/b/doc", "@graph": {"@id": "#me", "a:p": {"@id": "../x"}}}"##;
    for (name, text) in [("f.trig", trig), ("f.jsonld", json)] {
        assert_eq!(read_with(&Options { strict: true, ..global() }, name, text).quads, quads);
    }
    assert_eq!(read("d/f.ttl", "<> <a:p> <x> .").quads, ["<file:///d/f.ttl> <a:p> <file:///d/x> <file:///d/f.ttl> ."]);
}

#[test]
fn every_syntax_mends_iris_tags_and_bytes() {
    let xml = format!(
        "{XML_START}<rdf:Description rdf:about=' http://e/a b'><e:p xml:lang='zh-classical'>caf~</e:p></rdf:Description></rdf:RDF>"
    );
    let json = r#"{"@id": "http://e/a b", "http://e/p": {"@value": "caf~", "@language": "zh-classical"}}"#;
    for (name, text) in
        [("f.ttl", "<http://e/a b> <http://e/p> 'caf~'@zh-classical ."), ("f.rdf", &xml), ("f.jsonld", json)]
    {
        let text: Vec<u8> = text.bytes().map(|byte| if byte == b'~' { 0xe9 } else { byte }).collect();
        let found = read(name, &text);
        assert_eq!(found.quads, [format!("<http://e/a%20b> <http://e/p> \"café\"@zh-x-classica-l <file:///{name}> .")]);
        assert_eq!(found.mended, [Mend::LegacyBytes, Mend::IriCharacters, Mend::LanguageTag]);
        assert!(read_with(&Options { strict: true, ..global() }, name, &text).quads.is_empty());
    }
}

#[test]
fn anonymous_nodes_are_the_same_each_time_and_written_labels_stay() {
    let label = "_:abcdef0123456789abcdef0123456789";
    let text = format!("[] <a:p> [], {label} .");
    let found = read("f.ttl", &text);
    assert!((0..500).all(|_| found == read("f.ttl", &text)));
    assert!(found.quads[0].starts_with("_:n0-") && found.quads[0].contains(" _:n1-") && found.quads[1].contains(label));
    assert_ne!(found.quads[0].split(' ').next(), read("g.ttl", &text).quads[0].split(' ').next());
}

#[test]
fn xml_may_declare_its_encoding_and_quote_entities_either_way() {
    let head = "<?xml version='1.0' encoding='KOI8-R'?>\n<!DOCTYPE r [<!-- it's --><!ENTITY e 'http://e/'>]>";
    let start = format!("{head}{XML_START}<rdf:Description rdf:about='&e;s' e:p='");
    let found = read("f.rdf", [start.as_bytes(), b"\xcd\xc9\xd2'/></rdf:RDF>"].concat());
    assert_eq!(found.quads, ["<http://e/s> <http://e/p> \"мир\" <file:///f.rdf> ."]);
}

#[test]
fn xml_literals_declare_only_the_namespaces_they_use() {
    let content = "it's <e:b z='1' e:y='&lt;' a='2'><e:i/><c xmlns='http://c/'>&gt;</c></e:b>";
    let found = read("f.rdf", format!("{XML_START}<e:A><e:p rdf:parseType='Literal'>{content}</e:p></e:A></rdf:RDF>"));
    let canonical = r#""it's <e:b xmlns:e=\"http://e/\" a=\"2\" z=\"1\" e:y=\"&lt;\"><e:i></e:i><c xmlns=\"http://c/\">&gt;</c></e:b>""#;
    assert!(found.quads.iter().any(|quad| quad.contains(canonical)), "{found:?}");
    let found = read("f.rdf", format!("{XML_START}<e:A><e:p rdf:parseType='Literal'/><e:q>x</e:q></e:A></rdf:RDF>"));
    assert!(found.quads.iter().any(|quad| quad.contains("<http://e/q>")), "{found:?}");
}

#[test]
fn limits_and_broken_ends_are_rejects_with_their_reason() {
    let entities: String =
        (1..10).map(|n| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n - 1).repeat(10))).collect();
    let wide =
        format!("<!DOCTYPE r [<!ENTITY e \"{}\">]>{XML_START}<e:A e:p='{}'/>", "x".repeat(9999), "&e;".repeat(9999));
    for (name, text, reason) in [
        (
            "f.rdf",
            format!("<!DOCTYPE r [<!ENTITY e0 \"lol\">{entities}]>{XML_START}<e:A e:p='&e9;'/></rdf:RDF>"),
            "entities expand",
        ),
        ("f.rdf", wide, "entities expand"),
        ("f.rdf", format!("{XML_START}{}", "<e:A><e:p>".repeat(3000)), "nested"),
        ("f.rdf", format!("{XML_START}<e:A rdf:about='a:s'>"), "ends inside"),
        ("f.jsonld", "{\"a:p\":".repeat(100_000), "nested"),
        ("f.jsonld", r#"{"@context": "https://context.example/", "name": "x"}"#.into(), "--context URL=FILE"),
        ("f.ttl", format!("<a:s> <a:p> {} .", "(".repeat(100_000)), "nested"),
        ("f.ttl", format!("<a:s> <a:p> {} .", "<<( <a:s> <a:p> ".repeat(100)), "nested"),
        ("f.html", format!("{}<b itemscope>", "<div>".repeat(100_000)), "nested"),
        ("f.ttl", "<a:g> { <a:s> <a:p> <a:o> }".into(), "--syntax trig"),
        ("f.ttl", "<a:s> <a:p> '''open\n".into(), "end of file"),
    ] {
        let found = read(name, text);
        assert!(found.only_reject().1.contains(reason), "{reason}: {:?}", found.rejects);
    }
}

#[test]
fn the_deepest_nesting_allowed_is_read() {
    let found = read("f.jsonld", format!("{}1{}", "{\"a:p\":".repeat(128), "}".repeat(128)));
    assert_eq!((found.quads.len(), found.rejects.len()), (128, 0));
}

#[test]
fn reading_goes_on_after_an_overlong_statement() {
    let text = format!("<a:s> <a:p> '''{}''' .\n<a:s> <a:p> ?x .\n<a:s> <a:p> 'ok' .", "long\n".repeat(9000));
    let found = read_with(&Options { max_statement: 5000, ..global() }, "f.ttl", text);
    assert_eq!(found.quads.len(), 1);
    assert!(found.rejects[0].1.contains("ingest.max_statement"));
    assert_eq!(found.rejects.iter().map(|reject| reject.0).collect::<Vec<_>>(), [1, 9002]);
}

#[test]
fn a_document_on_one_long_line_is_read_whole() {
    let statements: String = (0..20_000).map(|n| format!("<a:s> <a:p> \"\"\"é{n}\"\"\".")).collect();
    let found = read("f.ttl", statements);
    assert_eq!((found.quads.len(), found.rejects.len(), found.mended.len()), (20_000, 0, 0));
}

const TRIG: &str = "@base <http://b/c/> . @prefix e: <d#> .\ne:g { e:s a [ e:p ( 1.5 'x'@en ) ], \"\"\"y\"\"\"^^e:t . _:b <p> <../o> }";
const XML: &str = "<!DOCTYPE r [<!ENTITY e 'http://e/'>]><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' \
    xmlns='http://e/' xml:base='http://b/c'><A r:ID='s' q='&e;'><p r:nodeID='n'/><p xml:lang='en'>x</p><p r:resource='../o'/></A></r:RDF>";
const JSON: &str = r#"{"@context": {"@base": "http://b/c", "e": "http://e/"}, "@id": "g", "@graph": [{"@id": "_:b",
    "@type": "e:T", "e:p": [{"@list": [1]}, {"@value": "x", "@language": "en"}, {"@id": "../o"}]}]}"#;

const PAGE: &str = r#"<html lang=en prefix="e: http://e/"><base href="http://b/c"><p about=s rel=e:p inlist><a href=o property=e:q>x</a>
    <i itemscope itemtype=http://e/T itemref=r><time id=r itemprop=p>2001</time></i><script type=application/ld+json>{"e:p": 1}</script>"#;

proptest! {
    #![proptest_config(quadmill_streaming::seeded!(5000))]

    #[test]
    fn damage_gives_valid_quads_and_mending_changes_nothing_valid(trig in damaged(TRIG), xml in damaged(XML), json in damaged(JSON), page in damaged(PAGE)) {
        for (name, text) in [("f.trig", trig), ("f.rdf", xml), ("f.jsonld", json), ("f.html", page)] {
            let (leniently, strictly) = (read(name, &text), read_with(&Options { strict: true, ..global() }, name, &text));
            if strictly.rejects.is_empty() {
                prop_assert_eq!(leniently.quads, strictly.quads, "{}", text.escape_ascii());
            }
        }
    }
}
