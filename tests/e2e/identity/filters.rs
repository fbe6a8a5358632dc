//! Error degrees, and which links are refused.

use super::{run, sets};

fn links(pairs: impl IntoIterator<Item = (String, String)>) -> String {
    pairs.into_iter().map(|(a, b)| format!("{a} owl:sameAs {b} .\n")).collect()
}

/// The `n`th name of a thing, on one of a few hosts.
fn name(thing: &str, n: usize) -> String {
    format!("<http://host{}.example/{thing}_{n}>", n % 7)
}

fn clique(thing: &str, size: usize) -> String {
    links((0..size).flat_map(|a| (0..size).filter(move |&b| a != b).map(move |b| (name(thing, a), name(thing, b)))))
}

fn star(thing: &str, size: usize) -> String {
    links((1..size).map(|n| (name(thing, n), name(thing, 0))))
}

fn sizes(data: &str, settings: &str) -> Vec<usize> {
    let sandbox = run(data, &format!("--only identities {settings}"));
    let mut sizes: Vec<_> = sets(&sandbox, "out", "identities").iter().map(|set| set.len()).collect();
    sizes.sort_unstable();
    sizes
}

#[test]
fn clean_shapes_of_any_size_stay_whole() {
    let (mut data, mut expected) = (String::new(), Vec::new());
    for size in [2, 3, 5, 9, 40, 150, 5000] {
        let along = |thing: String| (1..size).map(move |n| (name(&thing, n - 1), name(&thing, n)));
        let outwards = (1..size).map(|n| (name(&format!("hub{size}"), 0), name(&format!("hub{size}"), n)));
        let both_ways = along(format!("both{size}")).flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)]);
        data += &[
            links(along(format!("chain{size}"))),
            links(both_ways),
            links(outwards),
            star(&format!("star{size}"), size),
        ]
        .concat();
        data += &clique(&format!("clique{size}"), size.min(150));
        expected.extend([size, size, size, size, size.min(150)]);
    }
    expected.sort_unstable();
    assert_eq!(sizes(&data, ""), expected);
}

#[test]
fn a_thin_bridge_between_two_confirmed_groups_is_refused() {
    let (mills, barns, tail) = (clique("Mill", 6), clique("Barn", 5), star("Alias", 30));
    let link = |a: &str, b: &str| links([(name(a, 0), name(b, 1))]);
    let two = format!("{mills}{barns}{}", link("Mill", "Barn"));
    assert_eq!(sizes(&two, ""), [5, 6]);
    assert_eq!(sizes(&two, "--set identity.filter=none"), [11]);
    assert_eq!(sizes(&format!("{two}{}", links([(name("Barn", 1), name("Mill", 0))])), ""), [5, 6]);
    // A star has nothing to stand on by itself, and goes with the side whose link is stated both ways.
    let both_ways = links([(name("Alias", 0), name("Barn", 2)), (name("Barn", 2), name("Alias", 0))]);
    assert_eq!(sizes(&format!("{mills}{barns}{tail}{}{both_ways}", link("Mill", "Alias")), ""), [6, 35]);

    let sandbox = run(&two, "");
    let refused = sandbox.rows("out", "refused-links");
    assert_eq!(refused[0][..2], [name("Mill", 0), name("Barn", 1)]);
    assert_eq!((refused.len(), sandbox.rows("out", "evidence").len()), (1, 25));
    // The communities are the cliques, which lack nothing. The bridge has 1 of 60 possible statements.
    for row in sandbox.rows("out", "error-degrees") {
        let expected = if row[..2] == refused[0][..2] { ("1", 59.0 / 60.0) } else { ("2", 0.0) };
        assert!(row[2] == expected.0 && (row[3].parse::<f64>().unwrap() - expected.1).abs() < 1e-11, "{row:?}");
    }
    assert!(!sandbox.cat("out", "consolidated").contains("#sameAs> <http://host"));
}

#[test]
fn a_thin_bridge_is_believed_if_its_target_is_silent_or_of_the_same_name() {
    let shared = links(
        (0..5).map(|n| (name("Barn", n), "d:silent".to_owned())).chain([(name("Mill", 0), "d:silent".to_owned())]),
    );
    assert_eq!(sizes(&format!("{}{}{shared}", clique("Mill", 6), clique("Barn", 5)), ""), [12]);
    let elsewhere = clique("Mill", 5).replace("host", "site");
    let bridge = format!("{} owl:sameAs <http://site1.example/Mill_1> .", name("Mill", 0));
    assert_eq!(sizes(&format!("{}{elsewhere}{bridge}", clique("Mill", 6)), ""), [11]);
    // Its target has chosen another name on the claimant's host.
    let rival = "<http://site1.example/Mill_1> owl:sameAs <http://host0.example/Old_Mill> .";
    assert_eq!(sizes(&format!("{}{elsewhere}{bridge}{rival}", clique("Mill", 6)), ""), [6, 6]);
}

#[test]
fn the_papers_filter_cuts_above_its_threshold() {
    let stars = star("Small", 100) + &star("Large", 101);
    assert_eq!(sizes(&stars, "--set identity.filter=error-degree"), [100]);
    assert_eq!(sizes(&stars, "--set identity.filter=error-degree --set identity.max_error=0.995"), [100, 101]);
}

#[test]
fn a_component_past_the_limit_is_kept_and_reported() {
    let sandbox = run(&(star("Small", 4) + &star("Large", 5)), "--set identity.max_links=3");
    assert!(sandbox.run("a.trig --out out --set identity.max_links=3").contains("1 component past identity.max_links"));
    assert_eq!(["error-degrees", "evidence", "identities"].map(|name| sandbox.rows("out", name).len()), [3, 7, 9]);
}
