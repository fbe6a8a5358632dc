//! `quadmill completions` and `quadmill man`

use std::path::Path;

use anyhow::{Context, Result};
use clap::CommandFactory;
use quadmill_engine::failure;

use crate::cli::Cli;

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "quadmill", &mut script);
    failure::print(&String::from_utf8(script)?)
}

pub fn man(out: Option<&Path>) -> Result<()> {
    if let Some(dir) = out {
        let written = std::fs::create_dir_all(dir).and_then(|()| clap_mangen::generate_to(Cli::command(), dir));
        return written.with_context(|| format!("cannot write to {}", dir.display()));
    }
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command()).render(&mut page)?;
    failure::print(&String::from_utf8(page)?)
}
