//! Any bytes in any syntax give valid, canonical quads or rejects. Strictly read lines give what the library gives.
#![no_main]

use quadmill_rdf::Quad;
use quadmill_rdf::read::{BlankNodes, Handler, Options, Reader, Syntax};
use quadmill_streaming::{RawFile, Record, Result, lines};

#[derive(Default)]
struct Found(Vec<String>);

impl Handler for Found {
    fn quad(&mut self, quad: Quad<'_>) -> Result<()> {
        let mut line = Vec::new();
        quad.encode(&mut line);
        assert_eq!(Quad::decode(&line).unwrap(), quad);
        let line = String::from_utf8(line).unwrap();
        let again = oxttl::NQuadsParser::new().for_slice(&line).next().unwrap();
        assert_eq!(format!("{} .", again.unwrap_or_else(|cause| panic!("{line}: {cause}"))), line);
        self.0.push(quad.triple().to_string());
        Ok(())
    }

    fn reject(&mut self, _: u64, _: &str, _: &[u8]) -> Result<()> {
        Ok(())
    }
}

fn read(mut text: &[u8], syntax: Syntax, strict: bool) -> Vec<String> {
    let options = Options { strict, blank_nodes: BlankNodes::Global, ..Options::default() };
    let file = RawFile { name: "f".into(), format: syntax.name().into(), ..RawFile::default() };
    let (mut reader, mut found) = (Reader::new(&options, &file), Found::default());
    if syntax.is_line_based() { reader.read_lines(text, 1, &mut found) } else { reader.read_document(&mut text, &mut found) }
        .unwrap();
    found.0
}

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    read(text, Syntax::by_content(text).unwrap_or(Syntax::TriG), false);
    for line in lines::text(text) {
        let (ours, mended) = (read(line, Syntax::NQuads, true), read(line, Syntax::NQuads, false));
        let theirs = oxttl::NQuadsParser::new().for_slice(line).collect::<std::result::Result<Vec<_>, _>>();
        let theirs = theirs.unwrap_or_default().into_iter().map(|it| format!("{} {} {}", it.subject, it.predicate, it.object));
        assert!(ours.is_empty() || (ours == Vec::from_iter(theirs) && mended == ours));
    }
});
