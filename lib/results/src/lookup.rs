//! `quadmill lookup`

pub(crate) mod entity;
mod search;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use anyhow::{Result, bail};
use quadmill_engine::failure;
use quadmill_engine::wording::{number, printable};
use quadmill_rdf::{Quad, typed_term, vocab};
use quadmill_stages::clean::CLEAN;
use quadmill_stages::consolidate::CONSOLIDATED;
use quadmill_stages::ingest::QUADS;
use quadmill_stages::string;
use quadmill_streaming::{DatasetName, Id};
use serde::Serialize;

use crate::results::{Results, keys};

/// The arguments of `quadmill lookup`.
#[derive(clap::Args)]
pub struct LookupArgs {
    /// The run directory
    pub dir: PathBuf,
    /// An IRI or a blank node; any other text searches the labels
    #[arg(required = true, value_name = "TERM")]
    pub words: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// The most lines of each list; 0 lists all [default: 20, or 1000 with --json]
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
}

/// The first of a list, and how long it is.
#[derive(Serialize)]
struct Listed<T> {
    count: usize,
    items: Vec<T>,
}

impl<T> Listed<T> {
    fn new(mut items: Vec<T>, limit: usize) -> Self {
        let count = items.len();
        items.truncate(limit);
        Self { count, items }
    }

    /// Under a heading, unless it is empty.
    fn write(&self, text: &mut String, heading: &str, lines: impl Fn(&T) -> Vec<String>) {
        if self.count > 0 {
            *text += &format!("\n{heading} ({}):\n", number(self.count as u64));
            self.items.iter().flat_map(lines).for_each(|line| *text += &format!("  {}\n", printable(&line)));
        }
        if let more @ 1.. = self.count - self.items.len() {
            *text += &format!("  and {} more; see --limit\n", number(more as u64));
        }
    }
}

/// The dataset of statements to read.
fn statements(results: &Results) -> DatasetName<Quad<'static>> {
    [QUADS, CONSOLIDATED, CLEAN].into_iter().find(|&dataset| results.has(dataset)).unwrap_or(QUADS)
}

/// The best label of each of these terms that has one.
fn labels<'a>(results: &Results, terms: impl IntoIterator<Item = &'a String>) -> Result<BTreeMap<String, String>> {
    let (terms, mut best) = (terms.into_iter().map(|term| keys::as_subject(Id::of(term.as_bytes()))), HashMap::new());
    results.about_if_kept(statements(results), terms, |quad| {
        if let Some(label) = keys::label(&quad) {
            let found = (label.is_foreign(), quad.predicate != vocab::RDFS_LABEL, label.text().into_owned());
            best.entry(string(quad.subject))
                .and_modify(|known| *known = found.clone().min(std::mem::take(known)))
                .or_insert(found);
        }
        Ok(())
    })?;
    Ok(best.into_iter().map(|(term, (.., label))| (term, label)).collect())
}

/// Prints what is known of an entity, or the entities whose labels have some words.
pub fn lookup(args: &LookupArgs) -> Result<()> {
    let (results, typed) = (Results::open(&args.dir)?, args.words.join(" "));
    let limit =
        Some(args.limit.unwrap_or(if args.json { 1000 } else { 20 })).filter(|&limit| limit > 0).unwrap_or(usize::MAX);
    let is_marked = typed.contains("://") || typed.trim_start().starts_with("_:");
    let term = typed_term::parse(&typed).ok().filter(|term| typed.contains(':') && !quadmill_rdf::term::is_value(term));
    let entity = term.as_ref().map(|term| entity::Entity::read(&results, term, limit)).transpose()?;
    let output = match entity.filter(entity::Entity::is_known) {
        Some(entity) if args.json => serde_json::to_string(&entity)? + "\n",
        Some(entity) => entity.text(),
        None if is_marked => {
            bail!("{} has nothing about {}", args.dir.display(), term.map_or(typed, |term| string(&term)))
        }
        None => match search::Search::new(&results, &typed, limit)? {
            search if args.json => serde_json::to_string(&search)? + "\n",
            search => search.text()?,
        },
    };
    failure::print(&output)
}
