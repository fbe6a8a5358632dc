//! Linking with the user's verdicts, and with an embedding model.

use super::catalogue::{Catalogue, count_pairs};
use crate::support::Sandbox;

fn verdict(number: usize, answer: &str) -> String {
    format!("http://a.example/{number}/0,http://b.example/{number}/0,{answer}\n")
}

#[test]
fn a_pair_that_the_user_calls_different_is_not_linked_even_through_a_third() {
    let mut catalogue = Catalogue::new(5, 30);
    (0..30).for_each(|number| ["a", "b", "c"].iter().for_each(|shop| catalogue.list(shop, number, 0, 1.0)));
    let sandbox = catalogue.write();
    sandbox.run("a.nq --out out --only links");
    assert_eq!(count_pairs(&sandbox, "out"), [90, 0]);
    sandbox.write("v.csv", verdict(4, "different"));
    sandbox.run("a.nq --out out --only links --verdicts v.csv");
    assert_eq!(count_pairs(&sandbox, "out"), [88, 0]);
}

#[test]
fn verdicts_teach_the_scoring_about_pairs_that_they_do_not_name() {
    // Here a product is another one if its edition differs, which nothing but the user can know.
    let mut catalogue = Catalogue::new(6, 240);
    for number in 0..240 {
        for shop in ["a", "b"] {
            catalogue.list(shop, number, 0, 1.0);
            catalogue.state(
                shop,
                number,
                0,
                "edition",
                if shop == "b" && number % 2 == 1 { "deluxe" } else { "plain" },
            );
        }
    }
    let sandbox = catalogue.write();
    let unnamed = |out: &str| {
        let numbers =
            sandbox.rows(out, "links").into_iter().map(|row| row[0].split('/').nth(3).unwrap().parse().unwrap());
        let numbers = Vec::from_iter(numbers.filter(|&number: &usize| number >= 120));
        [0, 1].map(|parity| numbers.iter().filter(|&number| number % 2 == parity).count())
    };
    sandbox.run("a.nq --out alone --only links");
    assert_eq!(unnamed("alone"), [60, 60]);
    sandbox.write("v.csv", String::from_iter((0..120).map(|it| verdict(it, ["same", "different"][it % 2]))));
    sandbox.run("a.nq --out taught --only links --verdicts v.csv");
    let [same, other] = unnamed("taught");
    assert!(same == 60 && other <= 10, "{same}, {other}");

    sandbox.run("a.nq --out jobs --only links --verdicts v.csv --set rounds=always --engine pipe --reducers 2");
    super::assert_same_links(&sandbox, "taught", "jobs");
}

pub const TRANSLATIONS: [[&str; 2]; 6] = [
    ["mill", "moulin"],
    ["wheel", "roue"],
    ["stone", "pierre"],
    ["water", "eau"],
    ["wind", "brise"],
    ["flour", "farine"],
];

/// Writes a crawl whose two datasets name 15 things in two languages and one alike, and a model that knows both.
pub fn write_two_languages(sandbox: &Sandbox, crawl: &str) {
    let mut catalogue = String::new();
    for (language, shop) in ["a", "b"].into_iter().enumerate() {
        let pairs = (0..6).flat_map(|first| (0..first).map(move |second| [first, second]));
        let names = pairs.map(|words| words.map(|word| TRANSLATIONS[word][language]).join(" "));
        for (number, name) in names.chain(["Ravenscroft".to_owned()]).enumerate() {
            catalogue +=
                &format!("<http://{shop}.example/{number}/0> <a:/name> \"{name}\" <http://{shop}.example/> .\n");
        }
    }
    sandbox.write(crawl, catalogue);
    quadmill_embedding::tiny::write(&sandbox.path("model"), &TRANSLATIONS.each_ref().map(|words| &words[..])).unwrap();
}

#[test]
fn a_model_links_translations_on_every_engine_and_is_asked_only_where_spelling_fails() {
    let sandbox = Sandbox::new();
    write_two_languages(&sandbox, "a.nq");
    sandbox.run("a.nq --out out --only links");
    assert_eq!(count_pairs(&sandbox, "out"), [1, 0]);

    let run = "a.nq --only links --set embedding.model=model";
    assert!(sandbox.run(&format!("{run} --out out")).contains("30 names needed the model"));
    assert_eq!(count_pairs(&sandbox, "out"), [16, 0]);
    sandbox.run(&format!("{run} --out jobs --engine pipe --reducers 3 --set rounds=always"));
    super::assert_same_links(&sandbox, "out", "jobs");

    // Another model in the same folder redoes the step.
    quadmill_embedding::tiny::write(&sandbox.path("model"), &[]).unwrap();
    sandbox.run(&format!("{run} --out out"));
    assert!(count_pairs(&sandbox, "out")[0] < 8);
}
