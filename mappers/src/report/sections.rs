use quadmill_stages::report::jobs::sections::{Map, MapOut};
use quadmill_stages::report::{Section, SectionEntry, TopRows};
use quadmill_streaming::{Json, Result};

/// Does for its own rows what the reducer does for all, so that few reach it.
#[derive(Clone, Default)]
pub struct Mapper(TopRows);

impl Map for Mapper {
    fn rows(&mut self, entry: SectionEntry, _: &mut MapOut) -> Result<()> {
        self.0.add_entry(entry)
    }

    fn finish(&mut self, out: &mut MapOut) -> Result<()> {
        for Section { section, rows } in self.0.take() {
            for row in &rows {
                out.shuffle.push(&SectionEntry::Row { section: section.as_bytes(), row: Json::of(row)?.field() })?;
            }
        }
        let mut sets = std::mem::take(&mut self.0.sets_by_size).into_iter();
        sets.try_for_each(|(size, count)| out.shuffle.push(&SectionEntry::Sets { size, count }))
    }
}
