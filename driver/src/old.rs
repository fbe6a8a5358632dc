//! Runs the steps that are not yet declared in the typed way. It goes when the last stage has been.
#![allow(unused, missing_docs)]

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use anyhow::Result;
pub use quadmill_engine::run_dir::DatasetFiles as Dataset;
use quadmill_engine::{scheduler, submission};
use quadmill_stages::reason::{self as reasoning, Rules};
use quadmill_streaming::old::{Counters, Counts, DatasetName, Footprint, IdMap, JobType};
use quadmill_streaming::untyped::assume_type;

pub use crate::request::Request;
use crate::settings::Settings;

macro_rules! old_jobs {
    ($($name:ident = $job:expr;)* [joins] $($joins:ident = $join:ty, $title:literal, $outputs:expr;)*) => {
        $(pub static $name: JobType = $job;)*
        $(pub static $joins: JoinJobs = JoinJobs::new::<$join>([$title, concat!($title, "-join")], $outputs);)*
        pub static ALL: &[&JobType] = &[$(&$name,)* $(&$joins.in_memory, &$joins.by_key,)*];
    };
}

mod concepts;
mod concur;
mod consolidate;
mod disambiguate;
mod identity;
mod link;
mod reason;
mod repair;
mod report;
mod schema;
mod topics;

pub mod jobs {
    pub use super::concepts::*;
    pub use super::concur::*;
    pub use super::consolidate::*;
    pub use super::disambiguate::*;
    pub use super::identity::*;
    pub use super::link::*;
    pub use super::prelude::JoinJobs;
    pub use super::reason::*;
    pub use super::repair::*;
    pub use super::report::*;
    pub use super::schema::*;
    pub use super::topics::*;
}

pub fn all_jobs() -> Vec<JobType> {
    [
        schema::ALL,
        reason::ALL,
        repair::ALL,
        identity::ALL,
        disambiguate::ALL,
        consolidate::ALL,
        link::ALL,
        concur::ALL,
        topics::ALL,
        concepts::ALL,
        report::ALL,
    ]
    .concat()
    .into_iter()
    .copied()
    .collect()
}

mod prelude {
    pub use quadmill_mappers::{self as map, old::Verbatim};
    pub use quadmill_reducers as reduce;
    pub use quadmill_stages as methods;
    pub use quadmill_streaming::old::join::{Answers, ByKey, InMemory, Join};
    pub use quadmill_streaming::old::sum::Add;
    pub use quadmill_streaming::old::{JobType, Keys};

    /// Groups by the first field, sorted on the first `sort` fields.
    pub const fn by_first(sort: usize) -> Keys {
        Keys { partition: 1, sort }
    }

    pub const BY_PAIR: Keys = Keys { partition: 2, sort: 2 };
    pub const CLAIM_KEYS: Keys = Keys { partition: 2, sort: 9 };

    /// The two ways in which a join runs.
    pub struct JoinJobs {
        pub in_memory: JobType,
        pub by_key: JobType,
    }

