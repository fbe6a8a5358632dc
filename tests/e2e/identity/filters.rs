//! Error degrees, and which links are refused.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{Sets, run, sets};
use crate::support::{Sandbox, trig};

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

/// A thing with a name in each of some editions, which all link to each other.
fn editions(thing: &str, count: usize) -> String {
    let pairs = (0..count).flat_map(|a| (0..count).filter(move |&b| a != b).map(move |b| (a, b)));
    pairs.map(|(a, b)| stated(&edition(thing, a), &edition(thing, b))).collect()
}

fn edition(thing: &str, n: usize) -> String {
    format!("<http://edition{n}.example/{thing}>")
}

/// A link in the document of its subject.
fn stated(a: &str, b: &str) -> String {
    format!("{a} {{ {a} owl:sameAs {b} }}\n")
}

fn place(name: impl std::fmt::Display) -> String {
    format!("<http://enc.example/{name}>")
}

fn node(n: usize) -> String {
    format!("<http://map.example/n{n}>")
}

/// A link set that gives 200 places so many nodes each, and a hill twelve.
fn link_set(nodes: usize) -> String {
    let hill = (9000..9012).map(|n| (place("Round_Hill"), node(n)));
    links((0..200 * nodes).map(|n| (place(n / nodes), node(n))).chain(hill))
}

/// Runs on graphs, and on triples whose source is their file.
fn crawl(data: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig(data));
    sandbox.run("a.trig --out out --only identities,refused-links,evidence");
    sandbox
}

fn reasons(sandbox: &Sandbox) -> Vec<String> {
    let reason = |row: &Vec<String>| row[3].parse::<Value>().unwrap()["reason"].as_str().unwrap().to_owned();
    sandbox.rows("out", "refused-links").iter().map(reason).collect()
}

#[track_caller]
fn assert_refused(data: &str, count: usize, saying: &str) -> Sandbox {
    let sandbox = crawl(data);
    let reasons = reasons(&sandbox);
    assert!(reasons.len() == count && reasons.iter().all(|reason| reason.contains(saying)), "{reasons:#?}");
    sandbox
}

fn sizes(data: &str, settings: &str) -> Vec<usize> {
    sizes_in(&run(data, &format!("--only identities {settings}")))
}

fn sizes_in(sandbox: &Sandbox) -> Vec<usize> {
    let mut sizes: Vec<_> = sets(sandbox, "out", "identities").iter().map(|set| set.len()).collect();
    sizes.sort_unstable();
    sizes
}

#[test]
fn clean_shapes_of_any_size_stay_whole() {
    let (mut data, mut expected) = (String::new(), Vec::new());
    for size in [2, 3, 5, 9, 40, 150, 5000] {
        let along = |thing: String| (1..size).map(move |n| (name(&thing, n - 1), name(&thing, n)));
        // A large star has a host for each name, since hundreds of one host would be taken for namesakes.
        let spread = |thing: &str, n| if size > 150 { edition(thing, n) } else { name(&format!("{thing}{size}"), n) };
        let outwards = (1..size).map(|n| (spread("hub", 0), spread("hub", n)));
        let inwards = (1..size).map(|n| (spread("star", n), spread("star", 0)));
        let both_ways = along(format!("both{size}")).flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)]);
        data += &[links(along(format!("chain{size}"))), links(both_ways), links(outwards), links(inwards)].concat();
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
fn two_towns_of_one_name_stay_apart_however_they_are_linked() {
    for count in [4, 6, 30] {
        let towns = editions("Alder_Mill", count) + &editions("Alder_Mill_Texas", count);
        let (own, other) = (edition("Alder_Mill", 0), |n| edition("Alder_Mill_Texas", n));
        let saying = format!("{count} sites, such as edition");
        assert_refused(&(towns.clone() + &stated(&other(1), &own)), 1, &saying);
        let silent = stated(&own, &node(1)) + &stated(&other(1), &node(1));
        assert_eq!(sizes_in(&assert_refused(&(towns.clone() + &silent), 2, "no claim prevails")), [count; 2]);
        if count > 4 {
            // All these come of one mistake.
            let both_ways: String =
                (1..count / 2).map(|n| stated(&own, &other(n)) + &stated(&other(n), &own)).collect();
            assert_eq!(sizes_in(&crawl(&(towns + &both_ways))), [count; 2]);
        }
    }
}

