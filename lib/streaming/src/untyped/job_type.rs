//! What kind of job there is under a name.

use std::io;

use super::{GroupBy, Output, SHUFFLE, Setup, SortedLines, assume_record};
use crate::whole::{Piece, WholeFile};
use crate::{Error, ErrorKind, Keys, Origin, RawFile, RecordType, Records, Result};

/// The code and the shape of a job, apart from its data.
#[derive(Clone, Copy)]
pub struct JobType {
    /// The name that the task binaries take.
    pub name: &'static str,
    /// What it computes.
    pub about: &'static str,
    /// The datasets that its mappers read; none if they read users' files.
    pub inputs: &'static [&'static str],
    /// Its side files and folders.
    pub tables: &'static [&'static str],
    /// The datasets that its last task writes.
    pub outputs: &'static [&'static str],
    /// Fails on a parameter that the job does not have.
    pub check_params: fn(&Setup) -> Result<()>,
    /// Loads what mappers need.
    pub mapper: fn(&Setup) -> Result<MapperFactory>,
    /// Whether it needs a reduce side.
    pub shuffles: bool,
    /// That side, once [`catalog`] has added it.
    pub reduce: Option<ReduceSide>,
}

impl JobType {
    /// The outputs that a mapper writes.
    pub fn map_outputs(&self) -> &'static [&'static str] {
        if self.shuffles { SHUFFLE } else { self.outputs }
    }

    /// Fails on a parameter or a side file that the job does not have.
    pub fn check(&self, setup: &Setup) -> Result<()> {
        match setup.sides.keys().find(|name| !self.tables.contains(&name.split('/').next().unwrap_or(name))) {
            Some(name) => Err(Error::new(ErrorKind::Setup, format!("the job {} has no side file {name:?}", self.name))),
            None => (self.check_params)(setup),
        }
    }
}

/// A whole combiner or reducer, for records that are grouped in this way.
type GroupTask = fn(&Setup, &mut dyn SortedLines, GroupBy, &mut Output<'_>) -> Result<()>;

/// The second half of a job that has a shuffle.
#[derive(Clone, Copy)]
pub struct ReduceSide {
    /// The job's name.
    pub job: &'static str,
    /// How records are grouped and ordered.
    pub keys: Keys,
    /// Its combiner, if it has one.
    pub combiner: Option<GroupTask>,
    /// Its reducer.
    pub reducer: GroupTask,
}

impl ReduceSide {
    /// Runs the combiner, if there is one.
    pub fn combine(&self, setup: &Setup, lines: &mut dyn SortedLines, out: &mut Output<'_>) -> Result<()> {
        self.combiner.map_or(Ok(()), |combiner| combiner(setup, lines, GroupBy::SortKey(self.keys.sort), out))
    }

    /// Runs a reducer.
    pub fn reduce(&self, setup: &Setup, lines: &mut dyn SortedLines, out: &mut Output<'_>) -> Result<()> {
        (self.reducer)(setup, lines, GroupBy::Group(self.keys.partition), out)
    }
}

/// Puts the halves of each job together, from the lists of all stages. A job that lacks one is left out.
pub fn catalog(map_sides: &[&[JobType]], reduce_sides: &[&[ReduceSide]]) -> Vec<JobType> {
    let (mut jobs, reduce_sides) = (map_sides.concat(), reduce_sides.concat());
    for job in &mut jobs {
        job.reduce = job.reduce.or(reduce_sides.iter().copied().find(|side| side.job == job.name));
    }
    jobs.retain(|job| job.shuffles == job.reduce.is_some());
    jobs
}

/// A mapper.
pub trait MapTask: Send {
    /// Maps whole lines. The blocks of a file may go to different mappers.
    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()>;

    /// Maps a user's file that cannot be cut into lines.
    fn map_whole(&mut self, whole: WholeFile<'_>, _out: &mut Output<'_>) -> Result<()> {
        Err(whole.file.not_lines())
    }

    /// Maps what another mapper has offered of such a file.
    fn map_piece(&mut self, file: &RawFile, _piece: Piece, _out: &mut Output<'_>) -> Result<()> {
        Err(file.not_lines())
    }

    /// Decides about a user's file that broke off, after the unfinished line `tail`.
    fn broke_off(&mut self, origin: Origin<'_>, _tail: &[u8], cause: &io::Error, _out: &mut Output<'_>) -> Result<()> {
        Err(origin.unreadable(cause))
    }

    /// Runs after the last line.
    fn finish(&mut self, _out: &mut Output<'_>) -> Result<()> {
        Ok(())
    }
}

/// Makes a mapper for each thread, all sharing the tables.
pub type MapperFactory = Box<dyn Fn() -> Box<dyn MapTask> + Send + Sync>;

/// A factory that clones `prototype`.
pub fn clones_of(prototype: impl MapTask + Clone + Sync + 'static) -> MapperFactory {
    Box::new(move || Box::new(prototype.clone()))
}

/// Makes mappers that pass every record on as it is.
pub fn forwarding<R: RecordType + 'static>(_: &Setup) -> Result<MapperFactory> {
    Ok(clones_of(Forward(|origin, block, out| {
        let [writer] = out.writers();
        let mut writer = assume_record::<R>(writer);
        Records::new(origin.layout, block).for_each_encoded(|record| writer.push_encoded(record))
    })))
}

/// The same for any record, even one that comes with a dictionary.
pub fn copying<R: RecordType + 'static>(_: &Setup) -> Result<MapperFactory> {
    Ok(clones_of(Forward(|origin, block, out| {
        let [writer] = out.writers();
        let mut writer = assume_record::<R>(writer);
        Records::new(origin.layout, block).for_each(|record| writer.push(&record))
    })))
}

#[derive(Clone)]
struct Forward(fn(Origin<'_>, &[u8], &mut Output<'_>) -> Result<()>);

impl MapTask for Forward {
    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        self.0(origin, block, out)
    }
}
