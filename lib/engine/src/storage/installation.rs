//! Finding Hadoop's commands and its streaming jar.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// The first of `dirs`, and then of the PATH, that has all of these programs.
pub fn dir_with(programs: &[&str], dirs: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
    let on_path: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let dir = dirs.into_iter().chain(on_path).find(|dir| programs.iter().all(|program| dir.join(program).is_file()))?;
    std::path::absolute(dir).ok()
}

/// `hadoop` or `yarn`: on the PATH, else under HADOOP_HOME.
pub fn command(name: &str) -> Result<PathBuf> {
    let in_home = || dir_with(&[name], env::var_os("HADOOP_HOME").map(|home| Path::new(&home).join("bin")));
    let dir = dir_with(&[name], None).or_else(in_home);
    Ok(dir
        .with_context(|| format!("cannot find the command {name}: put it on the PATH, or set HADOOP_HOME"))?
        .join(name))
}

/// The jar that the setting names, else the one that belongs to the installation.
pub fn streaming_jar(setting: &str, hadoop: &Path) -> Result<PathBuf> {
    if !setting.is_empty() {
        ensure!(Path::new(setting).is_file(), "there is no file {setting} (hadoop.streaming_jar)");
        return Ok(std::path::absolute(setting)?);
    }
    let beside_command = hadoop.canonicalize().ok().and_then(|command| Some(command.parent()?.parent()?.to_owned()));
    let homes = ["HADOOP_MAPRED_HOME", "HADOOP_HOME"]
        .into_iter()
        .filter_map(env::var_os)
        .map(PathBuf::from)
        .chain(beside_command);
    // Apache's tarball has it in the first place; the packages of Bigtop and its descendants in the others.
    let dirs = homes.flat_map(|home| {
        ["share/hadoop/tools/lib", "", "../hadoop-mapreduce", "lib/hadoop-mapreduce"].map(|dir| home.join(dir))
    });
    let is_the_jar = |name: &str| {
        name.starts_with("hadoop-streaming")
            && name.ends_with(".jar")
            && !name.contains("sources")
            && !name.contains("test")
    };
    let mut files =
        dirs.flat_map(|dir| super::list(&dir).unwrap_or_default().into_iter().map(move |(name, _)| dir.join(name)));
    let jar = files.find(|file| file.file_name().and_then(|name| name.to_str()).is_some_and(is_the_jar));
    let missing = || {
        format!(
            "cannot find hadoop-streaming.jar near {} or under HADOOP_HOME: set hadoop.streaming_jar",
            hadoop.display()
        )
    };
    Ok(std::path::absolute(jar.with_context(missing)?)?)
}
