//! Turning a failure into one line and an exit code.

use std::process::ExitCode;

use crate::progress;

/// A wrong argument or setting.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// Whoever read our stdout has seen enough, as `head` does.
#[derive(Debug, thiserror::Error)]
#[error("stdout is closed")]
pub struct ClosedPipe;

/// The failure for an error on stdout.
pub fn of_stdout(cause: std::io::Error) -> anyhow::Error {
    match cause.kind() {
        std::io::ErrorKind::BrokenPipe => ClosedPipe.into(),
        _ => anyhow::Error::new(cause).context("cannot write to stdout"),
    }
}

/// Reports a failure, and gives 2 for wrong usage and 1 for any other.
pub fn exit_code(result: anyhow::Result<()>) -> ExitCode {
    match result {
        Err(failure) if !failure.is::<ClosedPipe>() => {
            progress::warn(&format!("quadmill: {failure:#}"));
            ExitCode::from(if failure.is::<Usage>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Writes a command's result to stdout.
pub fn print(text: &str) -> anyhow::Result<()> {
    std::io::Write::write_all(&mut std::io::stdout(), text.as_bytes()).map_err(of_stdout)
}
