//! Matching classes, properties and SKOS concepts.

mod guidance;
mod names;
mod vocabularies;

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Sandbox, shorten, trig};

const SKOS: &str = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .";
const MILLS: &str = r#"
    v:Building a owl:Class . v:WaterMill rdfs:subClassOf v:Building . v:Person owl:disjointWith v:Building .
    v:Miller rdfs:subClassOf v:Person . v:OfficeBuilding rdfs:subClassOf v:Building . v:Wheel a owl:Class .
    v:hasOwner rdfs:domain [ owl:unionOf (v:WaterMill) ] ; rdfs:range v:Person . v:river a owl:ObjectProperty .
    w:Building a owl:Class . w:C0017 rdfs:subClassOf w:Building ; rdfs:label "water mills"@en . w:Person a owl:Class .
    w:C0018 rdfs:subClassOf w:Person ; <http://www.geneontology.org/formats/oboInOwl#hasRelatedSynonym> w:genid1 .
    w:genid1 rdfs:label "miller" . w:ownedBy rdfs:label "owner" ; rdfs:domain w:C0017 ; rdfs:range w:Person .
    w:ownerOf rdfs:domain w:Person ; rdfs:range w:C0017 . w:River a owl:Class . d:it a w:Wheel ."#;

fn matches(sandbox: &Sandbox, text: &str, settings: &str) -> Vec<String> {
    sandbox.write("a.ttl", trig(text));
    sandbox.run(&format!("a.ttl --out out --only concept-links {settings}"));
    sandbox.rows("out", "concept-links").iter().map(|row| format!("{} {} {}", row[0], row[2], row[1])).collect()
}

/// Repeats the run of [`matches`] as separate processes, with every round as a job.
fn assert_same_on_the_pipe(sandbox: &Sandbox, settings: &str) {
    sandbox.run(&format!(
        "a.ttl --out piped --only concept-links {settings} --engine pipe --reducers 3 --set rounds=always"
    ));
    for dataset in ["concept-links", "concept-evidence", "concept-vocabularies"] {
        assert_eq!(sandbox.cat("out", dataset), sandbox.cat("piped", dataset));
    }
}

#[test]
fn names_labels_synonyms_and_use_make_concepts_that_match() {
    let sandbox = Sandbox::new();
    let expected = [
        "v:Building = w:Building",
        "v:Miller = w:C0018",
        "v:OfficeBuilding < w:Building",
        "v:Person = w:Person",
        "v:WaterMill = w:C0017",
        "v:Wheel = w:Wheel",
        "v:hasOwner = w:ownedBy",
    ];
    assert_eq!(matches(&sandbox, MILLS, ""), expected);

    sandbox
        .assert_explains("w:C0017 v:WaterMill", &["are equivalent", "both are named \"water mill\"", "parents match"]);
    sandbox.assert_explains("v:hasOwner w:ownedBy", &["properties", "their domains match, and their ranges"]);
    sandbox.assert_explains("v:Person w:Building", &["do not match", "instead v:Building = w:Building"]);
    let triples = shorten(&sandbox.cat("out", "concept-links --format nt"));
    for triple in [
        "v:Wheel owl:equivalentClass w:Wheel",
        "v:hasOwner owl:equivalentProperty w:ownedBy",
        "v:OfficeBuilding rdfs:subClassOf w:B",
    ] {
        assert!(triples.contains(triple), "{triples}");
    }
    assert!(
        sandbox.cat("out", "concept-links --format sssom").contains("\nns1:Wheel\towl:equivalentClass\tns2:Wheel\t")
    );
    // The gold pairs would close to three.
    sandbox.write(
        "gold.tsv",
        "http://w.example/ns#Wheel\thttp://v.example/ns#Wheel\nurn:a:b\thttp://v.example/ns#Wheel\n",
    );
    let scores = sandbox.attempt("evaluate out concept-links --gold gold.tsv").succeeded().stdout;
    assert!(scores.ends_with("correct pairs\t1\nfound pairs\t6\ngold pairs\t2\n"), "{scores}");
}

