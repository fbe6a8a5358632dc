//! The state of a crawl in SQLite: the frontier and the log of this round, and the documents of all.

use std::fs;

use anyhow::{Context, Result};
use quadmill_rdf::read::contexts;
use quadmill_streaming::Id;
use rusqlite::{Connection, OptionalExtension, Params, Row, params};

use crate::folder::{self, Folder};
use crate::visit::Validators;

/// A domain's documents are in one of so many files, so that a change rewrites few.
const SHARDS: u64 = 256;

const TABLES: &str = "
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS frontier (
        url TEXT PRIMARY KEY, domain TEXT NOT NULL, depth INTEGER NOT NULL, hops INTEGER NOT NULL,
        tries INTEGER NOT NULL DEFAULT 0, done INTEGER NOT NULL DEFAULT 0);
    CREATE INDEX IF NOT EXISTS waiting ON frontier (domain, tries, depth) WHERE NOT done;
    CREATE TABLE IF NOT EXISTS documents (
        url TEXT PRIMARY KEY, shard INTEGER NOT NULL, etag TEXT, last_modified TEXT, redirect TEXT,
        statements INTEGER NOT NULL, alternates TEXT NOT NULL, quads BLOB NOT NULL);
    CREATE INDEX IF NOT EXISTS shards ON documents (shard, url, statements);
    CREATE TABLE IF NOT EXISTS contexts (url TEXT PRIMARY KEY, line TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS changed_shards (shard INTEGER PRIMARY KEY);
    CREATE TABLE IF NOT EXISTS visits (domain TEXT PRIMARY KEY, count INTEGER NOT NULL);
    CREATE TABLE IF NOT EXISTS log (outcome TEXT NOT NULL, kept INTEGER NOT NULL, line TEXT NOT NULL);
";

/// A URL of this round.
#[derive(Clone)]
pub struct Entry {
    pub url: String,
    pub domain: String,
    pub depth: u32,
    /// The redirects that led to it.
    pub hops: u32,
    pub tries: u32,
    pub is_done: bool,
}

impl Entry {
    fn of(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self {
            url: row.get(0)?,
            domain: row.get(1)?,
            depth: row.get(2)?,
            hops: row.get(3)?,
            tries: row.get(4)?,
            is_done: row.get(5)?,
        })
    }
}

/// What a URL gave when it last gave anything.
#[derive(Default)]
pub struct Copy {
    pub validators: Validators,
    pub redirect: Option<String>,
    pub statements: u64,
    pub alternates: Vec<String>,
    /// One member of a gzip file.
    pub quads: Vec<u8>,
}

pub struct Store(Connection);

impl Store {
    pub fn open(folder: &Folder) -> Result<Self> {
        let path = folder.root.join(folder::STATE);
        let connection =
            Connection::open(&path).and_then(|connection| connection.execute_batch(TABLES).map(|()| connection));
        connection.map(Self).with_context(|| format!("cannot use {}", path.display()))
    }

    fn run(&self, sql: &str, values: impl Params) -> Result<usize> {
        Ok(self.0.prepare_cached(sql)?.execute(values)?)
    }

