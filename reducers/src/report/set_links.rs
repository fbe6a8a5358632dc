use quadmill_stages::report::jobs::set_links::{Out, Reduce};
use quadmill_stages::report::{Finding, MemberOrLink};
use quadmill_streaming::{Group, Id, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, records: &mut Group<MemberOrLink>, out: &mut Out) -> Result<()> {
        let Some(MemberOrLink::Member { pivot, .. }) = records.next_record()? else { return Ok(()) };
        let key = Id::of(pivot);
        while let Some(record) = records.next_record()? {
            if let MemberOrLink::Link { own, other, is_refused, error, .. } = record {
                out.findings.push(&Finding::Link { key, is_refused, own, other, error })?;
            }
        }
        Ok(())
    }
}
