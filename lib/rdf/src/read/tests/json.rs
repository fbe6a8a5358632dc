use super::*;

const CONTEXT: &str = r#""@context": {"e": "http://e/", "p": "e:p"}"#;

fn with_contexts(copies: &[(&str, &str)]) -> Options {
    let mut contexts = Contexts::default();
    copies.iter().for_each(|(url, text)| contexts.add(contexts::Copy::of_document(url, text.as_bytes()).unwrap()));
    contexts.add(contexts::Copy::of_redirect("http://old/", "http://c/a/outer"));
    Options { contexts: Arc::new(contexts), ..global() }
}

#[test]
fn keys_that_are_not_mapped_give_nothing_and_neither_does_what_is_under_them() {
    let text =
        format!(r#"{{{CONTEXT}, "@id": "e:a", "p": 1, "note": "x", "my note": 2, "extra": {{"@id": "e:b", "p": 3}}}}"#);
    for options in [global(), strict()] {
        let found = read_with(&options, "f.jsonld", &text);
        found.assert_triples(":a :p 1 .");
        assert_eq!((found.rejects.len(), found.notes.len()), (0, 3), "{found:?}");
    }
    let notes = read("f.jsonld", r#"{"name": "x"}"#).notes;
    assert!(matches!(&notes[1].1, Note::Empty(reason) if reason.contains("\"name\"")), "{notes:?}");
}

#[test]
fn the_context_of_schema_org_is_built_in() {
    for (context, key) in [("https://schema.org", "url"), ("http://schema.org/", "\\u0075rl"), ("schema.org", "url")] {
        let text = format!(
            r#"{{"@context": "{context}", "id": "http://e/a", "type": "Place", "name": "x", "{key}": "http://e/",
            "foundingDate": "1820", "rdf:value": 1}}"#
        );
        read("f.jsonld", text)
            .assert_triples(":a a s:Place ; s:name 'x' ; s:url : ; s:foundingDate '1820'^^s:Date ; rdf:value 1 .");
    }
}

