use quadmill_stages::repair::DiagnosisPart;
use quadmill_stages::repair::jobs::diagnose_groups::{Out, Reduce};
use quadmill_streaming::{Group, Result};

pub use super::diagnose::Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<DiagnosisPart>, out: &mut Out) -> Result<()> {
        super::diagnose::diagnose(parts, &mut out.violations, &mut out.removed)
    }
}
