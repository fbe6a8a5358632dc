//! Any bytes in any syntax of text give valid quads or rejects, and mending changes nothing that is valid. Strictly read
//! lines give what the library gives.
#![no_main]

mod found;

use found::read;
use quadmill_rdf::read::Syntax::*;
use quadmill_rdf::read::{Label, Options, identify};
use quadmill_streaming::lines;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let others = [Turtle, TriG, PrefixedNQuads, RdfXml, JsonLd, JsonLdLines, Html, GeoNames];
    let found = identify(text, &Label::default(), &Options::default());
    for syntax in found.into_iter().chain([others[text.len() % others.len()]]) {
        let (mended, strictly) = (read(text, syntax, false), read(text, syntax, true));
        // Several scripts of a page are read as one array only under `--strict`.
        assert!(strictly.has_errors || syntax == Html || mended.triples == strictly.triples);
    }
    for line in lines::text(text) {
        let (ours, mended) = (read(line, NQuads, true).triples, read(line, NQuads, false).triples);
        let theirs = oxttl::NQuadsParser::new().for_slice(line).collect::<Result<Vec<_>, _>>();
        let theirs = theirs.unwrap_or_default().into_iter().map(|it| oxrdf::Triple::from(it).to_string());
        assert!(ours.is_empty() || (ours == Vec::from_iter(theirs) && mended == ours));
    }
});
