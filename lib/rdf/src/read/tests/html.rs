use super::*;

const USES: &str = "<http://www.w3.org/ns/rdfa#usesVocabulary>";

fn page(body: &str) -> Found {
    let found = read("f.html", format!("<!DOCTYPE html><html prefix='e: http://e/'><base href='http://e/page'>{body}"));
    assert_eq!(found.rejects, [], "{body}");
    found
}

#[test]
fn every_script_is_read_and_a_bad_one_costs_only_itself() {
    let script = |text: &str| format!("<script type='application/ld+json; charset=utf-8'>{text}</script>\n");
    let node =
        |id: &str| format!(r#"{{"@context": "https://schema.org", "@id": "{id}", "author": {{"name": "&amp;"}}}}"#);
    let scripts = [node("a"), "{oops}".to_owned(), String::new(), format!("//<![CDATA[\n{};\n//]]>", node("b"))]
        .map(|it| script(&it));
    let found = read(
        "f.html",
        format!(
            "<base href='http://e/'>\n{}<template>{}</template><!-- {} -->",
            scripts.concat(),
            scripts[0].replace("\"a\"", "\"t\""),
            scripts[1]
        ),
    );
    found.assert_triples(":a s:author [ s:name '&amp;' ] . :b s:author [ s:name '&amp;' ] .");
    assert_eq!((found.only_reject().0, found.loss()), (3, None));
}

#[test]
fn microdata_gives_each_kind_of_value() {
    page(
        "<div itemscope itemtype='http://e/T http://x/U' itemid=a lang=en itemref='more none'>
           <p itemprop='p q'>some <b>text</b><span itemprop=c content=given>shown</span></p>
           <a itemprop=link href=' b '>x</a><img itemprop=link src=/c><meta itemprop=http://x/m content=1 lang=''>
           <time itemprop=t datetime=2001-02-03>x</time><time itemprop=t>PT1H</time><time itemprop=t>soon</time>
           <data itemprop=n value=7>x</data><meter itemprop=n value=0.5></meter>
           <div itemprop=inner itemscope><i itemprop=p>y</i></div><a itemprop-reverse=r href=d></a>
         </div><p id=more itemprop=ref>z</p><p itemprop=nobody>w</p>",
    )
    .assert_triples(
        ":a a :T, <http://x/U> ; :p 'some textshown'@en ; :q 'some textshown'@en ; :c 'given'@en ; :link :b, :c ; <http://x/m> '1' ;
            :t '2001-02-03'^^xsd:date, 'PT1H'^^xsd:duration, 'soon'@en ; :n 7, '0.5'^^xsd:double ; :inner [ :p 'y'@en ] ; :ref 'z' .
         :d :r :a .",
    );
    page("<p itemscope><i itemprop=p>x</i>").assert_triples("[ <http://e/page#p> 'x' ] .");
    page("<p itemscope itemprop=lost itemtype=http://e/T>").assert_triples("[ a :T ] .");
}

#[test]
fn items_that_refer_to_each_other_end() {
    let item = |own, other| {
        format!("<div id={own} itemprop=p itemscope itemtype=http://e/T itemid={own} itemref={other}></div>")
    };
    page(&(item("a", "b") + &item("b", "a"))).assert_triples(":a a :T ; :p :b . :b a :T ; :p :a .");
}

#[test]
fn rdfa_follows_its_processing_rules() {
    for (body, turtle) in [
        (
            "<meta property=og:title content=x><link rel=stylesheet href=s><a rel=license href=l>",
            "
            :page <http://ogp.me/ns#title> 'x' ; <http://www.w3.org/1999/xhtml/vocab#license> :l .",
        ),
        (
            "<p vocab=http://e/ typeof=T lang=en><i property=p>x</i><a property=q href=b>y</a><b property=r typeof=U><i property=p>z</i></b>",
            &*format!(":page {USES} : . [ a :T ; :p 'x'@en ; :q :b ; :r [ a :U ; :p 'z'@en ] ] ."),
        ),
        (
            "<div about=a rel=e:p rev=e:q><div><i about=b></i><i typeof=e:T></i></div></div>",
            ":a :p :b, _:t . :b :q :a . _:t a :T ; :q :a .",
        ),
        ("<div about=a rel=e:p><i property=e:q>x</i><i property=e:r>y</i></div>", ":a :p [ :q 'x' ; :r 'y' ] ."),
        (
            "<div about=[_:n] rel=e:p resource=e:b><i property=e:q datatype=xsd:int content=1>x</i></div><i about=_:n typeof=e:T>",
            "[ a :T ; :p :b ] . :b :q '1'^^xsd:int .",
        ),
        (
            "<div about=a><i property=e:p inlist>x</i><a rel=e:p inlist href=b></a><i rel=e:q inlist></i></div>",
            ":a :p ( 'x' :b ) ; :q () .",
        ),
        ("<div about=a><ol rel=e:p inlist><li about=b><li about=c></ol></div>", ":a :p ( :b :c ) ."),
        (
            "<a about=a property=e:p rel=nofollow href=b>x</a><time property=e:t datetime=2001>y</time>",
            ":a :p :b . :page :t '2001'^^xsd:gYear .",
        ),
        (
            "<p about=a xmlns:X=http://e/x property=x:p datatype=rdf:XMLLiteral>a<br>&lt;",
            r#":a :xp 'a<br xmlns="http://www.w3.org/1999/xhtml"></br>&lt;'^^rdf:XMLLiteral ."#,
        ),
        (
            "<p about=a><link property=rdfa:copy href=#c></p><p resource=#c typeof=rdfa:Pattern><i property=e:p>x</i>",
            ":a :p 'x' .",
        ),
    ] {
        page(body).assert_triples(turtle);
    }
    let xhtml = "<?xml version='1.0'?><html xmlns:e='http://e/'><body><div about='e:a'/><p about='e:b' property='e:p'>x</p><i property='e:q' content='y'/></body></html>";
    read("f.xhtml", xhtml).assert_triples(":b :p 'x' . <file:///f.xhtml> :q 'y' .");
}

#[test]
fn a_page_is_decoded_as_it_declares() {
    let (city, _, _) = encoding_rs::WINDOWS_1251.encode("Москва");
    for (declaration, text) in [
        ("<!-- <meta charset=koi8-r> --><META CHARSET='Windows-1251'>", &*city),
        ("<meta http-equiv=Content-Type content='text/html; charset=windows-1251'>", &*city),
        ("<?xml version='1.0' encoding='windows-1251'?>", &*city),
        ("<meta charset=iso-8859-1>", "Москва".as_bytes()),
    ] {
        let found =
            read("f.html", [declaration.as_bytes(), b"<p about=http://e/a property=http://e/p>", text].concat());
        found.assert_triples(":a :p 'Москва' .");
        assert_eq!(found.mended, [], "{declaration}");
    }
}

#[test]
fn a_page_cannot_grow_without_end() {
    let found = read("f.html", format!("<p property='{}'>{}", "a:p ".repeat(5000), "x".repeat(5000)));
    assert!(found.only_reject().1.contains("32 times") && found.quads.len() < 500);
}
