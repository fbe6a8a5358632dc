//! Working out which steps a run needs, and running them in an order that their datasets allow.
//!
//! A step's fingerprint stands for the input files and the settings behind its datasets, and is known before anything
//! runs. A dataset that is intact and has the fingerprint it should have is never made again.

mod context;
mod ledger;
mod previous;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc;

use anyhow::Result;
pub use context::{Context, Done};
pub use ledger::Ledger;
pub use previous::Previous;
use quadmill_engine::engines::Engine;
use quadmill_engine::failure::Usage;
use quadmill_engine::run_dir::{self, Manifest, Places, Stored};
use quadmill_engine::settings::EngineKind;
use quadmill_engine::{storage, wording};
use quadmill_stages::datasets;
use quadmill_stages::identity::Pivot;
use serde_json::json;

use crate::cli::RunArgs;
use crate::inputs::Inputs;
use crate::settings::Settings;
use crate::stages::{self, Step};

/// What the user asked for.
pub struct Request {
    pub settings: Settings,
    pub inputs: Inputs,
    pub wanted: BTreeSet<&'static str>,
    pub previous: Option<Previous>,
    /// Stands for the pivots that are to be kept, if any.
    pub lineage: String,
}

impl Request {
    pub fn from_args(args: &RunArgs) -> Result<Self> {
        Self::new(Settings::load(args)?, args)
    }

    pub fn new(settings: Settings, args: &RunArgs) -> Result<Self> {
        let background: Vec<_> = settings.concepts.background.iter().map(Into::into).collect();
        let mut paths = args
            .inputs
            .iter()
            .chain(&background)
            .chain(&args.schema)
            .chain(&args.redirects)
            .chain(&args.previous)
            .chain([&args.out]);
        if let Some(uri) = paths.find(|path| storage::is_remote(path)).filter(|_| settings.engine != EngineKind::Hadoop)
        {
            return Err(Usage(format!("{} is a URI, which needs --engine hadoop", uri.display())).into());
        }
        let mut wanted: BTreeSet<_> = match &args.only[..] {
            [] => datasets::PUBLIC.iter().map(|dataset| dataset.name).collect(),
            names => names
                .iter()
                .map(|name| datasets::named(name.trim()).map(|dataset| dataset.name))
                .collect::<Result<_, Usage>>()?,
        };
        // Only the evidence says which matches are of classes, which their export needs.
        wanted.extend(wanted.contains("concept-links").then_some("concept-evidence"));
        let previous = args.previous.as_ref().map(|dir| Previous::open(dir, &args.out)).transpose()?;
        let mut inputs = Inputs::find(args, &background)?;
        // A fault of the directory is reported when it is opened.
        let own = (!storage::is_remote(&args.out)).then(|| run_dir::read_manifest(&args.out).ok()).flatten().flatten();
        let manifests = own.iter().chain(previous.iter().map(|previous| &previous.manifest));
        inputs.hash_contents(&Vec::from_iter(manifests.map(|manifest| &manifest.inputs)))?;
        let mut request = Self { settings, wanted, inputs, previous, lineage: String::new() };
        request.trace_lineage();
        Ok(request)
    }

    /// If nothing has changed, keeping the previous pivots gives what the previous run gave. Then it has that run's
    /// lineage too, and so its fingerprints.
    fn trace_lineage(&mut self) {
        let Some(previous) = self.previous.as_ref().filter(|_| self.settings.identity.pivot == Pivot::Stable) else {
            return;
        };
        self.lineage = previous.manifest.lineage.clone();
        let Some((name, stored)) = previous.pivots() else { return self.lineage = "none".to_owned() };
        if stages::making(name).and_then(|step| self.fingerprints().remove(step.name)).as_ref()
            != Some(&stored.fingerprint)
        {
            self.lineage = stored.fingerprint;
        }
    }

    /// By the name of the step.
    fn fingerprints(&self) -> BTreeMap<&'static str, String> {
        let mut fingerprints = BTreeMap::new();
        for step in stages::in_order(&self.settings) {
            let inputs =
                (step.inputs)(&self.settings).iter().map(|input| fingerprints.get(stages::making(input)?.name));
            let recipe = json!([env!("CARGO_PKG_VERSION"), step.name, (step.depends_on)(self), Vec::from_iter(inputs)]);
            fingerprints.insert(step.name, fingerprint(&recipe));
        }
        fingerprints
    }
}

/// The steps of a request, and their fingerprints.
pub struct Schedule<'a> {
    pub request: &'a Request,
    pub engine: &'a dyn Engine,
    pub places: &'a Places,
    /// By the name of the step.
    fingerprints: BTreeMap<&'static str, String>,
}

impl<'a> Schedule<'a> {
    pub fn new(request: &'a Request, engine: &'a dyn Engine, places: &'a Places) -> Self {
        Self { request, engine, places, fingerprints: request.fingerprints() }
    }

    pub fn fingerprint(&self, step: &str) -> Option<&str> {
        self.fingerprints.get(step).map(String::as_str)
    }

