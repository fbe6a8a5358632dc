//! Runs one job on a few records in memory, for the tests of mappers and reducers.
//!
//! It runs the job twice, in ways that must not matter, and panics if the results differ: with one mapper, no combiner
//! and a join in memory; and with the input reversed and split in two, the combiner run twice and a join in reducers.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::untyped::{self, BlockLines, Counters, JobType, Output, ReduceSide, SHUFFLE, Setup, Side, Sink};
use crate::{Dataset, Datasets, Job, Origin, Record, RecordType, Result, lines};

/// A dataset of these records.
pub fn dataset<'a, R: RecordType>(records: impl IntoIterator<Item = R::Of<'a>>) -> Dataset<R> {
    let mut text = Vec::new();
    for record in records {
        record.encode(&mut text);
        text.push(b'\n');
    }
    untyped::assume_type(in_memory(text))
}

/// A dataset of these lines, for records that are easier to read as text.
pub fn parse<R: RecordType>(text: &str) -> Dataset<R> {
    dataset(text.lines().map(|line| Record::decode(line.trim_start().as_bytes()).expect("a line of the record")))
}

/// The records of a dataset, in the order of their lines as bytes.
pub fn records<R: RecordType>(dataset: &Dataset<R>) -> Vec<R::Of<'static>> {
    let lines = lines_of(&dataset.erased()).into_iter();
    lines.map(|line| Record::decode(line.leak()).expect("a line of the record")).collect()
}

/// Its lines, in that order.
pub fn text<R>(dataset: &Dataset<R>) -> Vec<String> {
    lines_of(&dataset.erased()).iter().map(|line| String::from_utf8_lossy(line).into_owned()).collect()
}

/// Runs `job`, whose code is in `catalog`.
pub fn run<J: Job<Reads = Datasets>>(catalog: &[JobType], job: &J) -> Result<J::Done> {
    let [plain, awkward] = [false, true].map(|is_awkward| execute(catalog, &job.call(&|_| !is_awkward), is_awkward));
    let ((kind, outputs, counters), (_, others, _)) = (plain?, awkward?);
    let distinct = |outputs: &[Dataset<()>]| Vec::from_iter(outputs.iter().map(|it| BTreeSet::from_iter(text(it))));
    assert_eq!(distinct(&outputs), distinct(&others), "the results of {} depend on how it is run", kind.name);
    let output = |name: &str| kind.outputs.iter().position(|own| *own == name).map(|at| outputs[at].clone());
    Ok(J::done(&|name| output(name).unwrap_or_default(), &counters))
}

/// Runs only the mapper of `job`, and gives what it sends to the reducers.
pub fn shuffled<J: Job<Reads = Datasets>>(map_sides: &[JobType], job: &J) -> Result<Dataset<J::Shuffle>> {
    let call = job.call(&|_| true);
    let (mut outputs, _) = map(named(map_sides, call.name), &call, false)?;
    Ok(untyped::assume_type(in_memory(outputs.0.swap_remove(0))))
}

fn in_memory(text: Vec<u8>) -> Dataset<()> {
    let (lines, bytes) = (lines::count_ends(&text), text.len() as u64);
    Dataset::new(Arc::new(text), lines, bytes)
}

fn lines_of(dataset: &Dataset<()>) -> Vec<Vec<u8>> {
    let mut lines = Vec::from_iter(dataset.places::<Vec<u8>>().flat_map(|text| lines::records(text)).map(Vec::from));
    lines.sort();
    lines
}

fn block_of(lines: &[impl AsRef<[u8]>]) -> Vec<u8> {
    lines.iter().flat_map(|line| [line.as_ref(), b"\n"]).flatten().copied().collect()
}

fn named<'a>(catalog: &'a [JobType], name: &str) -> &'a JobType {
    catalog.iter().find(|kind| kind.name == name).expect("the catalog has the job")
}

/// The text of each output.
struct Texts(Vec<Vec<u8>>);

impl Sink for Texts {
    fn write(&mut self, output: usize, lines: &[u8]) -> Result<()> {
        self.0[output].write(0, lines)
    }
}

