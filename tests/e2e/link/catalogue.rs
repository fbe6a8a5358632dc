//! Seeded catalogues of products that come in families, so that each has look-alikes.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::support::Sandbox;

/// Product `n` in shop `s` is `<http://{s}.example/{n}/{copy}>`.
pub struct Catalogue {
    /// The words and the code of each product.
    products: Vec<(Vec<String>, String)>,
    rng: ChaCha8Rng,
    lines: String,
}

impl Catalogue {
    /// Each three products share three of their five words.
    pub fn new(seed: u64, size: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut letters = |count| String::from_iter((0..count).map(|_| rng.random_range('a'..='z')));
        let (mut products, mut family) = (Vec::new(), Vec::new());
        for number in 0..size {
            if number % 3 == 0 {
                family = vec![letters(6), letters(6), letters(6)];
            }
            let code = format!("{}-{}", letters(2), 1000 + number * 7);
            products.push(([&family[..], &[letters(6), letters(6)]].concat(), code));
        }
        Self { products, rng, lines: String::new() }
    }

    /// Lists a product with each word kept by this chance, and half the time with its code in some spelling.
    pub fn list(&mut self, shop: &str, number: usize, copy: usize, kept: f64) {
        let (words, code) = &self.products[number];
        let mut title = Vec::from_iter(words.iter().filter(|_| self.rng.random_bool(kept)).cloned());
        let spellings = [code.clone(), code.replace('-', "").to_uppercase()];
        title.extend(spellings.get(self.rng.random_range(0..4)).cloned());
        self.state(shop, number, copy, "title", &title.join(" "));
    }

    pub fn state(&mut self, shop: &str, number: usize, copy: usize, attribute: &str, text: &str) {
        let site = format!("http://{shop}.example");
        self.lines += &format!("<{site}/{number}/{copy}> <{site}/{attribute}> \"{text}\" <{site}/> .\n");
    }

    pub fn write(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("a.nq", &self.lines);
        sandbox
    }
}

/// The right pairs and the wrong ones that the links of a run imply.
pub fn count_pairs(sandbox: &Sandbox, out: &str) -> [usize; 2] {
    let (links, mut counts) = (sandbox.rows(out, "links"), [0; 2]);
    for set in crate::identity::components(links.iter().map(|row| [&row[0], &row[1]])) {
        let products = Vec::from_iter(set.iter().map(|term| term.split('/').nth(3)));
        for (place, product) in products.iter().enumerate() {
            products[..place].iter().for_each(|other| counts[usize::from(other != product)] += 1);
        }
    }
    counts
}
