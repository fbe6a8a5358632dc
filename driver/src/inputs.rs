//! The user's files, and what each of them is.

mod walk;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use quadmill_embedding::Files;
use quadmill_engine::storage::{self, Kind};
use quadmill_engine::submission::InputFile;
use quadmill_engine::wording;
use quadmill_rdf::read::Syntax;
use quadmill_streaming::text::{self, Stream, Wrapping};
use quadmill_streaming::{Id, RawFile};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use self::walk::Walk;
use crate::cli::RunArgs;

/// A file of the user's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FoundFile {
    /// Where it can be read.
    #[serde(skip)]
    pub location: PathBuf,
    #[serde(skip)]
    real_path: PathBuf,
    /// How the user knows it.
    pub path: String,
    /// Its path relative to the argument that named it.
    pub name: String,
    #[serde(skip)]
    pub namesakes: u32,
    /// Absent for redirects and verdicts.
    #[serde(serialize_with = "syntax_name", skip_deserializing)]
    pub syntax: Option<Syntax>,
    pub bytes: u64,
    /// Changes whenever the content may have changed.
    pub stamp: String,
    /// The hash of its content; on a cluster's file system, its stamp.
    pub version: String,
    #[serde(skip)]
    pub wrapping: Wrapping,
    /// A pipe, which can be read only once, and so is copied into the run directory first.
    #[serde(skip)]
    pub is_stream: bool,
}

fn syntax_name<S: serde::Serializer>(syntax: &Option<Syntax>, serializer: S) -> Result<S::Ok, S::Error> {
    syntax.map(Syntax::name).serialize(serializer)
}

/// A file in a folder that is not read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Skipped {
    pub path: String,
    pub reason: String,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Inputs {
    pub files: Vec<FoundFile>,
    pub schemas: Vec<FoundFile>,
    pub redirects: Vec<FoundFile>,
    pub background: Vec<FoundFile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub verdicts: Vec<FoundFile>,
    /// The files of `embedding.model`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub model: Vec<FoundFile>,
    pub skipped: Vec<Skipped>,
    /// The redirects of the crawls that were walked.
    #[serde(skip)]
    of_crawls: Vec<PathBuf>,
}

impl FoundFile {
    /// The file as a job reads it.
    pub fn for_engine(&self, line_limit: usize) -> InputFile {
        let raw = RawFile {
            path: self.path.clone(),
            name: self.name.clone(),
            namesakes: self.namesakes,
            format: self.syntax.map(Syntax::name).unwrap_or_default().to_owned(),
            line_limit: self.syntax.is_none_or(Syntax::is_line_based).then_some(line_limit),
        };
        let (location, wrapping) = (self.location.clone(), self.wrapping.clone());
        InputFile { location, bytes: self.bytes, wrapping, raw, fingerprint: self.fingerprint() }
    }

    /// The same for a job that needs all of it at once.
    pub fn whole_for_engine(&self) -> InputFile {
        let file = self.for_engine(0);
        InputFile { raw: RawFile { line_limit: None, ..file.raw }, ..file }
    }

    /// A file that is not identified as RDF, and that the option `option` names.
    fn of_option(option: &str, path: &Path, name: &Path) -> Result<Self> {
        if storage::is_dir(path) {
            bail!("cannot read {}: {option} takes a file", path.display());
        }
        let mut file = Self::at(path, storage::real_path(path), name)?;
        if !file.is_stream {
            file.unwrapped()?;
        }
        Ok(file)
    }

    /// All that results depend on.
    pub fn fingerprint(&self) -> serde_json::Value {
        serde_json::json!([self.name, self.namesakes, self.bytes, self.version])
    }

    fn at(location: &Path, real_path: PathBuf, name: &Path) -> Result<Self> {
        let (path, name) = (location.display().to_string(), name.to_string_lossy().into_owned());
        if location == "-" {
            return Ok(Self {
                location: location.into(),
                real_path,
                path: "stdin".into(),
                name: "stdin".into(),
                is_stream: true,
                ..Self::default()
            });
        }
        let entry = storage::stat(location).with_context(|| format!("cannot read {path}"))?;
        let stamp = format!("{}@{}/{}", Id::of(real_path.as_os_str().as_encoded_bytes()), entry.times, entry.bytes);
        let (bytes, is_stream) = (entry.bytes, entry.kind == Kind::Stream);
        // Tasks on a cluster need the full URI.
        Ok(Self {
            location: entry.path,
            real_path,
            path,
            name,
            bytes,
            version: stamp.clone(),
            stamp,
            is_stream,
            ..Self::default()
        })
    }