    impl JoinJobs {
        pub const fn new<J: Join>([name, by_key]: [&'static str; 2], outputs: &'static [&'static str]) -> Self {
            Self { in_memory: JobType::map::<InMemory<J>>(name, outputs), by_key: join::<J>(by_key, outputs) }
        }
    }

    /// A join in reducers. It stands alone in the table where the way in memory is tuned by hand.
    pub const fn join<J: Join>(name: &'static str, outputs: &'static [&'static str]) -> JobType {
        JobType::map::<ByKey<J>>(name, outputs).reduce::<Answers<J>>(by_first(2))
    }
}

pub struct Step {
    pub name: &'static str,
    pub stage: &'static str,
    pub inputs: fn(&Settings) -> &'static [&'static str],
    pub outputs: &'static [&'static str],
    pub depends_on: fn(&Request) -> serde_json::Value,
    pub run: fn(&mut Context<'_>) -> Result<()>,
    pub summary: fn(&Counters, &Request) -> Vec<String>,
}

pub fn nothing_else(_: &Request) -> serde_json::Value {
    serde_json::Value::Null
}

pub fn no_summary(_: &Counters, _: &Request) -> Vec<String> {
    Vec::new()
}

type Named<T> = Vec<(&'static str, T)>;

pub fn step<'q>(mut declare: crate::stages::Declaration<'q>, old: &'static Step) -> scheduler::Step<'q> {
    let request = declare.old_request(old.depends_on);
    let inputs: Named<_> =
        (old.inputs)(&request.settings).iter().map(|&it| (it, declare.read(DatasetName::new(it)))).collect();
    let outputs: Named<_> = old.outputs.iter().map(|&it| (it, declare.write(DatasetName::new(it)))).collect();
    let body = move |step: &mut scheduler::Context<'_>| {
        let mut context = Context { step, request, inputs: &inputs, outputs: &outputs, figures: Counters::default() };
        (old.run)(&mut context).map(|()| context.figures)
    };
    declare.old_run(Box::new(|figures| (old.summary)(figures, request)), Box::new(body))
}

pub fn typed<R>(files: &Dataset) -> quadmill_streaming::Dataset<R> {
    assume_type(quadmill_streaming::Dataset::new(Arc::new(files.clone()), files.lines, files.bytes))
}

pub fn untyped<R>(dataset: &quadmill_streaming::Dataset<R>) -> Dataset {
    let kept = Box::leak(Box::new(dataset.erased()));
    kept.places::<Dataset>().cloned().reduce(Dataset::and).unwrap_or_default()
}

pub trait Runs {
    fn with(&mut self, action: &mut dyn FnMut(&mut scheduler::Context<'_>));
    fn get(&self) -> &scheduler::Context<'_>;
}

impl Runs for scheduler::Context<'_> {
    fn with(&mut self, action: &mut dyn FnMut(&mut scheduler::Context<'_>)) {
        action(self);
    }

    fn get(&self) -> &scheduler::Context<'_> {
        self
    }
}

pub struct Context<'a> {
    step: &'a mut dyn Runs,
    request: &'a Request,
    inputs: &'a Named<scheduler::Input<()>>,
    outputs: &'a Named<scheduler::Output<()>>,
    figures: Counters,
}

pub struct Done {
    pub counters: Counters,
    outputs: Named<Dataset>,
}

impl Done {
    pub fn output(&self, name: &str) -> Dataset {
        named(&self.outputs, name).clone()
    }
}

fn named<'a, T>(all: &'a Named<T>, name: &str) -> &'a T {
    &all.iter().find(|(own, _)| *own == name).expect(name).1
}

impl<'a> Context<'a> {
    pub fn typed<T>(&mut self, action: impl FnOnce(&mut scheduler::Context<'_>) -> T) -> T {
        let (mut action, mut result) = (Some(action), None);
        self.step.with(&mut |step| result = action.take().map(|action| action(step)));
        result.expect("it has run")
    }

    pub fn request(&self) -> &'a Request {
        self.request
    }

    pub fn settings(&self) -> &'a Settings {
        &self.request.settings
    }

    pub fn is_rehearsal(&self) -> bool {
        self.step.get().is_dry_run()
    }

    pub fn fits(&self, bytes: u64) -> bool {
        self.step.get().fits(bytes)
    }

    pub fn slices(&self, bytes_of_one: impl Fn(u32) -> u64) -> Option<std::num::NonZeroU32> {
        self.step.get().slices(bytes_of_one)
    }

    pub fn table_budget(&self) -> u64 {
        self.step.get().table_budget()
    }

    pub fn input(&self, name: &str) -> Dataset {
        untyped(&**named(self.inputs, name))
    }

    pub fn if_there(&self, name: &'static str) -> Option<Dataset> {
        self.step.get().if_there(DatasetName::<()>::new(name)).as_ref().map(untyped)
    }

    pub fn provide(&mut self, name: &'static str, dataset: Dataset) {
        let output = named(self.outputs, name);
        self.typed(|step| step.provide(output, &typed(&dataset)));
    }

    pub fn note(&mut self, name: &str, value: u64) {
        value.add_to(name, &mut self.figures);
    }

    pub fn note_all(&mut self, counters: &Counters) {
        self.figures.merge(counters);
    }

    pub fn discard(&self, _: &Dataset) -> Result<()> {
        Ok(())
    }

    pub fn submit(&mut self, Job(job): &Job) -> Result<Done> {
        let (outputs, counters) = self.typed(|step| step.old_submit(job))?;
        Ok(Done { counters, outputs: job.kind.outputs.iter().copied().zip(outputs).collect() })
    }
}