#[test]
fn matches_that_contradict_the_vocabularies_are_refused() {
    let sandbox = Sandbox::new();
    let crossed = "v:Weir rdfs:subClassOf v:Dam . w:Dam rdfs:subClassOf w:Weir .";
    assert_eq!(matches(&sandbox, crossed, ""), ["v:Weir = w:Weir"]);
    sandbox.assert_explains("v:Dam w:Dam", &["do not match", "is under", "is above"]);
    assert_eq!(matches(&sandbox, "v:Weir rdfs:subClassOf v:Dam . w:Dam owl:disjointWith w:Weir .", "").len(), 1);
    assert_eq!(matches(&sandbox, "v:Weir owl:disjointWith w:Weir .", ""), [""; 0]);
    assert_eq!(matches(&sandbox, "w:Weir rdfs:subClassOf v:Weir .", ""), ["v:Weir > w:Weir"]);

    // One pair at the top contradicts four under it, though it is the most confident.
    let under = |name| format!("v:{name} rdfs:subClassOf v:Base . w:{name} rdfs:subClassOf w:Work . ");
    let text = ["Weir", "Dam", "Lock", "Sluice"].map(under).concat()
        + "w:Base owl:disjointWith w:Work . v:Base owl:equivalentClass w:Base .";
    assert_eq!(matches(&sandbox, &text, "").len(), 4);

    // Each two vocabularies are consistent, and the three are not.
    let chain = r#"v:Pond a owl:Class . v:Lake a owl:Class . w:Pond a owl:Class ; rdfs:label "tarn" .
        d:Lake a owl:Class ; <http://www.w3.org/2004/02/skos/core#altLabel> "tarn" ."#;
    assert_eq!(matches(&sandbox, chain, ""), ["d:Lake = v:Lake", "v:Pond = w:Pond"]);
    sandbox.assert_explains("d:Lake w:Pond", &["do not match", "v:Lake and v:Pond, of one vocabulary"]);
}

#[test]
fn instances_match_concepts_without_a_common_name() {
    let rows =
        (0..30).map(|n| format!("d:m{n} a v:Muehle, w:Mill ; v:baujahr {n} ; w:built {n} ; w:floors {} .", n / 9));
    assert_eq!(matches(&Sandbox::new(), &rows.collect::<String>(), ""), ["v:Muehle = w:Mill", "v:baujahr = w:built"]);
}

fn background() -> String {
    let articles = [("Brook", "Stream"), ("Creek (water)", "Stream"), ("Quern", "Grinder"), ("Mill", "Works")];
    let articles = (0..).zip(articles).map(|(n, (label, category))| {
        format!("e:a{n} rdfs:label \"{label}\"@en ; <http://purl.org/dc/terms/subject> e:{category}, e:{category}s .")
    });
    let above = [
        ("Stream", "Water"),
        ("Water", "Nature"),
        ("Nature", "Stream"),
        ("Streams", "Flow"),
        ("Flow", "Motion"),
        ("Grinder", "Tool"),
    ];
    let above = above.map(|(low, high)| format!("e:{low} <http://www.w3.org/2004/02/skos/core#broader> e:{high} ."));
    trig(&articles.chain(above).collect::<String>())
}

