//! The thesis's score, worked out for all pairs.

use super::World;
use crate::support::Sandbox;

/// The scores of a pair under some links: two, where neither context is the smaller.
fn scores(world: &World, [a, b]: [&String; 2], links: &[&Vec<String>], [alpha, theta]: [f64; 2]) -> Vec<f64> {
    let grams = |term: &String| {
        let words: Vec<_> = world.texts.iter().find(|text| text.0 == *term).unwrap().1.split(' ').collect();
        words.windows(words.len().min(3)).map(|gram| gram.join(" ")).collect::<Vec<_>>()
    };
    let (own, mut theirs) = (grams(a), grams(b));
    let sizes = [own.len(), theirs.len()];
    let shared = own
        .iter()
        .filter(|gram| theirs.iter().position(|other| other == *gram).map(|at| theirs.remove(at)).is_some())
        .count();
    if shared == 0 {
        return Vec::new();
    }
    let prior = shared as f64 / (sizes[0].min(sizes[1]) as f64 + (sizes[0].abs_diff(sizes[1]) as f64 + 1.0).ln());
    let context = |term: &String| {
        let ends = world.edges.iter().flat_map(|(s, p, o)| [(s, (*p, true), o), (o, (*p, false), s)]);
        ends.filter(|end| end.0 == term).map(|(_, relation, other)| (relation, other)).collect::<Vec<_>>()
    };
    let are_linked = |x: &String, y: &String| links.iter().any(|row| row[..2].contains(x) && row[..2].contains(y));
    let from = |small: &String, large: &String| {
        let matched =
            context(small).into_iter().filter(|(r, n)| context(large).iter().any(|(s, m)| r == s && are_linked(n, m)));
        let frequency =
            |(p, is_out): (&str, bool), n| context(n).iter().filter(|tuple| tuple.0 == (p, !is_out)).count() as f64;
        prior + alpha * matched.map(|(relation, n)| 1.0 / (1.0 + frequency(relation, n)).log2()).sum::<f64>() - theta
    };
    let ways = [(a, b), (b, a)].into_iter().filter(|(x, y)| context(x).len() <= context(y).len());
    ways.map(|(small, large)| from(small, large)).collect()
}

#[test]
fn greedy_always_takes_the_best_pair_by_the_formulas() {
    let mut raised = 0;
    for seed in 0..8 {
        let (sandbox, world) = (Sandbox::new(), World::new(seed, 2, 24, 5));
        world.write(&sandbox, 0);
        let (constants, settings) =
            if seed < 6 { ([2.0, 0.7], "") } else { ([0.5, 0.6], "--set link.alpha=0.5 --set link.theta=0.6") };
        sandbox.run(&format!(
            "a.nq --out out --only links --set link.scoring=linda --set link.algorithm=greedy {settings}"
        ));
        let rows = sandbox.rows("out", "links");
        let mut links: Vec<_> = rows.iter().collect();
        links.sort_by_key(|row| row[3].parse::<usize>().unwrap());
        for done in 0..=links.len() {
            let is_free = |term: &&String| links[..done].iter().all(|row| !row[..2].contains(term));
            let free = || world.entities.keys().filter(is_free);
            let pairs = free().flat_map(|a| {
                free().filter(|b| world.entities[a].0 < world.entities[*b].0).map(move |b| [a, b]).collect::<Vec<_>>()
            });
            let best = pairs
                .filter_map(|pair| scores(&world, pair, &links[..done], constants).into_iter().reduce(f64::min))
                .fold(0.0, f64::max);
            let written = links.get(done).map_or(0.0, |row| row[2].parse().unwrap());
            assert!(best <= written + 1e-3, "seed {seed}: {best} was passed over for {written}");
            if let Some(row) = links.get(done) {
                let expected = scores(&world, [&row[0], &row[1]], &links[..done], constants);
                assert!(
                    expected.iter().any(|score| (score - written).abs() < 1e-3),
                    "seed {seed}: {row:?} {expected:?}"
                );
                raised += usize::from(written > 1.01 - constants[1]);
            }
        }
    }
    assert!(raised > 30, "{raised}");
}
