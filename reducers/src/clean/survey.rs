use quadmill_stages::clean::SourceSeen;
use quadmill_stages::clean::jobs::survey::{Out, Reduce};
use quadmill_stages::ingest::Source;
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, repeats: &mut Group<SourceSeen>, out: &mut Out) -> Result<()> {
        out.sources.push(&Source { url: repeats.key()? })
    }
}
