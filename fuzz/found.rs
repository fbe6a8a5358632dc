//! What all targets that read RDF hold to: whatever comes in, each quad that goes out is valid and canonical.

use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_rdf::read::{self, BlankNodes, Document, Handler, Input, Options, Rejection, Syntax};
use quadmill_streaming::{Record, Result};

#[derive(Default)]
pub struct Found {
    pub triples: Vec<String>,
    pub has_errors: bool,
}

impl Handler for Found {
    fn quad(&mut self, quad: Quad<'_>) -> Result<()> {
        let mut line = Vec::new();
        quad.encode(&mut line);
        assert_eq!(Quad::decode(&line).unwrap(), quad);
        let line = String::from_utf8(line).unwrap();
        let again = oxttl::NQuadsParser::new().for_slice(&line).next().unwrap();
        assert_eq!(format!("{} .", again.unwrap_or_else(|cause| panic!("{line}: {cause}"))), line);
        self.triples.push(quad.triple().to_string());
        Ok(())
    }

    fn reject(&mut self, _: Rejection<'_>) -> Result<()> {
        self.has_errors = true;
        Ok(())
    }
}

pub fn read(mut bytes: &[u8], syntax: Syntax, strict: bool) -> Found {
    let options = Options { strict, blank_nodes: BlankNodes::Global, max_statement: 2000, ..Options::default() };
    let (document, mut found) = (Document { name: "f".into(), syntax, ..Document::default() }, Found::default());
    let input = Input { bytes: bytes.len() as u64, content: &mut bytes, location: None, scratch: None };
    let result = read::read_file(&Arc::new(options), document, input, &mut found);
    // Only what is packed can be damaged.
    assert!(result.is_ok() || syntax.is_archive() || syntax == Syntax::Hdt, "{result:?}");
    found
}
