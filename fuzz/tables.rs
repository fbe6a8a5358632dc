//! No list of redirects, of verdicts or of gold pairs makes a reader panic, and a redirect is always two valid IRIs.
#![no_main]

use quadmill_rdf::pairs::redirects::Layout;
use quadmill_rdf::pairs::{self, Purpose};
use quadmill_rdf::read::is_absolute;
use quadmill_streaming::lines;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let layout = Layout::of(text);
    for url in lines::text(text).filter_map(|line| layout.redirect(line).ok()?).flatten() {
        assert!(is_absolute(&url[1..url.len() - 1]), "{url}");
    }
    for purpose in [Purpose::Gold, Purpose::Verdicts] {
        let _ = pairs::read(text, "f", purpose);
    }
});
