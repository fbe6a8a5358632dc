//! Finds the model that `embedding.model` names, and checks it before any job runs.

mod cache;
mod hub;

use std::path::Path;

use anyhow::{Context, Result};
use quadmill_embedding::{Files, Model};
use quadmill_engine::failure::Usage;

use self::cache::Cache;
use self::hub::Hub;

/// The files of a model that can be used, and the memory that it takes in a task.
#[derive(Default)]
pub struct FoundModel {
    pub files: Files,
    pub memory: u64,
}

/// There are no files if `name` is empty, or if it is a dry run and the model has yet to be fetched.
pub fn find(name: &str, is_dry_run: bool) -> Result<FoundModel> {
    if name.is_empty() {
        return Ok(FoundModel::default());
    }
    if Path::new(name).is_dir() {
        return check(Files::in_folder(name.as_ref()));
    }
    if !is_hub_name(name) {
        let problem = format!("embedding.model is {name}, which is neither a folder nor a name such as OWNER/MODEL");
        return Err(Usage(problem).into());
    }
    let cache = Cache::of(name)?;
    if !cache.is_complete() && !is_dry_run && !hub::is_offline() {
        cache.fill(&Hub::new(name)?).with_context(|| format!("cannot fetch the model {name}"))?;
    }
    match cache.files() {
        Some(files) => check(files).with_context(|| format!("remove {} to fetch the model again", cache.dir.display())),
        None if is_dry_run => Ok(FoundModel::default()),
        None => anyhow::bail!("the model {name} is not in {}, and HF_HUB_OFFLINE is set", cache.dir.display()),
    }
}

fn check(files: Files) -> Result<FoundModel> {
    Ok(FoundModel { memory: Model::load(&files)?.memory(), files })
}

/// The hub's own rule, which also keeps the name from leaving its place in a path or a URL.
fn is_hub_name(name: &str) -> bool {
    let is_part = |part: &str| {
        part.starts_with(|it: char| it.is_ascii_alphanumeric())
            && part.chars().all(|it| it.is_ascii_alphanumeric() || "-_.".contains(it))
            && !part.contains("--")
    };
    name.split_once('/').is_some_and(|(owner, model)| is_part(owner) && is_part(model))
}

/// An environment variable that is set and not empty.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}