#[test]
fn groups_on_other_sites_are_parts_of_one_thing() {
    let elsewhere = editions("Mill", 5).replace("edition", "site");
    let bridge = stated(&edition("Mill", 0), "<http://site1.example/Mill>");
    assert_eq!(sizes_in(&crawl(&(editions("Mill", 6) + &elsewhere + &bridge))), [11]);
}

#[test]
fn a_hub_that_different_things_claim_joins_none_of_them() {
    for (things, count) in [(2, 6), (5, 4), (31, 6)] {
        let person =
            |n: usize| editions(&format!("P{n}"), count) + &stated(&edition(&format!("P{n}"), n % count), &node(0));
        let data: String = (0..things).map(person).collect();
        assert_eq!(
            sizes_in(&assert_refused(&data, things, "<http://map.example/n0> is linked to things that differ")),
            vec![count; things]
        );
    }
}

#[test]
fn a_hub_that_every_edition_links_to_joins_neither_large_groups_nor_small_ones() {
    let counts = [2, 3, 3, 4, 5, 6, 8, 8, 9, 9];
    let person = |(n, count): (usize, usize)| {
        let name = format!("P{n}");
        editions(&name, count) + &String::from_iter((0..count).map(|site| stated(&edition(&name, site), &node(0))))
    };
    assert_eq!(sizes_in(&crawl(&String::from_iter(counts.into_iter().enumerate().map(person)))), counts);
}

#[test]
fn a_star_is_of_namesakes_where_its_link_set_is_one_to_one() {
    let sandbox = assert_refused(&link_set(1), 12, "12 terms of map.example, where 200 of 201 things have just one");
    assert_eq!(sizes_in(&sandbox), [2; 200]);
    let ends = "http://enc.example/Round_Hill http://map.example/n9003";
    sandbox.assert_explains(ends, &["are kept apart", "nothing singles this one out"]);
    sandbox.write("v.csv", "left,right,verdict\nhttp://enc.example/Round_Hill,http://map.example/n9003,same\n");
    sandbox.run("a.trig --out out --verdicts v.csv");
    assert_eq!(sizes_in(&sandbox), [2; 201]);
    let page = std::fs::read_to_string(sandbox.path("out/report.html")).unwrap();
    assert!(page.contains("nothing singles this one out"));
}

#[test]
fn a_star_is_right_where_sites_have_many_names_or_vouch_for_them() {
    assert_refused(&link_set(2), 0, "");
    let confirmed: String =
        (9000..9012).map(|n| (place("Round_Hill"), node(n))).map(|(a, b)| stated(&a, &b) + &stated(&b, &a)).collect();
    assert_refused(&(link_set(1) + &confirmed), 0, "");
    let aliases: String = (0..30).map(|n| stated(&place(format!("old{n}")), &place(1))).collect();
    let far_and_wide: String = (0..40).map(|n| stated(&place(2), &edition("x", n))).collect();
    assert_refused(&(link_set(1) + &aliases + &far_and_wide), 12, "Round_Hill");
}

#[test]
fn coordinates_single_out_one_of_many_namesakes() {
    let at = |term: String, latitude: usize| format!("{term} v:lat {latitude}.5 ; v:long 7.25 ; v:name 'Round Hill' .");
    let nodes: String = (0..6).map(|n| at(node(9000 + n), 10 * n)).collect();
    let hill = at(place("Round_Hill"), 30);
    let sandbox = assert_refused(&(link_set(1) + &hill + &nodes), 11, "nothing singles this one out");
    assert!(sets(&sandbox, "out", "identities").contains(&[place("Round_Hill"), node(9003)].into()));
    // They need no link set to tell.
    let star = links((9000..9006).map(|n| (place("Round_Hill"), node(n))));
    assert_refused(&(star + &hill + &nodes), 5, "their coordinates are far apart");
}

