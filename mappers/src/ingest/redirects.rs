use quadmill_rdf::pairs::redirects::Layout;
use quadmill_stages::ingest::jobs::redirects::{Map, Out};
use quadmill_stages::ingest::{FilePosition, Redirect};
use quadmill_streaming::{Origin, Result, lines};

use super::read::bad_line;

/// The format of a file is its [`Layout`] in JSON.
#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn lines(&mut self, origin: Origin, block: &[u8], out: &mut Out) -> Result<()> {
        let layout: Layout = origin.file.and_then(|file| serde_json::from_str(&file.format).ok()).unwrap_or_default();
        let header_lines = if origin.split_start == 0 { layout.header_lines } else { 0 };
        for (number, line) in (origin.line..).zip(lines::text(block)).filter(|(number, _)| *number > header_lines) {
            let path = origin.file.map_or("stdin", |file| &file.path);
            let fault = |reason| bad_line(path, &FilePosition::new(number, origin.split_start, None), reason);
            if let Some([from, to]) = layout.redirect(line).map_err(fault)? {
                out.redirects.push(&Redirect { from: from.as_bytes(), to: to.as_bytes() })?;
            }
        }
        Ok(())
    }
}
