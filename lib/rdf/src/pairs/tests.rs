use super::*;

/// Each pair as `a=b@LINE`, and each labelled term as `a:label`; or else the fault.
fn summary(text: &str, name: &str, purpose: Purpose) -> String {
    let short = |term: &[u8]| String::from_utf8_lossy(term).replace("<http://m/", "").replace('>', "");
    let contents = match read(text.as_bytes(), name, purpose) {
        Ok(contents) => contents,
        Err(fault) => return fault.to_string(),
    };
    let pairs = contents.pairs.iter().map(|Pair { terms: [a, b], relation, line }| {
        format!("{}{}{}@{line}", short(a), ["=", "≠", "?", "~"][*relation as usize], short(b))
    });
    let labels = contents.labelled_terms.iter().map(|it| format!("{}:{}", short(&it.term), it.label));
    Vec::from_iter(pairs.chain(labels)).join(" ")
}

/// `@` stands for the namespace of the terms.
#[track_caller]
fn assert_reads(purposes: &[Purpose], cases: &[(&str, &str)]) {
    for (&purpose, (text, expected)) in purposes.iter().flat_map(|it| cases.iter().map(move |case| (it, case))) {
        let found = summary(&text.replace('@', "http://m/"), "file", purpose);
        assert!(found == *expected || (expected.starts_with("line") && found.starts_with(expected)), "{text}\n{found}");
    }
}

const BOTH: &[Purpose] = &[Purpose::Gold, Purpose::Verdicts];

#[test]
fn labelled_pairs_are_read_in_any_layout() {
    assert_reads(
        BOTH,
        &[
            ("@a,@b,1\n@a,@c,0", "a=b@1 a≠c@2"),
            ("<@a>\t<@b>\t1\r\n<@a>\t<@c>\t0\r\n", "a=b@1 a≠c@2"),
            ("<@a>\t<@b>\t\"1\"\n<@a>\t<@c>\t\"0\"\n", "a=b@1 a≠c@2"),
            ("<@a> <@c> 0\n", "a≠c@1"),
            ("@a @b same\n@a @c different", "a=b@1 a≠c@2"),
            ("@a, @b, 1.0\n@a, @c, 0.0", "a=b@1 a≠c@2"),
            ("@a,1;@b;TRUE\n@a,1;@c;FALSE", "a,1=b@1 a,1≠c@2"),
            ("@a;1,@b,yes,see; this\n@a|@c|no", "a;1=b@1 a≠c@2"),
            ("@a,@b,1,a\ttab", "a=b@1"),
            ("1,@a,@b\n0,@a,@c", "a=b@1 a≠c@2"),
            ("@a,owl:sameAs,@b\n@a,owl:differentFrom,@c", "a=b@1 a≠c@2"),
            ("Reviewed\n\nleft,right,label\n@a,@b,1\n,,\n# later\n@a,@c,?", "a=b@4 a?c@7"),
            (",l,r,match\n0,@a,@b,1\n1,@a,@c,0\n,l,r,match", "a=b@2 a≠c@3"),
            ("id,l,r,ok\n1,@a,@b,0\n0,@a,@c,1", "a≠b@2 a=c@3"),
            ("l,name,r,name,score,label\n@a,A,@b,B,0,1\n@a,A,@c,C,1,0", "a=b@2 a≠c@3"),
            ("\"@a\",\"@b\",\"1\",\"two\n\"\"lines\"\"\"\n\"@a\",\"@c\",\"0\",\"\"", "a=b@1 a≠c@3"),
            ("@a,@b\n@b,@c", "a=b@1 b=c@2"),
            ("left,right,verdict\n", ""),
        ],
    );
}

#[test]
fn a_malformed_row_is_a_fault_with_its_line() {
    assert_reads(
        BOTH,
        &[
            ("@a,@b,1\n@a,@c,0\n@a,@d,maybe", "line 3: \"maybe\" is no label of a pair"),
            ("@a,@b,0\n@a,@c,", "line 2: the pair has no label"),
            ("@a,@b,0\n@a,c,1", "line 2: \"c\" is no IRI"),
            ("a,b,0\n@a,@c,1", "line 1: \"a\" is no IRI"),
            ("l,r,label\na,b,x\n@a,@c,1", "line 2: \"a\" is no IRI"),
            ("@a,@b,1,\"open\n@a,@c,0,\"open", "line 1: a quote is not closed"),
        ],
    );
}

#[test]
fn only_a_gold_standard_may_have_scores_notes_and_labelled_terms() {
    let texts = ["@a\t@b\t1\t1\n@a\t@c\t0.75\t2", "@a,@b,diferent", "@a\t@b\n@a\t@c\t<\t0.5", "@a,Old Mill\n@b,0"];
    let gold = ["a=b@1 a=c@2", "a=b@1", "a=b@1 a~c@2", "a:Old Mill b:0"];
    let verdicts = [
        "line 2: \"0.75\" is no label",
        "line 1: \"diferent\" is no label",
        "line 1: the pair has no label",
        "line 1: \"Old Mill\" is no IRI",
    ];
    assert_reads(&[Purpose::Gold], &Vec::from_iter(texts.into_iter().zip(gold)));
    assert_reads(&[Purpose::Verdicts], &Vec::from_iter(texts.into_iter().zip(verdicts)));
    assert_reads(
        &[Purpose::Gold],
        &[("0,@a,@b\n1,@a,@c\n2,@b,@d", "a=b@1 a=c@2 b=d@3"), ("x,@a,@page\nx,@b,@page", "a:x b:x")],
    );
}

