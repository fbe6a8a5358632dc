use quadmill_stages::link::jobs::mirrors::{Out, Reduce};
use quadmill_stages::link::records::MirrorRow;
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<MirrorRow>, out: &mut Out) -> Result<()> {
        let Some(MirrorRow::Seed { .. }) = rows.next_record()? else { return Ok(()) };
        while let Some(MirrorRow::Probe { example, .. }) = rows.next_record()? {
            out.lessons.push(&example)?;
        }
        Ok(())
    }
}
