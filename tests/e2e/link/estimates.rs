//! What the scoring `auto` finds out from the data at hand.

use super::catalogue::{Catalogue, count_pairs};

/// The right and the wrong pairs, if the shop `b` has the products that pass `has`, and `a` those that pass `own`.
fn link(own: fn(usize) -> bool, has: fn(usize) -> bool, change: fn(&mut Catalogue, usize)) -> [usize; 2] {
    let mut catalogue = Catalogue::new(1, 600);
    (0..600).filter(|&number| own(number)).for_each(|number| catalogue.list("a", number, 0, 1.0));
    for number in (0..600).filter(|&number| has(number)) {
        catalogue.list("b", number, 0, 0.7);
        change(&mut catalogue, number);
    }
    let sandbox = catalogue.write();
    sandbox.run("a.nq --out out --only links");
    count_pairs(&sandbox, "out")
}

#[test]
fn the_threshold_follows_the_share_of_entities_with_a_partner() {
    let [right, wrong] = link(|_| true, |_| true, |_, _| {});
    assert!(right >= 560 && wrong <= 10, "{right}, {wrong}");
    // The same look-alikes are there, but no partner.
    let [_, wrong] = link(|number| number % 2 == 0, |number| number % 2 == 1, |_, _| {});
    assert!(wrong <= 15, "{wrong}");
}

#[test]
fn a_long_description_on_one_side_does_no_harm() {
    let describe = |catalogue: &mut Catalogue, number: usize| {
        let words = (0..60).map(|place| format!("filler{}", char::from(b'a' + (number * place % 26) as u8)));
        catalogue.state("b", number, 0, "about", &Vec::from_iter(words).join(" "));
    };
    let [right, wrong] = link(|_| true, |_| true, describe);
    assert!(right >= 560 && wrong <= 10, "{right}, {wrong}");
}

#[test]
fn an_attribute_that_agrees_in_matches_tells_namesakes_apart() {
    let mut catalogue = Catalogue::new(2, 300);
    let colours = ["red", "blue", "white", "black"];
    for number in 0..300 {
        catalogue.list("a", number, 0, 1.0);
        catalogue.list("b", number, 0, 1.0);
        ["a", "b"].iter().for_each(|shop| catalogue.state(shop, number, 0, "colour", colours[number % 4]));
    }
    for (shop, number, colour) in [("a", 300, "red"), ("b", 300, "red"), ("b", 301, "blue")] {
        catalogue.state(shop, number, 0, "title", "Alderwood Ravenscroft Quernstone");
        catalogue.state(shop, number, 0, "colour", colour);
    }
    let sandbox = catalogue.write();
    sandbox.run("a.nq --out out --only links");
    assert_eq!(count_pairs(&sandbox, "out"), [301, 0]);
    let link = sandbox.rows("out", "links").into_iter().find(|row| row[0].contains("/300/")).unwrap();
    assert!(link[2].as_str() > "0.9", "{link:?}");
}
