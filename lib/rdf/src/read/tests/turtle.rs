use proptest::prelude::*;

use super::*;

fn turtle(text: &str) -> Found {
    read("f.ttl", format!("@prefix : <http://e/> .\n{text}"))
}

#[test]
fn a_slip_costs_one_predicate_and_object() {
    for bad in [
        "skos:note 'x'",
        ":q unknown:o",
        ":q ?x",
        ":q",
        ":q \"say \"hi\" now\"",
        ":q \"open",
        ":q <open",
        ":q 'x' :r 'y'",
        ":q { :c :d :e . :f :g :h . :i :j :k }",
        ":q ( 1 unknown:o )",
    ] {
        let found = turtle(&format!(":a :p 1 ;\n {bad} ;\n :r 2, 3 .\n:b :p 4 ."));
        found.assert_triples(":a :p 1 ; :r 2, 3 . :b :p 4 .");
        assert_eq!(found.only_reject().0, 3, "{bad}");
    }
    turtle(":a :p 1, no:o, 2 .").assert_triples(":a :p 1, 2 .");
    turtle("[ :p 1 ; no:p 2 ] :q [ :r [ no:p 3 ; :s 4 ] ] .").assert_triples("[ :p 1 ] :q [ :r [ :s 4 ] ] .");
    let found = read("f.trig", "@prefix : <http://e/> . :g { :a no:p 1 ; :p 2 } :b :p 3 .");
    assert!(found.quads[0].ends_with("<http://e/g> .") && found.quads[1].ends_with("<file:///f.trig> ."), "{found:?}");
}

#[test]
fn nothing_is_kept_that_may_be_said_of_something_else() {
    for (text, kept) in [
        (":a :p 1 ; :q 2 \n :b :p 3 ; :q 4 .", ":a :p 1 ."),
        (":a :p 1 ; :b :p 3 ; :q 4 .", ":a :p 1 ."),
        (":a :p 1 . :q :o ; :r 3 .", ":a :p 1 ."),
        (":a :p 1 , :q 2 , 3 ; :r 4 .", ":a :p 1 ; :r 4 ."),
        (":a :p :x ; :y , :z ; :r 4 .", ":a :p :x ; :r 4 ."),
        (":a :p 1 ; :q [ :r 2 . :s 3 ; :t 4 ] ; :u 5 .", ":a :p 1 ."),
        ("no:a :p 1 ; :q 2 .", ""),
        (":a :p 1 ; :q :cut-sh", ":a :p 1 ."),
        ("{ :a :p 1 . :b :p 2 . :c :p 3 } => { :a :q 1 } . :d :p 4 .", ":d :p 4 ."),
    ] {
        let found = turtle(text);
        found.assert_triples(kept);
        assert!(!found.rejects.is_empty(), "{text}");
    }
}

