//! The dump of GeoNames, which has a URL on one line and the RDF/XML of that URL on the next.

use std::io::Read;
use std::sync::Arc;

use quadmill_streaming::blocks::{Block, LineBlocks};
use quadmill_streaming::{Result, lines};

use super::{Unpacker, Work};
use crate::read::parts::{Part, Refused};
use crate::read::{Document, Syntax, url_term};
use crate::term;

impl Unpacker<'_> {
    pub(super) fn geonames(&mut self, dump: &Arc<Document>, content: &mut dyn Read) -> Result<()> {
        let (mut blocks, mut block) = (LineBlocks::new(content, self.options.max_statement), Block::default());
        let (mut line, mut waiting): (u64, Option<(u64, String)>) = (0, None);
        let alone = |(line, url): (u64, String)| {
            Part::Rejected(Refused::new(line, "no document follows the URL", url.as_bytes()))
        };
        loop {
            match blocks.read(&mut block) {
                Ok(true) => {}
                Ok(false) => return waiting.map_or(Ok(()), |url| self.add(dump, Work::Part(alone(url)))),
                Err(cause) => {
                    return self.add(dump, Work::Part(Part::BrokeOff { line: line + 1, tail: block.to_vec(), cause }));
                }
            }
            for text in lines::text(&block) {
                line += 1;
                let refused = |reason: String| Some(Part::Rejected(Refused::new(line, reason, text)));
                let url = (!text.starts_with(b"<")).then(|| url_term(text.trim_ascii())).flatten();
                let fault = match (url, text.trim_ascii().is_empty()) {
                    (_, true) => None,
                    _ if text.len() > self.options.max_statement => {
                        waiting.take().and(refused(self.options.too_long("line")))
                    }
                    (Some(url), _) => {
                        waiting.replace((line, String::from_utf8_lossy(term::text(url.as_bytes())).into())).map(alone)
                    }
                    (None, _) if let Some((_, url)) = waiting.take() => {
                        // What was fetched cannot speak for other URLs.
                        let (url, namesakes) =
                            (dump.url.clone().or(Some(url)), if dump.url.is_some() { line as u32 } else { 0 });
                        let document = Document { url, namesakes, syntax: Syntax::RdfXml, ..Document::clone(dump) };
                        self.add(&Arc::new(document), Work::Whole(text.to_vec(), None)).map(|()| None)?
                    }
                    (None, _) => refused("no URL stands before the document".to_owned()),
                };
                fault.map_or(Ok(()), |part| self.add(dump, Work::Part(part)))?;
            }
        }
    }
}