    fn one<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.0.prepare_cached(sql)?.query_row(values, read).optional()?)
    }

    fn each(&self, sql: &str, values: impl Params, mut visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        let mut rows = statement.query(values)?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    fn number(&self, sql: &str, values: impl Params) -> Result<u64> {
        Ok(self.one(sql, values, |row| row.get::<_, Option<i64>>(0))?.flatten().unwrap_or(0) as u64)
    }

    /// All changes up to [`commit`](Self::commit) survive a crash together, or not at all.
    pub fn begin(&self) -> Result<()> {
        Ok(self.0.execute_batch("BEGIN")?)
    }

    pub fn commit(&self) -> Result<()> {
        Ok(self.0.execute_batch("COMMIT")?)
    }

    pub fn end_round(&self) -> Result<()> {
        Ok(self.0.execute_batch("BEGIN; DELETE FROM frontier; DELETE FROM visits; DELETE FROM log; COMMIT")?)
    }

    pub fn entry(&self, url: &str) -> Result<Option<Entry>> {
        self.one("SELECT * FROM frontier WHERE url = ?", [url], Entry::of)
    }

    pub fn put(&self, Entry { url, domain, depth, hops, tries, is_done }: &Entry) -> Result<()> {
        let sql = "INSERT INTO frontier VALUES (?1, ?2, ?3, ?4, ?5, ?6)
            ON CONFLICT DO UPDATE SET depth = ?3, hops = ?4, tries = ?5, done = ?6";
        self.run(sql, params![url, domain, depth, hops, tries, is_done]).map(drop)
    }

    /// The least deep of a domain; those that have failed come last.
    pub fn next(&self, domain: &str) -> Result<Option<Entry>> {
        self.one(
            "SELECT * FROM frontier WHERE domain = ? AND NOT done ORDER BY tries, depth, rowid LIMIT 1",
            [domain],
            Entry::of,
        )
    }

    pub fn waiting_domains(&self) -> Result<Vec<String>> {
        let mut domains = Vec::new();
        self.each("SELECT DISTINCT domain FROM frontier WHERE NOT done", [], |row| {
            Ok(row.get(0).map(|domain| domains.push(domain))?)
        })?;
        Ok(domains)
    }

    pub fn waiting(&self) -> Result<u64> {
        self.number("SELECT count(*) FROM frontier WHERE NOT done", [])
    }

    pub fn visits(&self, domain: &str) -> Result<u64> {
        self.number("SELECT count FROM visits WHERE domain = ?", [domain])
    }

    pub fn validators(&self, url: &str) -> Result<Validators> {
        let read = |row: &Row<'_>| Ok(Validators { etag: row.get(0)?, last_modified: row.get(1)? });
        Ok(self.one("SELECT etag, last_modified FROM documents WHERE url = ?", [url], read)?.unwrap_or_default())
    }

    pub fn copy(&self, url: &str) -> Result<Option<Copy>> {
        self.one("SELECT * FROM documents WHERE url = ?", [url], |row| {
            Ok(Copy {
                validators: Validators { etag: row.get(2)?, last_modified: row.get(3)? },
                redirect: row.get(4)?,
                statements: row.get::<_, i64>(5)? as u64,
                alternates: row.get::<_, String>(6)?.split_whitespace().map(String::from).collect(),
                quads: row.get(7)?,
            })
        })
    }

    /// Replaces or removes the copy of a URL. `is_changed` says whether its statements are others.
    pub fn keep(&self, entry: &Entry, copy: Option<&Copy>, is_changed: bool) -> Result<()> {
        let shard = (Id::of(entry.domain.as_bytes()).bits() % SHARDS) as i64;
        is_changed.then(|| self.run("INSERT OR IGNORE INTO changed_shards VALUES (?)", [shard])).transpose()?;
        let Some(Copy { validators, redirect, statements, alternates, quads }) = copy else {
            return self.run("DELETE FROM documents WHERE url = ?", [&entry.url]).map(drop);
        };
        let (Validators { etag, last_modified }, statements) = (validators, *statements as i64);
        let values = params![entry.url, shard, etag, last_modified, redirect, statements, alternates.join(" "), quads];
        self.run("INSERT OR REPLACE INTO documents VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values).map(drop)
    }

    pub fn keep_context(&self, context: &contexts::Copy) -> Result<()> {
        let sql = "INSERT INTO contexts VALUES (?1, ?2) ON CONFLICT DO UPDATE SET line = ?2 WHERE line != ?2";
        self.run(sql, [&context.url, &serde_json::to_string(context)?]).map(drop)
    }

    /// Notes the last word on a URL. It is `kept` if the crawl has statements of it.
    pub fn log(&self, domain: &str, outcome: &str, kept: bool, line: &str) -> Result<()> {
        self.run("INSERT INTO visits VALUES (?, 1) ON CONFLICT DO UPDATE SET count = count + 1", [domain])?;
        self.run("INSERT INTO log VALUES (?, ?, ?)", params![outcome, kept, line]).map(drop)
    }

    pub fn logged(&self, outcome: &str) -> Result<u64> {
        self.number("SELECT count(*) FROM log WHERE outcome = ?", [outcome])
    }

    pub fn kept_in_round(&self) -> Result<u64> {
        self.number("SELECT sum(kept) FROM log", [])
    }

    /// The documents with statements, and their statements.
    pub fn totals(&self) -> Result<[u64; 2]> {
        Ok([
            self.number("SELECT sum(statements > 0) FROM documents", [])?,
            self.number("SELECT sum(statements) FROM documents", [])?,
        ])
    }

    /// Removes the documents that this round has not come to, and gives how many had statements.
    pub fn drop_unreached(&self) -> Result<u64> {
        let unreached = "FROM documents WHERE url NOT IN (SELECT url FROM frontier WHERE done)";
        let count = self.number(&format!("SELECT sum(statements > 0) {unreached}"), [])?;
        let sql =
            format!("BEGIN; INSERT OR IGNORE INTO changed_shards SELECT shard {unreached}; DELETE {unreached}; COMMIT");
        Ok(self.0.execute_batch(&sql).map(|()| count)?)
    }

    /// Writes the files that users read. A file of statements that has not changed is left alone.
    pub fn export(&self, folder: &Folder) -> Result<()> {
        fs::create_dir_all(folder.root.join(folder::QUADS))?;
        for shard in 0..SHARDS as i64 {
            let name = format!("{}/part-{shard:03}.nq.gz", folder::QUADS);
            let (path, is_changed) =
                (folder.root.join(&name), self.number("SELECT 1 FROM changed_shards WHERE shard = ?", [shard])? > 0);
            if self.number("SELECT sum(statements) FROM documents WHERE shard = ?", [shard])? == 0 {
                path.exists().then(|| fs::remove_file(&path)).transpose()?;
            } else if is_changed || !path.exists() {
                let sql = "SELECT quads FROM documents WHERE shard = ? ORDER BY url";
                folder.replace(&name, |file| {
                    self.each(sql, [shard], |row| Ok(file.write_all(row.get_ref(0)?.as_blob()?)?))
                })?;
            }
        }
        let has_contexts = self.number("SELECT count(*) FROM contexts", [])? > 0;
        let contexts = has_contexts.then_some((folder::CONTEXTS, "SELECT line FROM contexts ORDER BY url"));
        for (name, sql) in contexts.into_iter().chain([
            (folder::REDIRECTS, "SELECT url || ' ' || redirect FROM documents WHERE redirect NOT NULL ORDER BY url"),
            (folder::LOG, "SELECT line FROM log ORDER BY rowid"),
        ]) {
            folder
                .replace(name, |file| self.each(sql, [], |row| Ok(writeln!(file, "{}", row.get_ref(0)?.as_str()?)?)))?;
        }
        self.run("DELETE FROM changed_shards", []).map(drop)
    }
}
