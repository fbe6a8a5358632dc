use std::collections::BTreeMap;
use std::sync::Arc;

use quadmill_embedding::{Files, Model};
use quadmill_stages::embedding::jobs::embed::{Out, Reduce, Setup};
use quadmill_stages::embedding::{BatchedName, Embedded, Sum, Total, Vector};
use quadmill_stages::string;
use quadmill_streaming::{Error, ErrorKind, FromSetup, Group, Id, Packed, Result};

/// A text may name any number of nodes, so only this many wait for the model.
const MOST_WAITING: usize = 4096;

pub struct Reducer(Arc<Model>);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        setup.model.shared(|files| Model::load(&Files(files)).map_err(unusable)).map(Self)
    }
}

#[expect(clippy::needless_pass_by_value, reason = "it is given to map_err")]
fn unusable(cause: quadmill_embedding::Error) -> Error {
    Error::new(ErrorKind::Input, cause.to_string())
}

/// A name that waits for its vector.
#[derive(Clone, Copy, PartialEq)]
struct Waiting {
    /// The place of its text in the batch.
    at: usize,
    text: Id,
    home: u32,
    node: Id,
}

#[derive(Default)]
struct Batch {
    texts: Vec<String>,
    /// Those of the first texts.
    vectors: Vec<Vector>,
    waiting: Vec<Waiting>,
    /// The text and the home of the name that was last written.
    last: Option<(Id, u32)>,
    sums: BTreeMap<u32, Sum>,
}

impl Batch {
    fn write_waiting(&mut self, model: &Model, out: &mut Out) -> Result<()> {
        self.vectors.extend(model.embed(&self.texts[self.vectors.len()..]).map_err(unusable)?);
        for Waiting { at, text, home, node } in self.waiting.drain(..) {
            out.vectors.push(&Embedded { node, home, text, vector: Packed::of(&self.vectors[at])?.field() })?;
            if self.last.replace((text, home)) != Some((text, home)) {
                self.sums.entry(home).or_default().add(&self.vectors[at]);
            }
            if self.sums.len() >= MOST_WAITING {
                write_sums(&mut self.sums, out)?;
            }
        }
        Ok(())
    }
}

fn write_sums(sums: &mut BTreeMap<u32, Sum>, out: &mut Out) -> Result<()> {
    let write = |(home, sum)| out.totals.push(&Total { home: Some(home), sum: Packed::of(&sum)?.field() });
    std::mem::take(sums).into_iter().try_for_each(write)
}

impl Reduce for Reducer {
    fn reduce(&mut self, names: &mut Group<BatchedName>, out: &mut Out) -> Result<()> {
        let (mut batch, mut last) = (Batch::default(), None::<Waiting>);
        while let Some(BatchedName { text, home, node, .. }) = names.next_record()? {
            let id = Id::of(text);
            if last.is_none_or(|last| last.text != id) {
                batch.texts.push(string(text));
            }
            let name = Waiting { at: batch.texts.len() - 1, text: id, home, node };
            if last.replace(name) != Some(name) {
                batch.waiting.push(name);
            }
            if batch.waiting.len() == MOST_WAITING {
                batch.write_waiting(&self.0, out)?;
            }
        }
        batch.write_waiting(&self.0, out)?;
        write_sums(&mut batch.sums, out)?;
        out.counters.texts += batch.vectors.len() as u64;
        let mut sum = Sum::default();
        batch.vectors.iter().for_each(|vector| sum.add(vector));
        out.totals.push(&Total { home: None, sum: Packed::of(&sum)?.field() })
    }
}
