//! Looking keys up in a table of any size.
//!
//! A job that declares a `join` says which entries the table's rows give, which probes its inputs make, and what to do
//! with a probe and its value. It runs as mappers that hold the table, or with a shuffle. The results are equal.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::untyped::{self, JobType, MapTask, Output, ReduceSide, Setup, SortedLines};
use crate::{Counts, Group, Id, Keyed, Origin, Record, RecordType, Rest, Result, TextTable, Writer, lines, records};

/// Takes the entries of a table, whose values are of the type `V`.
pub struct Entries<'e, V> {
    line: &'e mut Vec<u8>,
    insert: &'e mut dyn FnMut(Id, &[u8]) -> Result<()>,
    value: PhantomData<fn(V)>,
}

impl<V: RecordType> Entries<'_, V> {
    /// Adds an entry. A key that comes twice must have the same value.
    #[inline]
    pub fn insert(&mut self, key: Id, value: &V::Of<'_>) -> Result<()> {
        self.line.clear();
        value.encode(self.line);
        (self.insert)(key, self.line)
    }
}

type SendProbe<'p, C> = &'p mut dyn FnMut(Id, &[u8], &mut C) -> Result<()>;

/// Takes the probes of a join, which are of the type `P`.
pub struct Probes<'p, P, C> {
    line: &'p mut Vec<u8>,
    send: SendProbe<'p, C>,
    /// Those of the job.
    pub counters: &'p mut C,
    probe: PhantomData<fn(P)>,
}

impl<P: RecordType, C> Probes<'_, P, C> {
    /// Asks for the value of `key`, which `probe` comes back with.
    #[inline]
    pub fn push(&mut self, key: Id, probe: &P::Of<'_>) -> Result<()> {
        self.line.clear();
        probe.encode(self.line);
        (self.send)(key, self.line, self.counters)
    }
}

/// A job's `Join` over lines. [`jobs!`](crate::jobs) implements this.
#[allow(missing_docs)]
pub trait JoinTask: Clone + Send + Sync + 'static {
    const TABLE: &'static str;
    type Value;
    type Probe;
    type Counters: Counts;

    fn new(setup: &Setup) -> Result<Self>;
    fn entries(row: &[u8], entries: &mut Entries<'_, Self::Value>) -> Result<()>;
    fn probe(&mut self, input: usize, block: &[u8], out: &mut Probes<'_, Self::Probe, Self::Counters>) -> Result<()>;
    fn joined(probe: &[u8], value: Option<&[u8]>, out: &mut Output<'_>, counters: &mut Self::Counters) -> Result<()>;
}

/// `job` with mappers that hold the table.
pub const fn in_memory<J: JoinTask>(job: JobType) -> JobType {
    JobType { mapper: |setup| Ok(untyped::clones_of(Mapper::<J>::new(setup, Some(load::<J>(setup)?))?)), ..job }
}

/// `job` with a shuffle, for which the table is the first input.
pub const fn in_reducers<J: JoinTask>(job: JobType) -> JobType {
    let reduce = Some(ReduceSide { job: job.name, keys: Row::KEYS, combiner: None, reducer: reduce::<J> });
    JobType { mapper: |setup| Ok(untyped::clones_of(Mapper::<J>::new(setup, None)?)), shuffles: true, reduce, ..job }
}

fn load<J: JoinTask>(setup: &Setup) -> Result<TextTable> {
    let side = setup.side(J::TABLE)?;
    TextTable::build(side.capacity(), |insert| {
        let insert = &mut |key, value: &[u8]| {
            insert(key, value);
            Ok(())
        };
        let entries = &mut Entries { line: &mut Vec::new(), insert, value: PhantomData };
        side.for_each(|row| J::entries(row, entries))
    })
}

records! {
    /// Where a key's value meets its probes.
    enum Row<'a> by key: Id {
        Entry { value: Rest<'a> },
        Probe { probe: Rest<'a> },
    }
}

#[derive(Clone)]
struct Mapper<J: JoinTask> {
    join: J,
    /// Absent if the join is left to reducers.
    table: Option<Arc<TextTable>>,
    counters: J::Counters,
}

impl<J: JoinTask> Mapper<J> {
    fn new(setup: &Setup, table: Option<TextTable>) -> Result<Self> {
        Ok(Self { join: J::new(setup)?, table: table.map(Arc::new), counters: J::Counters::default() })
    }
}

impl<J: JoinTask> MapTask for Mapper<J> {
    fn map_block(&mut self, Origin { input, .. }: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        let (line, counters) = (&mut Vec::new(), &mut self.counters);
        if let Some(table) = &self.table {
            let send: SendProbe<'_, _> = &mut |key, probe, counters| J::joined(probe, table.get(key), out, counters);
            return self.join.probe(input, block, &mut Probes { line, send, counters, probe: PhantomData });
        }
        let [shuffle] = out.writers();
        let mut shuffle: Writer<'_, Row<'_>> = untyped::assume_record(shuffle);
        let Some(input) = input.checked_sub(1) else {
            let insert = &mut |key, value: &[u8]| shuffle.push(&Row::Entry { key, value: Rest(value) });
            let entries = &mut Entries { line, insert, value: PhantomData };
            return lines::records(block).try_for_each(|row| J::entries(row, entries));
        };
        let send: SendProbe<'_, _> = &mut |key, probe, _| shuffle.push(&Row::Probe { key, probe: Rest(probe) });
        self.join.probe(input, block, &mut Probes { line, send, counters, probe: PhantomData })
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        out.add_counts(&self.counters);
        Ok(())
    }
}

fn reduce<J: JoinTask>(_: &Setup, lines: &mut dyn SortedLines, columns: usize, out: &mut Output<'_>) -> Result<()> {
    let (mut held, mut counters) = (Vec::new(), J::Counters::default());
    untyped::for_each_group(lines, columns, |group: &mut Group<'_, Row<'_>>| {
        let mut has_value = false;
        while let Some(row) = group.next_record()? {
            match row {
                Row::Entry { value, .. } => {
                    value.0.clone_into(&mut held);
                    has_value = true;
                }
                Row::Probe { probe, .. } => J::joined(probe.0, has_value.then_some(&held), out, &mut counters)?,
            }
        }
        Ok(())
    })?;
    out.add_counts(&counters);
    Ok(())
}
