//! The mappers of every job, in one module for each stage.

pub mod components;
pub mod concepts;
pub mod concur;
pub mod consolidate;
pub mod disambiguate;
pub mod identity;
pub mod ingest;
pub mod link;
pub mod rank;
pub mod reason;
pub mod repair;
pub mod report;
pub mod schema;
pub mod topics;

use quadmill_streaming::{Mapper, Output, Result, Setup};

/// Passes every line on as it is.
#[derive(Clone)]
pub struct Verbatim;

impl Mapper for Verbatim {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        out.emit(&line)
    }
}
