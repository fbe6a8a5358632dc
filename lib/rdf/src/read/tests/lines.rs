use proptest::prelude::*;

use super::*;

#[test]
fn dirt_is_mended_counted_and_refused_when_strict() {
    let cases: &[(&[u8], &str, Mend)] = &[
        (b"<http://a/b c>", "<http://a/b%20c>", Mend::IriCharacters),
        (b"< http://a/b >", "<http://a/b>", Mend::IriCharacters),
        (b"<http://a/?f[h]=5%&g=%41>", "<http://a/?f%5Bh%5D=5%25&g=%41>", Mend::IriCharacters),
        (b"<http://[::1]/a|b#c#d>", "<http://[::1]/a%7Cb#c%23d>", Mend::IriCharacters),
        (b"<http://a/\"b\">", "<http://a/%22b%22>", Mend::IriCharacters),
        (b"<http://a/b>c>", "<http://a/b%3Ec>", Mend::IriCharacters),
        (b"<http://a/\\u0020>", "<http://a/%20>", Mend::IriCharacters),
        (b"<../x>", "<http://g/x>", Mend::RelativeIri),
        (b"<#me>", "<http://g/d/e#me>", Mend::RelativeIri),
        (b"\"caf\xe9 \x80 \xc3\xa9\"", "\"café € é\"", Mend::LegacyBytes),
        (b"\"\\uD803\\uDC43\"", "\"\u{10c43}\"", Mend::Escape),
        (b"\"C:\\data\\u12\"", "\"C:\\\\data\\\\u12\"", Mend::Escape),
        (b"\"x\"@zh_TW", "\"x\"@zh-tw", Mend::LanguageTag),
        (b"\"x\"@zh-classical", "\"x\"@zh-x-classica-l", Mend::LanguageTag),
        (b"\"x\"@", "\"x\"", Mend::LanguageTag),
        (b"\"x\"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>", "\"x\"", Mend::LanguageTag),
    ];
    for &(written, mended, mend) in cases {
        let line = [b"<a:s> <a:p> ", written, b" <http://g/d/e#part> .\n"].concat();
        let quads = vec![format!("<a:s> <a:p> {mended} <http://g/d/e> .")];
        assert_eq!(read("f.nq", &line), Found { quads, mended: vec![mend], ..Found::default() });
        let strictly = read_with(&Options { strict: true, ..global() }, "f.nq", &line);
        assert_eq!((strictly.quads.len(), strictly.rejects.len()), (0, 1), "{mended}");
    }
}

#[test]
fn spelling_becomes_canonical_and_is_no_mending() {
    let text = "<a:\\u00e9>\t<a:p>\"\\u0041\t\\'\\U0001F600\x01\"@EN-gb.# note\n\n\
                _:b <a:p> \"1\"^^<http://www.w3.org/2001/XMLSchema#string> .\n";
    let quads =
        ["<a:é> <a:p> \"A\\t'😀\\u0001\"@en-gb <file:///a%20b/%23.nt> .", "_:b <a:p> \"1\" <file:///a%20b/%23.nt> ."];
    assert_eq!(read("a b/#.nt", text), Found { quads: quads.map(String::from).into(), ..Found::default() });
}

#[test]
fn a_bad_line_costs_only_itself() {
    for (line, reason) in [
        ("<a:s> <a:p> \"open .", "a literal is not closed"),
        ("<a:s <a:p> <a:o> <a:g> .", "an IRI is not closed"),
        ("<a:s> <a:p> <a:o> <a:g>", "the final dot is missing"),
        ("<a:s> <a:p> .", "expected the object"),
        ("<a:s> <a:p> <a:o> <a:g> <a:h> .", "expected the final dot"),
        ("<a:s> <a:p> <a:o> . junk", "expected the subject"),
        ("\"s\" <a:p> <a:o> .", "the subject is a literal"),
        ("<a:s> _:p <a:o> .", "the predicate is no IRI"),
        ("<a:s> <a:p> \"\\uD803\" .", "is no character"),
        ("<a:s> <a:p> <http://a:port/> .", "invalid IRI"),
        ("<<( <a:s> <a:p> <a:o> )>> <a:p> <a:o> .", "the subject is a triple term"),
        ("<a:s> <a:p> <<( <a:s> <a:p> <a:o> .", "a triple term is not closed"),
        (&format!("<a:s> <a:p> {}", "<<( <a:s> <a:p> ".repeat(100_000)), "nested too deeply"),
    ] {
        let found = read("f.nq", format!("<a:s> <a:p> \"1\" .\r\n{line}\r<a:s> <a:p> \"2\" ."));
        assert_eq!(found.quads.len(), 2, "{line}");
        assert!(matches!(&found.rejects[..], [(2, why)] if why.contains(reason)), "{line}: {:?}", found.rejects);
        assert_eq!(found.mended, [Mend::LineEnd, Mend::NoFinalLineEnd]);
    }
}

#[test]
fn concatenated_files_and_odd_labels_are_read() {
    let found = read("f.nt", "_:a:b <a:p> _:a/b .\u{feff}_:a:b <a:p> _:c <a:g> .\n");
    assert_eq!(found.mended, [Mend::ByteOrderMark, Mend::BlankLabel, Mend::Layout]);
    let terms: Vec<Vec<&str>> = found.quads.iter().map(|quad| quad.split(' ').collect()).collect();
    assert_eq!(terms[0][0], terms[1][0]);
    assert_ne!(terms[0][0], terms[0][2]);
}