    /// Opens the text, and notes what is wrapped around it.
    fn unwrapped(&mut self) -> Result<Stream<'static>> {
        let text;
        (text, self.wrapping) =
            storage::open(&self.location).and_then(text::open).with_context(|| format!("cannot read {}", self.path))?;
        Ok(text)
    }

    /// Looks into the file, and gives the reason if it is not RDF.
    fn identify(&mut self) -> Result<Option<String>> {
        self.syntax = self.location.file_name().and_then(|name| Syntax::by_extension(&name.to_string_lossy()));
        let text = match self.unwrapped() {
            Err(failure) if self.syntax.is_none() && is_unsupported(&failure) => {
                return Ok(Some(failure.root_cause().to_string()));
            }
            opened => opened?,
        };
        if self.syntax.is_some() {
            return Ok(None);
        }
        let mut sample = Vec::new();
        let reading = text.take(Syntax::SAMPLE_BYTES).read_to_end(&mut sample);
        self.syntax = Syntax::by_content(&sample);
        if self.syntax.is_some() {
            return Ok(None);
        }
        reading.with_context(|| format!("cannot read {}", self.path))?;
        Ok(Some(if sample.trim_ascii().is_empty() { "it is empty" } else { "it is not RDF" }.to_owned()))
    }

    /// Copies a stream to `copy`, and is that file from then on.
    fn save_stream(&mut self, copy: PathBuf) -> io::Result<()> {
        let mut stream: Box<dyn Read> =
            if self.location == *"-" { Box::new(io::stdin()) } else { Box::new(File::open(&self.location)?) };
        self.bytes = io::copy(&mut stream, &mut File::create(&copy)?)?;
        (self.version, self.location) = (hash_of(&copy)?, copy);
        Ok(())
    }
}

/// Results cite such a file by its name, or by its path if two have one name.
fn verdict_files(paths: &[PathBuf]) -> Result<Vec<FoundFile>> {
    let (paths, mut files) = (paths.iter().unique_by(|path| storage::real_path(path)).collect_vec(), Vec::new());
    for path in &paths {
        let is_unique = |name: &_| paths.iter().filter(|other| other.file_name() == Some(*name)).count() == 1;
        let name = path.file_name().filter(is_unique).unwrap_or(path.as_os_str());
        files.push(FoundFile::of_option("--verdicts", path, wording::printable(&name.to_string_lossy()).as_ref())?);
    }
    files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}

fn hash_of(path: &Path) -> io::Result<String> {
    let mut hasher = Hasher(Xxh3::new());
    io::copy(&mut io::BufReader::with_capacity(1 << 18, File::open(path)?), &mut hasher)?;
    Ok(format!("{:032x}", hasher.0.digest128()))
}

fn is_unsupported(failure: &anyhow::Error) -> bool {
    failure.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == io::ErrorKind::Unsupported)
}

struct Hasher(Xxh3);

impl io::Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Inputs {
    /// Lists and identifies the files. Nothing in the run directory is input.
    pub fn find(args: &RunArgs, background: &[PathBuf]) -> Result<Self> {
        let mut inputs = Self::default();
        inputs.files = inputs.rdf_files(&args.inputs, &args.out)?;
        let of_crawls = std::mem::take(&mut inputs.of_crawls);
        inputs.schemas = inputs.rdf_files(&args.schema, &args.out)?;
        inputs.background = inputs.rdf_files(background, &args.out)?;
        inputs.count_namesakes();
        for path in args.redirects.iter().chain(&of_crawls) {
            inputs.redirects.push(FoundFile::of_option("--redirects", path, path)?);
        }
        inputs.verdicts = verdict_files(&args.verdicts)?;
        Ok(inputs)
    }

