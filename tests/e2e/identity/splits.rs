//! Which contradictions split a set, and how it is rebuilt.

use super::{listed, run, sets};

#[test]
fn only_a_contradiction_that_the_merge_made_splits() {
    for (data, is_split) in [
        // Hogan et al. 2012, §7.1.
        ("d:a v:age 3.546e0 . d:b v:age 2.97e0", true),
        ("d:a v:age 25 . d:b v:age '25'", false),
        ("d:a v:age 'male' . d:b v:age 'Male'@en", false),
        ("d:a v:age '25-05'^^xsd:gMonthDay . d:b v:age '25-05'", false),
        ("d:a owl:differentFrom d:b", true),
        ("d:x v:toA d:a . d:b a v:B", true),
        ("d:a v:age 25 . d:b v:age 25.0", false),
        ("[] a owl:AllDifferent ; owl:distinctMembers (d:a d:x d:b)", true),
        ("d:a a v:A, v:B . d:b a v:B", false),
        ("d:a v:age 1, 2 . d:b v:age 2", false),
        ("d:a v:age 1, 2 . d:b v:age 3", true),
        ("d:Tall owl:oneOf (d:a) ; owl:complementOf d:Short . d:b a d:Short", true),
        ("[] a owl:AllDisjointClasses ; owl:members (d:C w:C e:C) . d:a a d:C . d:b a e:C", true),
        ("[] a owl:AllDisjointClasses ; owl:members (d:C w:C e:C) . d:a a w:C . d:b a e:C", false),
    ] {
        let sandbox = run(&format!("d:a owl:sameAs d:b . {data}"), "--only identities,splits");
        assert_eq!(
            (listed(&sandbox, "identities").is_empty(), sandbox.json("out", "splits").len()),
            (is_split, is_split.into()),
            "{data}"
        );
    }
}

#[test]
fn more_evidence_wins_and_then_concurrence() {
    let apart = "d:a owl:differentFrom d:z . d:m owl:sameAs d:a, d:z .";
    for (more, expected) in [
        ("", "a m"),
        ("d:z owl:sameAs d:m", "m z"),
        ("d:z v:id 1 . d:m v:id 1", "m z"),
        ("d:z v:town 'Alder' . d:m v:town 'Alder'", "m z"),
        ("d:z v:town 'Alder' . d:m v:town 'Alder' . d:a owl:sameAs d:m", "a m"),
    ] {
        assert_eq!(listed(&run(&format!("{apart} {more}"), "--only identities"), "identities"), expected, "{more}");
    }
    assert_eq!(listed(&run(apart, "--set disambiguate.enabled=false"), "identities"), "a m z");
}

#[test]
fn the_holders_of_a_value_stay_together_without_the_first() {
    for size in [4, 3000] {
        let data: String = (0..size)
            .map(|n| format!("d:e{n} v:id 1 ; v:age {} .", if n == 0 { 99 } else { n % 2 + 1 + n / 100 * 2 }))
            .collect();
        let sandbox = run(&data, "--only identities,splits --set identity.detect_void_values=false");
        let parts = sets(&sandbox, "out", "identities");
        assert_eq!((parts.len(), parts.iter().flatten().count()), if size == 4 { (1, 2) } else { (60, 2999) });
    }
}

#[test]
fn a_suspect_set_past_the_limit_is_dissolved() {
    let data = "d:a owl:sameAs d:b, d:c ; owl:differentFrom d:c . d:x owl:sameAs d:y, d:z";
    let sandbox = run(data, "--set disambiguate.max_set=2");
    assert_eq!(listed(&sandbox, "identities"), "x y z");
    sandbox.assert_explains("d:a d:b", &["are kept apart", "disambiguate.max_set"]);
}
