use quadmill_rdf::pairs::{self, Pair, Purpose, Relation};
use quadmill_stages::verdicts::Verdict;
use quadmill_stages::verdicts::jobs::read::{Map, MapOut};
use quadmill_streaming::whole::WholeFile;
use quadmill_streaming::{Error, ErrorKind, Origin, Result};

/// A header or a prefix bears on all later lines, so each file comes whole.
#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn lines(&mut self, _: Origin, _: &[u8], _: &mut MapOut) -> Result<()> {
        Err(Error::new(ErrorKind::Setup, "this job reads whole files, and no lines"))
    }

    fn whole(&mut self, WholeFile { file, text, .. }: WholeFile, out: &mut MapOut) -> Result<()> {
        let mut bytes = Vec::new();
        text.read_to_end(&mut bytes).map_err(|cause| file.unreadable(&cause))?;
        let contents = pairs::read(&bytes, &file.name, Purpose::Verdicts)
            .map_err(|fault| Error::new(ErrorKind::Input, format!("{}, {fault}", file.path)))?;
        out.counters.passed_over += contents.passed_over;
        for Pair { terms: [a, b], relation, line } in &contents.pairs {
            if matches!(relation, Relation::Open | Relation::Other) {
                out.counters.passed_over += 1;
                continue;
            }
            let (file, is_same) = (file.name.as_bytes(), *relation == Relation::Same);
            out.shuffle.push(&Verdict { file, line: *line, a: a.min(b), b: a.max(b), is_same })?;
        }
        Ok(())
    }
}
