//! Concurrence, against the formulas on strings and floats.

use std::collections::{BTreeMap, BTreeSet};

use crate::oracle;
use crate::random::Crawl;
use crate::support::{SAME_AS, Sandbox, TYPE, trig};

type Scores = BTreeMap<(String, String), f64>;

/// The scores from the classes up to `limit`, and the number of their tuples.
fn naive(consolidated: &str, limit: usize) -> (Scores, usize) {
    let quads = oracle::parse(consolidated);
    let triples: BTreeSet<_> =
        quads.iter().filter(|quad| quad[1] != TYPE && quad[1] != SAME_AS).map(|[s, p, o, _]| (s, p, o)).collect();
    // By predicate, whether the value is the subject, and value.
    let mut classes: BTreeMap<_, Vec<&String>> = BTreeMap::new();
    for &(s, p, o) in &triples {
        classes.entry((p, false, o)).or_default().push(s);
        classes.entry((p, true, s)).or_default().push(o);
    }
    let predicates = triples.iter().map(|triple| triple.1).collect::<BTreeSet<_>>().len() as f64;
    let adjusted = |p: &String, direction: bool| {
        let all = classes.keys().filter(|key| key.1 == direction);
        let own_triples = triples.iter().filter(|triple| triple.1 == p).count() as f64;
        (own_triples + triples.len() as f64 / predicates)
            / (all.clone().filter(|key| key.0 == p).count() as f64 + all.count() as f64 / predicates)
    };
    let (mut shared, mut tuples): (BTreeMap<_, BTreeMap<_, Vec<_>>>, _) = (BTreeMap::new(), 0);
    for (&(p, direction, value), members) in classes.iter().filter(|(_, members)| (2..=limit).contains(&members.len()))
    {
        let (entities, weight) = (members.iter().filter(|member| !member.starts_with('"')), adjusted(p, direction));
        for pair in entities
            .clone()
            .flat_map(|&a| entities.clone().filter(move |&&b| a < b).map(move |&b| (a.clone(), b.clone())))
        {
            let way = ((weight * 1e9).round() as u64, p.trim_end_matches('>'), direction, p, members.len());
            shared.entry(pair).or_default().entry(value).or_default().push(way);
            tuples += 1;
        }
    }
    let score = |values: BTreeMap<_, Vec<_>>| {
        let mut products = BTreeMap::new();
        for (_, _, direction, p, size) in values.into_values().map(|ways| ways.into_iter().min().unwrap()) {
            *products.entry((p, direction)).or_insert(1.0) *= 1.0 - 1.0 / size as f64;
        }
        1.0 - products
            .into_iter()
            .map(|((p, direction), product)| 1.0 - (1.0 - product) / adjusted(p, direction))
            .product::<f64>()
    };
    (shared.into_iter().map(|(pair, values)| (pair, score(values))).collect(), tuples)
}

fn scores(sandbox: &Sandbox) -> Scores {
    let text = sandbox.cat("out", "concurrence");
    let rows = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    rows.map(|row| ((row[0].to_owned(), row[1].to_owned()), row[2].parse().unwrap())).collect()
}

#[test]
fn scores_equal_the_formulas() {
    let mut pairs = 0;
    for seed in 0..18 {
        let (sandbox, mut crawl) = (Sandbox::new(), Crawl::new(seed, [60, 200, 500][seed as usize % 3]));
        // Fewer predicates give larger classes, and values that are shared in several ways.
        for quad in crawl.quads.iter_mut().filter(|quad| quad[1] != TYPE && quad[1] != SAME_AS) {
            quad[1] = ["<a:p>", "<a:p2>", "<a:q>"][quad[1].len() % 3].to_owned();
        }
        crawl.write(&sandbox, seed);
        let (max_class, budget) = [(38, 0), (3, 0), (2, 150)][seed as usize / 6];
        sandbox.run(&format!("crawl --out out --only consolidated,concurrence --set concur.max_class={max_class} --set concur.max_tuples={budget}"));
        let consolidated = sandbox.cat("out", "consolidated");
        let limit = if budget == 0 {
            max_class
        } else {
            (1..40).take_while(|&limit| naive(&consolidated, limit).1 <= budget).last().unwrap()
        };
        let (found, (expected, _)) = (scores(&sandbox), naive(&consolidated, limit));
        assert!(found.keys().eq(expected.keys()), "seed {seed}");
        assert!(found.iter().all(|(pair, score)| (score - expected[pair]).abs() < 1e-11), "seed {seed}");
        pairs += found.len();
    }
    assert!(pairs > 500, "{pairs}");
}

/// Hogan et al. 2012, §6.1.
#[test]
fn the_papers_three_colleagues_concur() {
    let sandbox = Sandbox::new();
    let text = "d:paper v:maker d:Alice, d:Bob . d:Alice v:gender 'female' ; v:work d:wonderland .
                d:Bob v:gender 'male' ; v:work d:wonderland . d:Claire v:gender 'female' ; v:work d:wonderland .";
    sandbox.write("a.ttl", trig(text));
    sandbox.run("a.ttl --out out --only concurrence");
    // 8 triples of 3 predicates, with 5 distinct objects and 7 distinct subjects under them.
    let (work, gender, maker) = (1.0 / (3.0 * 17.0 / 8.0), 1.0 / (2.0 * 17.0 / 11.0), 1.0 / (2.0 * 14.0 / 10.0));
    let expected = [work + maker - work * maker, work + gender - work * gender, work];
    let found: Vec<f64> = scores(&sandbox).into_values().collect();
    assert!(
        found.len() == 3 && found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-11),
        "{found:?}"
    );
}
