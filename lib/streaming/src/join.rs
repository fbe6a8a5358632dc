//! Looking keys up in a table of any size.
//!
//! A job that declares a `join` says which entries the table's rows give, which probes its inputs make, and what to do
//! with a probe and its value. It runs as mappers that hold the table, or with a shuffle. The results are equal.

mod side;
mod table;

use std::sync::Arc;

use self::side::{Side, Unread};
pub(crate) use self::table::JoinTable;
use crate::untyped::{self, GroupBy, JobType, MapTask, Output, ReduceSide, Setup, SortedLines};
use crate::{Counts, Group, Id, Origin, Record, RecordBuffer, RecordType, Records, Result, Writer};

/// Takes the entries of a table, whose values are of the type `V`.
pub struct Entries<'e, V: RecordType + 'e>(&'e mut dyn FnMut(Id, &V::Of<'_>) -> Result<()>);

impl<V: RecordType> Entries<'_, V> {
    /// Adds an entry. A key that comes twice must have the same value.
    #[inline]
    pub fn insert(&mut self, key: Id, value: &V::Of<'_>) -> Result<()> {
        self.0(key, value)
    }
}

type SendProbe<'p, P, C> = &'p mut dyn FnMut(Id, &<P as RecordType>::Of<'_>, &mut C) -> Result<()>;

/// Takes the probes of a join, which are of the type `P`.
pub struct Probes<'p, P: RecordType + 'p, C> {
    send: SendProbe<'p, P, C>,
    /// Absent if the join is left to reducers.
    table: Option<&'p JoinTable>,
    /// Those of the job.
    pub counters: &'p mut C,
}

impl<P: RecordType, C> Probes<'_, P, C> {
    /// Asks for the value of `key`, which `probe` comes back with.
    #[inline]
    pub fn push(&mut self, key: Id, probe: &P::Of<'_>) -> Result<()> {
        (self.send)(key, probe, self.counters)
    }

    /// False only if the table is known not to have `key`, which spares making a probe that would be dropped.
    #[inline]
    pub fn may_find(&self, key: Id) -> bool {
        self.table.is_none_or(|table| table.get(key).is_some())
    }
}

/// A job's `Join`. [`jobs!`](crate::jobs) implements this.
#[allow(missing_docs)]
pub trait JoinTask: Clone + Send + Sync + 'static {
    const TABLE: &'static str;
    type Row: RecordType;
    type Value: RecordType;
    type Probe: RecordType;
    type Counters: Counts;

    fn new(setup: &Setup) -> Result<Self>;
    fn entries(row: <Self::Row as RecordType>::Of<'_>, entries: &mut Entries<'_, Self::Value>) -> Result<()>;
    fn probe(
        &mut self,
        origin: Origin<'_>,
        block: &[u8],
        out: &mut Probes<'_, Self::Probe, Self::Counters>,
    ) -> Result<()>;
    fn joined(
        probe: <Self::Probe as RecordType>::Of<'_>,
        value: Option<<Self::Value as RecordType>::Of<'_>>,
        out: &mut Output<'_>,
        counters: &mut Self::Counters,
    ) -> Result<()>;
}

/// `job` with mappers that hold the table.
pub const fn in_memory<J: JoinTask>(job: JobType) -> JobType {
    JobType { mapper: |setup| Ok(untyped::clones_of(Mapper::<J>::new(setup, Some(load::<J>(setup)?))?)), ..job }
}

/// `job` with a shuffle, for which the table is the first input.
pub const fn in_reducers<J: JoinTask>(job: JobType) -> JobType {
    let keys = side::KEYS;
    let reduce = Some(ReduceSide { job: job.name, keys, combiner: None, reducer: reduce::<J> });
    JobType { mapper: |setup| Ok(untyped::clones_of(Mapper::<J>::new(setup, None)?)), shuffles: true, reduce, ..job }
}

fn load<J: JoinTask>(setup: &Setup) -> Result<JoinTable> {
    let (side, mut bytes) = (setup.side(J::TABLE)?, Vec::new());
    JoinTable::build::<J::Value>(side.capacity(), |insert| {
        let entries = &mut Entries(&mut |key, value| {
            bytes.clear();
            Record::encode_binary(value, &mut bytes);
            insert(key, &bytes);
            Ok(())
        });
        side.for_each::<J::Row>(|row| J::entries(row, entries))
    })
}

#[derive(Clone)]
struct Mapper<J: JoinTask> {
    join: J,
    /// Absent if the join is left to reducers.
    table: Option<Arc<JoinTable>>,
    counters: J::Counters,
}

impl<J: JoinTask> Mapper<J> {
    fn new(setup: &Setup, table: Option<JoinTable>) -> Result<Self> {
        Ok(Self { join: J::new(setup)?, table: table.map(Arc::new), counters: J::Counters::default() })
    }
}

impl<J: JoinTask> MapTask for Mapper<J> {
    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        let counters = &mut self.counters;
        if let Some(table) = &self.table {
            let send: SendProbe<'_, J::Probe, _> = &mut |key, probe, counters| {
                J::joined(*probe, table.get(key).map(Record::decode_binary).transpose()?, out, counters)
            };
            return self.join.probe(origin, block, &mut Probes { send, table: Some(table), counters });
        }
        let [shuffle] = out.writers();
        let Some(input) = origin.input.checked_sub(1) else {
            let mut shuffle: Writer<'_, Side<J::Value>> = untyped::assume_record(shuffle);
            let entries = &mut Entries(&mut |key, &record| shuffle.push(&Side { key, is_probe: false, record }));
            return Records::new(origin.layout, block).for_each(|row| J::entries(row, entries));
        };
        let mut shuffle: Writer<'_, Side<J::Probe>> = untyped::assume_record(shuffle);
        let send: SendProbe<'_, J::Probe, _> =
            &mut |key, &record, _| shuffle.push(&Side { key, is_probe: true, record });
        self.join.probe(Origin { input, ..origin }, block, &mut Probes { send, table: None, counters })
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        out.add_counts(&self.counters);
        Ok(())
    }
}

fn reduce<J: JoinTask>(_: &Setup, lines: &mut dyn SortedLines, by: GroupBy, out: &mut Output<'_>) -> Result<()> {
    let (mut held, mut counters) = (RecordBuffer::<J::Value>::default(), J::Counters::default());
    untyped::for_each_group(lines, by, |group: &mut Group<'_, Side<Unread<'_>>>| {
        held.clear();
        while let Some(Side { is_probe, record, .. }) = group.next_record()? {
            if is_probe {
                let value = (!held.is_empty()).then(|| held.first()).transpose()?;
                J::joined(record.get()?, value, out, &mut counters)?;
            } else if held.is_empty() {
                held.push(&record.get()?);
            }
        }
        Ok(())
    })?;
    out.add_counts(&counters);
    Ok(())
}
