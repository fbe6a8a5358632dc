//! Files on this machine or on any of Hadoop's file systems, told apart by whether the path is a URI.

pub(crate) mod helper;
pub mod installation;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use quadmill_streaming::text::Stream;

/// Whether the path is a URI such as `hdfs:///crawl`.
pub fn is_remote(path: &Path) -> bool {
    let is_scheme = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    path.to_str().and_then(|path| path.split_once(":/")).is_some_and(|(scheme, _)| is_scheme(scheme))
}

/// What a path leads to.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A regular file.
    File,
    /// A directory.
    Dir,
    /// A pipe or a device.
    Stream,
}

/// What a file system says of a path.
pub struct Entry {
    /// For a remote file, its full URI.
    pub path: PathBuf,
    /// What it leads to.
    pub kind: Kind,
    /// The size of a file.
    pub bytes: u64,
    /// Changes when the content does.
    pub times: String,
}

/// Looks a path up, following symbolic links.
pub fn stat(path: &Path) -> io::Result<Entry> {
    if is_remote(path) {
        return helper::entries("stat", path)?.pop().ok_or(io::ErrorKind::NotFound.into());
    }
    let metadata = fs::metadata(path)?;
    let kind = match metadata.file_type() {
        kind if kind.is_dir() => Kind::Dir,
        kind if kind.is_file() => Kind::File,
        _ => Kind::Stream,
    };
    // The inode's change time catches an edit that kept the size and set the modification time back.
    let times =
        format!("{}.{:09}/{}.{:09}", metadata.mtime(), metadata.mtime_nsec(), metadata.ctime(), metadata.ctime_nsec());
    Ok(Entry { path: path.to_owned(), kind, bytes: metadata.len(), times })
}

/// Whether the path leads to anything.
pub fn exists(path: &Path) -> bool {
    stat(path).is_ok()
}

/// Whether the path leads to a directory.
pub fn is_dir(path: &Path) -> bool {
    stat(path).is_ok_and(|entry| entry.kind == Kind::Dir)
}

/// The one spelling of a path, or the path itself if that cannot be found.
pub fn real_path(path: &Path) -> PathBuf {
    if is_remote(path) { helper::qualify(path) } else { fs::canonicalize(path) }.unwrap_or_else(|_| path.to_owned())
}

/// The names in a directory with their sizes, sorted.
pub fn list(dir: &Path) -> io::Result<Vec<(OsString, u64)>> {
    let mut names: Vec<_> = if is_remote(dir) {
        helper::entries("list", dir)?
            .iter()
            .map(|entry| (entry.path.file_name().unwrap_or_default().to_owned(), entry.bytes))
            .collect()
    } else {
        let entries = fs::read_dir(dir)?
            .map(|entry| entry.map(|entry| (entry.file_name(), entry.metadata().map_or(0, |found| found.len()))));
        entries.collect::<io::Result<_>>()?
    };
    names.sort();
    Ok(names)
}

/// The paths that match a pattern.
pub fn glob(pattern: &str) -> anyhow::Result<Vec<PathBuf>> {
    if is_remote(pattern.as_ref()) {
        return Ok(helper::entries("glob", pattern.as_ref())?.into_iter().map(|entry| entry.path).collect());
    }
    Ok(glob::glob(pattern)?.collect::<Result<_, _>>()?)
}

/// Opens a file to read its bytes as they are stored.
pub fn open(path: &Path) -> io::Result<Stream<'static>> {
    Ok(if is_remote(path) { Box::new(helper::Reader::open(path, 0)?) } else { Box::new(File::open(path)?) })
}

/// Reads a whole file.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    open(path)?.read_to_end(&mut content)?;
    Ok(content)
}

/// Writes a small file, which has reached the disk when this returns.
pub fn write(path: &Path, content: &[u8]) -> io::Result<()> {
    if is_remote(path) {
        return helper::write(path, content);
    }
    let mut file = File::create(path)?;
    file.write_all(content)?;
    if content.is_empty() { Ok(()) } else { file.sync_data() }
}

/// Creates a directory with all its parents.
pub fn create_dir(path: &Path) -> io::Result<()> {
    if is_remote(path) { helper::call("mkdirs", path, "").map(drop) } else { fs::create_dir_all(path) }
}

/// Moves a file or directory in one step, on one file system. It replaces a file.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    if is_remote(from) { helper::call("rename", from, &to.to_string_lossy()).map(drop) } else { fs::rename(from, to) }
}

/// Copies a file from this machine to Hadoop, or back.
pub fn transfer(from: &Path, to: &Path) -> io::Result<()> {
    if is_remote(to) {
        return helper::upload(from, to);
    }
    let mut file = File::create(to)?;
    io::copy(&mut io::BufReader::with_capacity(1 << 20, open(from)?), &mut file)?;
    file.sync_data()
}

/// Gives a file that never changes a second name, or copies it where that cannot be done.
pub fn link(from: &Path, to: &Path) -> io::Result<()> {
    // An earlier attempt may have got this far, and a copy onto a link would empty the original.
    exists(to).then(|| remove(to)).transpose()?;
    match [from, to].map(is_remote) {
        [false, false] => fs::hard_link(from, to).or_else(|_| transfer(from, to)),
        [true, true] => {
            let between = tempfile::NamedTempFile::new()?;
            transfer(from, between.path()).and_then(|()| transfer(between.path(), to))
        }
        _ => transfer(from, to),
    }
}

/// Removes a directory with all in it, if it is there.
pub fn remove_all(dir: &Path) -> io::Result<()> {
    match if is_remote(dir) { helper::call("remove", dir, "all").map(drop) } else { fs::remove_dir_all(dir) } {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        removed => removed,
    }
}

/// Removes a file or an empty directory.
pub fn remove(path: &Path) -> io::Result<()> {
    if is_remote(path) {
        helper::call("remove", path, "").map(drop)
    } else {
        fs::remove_file(path).or_else(|_| fs::remove_dir(path))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_uris_are_remote() {
        let paths = ["hdfs:///a", "s3a://bucket/a", "file:/a", "a/b:/c", "a:b", "./hdfs://a"];
        assert_eq!(paths.map(|path| super::is_remote(path.as_ref())), [true, true, true, false, false, false]);
    }
}
