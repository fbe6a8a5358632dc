//! `quadmill explain` for a triple.

use crate::support::{Sandbox, shorten, trig};

const CRAWL: &str =
    "v: { v:Windmill rdfs:subClassOf v:Mill ; owl:disjointWith v:Watermill . v:wheel rdfs:domain v:Watermill .
                          v:Colour owl:oneOf (v:red) }
                     w: { v:Mill rdfs:subClassOf w:Product . d:x v:wheel w:kit }
                     d: { d:x a v:Windmill }";

#[test]
fn a_triple_is_traced_to_its_sources() {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig(CRAWL));
    sandbox.run("a.trig --out out");
    let rank = shorten(&sandbox.cat("out", "closure"));
    let rank = rank.lines().find_map(|line| line.strip_prefix("d:x\trdf:type\tv:Mill\t")).unwrap();
    let inferred = format!("is inferred, with rank {}.", rank.strip_suffix("\tinferred").unwrap());
    sandbox.assert_explains(
        "d:x a <v:Mill>",
        &[
            &inferred,
            "d:x rdf:type v:Windmill",
            "<http://d.example/ns>",
            "cax-sco",
            "v:Windmill rdfs:subClassOf v:Mill",
        ],
    );
    sandbox.assert_explains("v:red rdf:type v:Colour", &["is inferred", "cls-oo", "v:Colour owl:oneOf"]);
    sandbox.assert_explains(
        "d:x v:wheel w:kit",
        &["was removed", "cax-dw", "The weaker side", "v:Watermill", "prp-dom", "Against it", "v:Windmill"],
    );
    sandbox.assert_explains("d:x a w:Product", &["is not in the closure", "refused: the source is not authoritative"]);
    sandbox.assert_explains("d:x a v:Colour", &["is not in the closure"]);
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig(CRAWL));
    sandbox.run("a.trig --out out --only ranks");
    for (arguments, code, message) in [
        ("out a:s a:p a:o", 1, "needs quads, schema; run again"),
        ("out a:s a:p word", 2, "a literal needs its quotes"),
        ("nowhere a:s a:p a:o", 1, "there is no run directory"),
    ] {
        let outcome = sandbox.attempt(&format!("explain {arguments}"));
        assert!(outcome.code == Some(code) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}