pub struct Job(submission::Job);

impl Job {
    pub fn new<'a>(kind: &'static JobType, inputs: impl IntoIterator<Item = &'a Dataset>) -> Self {
        let inputs = inputs.into_iter().cloned().map(submission::Input::Dataset).collect();
        Self(submission::Job {
            kind,
            inputs,
            params: serde_json::Value::Null,
            sides: Vec::new(),
            table_bytes: 0,
            round: None,
        })
    }

    pub fn params(self, params: impl serde::Serialize) -> Self {
        Self(submission::Job { params: serde_json::json!(params), ..self.0 })
    }

    pub fn side(mut self, name: &'static str, dataset: &Dataset, bytes: u64) -> Self {
        self.0.sides.push((name, dataset.clone()));
        self.holding(bytes)
    }

    pub fn holding(self, bytes: u64) -> Self {
        Self(submission::Job { table_bytes: self.0.table_bytes + bytes, ..self.0 })
    }

    pub fn round(self, round: u32) -> Self {
        Self(submission::Job { round: Some(round), ..self.0 })
    }
}

pub mod components {
    pub const ROUNDS: &str = "component-rounds";

    pub fn find(step: &mut super::Context<'_>, edges: super::Dataset) -> anyhow::Result<super::Dataset> {
        let found = step.typed(|step| crate::stages::components::find(step, &super::typed(&edges)))?;
        step.note(ROUNDS, found.rounds);
        Ok(super::untyped(&found.members))
    }
}

pub fn extract(step: &Context<'_>, name: &'static str) -> Dataset {
    step.if_there(name).unwrap_or_else(|| step.input("quads"))
}

pub fn with_axioms(job: Job, axioms: &Dataset) -> Job {
    job.side("axioms", axioms, Rules::memory(axioms.lines, axioms.bytes))
}

pub fn on_ranked_quads(
    step: &mut Context<'_>,
    kind: &'static JobType,
    inputs: &[&Dataset],
    other_tables: u64,
) -> Result<Job> {
    let (quads, ranks) = (step.input("quads"), step.input("ranks"));
    let memory = ranks.lines * IdMap::<u64>::BYTES_PER_ENTRY;
    if step.fits(memory + other_tables) {
        return Ok(Job::new(kind, inputs.iter().copied().chain([&quads])).side("ranks", &ranks, memory));
    }
    let job = quadmill_stages::rank::jobs::RankQuads { quads: &typed(&quads), ranks: &typed(&ranks) };
    let joined = untyped(&step.typed(|step| step.run(job))?.ranked_quads);
    Ok(Job::new(kind, inputs.iter().copied().chain([&joined])))
}

pub mod join {
    use quadmill_streaming::old::TextTable;
    use quadmill_streaming::old::join::TABLE;

    use super::jobs::JoinJobs;
    use super::{Context, Dataset, Job};

    /// The job that answers the questions of `inputs` from `table`, which has up to `entries_per_line` in a line.
    pub fn job<'a>(
        step: &Context<'_>,
        kind: &'static JoinJobs,
        (table, entries_per_line): (&'a Dataset, u64),
        inputs: impl IntoIterator<Item = &'a Dataset>,
    ) -> Job {
        // A table that grows has its old and its new slots for a moment.
        let growth = if entries_per_line > 1 { 2 } else { 1 };
        let memory = table.lines * entries_per_line * growth * TextTable::BYTES_PER_ENTRY + table.bytes;
        if step.fits(memory) {
            Job::new(&kind.in_memory, inputs).side(TABLE, table, memory)
        } else {
            by_key(kind, table, inputs)
        }
    }

    /// That job for a table that does not fit in memory.
    pub fn by_key<'a>(
        kind: &'static JoinJobs,
        table: &'a Dataset,
        inputs: impl IntoIterator<Item = &'a Dataset>,
    ) -> Job {
        Job::new(&kind.by_key, [table].into_iter().chain(inputs))
    }
}