#[test]
fn descriptions_refuse_a_lone_link_unless_its_sites_always_differ_so() {
    let pair = |n: usize, a: &str, b: &str| format!("{0} owl:sameAs {1} ; {a} . {1} {b} .", place(n), node(n));
    let (ada, namesake) = ("v:name 'Ada Miller' ; v:birthDate '1815-12-10'", "v:name 'Ada Miller' ; v:born '1950'");
    assert_refused(&pair(0, ada, namesake), 1, "years apart");
    assert_refused(&pair(0, ada, "v:name 'Countess of Alder' ; v:born '1816'"), 0, "");
    let (person, mill) = ("a v:Person ; v:name 'Ada Miller'", "a v:Building ; v:name 'Heath Weir'");
    assert_refused(&pair(0, person, mill), 1, "their names differ; their classes differ");
    assert_refused(&pair(0, person, &format!("{mill}@de")), 0, "");
    // One site has latitude and longitude the wrong way round.
    let swapped = |n| pair(n, "v:lat 50 ; v:long 7", "v:lat 7 ; v:long 50");
    assert_refused(&swapped(0), 1, "far apart");
    assert_refused(&(0..10).map(swapped).collect::<String>(), 0, "");
}

#[test]
fn planted_things_are_found_again_in_the_same_bytes_on_every_engine() {
    let (rng, mut data, mut things) = (&mut ChaCha8Rng::seed_from_u64(1), link_set(1), Sets::new());
    things.extend((0..200).map(|n| [place(n), node(n)].into()));
    for thing in 0..20 {
        let (name, count) = (format!("T{thing}"), rng.random_range(6..12));
        data += &editions(&name, count);
        data += &format!("{} v:name 'Thing {thing}' ; a v:Mill .", edition(&name, 0));
        things.insert((0..count).map(|n| edition(&name, n)).collect());
        if thing > 0 {
            let other = format!("T{}", rng.random_range(0..thing));
            data += &stated(&edition(&name, rng.random_range(0..6)), &edition(&other, rng.random_range(0..6)));
        }
    }
    let sandbox = crawl(&data);
    assert_eq!(sets(&sandbox, "out", "identities"), things);
    for (out, way) in [("pipe", "--engine pipe --reducers 3"), ("rounds", "--set rounds=always --reducers 2")] {
        sandbox.run(&format!("a.trig --out {out} --only identities,refused-links,evidence {way}"));
        for dataset in ["identities", "refused-links", "evidence"] {
            assert_eq!(sandbox.cat("out", dataset), sandbox.cat(out, dataset), "{dataset} in {out}");
        }
    }
}

#[test]
fn the_papers_filter_cuts_above_its_threshold() {
    // The degree is 1 − 1/n, which rounds to 0.99 in the one and to 1 in the other.
    let stars = star("Small", 199) + &star("Large", 201);
    assert_eq!(sizes(&stars, "--set identity.filter=error-degree"), [199]);
    assert_eq!(sizes(&stars, "--set identity.filter=error-degree --set identity.max_error=0.995"), [199, 201]);
}

#[test]
fn a_component_past_the_limit_is_kept_and_reported() {
    let sandbox = run(&(star("Small", 4) + &star("Large", 5)), "--set identity.max_links=3");
    assert!(sandbox.run("a.trig --out out --set identity.max_links=3").contains("1 component past identity.max_links"));
    assert_eq!(["error-degrees", "evidence", "identities"].map(|name| sandbox.rows("out", name).len()), [3, 7, 9]);
}
