//! Taking over the part files that a previous run made of input files that have not changed.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Context as _, Result};
use quadmill_engine::run_dir::{Batch, Dataset};
use quadmill_engine::storage;
use quadmill_stages::ingest::Tally;
use quadmill_streaming::parts::PartReader;
use quadmill_streaming::{IoContext, Side, bytes_counter, json, lines_counter};
use serde_json::json;

use crate::inputs::FoundFile;
use crate::schedule::{self, Context, Done, Request};

pub const DATASETS: [&str; 2] = ["quads", "rejects"];

/// Stands for all that the statements and rejects of a file depend on.
pub fn key(request: &Request, file: &FoundFile) -> String {
    schedule::fingerprint(&json!([env!("CARGO_PKG_VERSION"), request.settings.ingest, file.fingerprint()]))
}

/// The task that wrote `part-00012-001.gz` is 12.
fn task_of(part: &str) -> Option<usize> {
    part.strip_prefix("part-")?.split(['-', '.']).next()?.parse().ok()
}

fn name_of(part: &std::path::Path) -> String {
    part.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The batches of the previous run that are intact, and have only files that are as they were.
pub fn reusable<'a>(step: &Context<'a>) -> Vec<&'a Batch> {
    let request = step.request();
    let Some((previous, record)) = request.previous.as_ref().and_then(|it| Some((it, it.manifest.steps.get("quads")?)))
    else {
        return Vec::new();
    };
    let mut there = HashSet::new();
    for (name, stored) in DATASETS.into_iter().filter_map(|name| Some((name, previous.stored(name)?))) {
        if stored.fingerprint == record.fingerprint && stored.dataset.compression == Some(request.settings.codec()) {
            let parts = stored.dataset.parts(step.places()).unwrap_or_default();
            there.extend(parts.iter().map(|(part, bytes)| (name.to_owned(), name_of(part), *bytes)));
        }
    }
    let mut unchanged: HashSet<String> = request.inputs.files.iter().map(|file| key(request, file)).collect();
    let mut batches = Vec::from_iter(&record.batches);
    // A large file is in several batches, and is read again whole if one of them is lost.
    loop {
        let is_sound = |batch: &&Batch| {
            batch.files.iter().all(|file| unchanged.contains(file))
                && batch.parts.iter().all(|part| there.contains(part))
        };
        let (sound, lost): (Vec<_>, Vec<_>) = batches.into_iter().partition(is_sound);
        if lost.is_empty() {
            // If files have only gone, the smallest is read again, so that there is a job to add the rest to.
            let known: HashSet<_> = sound.iter().flat_map(|batch| &batch.files).collect();
            match request.inputs.files.iter().min_by_key(|file| file.bytes) {
                Some(smallest) if known.len() == request.inputs.files.len() => {
                    unchanged.remove(&key(request, smallest))
                }
                _ => return sound,
            };
        }
        lost.iter().flat_map(|batch| &batch.files).for_each(|file| _ = unchanged.remove(file));
        batches = sound;
    }
}

/// The batches of a finished job, by the numbers of their tasks.
pub fn batches(step: &Context<'_>, done: &Done) -> Result<BTreeMap<usize, Batch>> {
    let (request, mut batches) = (step.request(), BTreeMap::<usize, Batch>::new());
    let files: HashMap<_, _> =
        request.inputs.files.iter().map(|file| ((file.name.clone(), file.namesakes), file)).collect();
    for (part, _) in done.output("tallies").parts(step.places())? {
        let (task, side) = (task_of(&name_of(&part)).unwrap_or_default(), Side { files: vec![part], lines: None });
        let open = |path: &std::path::Path| {
            PartReader::new(path, storage::open(path).doing(|| format!("read {}", path.display()))?)
        };
        side.for_each_with(open, |line| {
            let (tally, batch) = (json::parse::<Tally>(line)?, batches.entry(task).or_default());
            batch.files.extend(tally.files.iter().filter_map(|file| files.get(file)).map(|file| key(request, file)));
            batch.files.dedup();
            tally
                .counters
                .iter()
                .filter(|(_, count)| *count != 0)
                .for_each(|(name, count)| batch.counters.add(name, count));
            Ok(())
        })?;
    }
    for name in DATASETS {
        for (part, bytes) in done.output(name).parts(step.places())? {
            let batch = task_of(&name_of(&part)).and_then(|task| batches.get_mut(&task));
            if let Some(batch) = batch.filter(|batch| batch.counters.get(&lines_counter(name)) > 0) {
                batch.parts.push((name.to_owned(), name_of(&part), bytes));
            }
        }
    }
    Ok(batches)
}

/// Links the part files of a previous batch into `datasets`, as those of the task `task`.
pub fn take_over(step: &Context<'_>, batch: &Batch, task: usize, datasets: &mut [Dataset; 2]) -> Result<Batch> {
    let (previous, mut parts) = (step.request().previous.as_ref().context("there is no previous run")?, Vec::new());
    for (name, dataset) in DATASETS.into_iter().zip(datasets) {
        for (sequence, (_, old, bytes)) in batch.parts.iter().filter(|(of, ..)| of == name).enumerate() {
            let new = quadmill_streaming::parts::name(task, sequence, step.settings().codec());
            let from = previous.root.join(name).join(old);
            let linked = storage::link(&from, &step.places().resolve(&dataset.dirs[0]).join(&new));
            linked.with_context(|| format!("cannot take over {}", from.display()))?;
            dataset.stored_bytes += bytes;
            parts.push((name.to_owned(), new, *bytes));
        }
        dataset.lines += batch.counters.get(&lines_counter(name));
        dataset.bytes += batch.counters.get(&bytes_counter(name));
    }
    Ok(Batch { parts, ..batch.clone() })
}
