//! The choice between values in many spellings and precisions, against a count that knows them from a table.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::reasoning::units;
use crate::support::Sandbox;

/// A text, its datatype, and what it means. A meaning starts with each less precise one.
type Value = (&'static str, &'static str, &'static str);

const VALUES: [Value; 15] = [
    ("1950", "gYear", "a"),
    ("1950", "string", "a"),
    ("1950-03", "gYearMonth", "aa"),
    ("1950-03-04", "date", "aaa"),
    ("1950-03-04T12:00:00Z", "dateTime", "aaaa"),
    ("1950-03-04T13:00:00+01:00", "dateTime", "aaaa"),
    ("1950-03-05", "date", "aab"),
    ("1950-07-01", "date", "ab"),
    ("1905", "gYear", "b"),
    ("7", "integer", "c"),
    ("07", "integer", "c"),
    ("52.5", "decimal", "d"),
    ("52.52", "decimal", "da"),
    ("52.48", "decimal", "db"),
    ("52.481", "string", "dba"),
];

fn spell((text, datatype, _): Value) -> String {
    match datatype {
        "string" => format!("\"{text}\""),
        _ => format!("\"{text}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>"),
    }
}

/// The values of one subject, each with a voter and its rank.
struct Votes(Vec<(Value, String, u64)>);

impl Votes {
    fn sum(&self, counts: impl Fn(Value) -> bool) -> u64 {
        let voters = BTreeMap::from_iter(self.0.iter().filter(|vote| counts(vote.0)).map(|vote| (&vote.1, vote.2)));
        voters.values().sum()
    }

    fn support(&self, value: Value) -> u64 {
        self.sum(|other| other.2.starts_with(value.2))
    }

    fn best(&self, stands: impl Fn(Value) -> bool) -> Option<Value> {
        let values = self.0.iter().map(|vote| vote.0).filter(|&value| stands(value));
        values.max_by_key(|&value| (self.support(value), self.sum(|other| other == value), Reverse(spell(value))))
    }

    fn winner(&self) -> Value {
        let mut winner = self.best(|_| true).unwrap();
        loop {
            let is_finer = |other: Value| other.2.starts_with(winner.2) && other.2 != winner.2;
            match self.best(is_finer) {
                Some(finer) if self.support(finer) >= self.support(winner) - self.sum(is_finer) => winner = finer,
                _ => return winner,
            }
        }
    }
}

#[test]
fn winners_and_losers_are_those_of_a_naive_count() {
    let (mut conflicts_met, mut won_by_agreement) = (0, 0);
    for seed in 0..6 {
        let (sandbox, rng, by_domain) = (Sandbox::new(), &mut ChaCha8Rng::seed_from_u64(seed), seed % 2 == 1);
        let source =
            |rng: &mut ChaCha8Rng| format!("<http://s{}.example/{}>", rng.random_range(0..5), rng.random_range(0..3));
        let mut text = String::from_iter((0..30).map(|_| format!("<a:x> <a:see> {} {} .\n", source(rng), source(rng))));
        let statements =
            Vec::from_iter((0..600).map(|_| (rng.random_range(0..120), *VALUES.choose(rng).unwrap(), source(rng))));
        text.extend(
            statements.iter().map(|(n, value, source)| format!("<a:{n}> <a:p> {} {source} .\n", spell(*value))),
        );
        sandbox.write("crawl.nq", text);
        let level = if by_domain { "domain" } else { "document" };
        sandbox.run(&format!(
            "crawl.nq --out out --only ranks,clean --set clean.single_valued=a:p --set rank.level={level}"
        ));

        let ranks =
            BTreeMap::from_iter(sandbox.rows("out", "ranks").into_iter().map(|row| (row[0].clone(), units(&row[1]))));
        let (clean, conflicts) = (sandbox.cat("out", "clean"), sandbox.json("out", "conflicts"));
        for number in BTreeSet::from_iter(statements.iter().map(|statement| statement.0)) {
            let own = Vec::from_iter(statements.iter().filter(|statement| statement.0 == number));
            let voter =
                |source: &str| source[..if by_domain { source.rfind('/').unwrap() } else { source.len() }].to_owned();
            let votes = Votes(own.iter().map(|(_, value, source)| (*value, voter(source), ranks[source])).collect());
            let (subject, winner) = (format!("<a:{number}>"), votes.winner());
            let stated = |counts: &dyn Fn(Value) -> bool| {
                BTreeSet::from_iter(own.iter().filter(|it| counts(it.1)).map(|it| format!("{} {}", spell(it.1), it.2)))
            };
            let start = format!("{subject} <a:p> ");
            let kept = clean.lines().filter_map(|line| Some(line.strip_prefix(&start)?.strip_suffix(" .")?.to_owned()));
            assert_eq!(BTreeSet::from_iter(kept), stated(&|value| value == winner), "seed {seed}: {:?}", votes.0);

            let conflict = conflicts.iter().find(|conflict| conflict["subject"] == subject);
            let mut losers = BTreeSet::new();
            for loser in conflict.iter().flat_map(|conflict| conflict["losers"].as_array().unwrap()) {
                let (value, sources) = (loser["value"].as_str().unwrap(), loser["sources"].as_array().unwrap());
                losers.extend(sources.iter().map(|source| format!("{value} {}", source.as_str().unwrap())));
            }
            assert_eq!(losers, stated(&|value| !value.2.starts_with(winner.2) && !winner.2.starts_with(value.2)));
            assert!(conflict.is_none_or(|conflict| conflict["winner"]["value"] == spell(winner) && !losers.is_empty()));
            let alone = |value: Value| votes.sum(|other| other == value);
            won_by_agreement += usize::from(own.iter().any(|it| alone(it.1) > alone(winner)));
        }
        conflicts_met += conflicts.len();
    }
    assert!(conflicts_met > 300 && won_by_agreement > 50, "{conflicts_met} {won_by_agreement}");
}

#[test]
fn the_strongest_of_thousands_of_values_wins() {
    let sandbox = Sandbox::new();
    let vote = |value: &str, source: usize| format!("<a:hub> <a:p> \"{value}\" <http://s{source}.example/> .\n");
    let lone = (0..5000).map(|source| vote(&format!("v{source}"), source));
    sandbox.write("crawl.nq", String::from_iter(lone.chain((5000..5002).map(|source| vote("winner", source)))));
    sandbox.run("crawl.nq --out out --only clean --set clean.single_valued=a:p --memory 1M");
    assert_eq!(sandbox.cat("out", "clean"), vote("winner", 5000) + &vote("winner", 5001));
    let [conflict] = &sandbox.json("out", "conflicts")[..] else { panic!() };
    assert!(conflict["truncated"] == true && conflict["losers"].as_array().unwrap().len() == 999);
    assert_eq!(sandbox.rows("out", "left-out").len(), 5000);
}
