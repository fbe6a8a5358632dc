//! Every setting, with its default. `conf/quadmill.toml` explains them, and a test holds the two equal.

mod load;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use quadmill_engine::settings::{self as engine, EngineKind, Hadoop, Rounds, Size, first_fault};
use quadmill_rdf::read::{self, BlankNodes};
use quadmill_stages::identity::network::{self, Filter};
use quadmill_stages::identity::void::{self, VoidList};
use quadmill_stages::identity::{Pivot, Rule};
use quadmill_stages::link::Scoring;
use quadmill_stages::link::rounds::{Accept, Schedule};
use quadmill_stages::rank::Level;
use quadmill_stages::rank::pagerank::PageRank;
use quadmill_stages::reason::Blacklist;
use quadmill_stages::{concepts, concur, disambiguate, schema, topics};
use quadmill_streaming::parts::Codec;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub engine: EngineKind,
    pub reducers: u16,
    pub threads: u16,
    pub memory: Size,
    pub rounds: Rounds,
    pub seed: u64,
    pub output: Output,
    pub hadoop: Hadoop,
    pub ingest: Ingest,
    pub rank: Rank,
    pub schema: Schema,
    pub reason: Reason,
    pub identity: Identity,
    pub disambiguate: Disambiguate,
    pub link: Link,
    pub concur: concur::Limits,
    pub topics: topics::Params,
    pub concepts: Concepts,
    pub crawl: quadmill_crawl::Options,
    pub schedule: Cycles,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cycles {
    pub cron: String,
    pub time_zone: String,
    pub dir: String,
    #[serde(deserialize_with = "load::one_or_many")]
    pub seeds: Vec<String>,
    #[serde(deserialize_with = "load::one_or_many")]
    pub inputs: Vec<String>,
    #[serde(deserialize_with = "load::one_or_many")]
    pub redirects: Vec<String>,
    #[serde(deserialize_with = "load::one_or_many")]
    pub schema: Vec<String>,
    #[serde(deserialize_with = "load::one_or_many")]
    pub only: Vec<String>,
    pub keep: u32,
    pub retries: u32,
    pub retry_after: u32,
}

impl Default for Cycles {
    fn default() -> Self {
        let (time_zone, dir, [seeds, inputs, redirects, schema, only]) = Default::default();
        Self {
            cron: "0 3 * * *".to_owned(),
            time_zone,
            dir,
            seeds,
            inputs,
            redirects,
            schema,
            only,
            keep: 7,
            retries: 3,
            retry_after: 600,
        }
    }
}

impl Cycles {
    pub fn time_zone(&self) -> Option<TimeZone> {
        if self.time_zone.is_empty() { Some(TimeZone::system()) } else { TimeZone::get(&self.time_zone).ok() }
    }

