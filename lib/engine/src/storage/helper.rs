//! Our end of `quadmill.Server`, the one JVM that does all our work on Hadoop's file systems. It starts on first use.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Entry, Kind, installation};

/// Built from `lib/engine/java` by the script there.
pub const JAR: &[u8] = include_bytes!("../../java/quadmill.jar");
pub const JAR_NAME: &str = "quadmill.jar";

/// Reads start small, since most only look at the start of a file.
const FIRST_READ_BYTES: usize = 64 << 10;
const LARGEST_READ_BYTES: usize = 4 << 20;

static HELPER: Mutex<Option<Result<Helper, String>>> = Mutex::new(None);

struct Helper {
    process: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
    log: File,
}

impl Helper {
    fn start() -> anyhow::Result<Self> {
        let (hadoop, dir, log) = (installation::command("hadoop")?, tempfile::tempdir()?, tempfile::tempfile()?);
        let jar = dir.path().join(JAR_NAME);
        std::fs::write(&jar, JAR)?;
        let mut command = Command::new(&hadoop);
        // In a group of its own it outlives a Ctrl-C, and can kill the jobs.
        command.arg("jar").arg(jar).arg("quadmill.Server").process_group(0);
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log.try_clone()?).spawn();
        let mut process = started.map_err(|cause| anyhow::anyhow!("cannot start {}: {cause}", hadoop.display()))?;
        let (Some(requests), Some(answers)) = (process.stdin.take(), process.stdout.take()) else {
            anyhow::bail!("no pipes")
        };
        let mut helper = Self { process, requests, answers: BufReader::new(answers), log };
        if (&mut helper.answers).split(b'\n').map_while(Result::ok).any(|line| line == b"quadmill ready") {
            return Ok(helper);
        }
        Err(helper.last_words().into())
    }

    fn last_words(&mut self) -> io::Error {
        let _ = (self.process.kill(), self.process.wait(), self.log.rewind());
        let lines = BufReader::new(&self.log).lines().map_while(Result::ok);
        let last = lines.filter(|line| !line.trim().is_empty() && !line.starts_with(char::is_whitespace)).last();
        io::Error::other(format!("`hadoop jar` ended unexpectedly: {}", last.unwrap_or_default()))
    }

    fn exchange(&mut self, request: &str) -> Option<(String, Vec<u8>)> {
        self.requests.write_all(request.as_bytes()).ok()?;
        let mut header = String::new();
        self.answers.read_line(&mut header).ok()?;
        let (status, len) = header.trim_end().split_once(' ')?;
        let mut body = vec![0; len.parse().ok()?];
        self.answers.read_exact(&mut body).ok()?;
        Some((status.to_owned(), body))
    }
}

/// Makes text one word of a request or of a list of pieces.
pub fn escape(word: &str) -> String {
    word.replace('%', "%25").replace('\t', "%09").replace('\n', "%0A").replace('\r', "%0D")
}

fn unescape(word: &str) -> String {
    word.replace("%09", "\t").replace("%0A", "\n").replace("%0D", "\r").replace("%25", "%")
}

pub fn call(verb: &str, subject: impl AsRef<Path>, more: &str) -> io::Result<Vec<u8>> {
    let mut helper = HELPER.lock().unwrap_or_else(PoisonError::into_inner);
    let helper = helper.get_or_insert_with(|| Helper::start().map_err(|failure| format!("{failure:#}")));
    let helper = helper.as_mut().map_err(|failure| io::Error::other(failure.clone()))?;
    let request = format!("{verb}\t{}\t{}\n", escape(&subject.as_ref().to_string_lossy()), escape(more));
    let (status, body) = helper.exchange(&request).ok_or_else(|| helper.last_words())?;
    match status.as_str() {
        "ok" => Ok(body),
        "missing" => Err(io::Error::new(io::ErrorKind::NotFound, "no such file or directory")),
        _ => Err(io::Error::other(String::from_utf8_lossy(&body).lines().next().unwrap_or_default())),
    }
}

/// The path as a full URI. Without a scheme it is on the default file system, relative to the user's home there.
pub fn qualify(path: &Path) -> io::Result<PathBuf> {
    Ok(String::from_utf8_lossy(&call("qualify", path, "")?).into_owned().into())
}

pub fn entries(verb: &str, path: &Path) -> io::Result<Vec<Entry>> {
    let entry = |line: &str| {
        let [kind, bytes, times, path] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
        let kind = if kind == "dir" { Kind::Dir } else { Kind::File };
        Some(Entry { path: unescape(path).into(), kind, bytes: bytes.parse().ok()?, times: times.to_owned() })
    };
    let listing = call(verb, path, "")?;
    String::from_utf8_lossy(&listing).lines().map(entry).collect::<Option<_>>().ok_or(io::ErrorKind::InvalidData.into())
}

pub fn write(path: &Path, content: &[u8]) -> io::Result<()> {
    call("write", path, &BASE64_STANDARD.encode(content)).map(drop)
}

pub fn upload(from: &Path, to: &Path) -> io::Result<()> {
    // A JVM may be unable to spell a name that is not ASCII, so it gets a link with a plain one.
    let dir = tempfile::tempdir()?;
    let link = dir.path().join("upload");
    std::os::unix::fs::symlink(std::path::absolute(from)?, &link)?;
    call("upload", to, &link.to_string_lossy()).map(drop)
}

/// Reads a remote file.
pub struct Reader {
    path: PathBuf,
    next_offset: u64,
    asked: usize,
    chunk: Cursor<Vec<u8>>,
}

impl Reader {
    pub fn open(path: &Path, offset: u64) -> io::Result<Self> {
        let mut reader =
            Self { path: path.to_owned(), next_offset: offset, asked: FIRST_READ_BYTES / 2, chunk: Cursor::default() };
        reader.fetch()?;
        Ok(reader)
    }

    fn fetch(&mut self) -> io::Result<()> {
        self.asked = (2 * self.asked).min(LARGEST_READ_BYTES);
        self.chunk = Cursor::new(call("read", &self.path, &format!("{} {}", self.next_offset, self.asked))?);
        self.next_offset += self.chunk.get_ref().len() as u64;
        Ok(())
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A short chunk is the last.
        if self.chunk.position() == self.asked as u64 {
            self.fetch()?;
        }
        self.chunk.read(buffer)
    }
}
