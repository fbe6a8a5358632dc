use quadmill_stages::report::jobs::sections::{Out, Reduce};
use quadmill_stages::report::{Row, SectionEntry, TopRows};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, entries: &mut Group<SectionEntry>, out: &mut Out) -> Result<()> {
        let mut top = TopRows::default();
        while let Some(entry) = entries.next_record()? {
            top.add_entry(entry)?;
        }
        for (size, count) in std::mem::take(&mut top.sets_by_size) {
            top.add("sizes", Row { key: vec![size.to_string()], weight: count, count, ..Row::default() });
        }
        top.take().try_for_each(|section| out.sections.push_value(&section))
    }
}
