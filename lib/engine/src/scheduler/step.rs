//! Declaring a step: the unit that is redone when its input or its settings change.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use quadmill_streaming::untyped::{Counters, JobType, assume_type, copying};
use quadmill_streaming::{Counts, Dataset, DatasetName, Record, RecordType};
use serde::Serialize;
use serde_json::{Value, json};

use super::{COPY, Context};
use crate::submission::InputFile;

type Fill = Box<dyn Fn(Dataset<()>) + Sync>;
type Body<'q> = Box<dyn Fn(&mut Context<'_>) -> Result<Counters> + Sync + 'q>;
type Summary<'q> = Box<dyn Fn(&Counters) -> Vec<String> + Sync + 'q>;

/// A declared step.
pub struct Step<'q> {
    pub(super) stage: &'static str,
    pub(super) name: &'static str,
    pub(super) inputs: Vec<(&'static str, Fill)>,
    /// Those of the inputs whose blocks can have a dictionary.
    pub(super) with_terms: Vec<&'static str>,
    /// What it reads only if some other step is making it anyway.
    pub(super) awaited: Vec<&'static str>,
    pub(super) outputs: Vec<&'static str>,
    /// For each of those, the job that packs it for users.
    pub(super) copies: Vec<&'static JobType>,
    /// Those of the outputs that it need not provide.
    pub(super) optional: Vec<&'static str>,
    /// All that it was given of the request.
    pub(super) recipe: Vec<Value>,
    pub(super) changed_in: u32,
    pub(super) holds_others_back: bool,
    pub(super) body: Body<'q>,
    pub(super) summary: Summary<'q>,
}

impl Step<'_> {
    /// All that it may read.
    pub(super) fn reads(&self) -> impl Iterator<Item = &'static str> {
        self.input_names().chain(self.awaited.iter().copied())
    }

    pub(super) fn input_names(&self) -> impl Iterator<Item = &'static str> {
        self.inputs.iter().map(|(name, _)| *name)
    }
}

/// A step's only way to the request `Q` and to other steps' datasets. All that it takes goes into its fingerprint, so
/// no result can depend on something that a later run does not compare.
pub struct Declaration<'q, Q> {
    request: &'q Q,
    step: Step<'q>,
}

impl<'q, Q: Sync> Declaration<'q, Q> {
    /// Starts on the step `name`.
    pub fn new(request: &'q Q, stage: &'static str, name: &'static str) -> Self {
        let (body, summary): (Body<'_>, Summary<'_>) =
            (Box::new(|_| Ok(Counters::default())), Box::new(|_| Vec::new()));
        let (inputs, with_terms, awaited, outputs, copies, optional, recipe) = Default::default();
        Self {
            request,
            step: Step {
                stage,
                name,
                inputs,
                with_terms,
                awaited,
                outputs,
                copies,
                optional,
                recipe,
                changed_in: 0,
                holds_others_back: false,
                body,
                summary,
            },
        }
    }

    /// Takes a setting. `pick` is a plain function, so that it can hand nothing else out.
    pub fn setting<T: Serialize>(&mut self, pick: fn(&Q) -> T) -> T {
        let setting = pick(self.request);
        self.step.recipe.push(json!(setting));
        setting
    }

    /// Takes users' files.
    pub fn files(&mut self, pick: fn(&Q) -> Vec<InputFile>) -> Vec<InputFile> {
        let files = pick(self.request);
        self.step.recipe.push(files.iter().map(|file| file.fingerprint.clone()).collect());
        files
    }

    /// Takes a setting that can stop the step and do nothing else, so that raising it redoes nothing.
    pub fn limit(&self, pick: fn(&Q) -> u64) -> Limit {
        Limit(pick(self.request))
    }

    /// Takes another step's dataset.
    pub fn read<R: RecordType + 'static>(&mut self, dataset: DatasetName<R>) -> Input<R> {
        self.step.with_terms.extend(R::Of::HAS_TERMS.then_some(dataset.name()));
        let slot = Arc::new(OnceLock::new());
        let input = Input(slot.clone());
        self.step.inputs.push((dataset.name(), Box::new(move |dataset| _ = slot.set(assume_type(dataset)))));
        input
    }

    /// Takes it only for some requests. The others give the step the fingerprint that it would have without this call.
    pub fn read_if<R: RecordType + 'static>(
        &mut self,
        applies: fn(&Q) -> bool,
        dataset: DatasetName<R>,
    ) -> Option<Input<R>> {
        applies(self.request).then(|| self.read(dataset))
    }

    /// Lets a step that is making this dataset anyway end first, for [`Context::if_there`].
    pub fn wait_for<R>(&mut self, dataset: DatasetName<R>) {
        self.step.awaited.push(dataset.name());
    }

    /// Lets no other step start while it runs: it is quick, and its failure should not have to wait for a long job.
    pub fn hold_others_back(&mut self) {
        self.step.holds_others_back = true;
    }

    /// Promises a dataset.
    pub fn write<R: RecordType + 'static>(&mut self, dataset: DatasetName<R>) -> Output<R> {
        self.step.outputs.push(dataset.name());
        // Only the type of its records can make lines of a binary dataset.
        self.step.copies.push(&const { JobType { mapper: copying::<R>, ..COPY } });
        Output(dataset)
    }

    /// Offers a dataset that it provides only when that costs nothing, for [`Context::if_there`].
    pub fn may_write<R: RecordType + 'static>(&mut self, dataset: DatasetName<R>) -> Output<R> {
        self.step.optional.push(dataset.name());
        self.write(dataset)
    }

    /// Says that its results differ from those of releases before this [`JOBS_VERSION`](crate::run_dir::JOBS_VERSION).
    pub fn changed_in(&mut self, jobs_version: u32) {
        self.step.changed_in = jobs_version;
    }

    /// Ends the declaration with the function that runs the jobs.
    pub fn run(self, body: impl Fn(&mut Context<'_>) -> Result<()> + Sync + 'q) -> Step<'q> {
        self.run_with_summary(|(), _| Vec::new(), body)
    }

    /// The same for a step whose figures give sentences for the closing summary. The manifest keeps the figures, so
    /// their names must not change.
    pub fn run_with_summary<F: Counts>(
        self,
        summary: fn(&F, &Q) -> Vec<String>,
        body: impl Fn(&mut Context<'_>) -> Result<F> + Sync + 'q,
    ) -> Step<'q> {
        let body = Box::new(move |context: &mut Context<'_>| {
            let mut counters = Counters::default();
            body(context)?.add_to("", &mut counters);
            Ok(counters)
        });
        Step { body, summary: Box::new(move |counters| summary(&F::read("", counters), self.request)), ..self.step }
    }
}

/// Another step's dataset, which is there once this step runs.
pub struct Input<R>(Arc<OnceLock<Dataset<R>>>);

impl<R> Deref for Input<R> {
    type Target = Dataset<R>;

    fn deref(&self) -> &Dataset<R> {
        self.0.get().expect("a step looks at its inputs only while it runs")
    }
}

/// A dataset that a step has promised, for [`Context::provide`].
#[must_use]
pub struct Output<R>(pub(super) DatasetName<R>);

/// A bound on the work that a step may take on.
#[derive(Clone, Copy)]
pub struct Limit(u64);

impl Limit {
    /// Fails with `message` if `amount` is past the limit.
    pub fn check(self, amount: f64, message: impl FnOnce() -> String) -> Result<()> {
        ensure!(amount <= self.0 as f64, message());
        Ok(())
    }
}