#[test]
fn sssom_has_prefixes_predicates_and_negation() {
    let head = "# Not: YAML: at all\n# curie_map:\n#   M: '@'\n#   s: http://www.w3.org/2004/02/skos/core#\n# license: x\n\
        object_id\tpredicate_id\tpredicate_modifier\tsubject_id\n";
    let rows = "M:b\ts:exactMatch\t\tM:a\nM:c\towl:sameAs\tNot\t@a\nM:d\tskos:broadMatch\t\tM:a\n\
        M:e\tskos:broadMatch\tNot\tM:a\nsssom:NoTermFound\towl:sameAs\t\tM:a";
    assert_reads(
        BOTH,
        &[
            (&format!("{head}{rows}"), "a=b@7 a≠c@8 a~d@9 a~e@10"),
            (&format!("{head}X:b\towl:sameAs\t\tM:a"), "line 7: the prefix \"X\" is not in the curie_map"),
            (&format!("{head}M:b\towl:sameAs\tNever\tM:a"), "line 7: \"Never\" is no predicate_modifier"),
            (&format!("{head}M:b\towl:sameAs"), "line 7: the subject_id \"\" is no CURIE"),
            (&format!("{head}M:b\towl:sameAs\0\t\tM:a"), "line 7: the predicate_id"),
            ("#curie_map:\n#  M: @\n# Exported: today\nsubject_id,predicate_id,object_id\nM:a,owl:sameAs,M:b", "a=b@5"),
            (&head.replace("'@'", "[@"), "line 4: the curie_map is no YAML"),
        ],
    );
}

#[test]
fn statements_are_read_in_any_syntax() {
    let (same, owl) = ("<http://www.w3.org/2002/07/owl#sameAs>", "http://www.w3.org/2002/07/owl#");
    assert_reads(
        BOTH,
        &[
            (&format!("<@a> <@p> <@x> .\n\n<@a> {same} <@b> <@g> ."), "a=b@3"),
            (&format!("PREFIX o: <{owl}>\nBASE <@>\n<a> o:sameAs <b> .\n<a> o:differentFrom <c> ."), "a=b@3 a≠c@4"),
            (&format!("<@a> {same} <@b> .\n<@a> <@p> <@x> .\n<@a> {same} \"c\" ."), "line 3: \"c\" is a literal"),
            (&format!("PREFIX o: <{owl}>\n<@a> o:sameAs <@b> .\n<@a> x:y <@c> ."), "line 3: "),
            ("<@a> <@p> <@x> .\n", ""),
            ("<@a> <@p> <@x> .\n<@b> <@p>", "line 2: "),
        ],
    );
    assert_reads(&[Purpose::Gold], &[(&format!("<@a> {same} <@b> .\n<@c> <@d>"), "a=b@1 c=d@2")]);
}

fn alignment(cells: &[(&str, &str)]) -> String {
    let cell = |(to, rest): &(&str, &str)| {
        format!(
            "<map><Cell cid='{to}'><entity1 rdf:resource='@a'/><entity2 rdf:resource='@{to}'/>{rest}</Cell></map>\n"
        )
    };
    format!(
        "<?xml version='1.0' encoding='utf-8' standalone='no'?>\n<rdf:RDF xmlns='http://knowledgeweb.semanticweb.org/heterogeneity/alignment#' \
         xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><Alignment><xml>yes</xml><type>??</type>\n{}</Alignment></rdf:RDF>",
        String::from_iter(cells.iter().map(cell))
    )
}

#[test]
fn an_alignment_has_relations_and_measures() {
    let all = alignment(&[
        ("b", "<relation>=</relation><measure rdf:datatype='xsd:float'>1.0</measure>"),
        ("c", "<relation>=</relation><measure>0.3</measure>"),
        ("d", "<relation>&lt;</relation>"),
        ("e", "<relation>%</relation>"),
        ("f", "<relation> ? </relation><measure>0</measure>"),
    ]);
    assert_reads(
        BOTH,
        &[
            (&all, "a=b@3 a~c@4 a~d@5 a≠e@6 a?f@7"),
            (&all.replace("alignment#", "alignment"), "a=b@3 a~c@4 a~d@5 a≠e@6 a?f@7"),
            (&all.replace("&lt;", "<").replace("rdf:resource", "resource"), "a=b@3 a~c@4 a~d@5 a≠e@6 a?f@7"),
            (&all.replace("<entity2 rdf:resource='@c'/>", ""), "line 4: the cell has no entity2"),
            (&all.replace("0.3", "high"), "line 4: \"high\" is no measure"),
            (&all.replace('%', "akin"), "line 6: \"akin\" is no known relation"),
            (&all[..all.len() - 30], "line 7: "),
        ],
    );
}
