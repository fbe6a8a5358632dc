use quadmill_stages::rank::GraphPart;
use quadmill_stages::rank::jobs::graph::{Out, Reduce, Setup};
use quadmill_stages::rank::pagerank::{RankVertex, TARGETS_PER_LINE};
use quadmill_streaming::{FromSetup, Group, Id, Result, Spool};

pub struct Reducer {
    last_source: Vec<u8>,
    row: Vec<u8>,
    /// Each row of targets carries the degree, which is known only after the last.
    rows: Spool<&'static [u8]>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { last_source: Vec::new(), row: Vec::new(), rows: Spool::new(&setup.scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<GraphPart>, out: &mut Out) -> Result<()> {
        let (node, mut last_target, mut degree) = (parts.key()?, None, 0);
        while let Some(part) = parts.next_record()? {
            match part {
                GraphPart::Source { source, .. } if source != self.last_source => {
                    source.clone_into(&mut self.last_source);
                    out.counters.sources += 1;
                    out.node_sources.push(&RankVertex::Source { node, source })?;
                }
                GraphPart::Link { to, .. } if last_target.replace(to) != Some(to) => {
                    if self.row.len() == TARGETS_PER_LINE * Id::LEN {
                        self.rows.push(&&self.row[..])?;
                        self.row.clear();
                    }
                    self.row.extend_from_slice(&to.spelling());
                    degree += 1;
                }
                _ => {}
            }
        }
        out.counters.nodes += 1;
        out.counters.links += degree;
        out.counters.dangling_nodes += u64::from(degree == 0);
        out.graph.push(&RankVertex::Node { node, units: None, degree })?;
        if degree > 0 {
            self.rows.push(&&self.row[..])?;
            self.row.clear();
        }
        self.rows.drain(|targets| out.graph.push(&RankVertex::Links { node, units: None, degree, targets }))
    }
}