fn collect(names: &[&str], task: impl FnOnce(&mut Output<'_>) -> Result<()>) -> Result<(Texts, Counters)> {
    let mut texts = Texts(vec![Vec::new(); names.len()]);
    let mut out = Output::new(names, &mut texts);
    task(&mut out)?;
    out.finish().map(|counters| (texts, counters))
}

fn setup(call: &untyped::Call) -> Setup {
    let side = |table| Side { in_memory: block_of(&lines_of(table)), ..Side::default() };
    let sides = call.tables.iter().map(|(name, table)| ((*name).to_owned(), side(table)));
    let sides =
        sides.chain(call.files.iter().map(|(name, path)| (name.clone(), Side::of_file(path.clone())))).collect();
    Setup { params: call.params.clone(), sides, ..Setup::default() }
}

fn map(kind: &JobType, call: &untyped::Call, is_awkward: bool) -> Result<(Texts, Counters)> {
    let new_mapper = (kind.mapper)(&setup(call))?;
    collect(kind.map_outputs(), |out| {
        let mut mappers = [new_mapper(), new_mapper()];
        for (input, dataset) in call.inputs.iter().enumerate() {
            let mut lines = lines_of(dataset);
            if is_awkward {
                lines.reverse();
            }
            let (first, second) = lines.split_at(if is_awkward { lines.len() / 2 } else { 0 });
            for (mapper, lines) in mappers.iter_mut().zip([first, second]) {
                mapper.map_block(Origin::of_input(input), &block_of(lines), out)?;
            }
        }
        mappers.iter_mut().try_for_each(|mapper| mapper.finish(out))
    })
}

fn sorted(text: &[u8], reduce: &ReduceSide) -> Vec<u8> {
    let mut lines = Vec::from_iter(lines::records(text));
    lines.sort_by_key(|line| lines::key(line, reduce.keys.sort));
    block_of(&lines)
}

fn execute(
    catalog: &[JobType],
    call: &untyped::Call,
    is_awkward: bool,
) -> Result<(JobType, Vec<Dataset<()>>, Counters)> {
    let (kind, setup) = (named(catalog, call.name), setup(call));
    let (mut outputs, mut counters) = map(kind, call, is_awkward)?;
    if let Some(reduce) = kind.reduce {
        let mut shuffle = sorted(&outputs.0[0], &reduce);
        for _ in (0..2).filter(|_| is_awkward && reduce.combiner.is_some()) {
            shuffle = collect(SHUFFLE, |out| reduce.combine(&setup, &mut BlockLines::new(&shuffle), out))?.0.0.concat();
        }
        let reduced;
        (outputs, reduced) = collect(kind.outputs, |out| reduce.reduce(&setup, &mut BlockLines::new(&shuffle), out))?;
        counters.merge(&reduced);
    }
    Ok((*kind, outputs.0.into_iter().map(in_memory).collect(), counters))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Group, records};

    records! {
        pub struct Entry { #[group] key: u32, value: u32 }
    }

    #[allow(unused_imports)]
    mod jobs {
        use super::Entry;

        crate::jobs! {
            /// Keeps the first value of each key, which nothing has sorted.
            First = "first" { inputs: { #[forward] entries: Entry }, shuffle: Entry, outputs: { first: Entry } }
        }
    }
    use jobs::first;

    #[derive(Default)]
    struct Reducer;

    impl first::Reduce for Reducer {
        fn reduce(&mut self, entries: &mut Group<Entry>, out: &mut first::Out) -> Result<()> {
            entries.take(1).try_for_each(|entry| out.first.push(&entry?))
        }
    }

    #[test]
    #[should_panic(expected = "the results of first depend on how it is run")]
    fn a_reducer_that_relies_on_the_order_of_its_input_fails() {
        let catalog = untyped::catalog(&[&[first::JOB_TYPE]], &[&[first::reduce_side::<Reducer>()]]);
        let _ = run(&catalog, &jobs::First { entries: &dataset([1, 2].map(|value| Entry { key: 0, value })) });
    }
}
