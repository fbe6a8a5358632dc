use super::Syntax::*;
use super::*;

const RDF: &str = "xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\"";

fn of(name: &str, text: &str) -> Result<Syntax, Unreadable> {
    identify(text.as_bytes(), &Label::of_file(name), &Options::default())
}

#[test]
fn content_tells_rdf_from_its_neighbours() {
    for (text, syntax) in [
        ("# dump\n<a:s> <a:p> \"o\" <a:g> .\n", Some(NQuads)),
        ("<s> <a:p> <a:o o> <a:g> .", Some(NQuads)),
        ("VERSION \"1.2\"\n<a:s> <a:p> <<( <a:s> <a:p> <a:o> )>> <a:g> .\n", Some(NQuads)),
        ("ut off .\n<a:s> <a:p> <a:o> .\n<a:s> <a:p> <a:o> .\n", Some(NQuads)),
        ("<a:s> <a:p> <a:o> .\n<a:s> a <a:o> ;\n <a:p> 1 .\n", Some(TriG)),
        (&format!("<b {RDF}>cut off\" .\n<a:s> <a:p> <a:o> .\n<a:s> <a:p> <a:o> .\n"), Some(NQuads)),
        (&format!("<doc>\n <a:p> '{RDF}' .\n"), Some(TriG)),
        ("\r\nWARC/1.0\r\n", Some(Warc)),
        ("PREFIX a: <a:>\nbroken", Some(TriG)),
        ("{ <a:s> <a:p> <a:o> }\n", Some(TriG)),
        ("@prefix a: <a:> .\n{ ?x a:p ?y } => { ?y a:p ?x } .\n", Some(Turtle)),
        ("@prefix a: <a:> .\na:s a:doubts { a:t a:p a:o . a:u a:p a:o . a:v a:p a:o } .\n", Some(Turtle)),
        ("PREFIX a: <a:>\nINSERT DATA { GRAPH a:g { a:s a:p a:o } }", None),
        (&format!("<sparql><uri>{RDF}</uri></sparql>"), None),
        ("@prefix a: <a:> .\na:s a:p 'o' a:g .\n", Some(PrefixedNQuads)),
        (&format!("<?xml version=\"1.0\"?>\n<rdf:RDF {RDF}/>"), Some(RdfXml)),
        (&format!("<rdf:RDF\n {RDF}/>"), Some(RdfXml)),
        (&format!("<docs><doc><rdf:RDF {RDF}/></doc></docs>"), Some(RdfXml)),
        (&format!("<!DOCTYPE html>\n<html {RDF}>"), Some(Html)),
        ("<?xml version='1.0'?><!-- <rdf:RDF> --><HTML>", Some(Html)),
        ("<project xmlns='http://maven.example/'></project>", None),
        (&format!("http://a.example/1/\n<?xml version='1.0'?><rdf:RDF {RDF}/>\n"), Some(GeoNames)),
        ("[ {\"@id\": \"a:s\"} ]", Some(JsonLd)),
        ("[\n{\"@id\": \"a:s\"},\n{\"@id\": \"a:t\"}\n]", Some(JsonLd)),
        ("{\"@id\": \"a:s\"}\n{\"@id\": \"a:t\"}\n", Some(JsonLdLines)),
        ("ut off\"}\n{\"@id\": \"a:s\"}\n{\"@id\": \"a:t\"}\n", Some(JsonLdLines)),
        ("{\"name\": \"package\"}", None),
        ("# Read me\nBase data of a crawl.\nFor example:\n<a:s> <a:p> <a:o> .\n", None),
        ("d41d8cd98f00b204e9800998ecf8427e  a.nq\n", None),
        ("<a:from> <a:to> .\n", None),
        ("", None),
    ] {
        assert_eq!(of("f", text).ok(), syntax, "{text}");
    }
}

#[test]
fn content_wins_over_a_wrong_extension_unless_strict_and_the_user_over_both() {
    let (triple, turtle) = ("<a:s> <a:p> <a:o> .\n", "@prefix a: <a:> .\na:s a:p a:o .\n");
    for (name, text, syntax) in [
        ("f.rdf", triple, NQuads),
        ("f.nt", turtle, Turtle),
        ("f.nq", &format!("{turtle}a:s a:p a:o a:g .\n"), PrefixedNQuads),
        ("f.ttl", "<a:s> <a:p> <a:o> <a:g> .\n", NQuads),
        ("f.ttl", "@prefix a: <a:> .\nGRAPH a:g { a:s a:p a:o }\n", TriG),
        ("f.ttl", &format!("<rdf:RDF {RDF}/>"), RdfXml),
        ("f.rdf", "<html><body>Not found", Html),
        ("f.jsonld", "{\"a:p\": 1}\n{\"a:p\": 2}\n", JsonLdLines),
    ] {
        let with = |options| identify(text.as_bytes(), &Label::of_file(name), &options);
        assert_eq!(of(name, text), Ok(syntax), "{name}: {text}");
        assert_eq!(with(Options { strict: true, ..Options::default() }).ok(), Syntax::by_extension(name));
        assert_eq!(with(Options { syntax: Some(TriG), ..Options::default() }), Ok(TriG));
    }
    for (name, text) in [
        ("f.n3", "{ <a:s> <a:p> <a:o> }"),
        ("f.ttl", triple),
        ("f.nt", triple),
        ("f.trig", turtle),
        ("f.nt", "junk"),
        ("f.rdf", ""),
    ] {
        assert_eq!(of(name, text).ok(), Syntax::by_extension(name), "{name}: {text}");
    }
}

#[test]
fn what_is_not_supported_is_refused_by_its_name() {
    for (name, text, format) in [
        ("o.rdf", &*format!("<Ontology {RDF} ontologyIRI='a:o'/>"), "OWL/XML"),
        ("o.owl", "Prefix(:=<a:>)\nOntology(<a:o>)", "OWL functional syntax"),
        ("o.owl", "Prefix: : <a:>\nOntology: <a:o>\n", "OWL Manchester syntax"),
        ("o.txt", "format-version: 1.2\n\n[Term]\nid: a:1\n", "OBO"),
        ("d.xml", "<TriX xmlns='http://www.w3.org/2004/03/trix/trix-1/'/>", "TriX"),
        ("d.json", r#"{"a:s": {"a:p": [{"type": "uri", "value": "a:o"}]}}"#, "RDF/JSON"),
        ("d.jelly", "\n\u{1}", "Jelly"),
    ] {
        let reason = of(name, text).unwrap_err().to_string();
        assert!(reason.starts_with(&format!("it is {format}, ")) && reason.contains("convert it"), "{reason}");
    }
    assert_eq!([of("f.warc", "notes"), of("f.tar", "")], [Err(Unreadable::NotRdf), Err(Unreadable::Empty)]);
    assert_eq!(of("o.owl", &format!("<owl:Ontology {RDF} rdf:about='a:o'/>")), Ok(RdfXml));
}
