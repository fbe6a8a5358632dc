use quadmill_rdf::read;
use quadmill_stages::ingest::Redirect;
use quadmill_stages::ingest::jobs::redirects::{Map, Out};
use quadmill_streaming::{Origin, Result, lines};

use super::read::bad_line;

const EXPECTED: &str = "a redirect is two absolute URLs with white space between them";

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn lines(&mut self, origin: Origin, block: &[u8], out: &mut Out) -> Result<()> {
        for (number, line) in (origin.line..).zip(lines::text(block)) {
            let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
            let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let Some(from) = words.next().filter(|word| !word.starts_with(b"#")) else { continue };
            let urls = read::url_term(from).zip(words.next().and_then(read::url_term));
            let nothing_follows = words.find(|&word| word != b".").is_none_or(|word| word.starts_with(b"#"));
            let Some((from, to)) = urls.filter(|_| nothing_follows) else {
                let path = origin.file.map_or("stdin", |file| &file.path);
                return Err(bad_line(path, number, origin.split_start, EXPECTED));
            };
            out.redirects.push(&Redirect { from: from.as_bytes(), to: to.as_bytes() })?;
        }
        Ok(())
    }
}
