//! Placeholders that only the set which they would make gives away.

use std::collections::BTreeSet;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use super::naive::Triple;
use super::{Sets, components, listed, run, sets, write};
use crate::support::Sandbox;

const PEOPLE: &str = "d:a v:name 'Ann Archer' . d:b v:name 'Bill Baker' . d:c v:name 'Cora Cole' .
                      d:e v:name 'Eve East' . d:f v:name 'Finn Ford' . d:a2 v:name 'A. Archer' .";

/// Hogan et al. 2007, §5.3.
#[test]
fn values_that_chain_people_are_void_under_every_rule_and_their_own_merges_stay() {
    for chain in [
        "d:a v:id 'ask' . d:b v:id 'ask', '?' . d:c v:id '?', 'no' . d:e v:id 'no' . d:f v:id 'no'",
        "d:x v:one d:a, d:b . d:y v:one d:b, d:c . d:z a v:Single ; v:mate d:c, d:e",
        "d:a a v:Coded ; v:code 1 . d:b a v:Coded ; v:code 1, 2 . d:c a v:Coded ; v:code 2 ; v:id 3 . d:e v:id 3",
    ] {
        let sandbox = run(&format!("{PEOPLE} d:a v:id 'ann' . d:a2 v:id 'ann' . {chain}"), "");
        assert_eq!(listed(&sandbox, "identities"), "a a2", "{chain}");
        assert_eq!((sandbox.json("out", "void-values").len(), sandbox.rows("out", "evidence").len()), (3, 1));
        sandbox.assert_explains("d:a d:b", &["that value is void", "unlike names", "one set of"]);
    }
}

#[test]
fn a_value_is_judged_with_its_aliases() {
    let pages = "d:a v:id d:p . d:b v:id d:q . d:c v:id d:r . d:e v:id d:s . d:p owl:sameAs d:q, d:r, d:s";
    assert_eq!(listed(&run(&format!("{PEOPLE} {pages}"), "--only identities"), "identities"), "p q r s");
}

#[test]
fn names_in_different_languages_do_not_disagree() {
    for (names, expected) in [
        (["'Germany'@en", "'Deutschland'@de", "'Allemagne'@fr", "'Niemcy'@pl"], "e0 e1 e2 e3"),
        (["'Germany'", "'Германия'", "'ドイツ'", "'Γερμανία'"], "e0 e1 e2 e3"),
        (["'Polen'@de", "'Deutschland'@de-AT", "'Frankreich'@de", "'Italien'@de"], ""),
    ] {
        let holder = |(n, name)| format!("d:e{n} rdfs:label {name} ; v:id 1 .");
        let sandbox = run(&String::from_iter(names.iter().enumerate().map(holder)), "--only identities");
        assert_eq!(listed(&sandbox, "identities"), expected, "{names:?}");
    }
}

/// Each person has a few identifiers, with a mailbox in common. Each placeholder has two or three people.
#[test]
fn placeholders_are_void_where_they_chain_four_people() {
    let (mut void, mut kept) = (0, 0);
    for seed in 0..20u64 {
        let (sandbox, rng) = (Sandbox::new(), &mut ChaCha8Rng::seed_from_u64(seed));
        let people = Vec::from_iter((0..30).map(|n| format!("d:p{n}")));
        let (mut triples, mut right) = (Vec::<Triple>::new(), Vec::new());
        for (n, person) in people.iter().enumerate() {
            triples.push([person.clone(), "v:name".into(), format!("'Person {n}'")]);
            for alias in (0..rng.random_range(0..3)).map(|k| format!("{person}-{k}")) {
                triples.extend([person, &alias].map(|term| [term.clone(), "v:id".into(), format!("'mail {n}'")]));
                triples.push([alias.clone(), "v:name".into(), format!("'{n}, P.'")]);
                right.push([person.clone(), alias]);
            }
        }
        let mut wrong = Vec::new();
        for value in 0..8 {
            let holders = Vec::from_iter(people.sample(rng, 2 + value % 2));
            triples.extend(holders.iter().map(|&holder| [holder.clone(), "v:id".into(), format!("'ask {value}'")]));
            wrong.extend(holders.windows(2).map(|pair| [pair[0], pair[1]]));
        }
        let crowds: BTreeSet<_> =
            components(wrong.clone()).into_iter().filter(|set| set.len() >= 4).flatten().collect();
        let (in_crowds, others): (Vec<_>, Vec<_>) = wrong.into_iter().partition(|[a, _]| crowds.contains(*a));
        (void, kept) = (void + in_crowds.len(), kept + others.len());
        let expected: Sets = components(right.iter().map(|pair| pair.each_ref()).chain(others));

        write(&sandbox, &triples, seed);
        sandbox.run("crawl --out out --only identities,void-values");
        assert_eq!(sets(&sandbox, "out", "identities"), expected, "seed {seed}");
        if seed < 2 {
            sandbox
                .run("crawl --out rounds --only identities,void-values --engine pipe --reducers 3 --set rounds=always");
            for dataset in ["identities", "void-values"] {
                assert_eq!(sandbox.cat("out", dataset), sandbox.cat("rounds", dataset));
            }
        }
    }
    assert!(void > 20 && kept > 20, "{void}, {kept}");
}