#[test]
fn labels_are_as_local_as_the_setting_says() {
    let distinct = |blank_nodes| {
        let options = Options { blank_nodes, ..Options::default() };
        let text = "_:b <a:p> <a:o> <a:g#1> .\n_:b <a:p> <a:o> <a:g#2> .\n_:b <a:p> <a:o> <a:h> .\n_:b <a:p> <a:o> .\n";
        let quads = ["1.nq", "2.nq"].into_iter().flat_map(|name| read_with(&options, name, text).quads);
        quads.map(|quad| quad.split(' ').next().unwrap().to_owned()).collect::<BTreeSet<_>>().len()
    };
    assert_eq!([BlankNodes::Graph, BlankNodes::File, BlankNodes::Global].map(distinct), [4, 2, 1]);
}

#[test]
fn a_given_base_wins_and_a_long_line_is_refused() {
    let options = Options { base: Some("http://base/x/".into()), max_statement: 30, ..global() };
    let found = read_with(&options, "f.nq", "<s> <a:p> <a:o> <g> .\n<a:s> <a:p> \"much too long for that\" .\n");
    assert_eq!(found.quads, ["<http://base/x/s> <a:p> <a:o> <http://base/x/g> ."]);
    assert!(found.rejects[0].1.contains("ingest.max_statement"));
}

#[test]
fn rdf_1_2_is_kept_as_it_is_and_labels_are_local_inside_triple_terms_too() {
    let text = "VERSION \"1.2\"\n_:b <a:p> <<(_:b <a:p> <<( _:c <a:p> \"_:d )>>\"@AR--rtl )>>)>> .\n";
    let found = read_with(&strict(), "f.nq", text);
    assert_eq!(found.quads, ["_:b <a:p> <<( _:b <a:p> <<( _:c <a:p> \"_:d )>>\"@ar--rtl )>> )>> <file:///f.nq> ."]);
    let quad = read_with(&Options::default(), "f.nq", text).quads.remove(0);
    let scope = &quad[3..quad.find(' ').unwrap()];
    assert_eq!(quad, found.quads[0].replace("_:b", &format!("_:b{scope}")).replace("_:c", &format!("_:c{scope}")));
    assert_eq!(scope.len(), 23);
}

#[test]
fn a_quoted_triple_becomes_one_node_that_reifies_it() {
    let quoted = "<< <a:s> <a:p> \"o\"@en >>";
    let found =
        read("f.nt", format!("{quoted} <a:since> \"1820\" .\n<a:x> <a:doubts> {} .\n", quoted.replace(' ', "")));
    found.assert_triples("_:r rdf:reifies <<( <a:s> <a:p> 'o'@en )>> ; <a:since> '1820' . <a:x> <a:doubts> _:r .");
    assert_eq!(found.mended, [Mend::QuotedTriple]);
}

#[test]
fn an_escaped_quote_in_an_iri_is_one_quote_in_every_syntax() {
    for name in ["f.nt", "f.ttl"] {
        read(name, "<a:Mini_\\\"I\\\"> <a:p> <a:\\\"> .\n").assert_triples("<a:Mini_%22I%22> <a:p> <a:%22> .");
    }
}

fn nearly_valid_line() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        damaged("<http://a.b/c#d> <https://e/%41?f> <urn:g> <http://h> ."),
        damaged("_:a <http://b/> \"c\\n é\"@en-gb _:d ."),
        damaged("<a:b> <a:c> \"1\"^^<http://d/#e> ."),
        damaged("<a:b> <a:c> \"\"@de ."),
        damaged("<a:b> <a:c> <<( _:d <a:e> \"\"@de--ltr )>> ."),
    ]
    .prop_filter("one line", |line| !line.contains(&b'\n'))
}

proptest! {
    #![proptest_config(quadmill_streaming::seeded!(30_000))]

    #[test]
    fn all_three_parsers_agree_on_what_is_valid(line in nearly_valid_line()) {
        let (mut by_library, mut loosely, mut quickly) = (Found::default(), Found::default(), Found::default());
        let refusal = reader(&Options { strict: true, ..global() }, "f.nq").read_slowly(&line, &mut by_library).unwrap();
        let mut lenient = reader(&global(), "f.nq");
        let loose_refusal = lenient.read_loosely(&line, &mut loosely).unwrap();
        if let Some((terms, len)) = fast::statement(&line) {
            quickly.quad(lenient.scoper.quad(terms)).unwrap();
            prop_assert_eq!((len, &quickly), (line.len(), &by_library), "{}", line.escape_ascii());
        }
        if refusal.is_none() && loose_refusal.is_none() {
            prop_assert_eq!(loosely.quads, by_library.quads, "{}", line.escape_ascii());
        }
    }
}

#[test]
fn the_fast_path_takes_ordinary_lines() {
    for line in ["<http://a.b/c#d>  <https://e/%41?f> <urn:g> <http://h>   .\r\n", "_:a <http://b/> \"c\\n é\"@en-gb ."]
    {
        assert_eq!(fast::statement(line.as_bytes()).map(|(_, len)| len), Some(line.trim_end().len()));
    }
}
