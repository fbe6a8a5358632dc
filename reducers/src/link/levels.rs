use quadmill_stages::ingest::Source;
use quadmill_stages::link::datasets::DatasetLevel;
use quadmill_stages::link::jobs::levels::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, sources: &mut Group<Source>, out: &mut Out) -> Result<()> {
        let Some(first) = sources.next_record()? else { return Ok(()) };
        let mut undecided = Vec::from(DatasetLevel::OF_SOURCES.map(|level| (level, level.of_source(first.url))));
        while !undecided.is_empty()
            && let Some(Source { url }) = sources.next_record()?
        {
            for (level, _) in undecided.extract_if(.., |(level, first)| level.of_source(url) != *first) {
                out.counters.separating.add(level, 1);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Levels;

    use super::*;
    use crate::testing::{parse, run};

    #[test]
    fn two_hosts_of_one_domain_are_told_apart_by_host_and_by_graph() {
        let sources = &parse("<http://a.x.org/1>\n<http://a.x.org/2>\n<http://b.x.org/>");
        let separating = run(&Levels { sources }).counters.separating;
        assert_eq!(Vec::from_iter(separating.iter()), [(DatasetLevel::Host, 1), (DatasetLevel::Graph, 1)]);
    }
}