#[test]
fn common_deviations_are_mended_and_refused_when_strict() {
    for (text, meant, mend) in [
        (":a = :b ; has :p 1 .", ":a <http://www.w3.org/2002/07/owl#sameAs> :b ; :p 1 .", Mend::Notation3),
        ("[ :p 1 ] is :q of :a, :b .", "_:x :p 1 . :a :q _:x . :b :q _:x .", Mend::Notation3),
        ("@prefix x: <http://e/x>\nx:a :p 1 .", ":xa :p 1 .", Mend::Punctuation),
        ("PREFIX x: <http://e/x> .\n@PREFIX y: <http://e/y> .\nx:a y:p 1 .", ":xa :yp 1 .", Mend::Punctuation),
        (":a :p 1, ; :q 2 .", ":a :p 1 ; :q 2 .", Mend::Punctuation),
        (r#":a :p "C:\data", '\uD803\uDC43' ."#, r#":a :p "C:\\data", "\U00010C43" ."#, Mend::Escape),
        (":a :p 'x'@zh_TW .", ":a :p 'x'@zh-tw .", Mend::LanguageTag),
    ] {
        let found = turtle(text);
        found.assert_triples(meant);
        assert_eq!((found.mended, found.rejects), (vec![mend], vec![]), "{text}");
        assert!(
            !read_with(&strict(), "f.ttl", format!("@prefix : <http://e/> .\n{text}")).rejects.is_empty(),
            "{text}"
        );
    }
}

#[test]
fn n_quads_may_have_prefixes() {
    let found =
        read("f", "@prefix : <http://e/> .\n:a :p 'x y'@en :g .\n:a a :T <http://e/h> .\n:a :p 1 .\n:a :p no:o :g .\n");
    let sources = Vec::from_iter(found.quads.iter().map(|quad| quad.rsplit(' ').nth(1).unwrap()));
    assert_eq!((sources, found.only_reject().0), (vec!["<http://e/g>", "<http://e/h>", "<file:///f>"], 5));
}

#[test]
fn a_literal_that_never_ends_is_a_loss_with_its_share() {
    let statements = ":a :p 1 .\n".repeat(100);
    let found = turtle(&format!("{statements}:a :p '''open .\n{}", statements.repeat(3)));
    assert_eq!((found.quads.len(), found.loss()), (100, Some((102, Some(75)))));
}

/// A statement, a directive or the end of a graph. `FILL` makes a text long enough to end a chunk now and then.
fn piece_of_trig() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec![
        "@prefix : <http://one/> .",
        "PREFIX : <http://two/>",
        ":s :p 1.PREFIX : <http://three/>",
        "@base <http://base/a/> .",
        "BASE <b/> # note . \n",
        "VERSION '1.2'",
        ":s :p [ :q ( 1.5 <o> ) ] .",
        "_:abcdef0123456789 :p [] .",
        ":s :p '''FILL . '' }''' .",
        ":s :p :o {| :q 'a.'@ar--rtl |} .",
        ":g { :s :p 'FILL' . :s :p [] . :s :p 'FILL'. :s :q .5 }",
        "GRAPH [] { :s :p 'FILL' . :s :p 'FILL' . << :s :p :o >> :q :r . }",
    ])
}

proptest! {
    #![proptest_config(quadmill_streaming::seeded!(40))]

    #[test]
    fn chunks_give_what_the_library_gives_of_the_whole(pieces in prop::collection::vec(piece_of_trig(), 0..25), end in "\r?\n| ") {
        let text = format!("BASE <http://base/> PREFIX : <http://zero/> {}", pieces.join(&end)).replace("FILL", &"x".repeat(100_000));
        let found = read_with(&strict(), "f.trig", &text);
        let canonical = |quads: Vec<oxrdf::Quad>| {
            let count = quads.len();
            let without_labels = |term: String| if term.starts_with("_:") { "_".to_owned() } else { term };
            let labels = BTreeSet::from_iter(quads.iter().flat_map(|it| [it.subject.to_string(), it.object.to_string(), it.graph_name.to_string()]).filter(|it| it.starts_with("_:")));
            let mut shapes = Vec::from_iter(quads.iter().map(|it| {
                let graph = it.graph_name.to_string().replace("<file:///f.trig>", "DEFAULT");
                [it.subject.to_string(), it.predicate.to_string(), it.object.to_string().replace('x', ""), graph].map(without_labels)
            }));
            shapes.sort();
            (count, labels.len(), shapes)
        };
        let whole = oxttl::TriGParser::new().for_slice(&text).map(|quad| quad.unwrap()).collect();
        let ours = found.quads.iter().flat_map(|line| super::super::lines::by_library(line.as_bytes()).unwrap()).collect();
        prop_assert_eq!(found.rejects, vec![]);
        prop_assert_eq!(canonical(ours), canonical(whole));
    }
}

#[test]
fn lines_are_counted_across_chunks() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("{}:a :p no:o .", format!(":a :p 1 . # note{end}{end}").repeat(40_000));
        assert_eq!(turtle(&text).only_reject().0, 80_002, "{end:?}");
    }
}