    fn fingerprint_of(&self, dataset: &str) -> Option<&str> {
        self.fingerprint(stages::making(dataset)?.name)
    }

    fn is_current(&self, name: &str, stored: &Stored) -> bool {
        self.fingerprint_of(name) == Some(&stored.fingerprint)
    }

    /// The dataset `name`, if it need not be made.
    fn usable<'m>(&self, manifest: &'m Manifest, name: &str) -> Option<&'m Stored> {
        manifest
            .datasets
            .get(name)
            .filter(|stored| self.is_current(name, stored) && stored.dataset.is_intact(self.places))
    }

    /// Whether `name` lies where users read it, current and packed as they want it.
    fn is_published(&self, manifest: &Manifest, name: &str) -> bool {
        let is_packed_right = |stored: &Stored| stored.dataset.compression == Some(self.request.settings.codec());
        manifest.published(name).is_some_and(is_packed_right) && self.usable(manifest, name).is_some()
    }

    /// The steps that have something to do, in an order in which they can run.
    pub fn due(&self, manifest: &Manifest) -> Vec<Due> {
        let mut needed: BTreeSet<&str> = self.request.wanted.clone();
        let mut due = Vec::new();
        for step in stages::in_order(&self.request.settings).into_iter().rev() {
            let compute =
                step.outputs.iter().any(|name| needed.contains(name) && self.usable(manifest, name).is_none());
            if compute {
                needed.extend((step.inputs)(&self.request.settings));
            }
            let is_wanted = |name| {
                let has_lines = || self.usable(manifest, name).is_some_and(|stored| stored.dataset.lines > 0);
                self.request.wanted.contains(name) || (name == datasets::ALWAYS_KEPT && has_lines())
            };
            if compute || step.outputs.iter().any(|&name| is_wanted(name) && !self.is_published(manifest, name)) {
                due.push(Due { step, compute });
            }
        }
        due.reverse();
        due
    }

    /// Runs the steps that are due, as many at once as the engine likes.
    pub fn run(&self, ledger: &Ledger<'_>) -> Result<()> {
        ledger.adopt_previous(self)?;
        let mut waiting = self.due(&ledger.manifest());
        let mut unfinished: BTreeSet<&str> = waiting.iter().map(|due| due.step.name).collect();
        let mut read = Vec::from_iter(
            waiting.iter().filter(|due| due.compute).flat_map(|due| (due.step.inputs)(&self.request.settings)),
        );
        read.sort();
        let read_often = &Vec::from_iter(
            read.chunk_by(|a, b| a == b).filter(|readers| readers.len() > 1).map(|readers| *readers[0]),
        );
        let (sender, results) = mpsc::channel();
        let most = if ledger.is_rehearsal() { 1 } else { self.engine.concurrency() };
        let (mut running, mut failure) = (0, None);
        std::thread::scope(|scope| {
            loop {
                let is_ready = |due: &Due| {
                    let inputs = (due.step.inputs)(&self.request.settings);
                    !inputs
                        .iter()
                        .filter_map(|input| stages::making(input))
                        .any(|maker| unfinished.contains(maker.name))
                };
                if let Some(index) = waiting.iter().position(is_ready).filter(|_| running < most && failure.is_none()) {
                    let (due, sender) = (waiting.remove(index), sender.clone());
                    running += 1;
                    scope.spawn(move || {
                        // Without an answer, a panic would leave this loop waiting for ever.
                        let run = std::panic::AssertUnwindSafe(|| Context::run(self, ledger, due, read_often));
                        sender.send((due.step.name, std::panic::catch_unwind(run)))
                    });
                } else if let Some((name, result)) = (running > 0).then(|| results.recv().ok()).flatten() {
                    running -= 1;
                    unfinished.remove(name);
                    failure = failure.take().or(result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).err());
                    if failure.is_some() {
                        ledger.halt();
                    }
                } else {
                    return failure.map_or(Ok(()), Err);
                }
            }
        })
    }

    /// What the stages want the user to know of their results, as `(stage, sentence)`.
    pub fn findings(&self, manifest: &Manifest) -> Vec<(&'static str, String)> {
        let mut findings = Vec::new();
        for step in stages::STEPS {
            if let Some(record) = manifest.steps.get(step.name) {
                findings
                    .extend((step.summary)(&record.counters, self.request).into_iter().map(|line| (step.stage, line)));
            }
        }
        let skipped = &self.request.inputs.skipped;
        findings.extend(skipped.iter().take(10).map(|file| ("skipped", format!("{}: {}", file.path, file.reason))));
        if let Some(more @ 1..) = skipped.len().checked_sub(10) {
            findings
                .push(("skipped", format!("{}, listed in manifest.json", wording::count(more as u64, "more file"))));
        }
        findings
    }
}

/// A step with something to do.
#[derive(Clone, Copy)]
pub struct Due {
    pub step: &'static Step,
    /// Otherwise its datasets are there, and only have to be published.
    compute: bool,
}

pub fn fingerprint(recipe: &serde_json::Value) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(recipe.to_string().as_bytes()))
}