#[test]
fn the_background_matches_synonyms_on_every_engine() {
    let sandbox = Sandbox::new();
    sandbox.write("categories.ttl", background());
    let text = "v:Brook a owl:Class . v:Quern a owl:Class . w:Creek a owl:Class . w:Mill a owl:Class .";
    assert_eq!(matches(&sandbox, text, ""), [""; 0]);
    let settings = "--set concepts.background=categories.ttl";
    assert_eq!(matches(&sandbox, text, &format!("{settings} --set concepts.method=forests")), ["v:Brook = w:Creek"]);
    // Both trees have their article, and two shared nodes on each of the levels 2, 3 and 4.
    let shared: f64 = [2.0, 3.0, 4.0].map(|depth: f64| 2.0 + 2.0 * (1.0 / depth - 1.0).exp()).iter().sum();
    let confidence: f64 = sandbox.rows("out", "concept-links")[0][3].parse().unwrap();
    assert!((confidence - shared.ln() / (shared + 2.0).ln()).abs() < 1e-3, "{confidence}");

    let under = "v:Brook rdfs:subClassOf v:Building . w:Creek rdfs:subClassOf w:Building .";
    assert!(matches(&sandbox, &format!("{MILLS} {under}"), settings).contains(&"v:Brook = w:Creek".to_owned()));
    assert_same_on_the_pipe(&sandbox, settings);

    for (wrong, code, message) in
        [("concepts.method=forests", 2, "needs concepts.background"), ("concepts.background=a.ttl", 1, "no article")]
    {
        let outcome = sandbox.attempt(&format!("run a.ttl --out bad --only concept-links --set {wrong}"));
        assert!(outcome.code == Some(code) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}

/// Böhm, §5.5. The second name is the title of a redirect to a redirect.
#[test]
fn psychoactive_fungi_are_hallucinogenic_mushrooms() {
    let sandbox = Sandbox::new();
    let prefixes = "@prefix dbr: <http://dbpedia.org/resource/> . @prefix dbo: <http://dbpedia.org/ontology/> .
        @prefix dct: <http://purl.org/dc/terms/> .";
    let pages = r#"dbr:Psilocybin_mushroom rdfs:label "Psilocybin mushroom"@en ; dct:subject e:Entheogens, e:Fungi .
        dbr:Magic_mushroom dbo:wikiPageRedirects dbr:Psilocybin_mushroom .
        dbr:Hallucinogenic_mushrooms dbo:wikiPageRedirects dbr:Magic_mushroom .
        dbr:Mushroom rdfs:label "Mushroom"@en ; dct:subject e:Fungi . dbr:Fungi rdfs:label "Fungi"@en ; dct:subject e:Life .
        dbr:Loop dbo:wikiPageRedirects dbr:Circle . dbr:Circle dbo:wikiPageRedirects dbr:Loop .
        e:Entheogens skos:broader e:Drugs . e:Fungi skos:broader e:Life ."#;
    let text = "v:PsychoactiveFungi a owl:Class . w:HallucinogenicMushroom a owl:Class . w:Mushroom a owl:Class .";
    let settings = "--set concepts.background=pages.ttl";
    let forests = format!("{settings} --set concepts.method=forests");
    for (title, settings) in [("List_of_psychoactive_fungi", &*forests), ("Psychoactive_fungi", settings)] {
        let redirect = format!("dbr:{title} dbo:wikiPageRedirects dbr:Psilocybin_mushroom .");
        sandbox.write("pages.ttl", trig(&format!("{SKOS} {prefixes} {pages} {redirect}")));
        assert_eq!(matches(&sandbox, text, settings), ["v:PsychoactiveFungi = w:HallucinogenicMushroom"]);
    }
    sandbox.assert_explains("v:PsychoactiveFungi w:HallucinogenicMushroom", &["one article under both names"]);
    assert_same_on_the_pipe(&sandbox, settings);
}

/// Two copies of a random tree of classes with codes for names, whose labels have their words in any order.
#[test]
fn large_ontologies_are_matched_by_their_labels() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut word = || (0..7).map(|_| random.random_range('a'..='r')).collect::<String>();
    let words: Vec<_> = (0..150).map(|_| word()).collect();
    let labels: BTreeSet<BTreeSet<_>> =
        (0..600).map(|_| (0..3).map(|_| &*words[random.random_range(0..150)]).collect()).collect();
    let (mut text, mut expected) = (String::new(), BTreeSet::new());
    for (n, label) in (1000..).zip(labels) {
        let (mut label, parent) = (Vec::from_iter(label), random.random_range(999..n));
        text += &format!("v:A_{n} rdfs:subClassOf v:A_{parent} ; rdfs:label \"{}\" .", label.join(" "));
        label.shuffle(&mut random);
        text += &format!("w:B{} rdfs:subClassOf w:B{} ; rdfs:label \"{}\" .", 7 * n, 7 * parent, label.join("_"));
        expected.insert(format!("v:A_{n} = w:B{}", 7 * n));
    }
    let found = BTreeSet::from_iter(matches(&Sandbox::new(), &text, ""));
    assert_eq!(found, expected);
}