    /// Lists the files of the model.
    pub fn add_model(&mut self, Files(files): &Files) -> Result<()> {
        let found = |(name, path): (&String, &PathBuf)| FoundFile::at(path, storage::real_path(path), name.as_ref());
        self.model = files.iter().map(found).collect::<Result<_>>()?;
        Ok(())
    }

    /// The files that a manifest lists, with all that their fingerprints need.
    pub fn recorded(inputs: &serde_json::Value) -> Option<Self> {
        let mut inputs = Self::deserialize(inputs).ok()?;
        inputs.count_namesakes();
        Some(inputs)
    }

    fn count_namesakes(&mut self) {
        let mut names = HashMap::new();
        for file in self.files.iter_mut().chain(&mut self.schemas) {
            file.namesakes = *names.entry(file.name.clone()).and_modify(|count| *count += 1).or_default();
        }
    }

    /// Hashes the files on this machine, but for those that one of these `inputs` of manifests has with the same stamp.
    pub fn hash_contents(&mut self, earlier: &[&serde_json::Value]) -> Result<()> {
        let lists = earlier.iter().filter_map(|inputs| inputs.as_object()).flat_map(|inputs| inputs.values());
        let files = lists.filter_map(|list| list.as_array()).flatten();
        let known: HashMap<_, _> =
            files.filter_map(|file| file["stamp"].as_str().zip(file["version"].as_str())).collect();
        let all = [
            &mut self.files,
            &mut self.schemas,
            &mut self.background,
            &mut self.redirects,
            &mut self.verdicts,
            &mut self.model,
        ];
        all.into_par_iter()
            .flatten()
            .filter(|file| !file.is_stream && !storage::is_remote(&file.location))
            .try_for_each(|file| {
                let hash = known.get(&*file.stamp).map_or_else(|| hash_of(&file.location), |&hash| Ok(hash.to_owned()));
                hash.map(|hash| file.version = hash).with_context(|| format!("cannot read {}", file.path))
            })
    }

    fn rdf_files(&mut self, arguments: &[PathBuf], out: &Path) -> Result<Vec<FoundFile>> {
        let (mut walk, mut files) = (Walk::avoiding(out), Vec::new());
        for argument in arguments {
            walk.argument(argument)?;
        }
        self.skipped.append(&mut walk.skipped);
        self.of_crawls.append(&mut walk.redirects);
        let verdicts: Vec<_> = walk
            .found
            .par_iter_mut()
            .map(|(file, _)| if file.is_stream { Ok(None) } else { file.identify() })
            .collect();
        for ((file, was_named), verdict) in walk.found.into_iter().zip(verdicts) {
            match verdict? {
                None => files.push(file),
                Some(reason) if was_named => bail!("cannot read {}: {reason}", file.path),
                Some(reason) => self.skipped.push(Skipped { path: file.path, reason }),
            }
        }
        if files.is_empty() && !arguments.is_empty() {
            let places: Vec<_> = arguments.iter().take(3).map(|argument| argument.display().to_string()).collect();
            bail!("there is no RDF file in {}", places.join(", "));
        }
        // The order and spelling of the arguments must not decide which of two namesakes comes first.
        files.sort_by(|a, b| a.real_path.cmp(&b.real_path));
        Ok(files)
    }

    /// Copies stdin and other pipes into `dir`, so that they can be identified, split and read again.
    pub fn save_streams(&mut self, dir: &Path) -> Result<()> {
        let rdf_files = self.files.len() + self.schemas.len() + self.background.len();
        for (index, file) in self
            .files
            .iter_mut()
            .chain(&mut self.schemas)
            .chain(&mut self.background)
            .chain(&mut self.redirects)
            .chain(&mut self.verdicts)
            .enumerate()
            .filter(|(_, file)| file.is_stream)
        {
            let name = file.location.file_name().unwrap_or_default().to_string_lossy().into_owned();
            file.save_stream(dir.join(format!("stream-{index}{name}")))
                .with_context(|| format!("cannot copy {}", file.path))?;
            if index >= rdf_files {
                file.unwrapped()?;
            } else if let Some(reason) = file.identify()? {
                bail!("cannot read {}: {reason}", file.path);
            }
        }
        Ok(())
    }
}
