//! Every setting, with its default. `conf/quadmill.toml` explains them, and a test holds the two equal.

mod load;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use quadmill_engine::settings::{self as engine, EngineKind, Hadoop, Rounds, Size, first_fault, one_or_many};
use quadmill_stages::{
    clean, concepts, concur, disambiguate, embedding, identity, ingest, link, rank, reason, schema, topics,
};
use quadmill_streaming::parts::Codec;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub engine: EngineKind,
    pub reducers: u16,
    pub threads: u16,
    pub parallel_jobs: u16,
    pub memory: Size,
    pub rounds: Rounds,
    pub seed: u64,
    pub output: Output,
    pub hadoop: Hadoop,
    pub ingest: ingest::Settings,
    pub rank: rank::Settings,
    pub schema: schema::Settings,
    pub reason: reason::Settings,
    pub identity: identity::Settings,
    pub disambiguate: disambiguate::Settings,
    pub link: link::Settings,
    pub clean: clean::Settings,
    pub concur: concur::Settings,
    pub topics: topics::Settings,
    pub concepts: concepts::Settings,
    pub embedding: embedding::Settings,
    pub crawl: quadmill_crawl::Options,
    pub schedule: Cycles,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cycles {
    pub cron: String,
    pub time_zone: String,
    pub dir: String,
    #[serde(deserialize_with = "one_or_many")]
    pub seeds: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub inputs: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub redirects: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub schema: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub verdicts: Vec<String>,
    #[serde(deserialize_with = "one_or_many")]
    pub only: Vec<String>,
    pub keep: u32,
    pub retries: u32,
    pub retry_after: u32,
}

impl Default for Cycles {
    fn default() -> Self {
        let (time_zone, dir, [seeds, inputs, redirects, schema, verdicts, only]) = Default::default();
        Self {
            cron: "0 3 * * *".to_owned(),
            time_zone,
            dir,
            seeds,
            inputs,
            redirects,
            schema,
            verdicts,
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

    fn fault(&self) -> Option<&'static str> {
        let comes_due = self.next_after(Timestamp::now()).is_some();
        first_fault([
            (self.time_zone().is_some(), "expected the name of a time zone, such as Europe/Dublin"),
            (comes_due, "expected a cron expression that comes due, such as \"0 3 * * *\""),
            (self.keep > 0, "expected at least 1"),
        ])
    }

    /// When the first cycle after `time` is due.
    pub fn next_after(&self, time: Timestamp) -> Option<ZonedDateTime> {
        let whole_seconds = Timestamp::from_second(time.as_second()).ok()?.to_zoned_datetime(self.time_zone()?);
        self.cron.parse::<croner::Cron>().ok()?.find_next_occurrence(&whole_seconds, false).ok()
    }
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

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: EngineKind::Local,
            reducers: 0,
            threads: 0,
            parallel_jobs: 2,
            memory: Size(2 << 30),
            rounds: Rounds::Auto,
            seed: 0,
            output: Output { compression: Compression::Gzip },
            hadoop: Hadoop::default(),
            ingest: ingest::Settings::default(),
            rank: rank::Settings::default(),
            schema: schema::Settings::default(),
            reason: reason::Settings::default(),
            identity: identity::Settings::default(),
            disambiguate: disambiguate::Settings::default(),
            link: link::Settings::default(),
            clean: clean::Settings::default(),
            concur: concur::Settings::default(),
            topics: topics::Settings::default(),
            concepts: concepts::Settings::default(),
            embedding: embedding::Settings::default(),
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
        let (parallel_jobs, codec, hadoop) = (self.parallel_jobs.into(), self.codec(), self.hadoop.clone());
        engine::Settings { engine, reducers, threads, parallel_jobs, memory, rounds, codec, hadoop }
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
        let faults = [
            first_fault([
                (self.threads <= 1024, "expected at most 1024"),
                (self.parallel_jobs > 0, "expected at least 1"),
            ]),
            self.hadoop.fault(),
            self.ingest.fault(),
            self.rank.fault(),
            self.reason.fault(),
            self.identity.fault(),
            self.link.fault(),
            self.clean.fault(),
            self.concur.fault(),
            self.topics.fault(),
            self.concepts.fault(),
            self.crawl.fault(),
            self.schedule.fault(),
        ];
        faults.into_iter().flatten().next().map_or(Ok(()), Err)
    }
}
