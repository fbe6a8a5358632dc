use quadmill_stages::repair::jobs::confirm::{Out, Reduce};
use quadmill_stages::repair::{FillerCheck, ViolatedRule};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, checks: &mut Group<FillerCheck>, out: &mut Out) -> Result<()> {
        let Some(FillerCheck::Holds { rank, .. }) = checks.next_record()? else { return Ok(()) };
        while let Some(FillerCheck::Needed { violation, .. }) = checks.next_record()? {
            let mut violation = violation.get()?;
            if let Some(membership) = violation.triples.last_mut() {
                membership.rank = rank.number();
            }
            out.counters.violations.add(ViolatedRule(violation.rule), 1);
            super::detect::write(violation, &mut out.unsolved)?;
        }
        Ok(())
    }
}
