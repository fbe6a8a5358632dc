//! `quadmill explain` for two identifiers.

use super::run;

#[test]
fn a_merge_is_traced_by_the_shortest_chain() {
    let sandbox = run(
        "d:a v:id 1 . d:b v:id 1 . d:c v:subId 1 ; owl:sameAs d:f . d:b owl:sameAs d:x . d:x owl:sameAs d:y . d:y owl:sameAs d:f .
         d:b v:one d:p . d:c v:one d:q . d:k a v:Keyed ; v:k1 d:p ; v:k2 2 . d:l a v:Keyed ; v:k1 d:q ; v:k2 2",
        "",
    );
    let sayings = [
        "are the same",
        "6 members",
        "in 2 steps",
        "d:b and d:c",
        "inverse-functional",
        "d:b v:id",
        "stated by <http://d.example/ns>",
        "d:c v:subId",
        "d:c and d:f",
        "error degree 0.",
    ];
    assert!(!sandbox.assert_explains("d:b <d:f>", &sayings).contains("d:a v:id"));
    sandbox.assert_explains(
        "d:k d:l",
        &["key", "since d:p and d:q are the same", "Why d:p and d:q", "functional", "Why d:b and d:c"],
    );
    sandbox.assert_explains("d:a d:a", &["are one term"]);
    assert_eq!(sandbox.attempt("explain out a:a \"text\"").code, Some(2));
}

#[test]
fn what_keeps_two_apart_is_named() {
    let clique = |thing: &str| {
        let name = |n: usize| format!("{}:{thing}", ["d", "e", "v", "w"][n]);
        (0..16).map(|n| format!("{} owl:sameAs {} .", name(n / 4), name(n % 4))).collect::<String>()
    };
    let data = "e:m owl:sameAs w:n . d:u v:id '' . d:t owl:sameAs d:u . d:s v:subId '' .
                d:a a v:A ; owl:sameAs d:b . d:b owl:sameAs d:c . d:c a v:B .";
    let sandbox = run(&format!("{data}{}{}", clique("m"), clique("n")), "");
    sandbox.assert_explains(
        "v:m d:n",
        &["are kept apart", "1 refused link", "e:m and w:n", "error degree 0.96875", "refused: it joins"],
    );
    sandbox.assert_explains("d:t d:s", &["are kept apart", "\"\", but that value is void", "d:u v:id", "d:s v:subId"]);
    sandbox.assert_explains(
        "d:b d:c",
        &["then split", "d:a and d:c cannot be the same", "cax-dw", "d:a rdf:type v:A", "in 1 step"],
    );
    sandbox.assert_explains("d:a d:typo", &["No evidence", "d:typo is neither"]);

    sandbox.run("a.trig --out few --only identities");
    let outcome = sandbox.attempt("explain few http://d.example/ns#a http://d.example/ns#b").succeeded();
    assert!(outcome.stdout.contains("are the same") && outcome.stderr.contains("needs evidence"));
}
