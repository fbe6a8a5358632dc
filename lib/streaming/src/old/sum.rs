//! Adding up counts, for any record whose last field is one and whose other fields are its key.

use crate::old::{Combiner, Error, Field, Fields, Group, Output, Reducer, Rest, Result, Setup, record};

/// A combiner and a reducer. The reducer leaves out sums under `LEAST`.
pub struct Add<const LEAST: u64 = 0>;

record! {
    /// A key with its sum.
    struct Total<'a> { key: &'a [u8], count: u64 }
}

fn add(group: &mut Group<'_>, least: u64, out: &mut Output<'_>) -> Result<()> {
    let mut total = 0;
    while let Some(line) = group.next_record::<&[u8]>()? {
        let count = Rest(line).fields().last().and_then(|last| u64::read_ordered(&mut Fields::of(last)));
        total += count.ok_or_else(|| Error::record("count", line))?;
    }
    if total >= least { out.emit(&Total { key: group.key(), count: total }) } else { Ok(()) }
}

impl Combiner for Add {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn combine(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        add(group, 0, out)
    }
}

impl<const LEAST: u64> Reducer for Add<LEAST> {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        add(group, LEAST, out)
    }
}