    /// When the first cycle after `time` is due.
    pub fn next_after(&self, time: Timestamp) -> Option<ZonedDateTime> {
        let whole_seconds = Timestamp::from_second(time.as_second()).ok()?.to_zoned_datetime(self.time_zone()?);
        self.cron.parse::<croner::Cron>().ok()?.find_next_occurrence(&whole_seconds, false).ok()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Concepts {
    #[serde(deserialize_with = "load::one_or_many")]
    pub background: Vec<String>,
    pub method: concepts::Method,
    pub min_confidence: f64,
    pub max_vocabulary: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Output {
    pub compression: Compression,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Compression {
    Gzip,
    Zstd,
    None,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ingest {
    pub strict: bool,
    pub base: String,
    pub blank_nodes: BlankNodes,
    pub allow_truncated: bool,
    pub max_statement: Size,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rank {
    pub level: Level,
    pub damping: f64,
    pub iterations: u32,
    pub tolerance: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    pub authority: bool,
    pub max_statements: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reason {
    pub min_rank: f64,
    pub top_k: u64,
    pub blacklist: Blacklist,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub rules: Vec<Rule>,
    pub ignore_properties: Vec<String>,
    pub void_values: VoidList,
    pub detect_void_values: bool,
    pub min_void_holders: u32,
    pub filter: Filter,
    pub max_error: f64,
    pub louvain_runs: u32,
    pub max_links: u32,
    pub pivot: Pivot,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Disambiguate {
    pub enabled: bool,
    pub max_set: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub source: LinkSource,
    pub scoring: Scoring,
    pub algorithm: Algorithm,
    pub accept: Accept,
    pub max_rounds: u32,
    pub min_score: f64,
    pub apply: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkSource {
    Auto,
    Domain,
    Host,
    Graph,
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Algorithm {
    Bulk,
    Greedy,
}

impl Default for Settings {
    fn default() -> Self {
        let (reading, pagerank, schema) = (read::Options::default(), PageRank::default(), schema::Params::default());
        let (network, Schedule { scoring, accept, max_rounds, min_score, .. }) =
            (network::Params::default(), Schedule::default());
        let concepts::Params { method, min_confidence, max_vocabulary, .. } = concepts::Params::default();
        Self {
            engine: EngineKind::Local,
            reducers: 0,
            threads: 0,
            memory: Size(2 << 30),
            rounds: Rounds::Auto,
            seed: 0,
            output: Output { compression: Compression::Gzip },
            hadoop: Hadoop::default(),
            ingest: Ingest {
                strict: reading.strict,
                base: String::new(),
                blank_nodes: reading.blank_nodes,
                allow_truncated: reading.allow_truncated,
                max_statement: Size(reading.max_statement as u64),
            },
            rank: Rank {
                level: Level::default(),
                damping: pagerank.damping,
                iterations: pagerank.iterations,
                tolerance: pagerank.tolerance,
            },
            schema: Schema { authority: schema.authority, max_statements: schema.max_statements },
            reason: Reason::default(),
            identity: Identity {
                rules: Rule::ALL.into(),
                ignore_properties: Vec::new(),
                void_values: network.void_values,
                detect_void_values: true,
                min_void_holders: void::FEWEST_HOLDERS,
                filter: network.filter,
                max_error: network.max_error,
                louvain_runs: network.louvain_runs,
                max_links: network.max_links,
                pivot: Pivot::default(),
            },
            disambiguate: Disambiguate { enabled: true, max_set: disambiguate::Params::default().max_set },
            link: Link {
                source: LinkSource::Auto,
                scoring,
                algorithm: Algorithm::Bulk,
                accept,
                max_rounds,
                min_score,
                apply: false,
            },
            concur: concur::Limits::default(),
            topics: topics::Params::default(),
            concepts: Concepts { background: Vec::new(), method, min_confidence, max_vocabulary },
            crawl: quadmill_crawl::Options::default(),
            schedule: Cycles::default(),
        }
    }
}

impl Settings {
    /// Those that say how jobs are run.
    pub fn for_engine(&self) -> engine::Settings {
        let threads = match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            given => given.into(),
        };
        let Self { engine, reducers, memory, rounds, .. } = *self;
        engine::Settings { engine, reducers, threads, memory, rounds, codec: self.codec(), hadoop: self.hadoop.clone() }
    }

    /// How the datasets that were asked for are packed.
    pub fn codec(&self) -> Codec {
        match self.output.compression {
            Compression::Gzip => Codec::Gzip,
            Compression::Zstd => Codec::Zstd,
            Compression::None => Codec::None,
        }
    }

    /// The settings as the manifest keeps them, for anyone who can read the results: without credentials.
    pub fn for_the_record(&self) -> Self {
        let mut settings = self.clone();
        for property in &mut settings.hadoop.properties {
            let name = property.split('=').next().unwrap_or_default();
            let is_secret = |word: &&str| name.to_ascii_lowercase().contains(word);
            if ["secret", "password", "token", "credential", "key"].iter().any(is_secret) {
                *property = format!("{name}=(hidden)");
            }
        }
        settings
    }

    /// What is wrong with a value of the right type.
    fn check(&self) -> Result<(), &'static str> {
        let is_iri =
            |typed: &String| crate::typed_term::parse(typed).is_ok_and(|term| quadmill_rdf::term::is_iri(&term));
        let rules = [
            ((0.0..=1.0).contains(&self.rank.damping), "expected a number from 0 to 1"),
            ((0.0..=2.0).contains(&self.rank.tolerance), "expected a number from 0 to 2"),
            ((0.0..=1.0).contains(&self.reason.min_rank), "expected a number from 0 to 1"),
            (self.reason.blacklist.is_sound(), "expected the IRI of a source, or a domain, in each"),
            (self.identity.ignore_properties.iter().all(is_iri), "expected an IRI in each"),
            ((0.0..=1.0).contains(&self.identity.max_error), "expected a number from 0 to 1"),
            ((2..=void::SAMPLE as u32).contains(&self.identity.min_void_holders), "expected a number from 2 to 64"),
            (self.identity.louvain_runs > 0, "expected at least 1"),
            (self.identity.max_links <= 500_000_000, "expected at most 500000000"),
            (self.link.accept != Accept::Best(0), "expected \"all\", \"top\" or a number from 1"),
            (self.link.max_rounds > 0, "expected at least 1"),
            (self.link.min_score >= 0.0, "expected a number from 0"),
            ((3..=5).contains(&self.topics.size), "expected 3, 4 or 5"),
            ((0.5..=1.0).contains(&self.concepts.min_confidence), "expected a number from 0.5 to 1"),
            (self.concur.max_class <= concur::Limits::LARGEST_CLASS, "expected at most 100000"),
            (self.ingest.base.is_empty() || read::is_absolute(&self.ingest.base), "expected an absolute IRI"),
            (self.ingest.max_statement.0 <= 512 << 20, "expected at most 512M"),
            (self.threads <= 1024, "expected at most 1024"),
            (self.schedule.time_zone().is_some(), "expected the name of a time zone, such as Europe/Dublin"),
            (
                self.schedule.next_after(Timestamp::now()).is_some(),
                "expected a cron expression that comes due, such as \"0 3 * * *\"",
            ),
            (self.schedule.keep > 0, "expected at least 1"),
        ];
        first_fault(rules).or(self.hadoop.fault()).or(self.crawl.fault()).map_or(Ok(()), Err)
    }
}