#[test]
fn other_contexts_come_from_their_copies() {
    let options = with_contexts(&[
        (
            "http://c/a/outer",
            r#"{"@context": ["https://schema.org", {"@version": 1.1, "@import": "../inner", "q": "xsd:q"}]}"#,
        ),
        ("http://c/inner", r#"{"@context": {"p": "http://e/p"}}"#),
    ]);
    let found = read_with(&options, "f.jsonld", r#"{"@context": "http://old/", "@id": "http://e/a", "p": 1, "q": 2}"#);
    found.assert_triples(":a :p 1 ; xsd:q 2 .");
    let found =
        read_with(&options, "f.jsonld", r#"{"@context": "http://c/unknown", "@id": "http://e/a", "http://e/p": 1}"#);
    assert_eq!((found.quads.len(), found.loss()), (0, Some((1, Some(100)))));
    assert_eq!(found.notes[0].1, Note::MissingContext("http://c/unknown".to_owned()));
}

#[test]
fn dot_segments_go_as_rfc_3986_says() {
    let text = r##"{"@context": {"@base": "http://e/a/../b/./c", "http://e/p": {"@type": "@id"}}, "@id": "d",
        "http://e/p": ["../f", "#g", "//h/../i", "http://e/./kept", {"@value": "//j/../k"}]}"##;
    let objects =
        Vec::from_iter(read("f.jsonld", text).quads.iter().map(|quad| quad.split(' ').nth(2).unwrap().to_owned()));
    assert_eq!(
        objects,
        ["<http://e/f>", "<http://e/a/../b/./c#g>", "<http://h/i>", "<http://e/./kept>", "\"//j/../k\""]
    );
}

#[test]
fn each_line_is_a_document_with_blank_nodes_of_its_own() {
    let line = |value| format!(r#"{{{CONTEXT}, "@id": "_:b", "p": {{"p": {value}}}}}"#);
    let lines = [line("1"), line("oops"), line("2")];
    let found = read("f.ndjsonld", lines.join("\n"));
    assert_eq!((found.quads.len(), found.only_reject().0), (4, 2));
    let local = |name, text: &str| read_with(&Options::default(), name, text);
    local("f.ndjsonld", &lines.join("\n")).assert_triples("[ :p [ :p 1 ] ] . [ :p [ :p 2 ] ] .");
    // A task that gets only the last line gives it the same labels.
    assert_eq!(local("f.ndjsonld", &lines.join("\n")).quads[2..], local("f.ndjsonld", &lines[2]).quads);
    local("f.jsonld", &lines.join("").replace(", ", ",\n")).assert_triples("[ :p [ :p 1 ] ] . [ :p [ :p 2 ] ] .");
    assert!(!read_with(&strict(), "f.jsonld", [line("1"), line("2")].join("\n")).rejects.is_empty());
}

#[test]
fn a_slip_costs_one_item_of_an_array_or_of_a_graph() {
    for bad in [r#""@id": 5"#, r#""p": oops"#] {
        let nodes = |start: &str| {
            [r#""@id": "e:a", "p": 1"#, bad, r#""@id": "e:b", "p": 2"#]
                .map(|node| format!("{{{start}{node}}}"))
                .join(",\n")
        };
        for text in
            [format!("[{}]", nodes(&format!("{CONTEXT}, "))), format!(r#"{{{CONTEXT}, "@graph": [{}]}}"#, nodes(""))]
        {
            let found = read("f.jsonld", &text);
            found.assert_triples(":a :p 1 . :b :p 2 .");
            assert_eq!((found.only_reject().0, found.loss()), (2, None), "{text}");
        }
    }
}

#[test]
fn a_graph_that_is_too_long_to_hold_is_read_in_parts() {
    let nodes = Vec::from_iter((0..20_000).map(|n| format!(r#"{{"@id": "_:n{n}", "p": {{"p": {n}}}}}"#))).join(",\n");
    let (options, text) =
        (Options { max_statement: 1000, ..global() }, format!(r#"{{{CONTEXT}, "@id": "e:g", "@graph": [{nodes}]}}"#));
    let found = read_with(&options, "f.jsonld", &text);
    let subjects = BTreeSet::from_iter(found.quads.iter().map(|quad| quad.split(' ').next()));
    assert_eq!((subjects.len(), found.rejects.len()), (40_000, 0));
    assert!(found.quads.iter().all(|quad| quad.ends_with("<http://e/g> .")));
    assert_eq!(read_with(&options, "f.jsonld", &text[..text.len() - 9]).loss(), Some((20_000, Some(1))));
}

#[test]
fn a_long_graph_is_shared_out_only_if_nothing_else_in_the_document_bears_on_it() {
    let nodes = Vec::from_iter((0..1100).map(|n| format!(r#"{{"p": "{n:01000}"}}"#))).join(",");
    for (before, after, is_shared, source) in [
        ("", "", true, "<file:///f.jsonld>"),
        (r#""@id": "e:g","#, "", true, "<http://e/g>"),
        ("", r#", "@id": "e:g""#, false, "<http://e/g>"),
        ("", r#", "@type": "e:T""#, false, "_:n0-"),
        (r#""@type": "e:T","#, "", false, "_:n0-"),
    ] {
        let found = read("f.jsonld", format!(r#"{{{CONTEXT}, {before} "@graph": [{nodes}]{after}}}"#));
        let items = Vec::from_iter(found.quads.iter().filter(|quad| quad.contains(&format!("\" {source}"))));
        assert_eq!(items.len(), 1100, "{before}{after}");
        // Each chunk numbers its own nodes.
        assert_eq!(items[1099].split('-').next().unwrap().contains('x'), is_shared, "{before}{after}");
    }
}

#[test]
fn slips_of_templates_are_mended_and_refused_when_strict() {
    let text = format!(
        "/* [a] */ [ // first\n{{{CONTEXT}, // it is \"here\n\"@id\": \"e:a\", /* one */ \"p\": [\"x\n\\'\\d,]//\",],}}]"
    );
    let found = read("f.jsonld", &text);
    found.assert_triples(r#":a :p "x\n'\\d,]//" ."#);
    assert_eq!((found.mended, read_with(&strict(), "f.jsonld", &text).quads), (vec![Mend::Json], vec![]));
}
