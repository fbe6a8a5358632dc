use quadmill_rdf::value;
use quadmill_stages::components::Edge;
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::evidence::Details;
use quadmill_stages::identity::jobs::spellings::{Out, Reduce};
use quadmill_stages::identity::spellings::Spelling;
use quadmill_stages::string;
use quadmill_streaming::{Group, Id, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, spellings: &mut Group<Spelling>, out: &mut Out) -> Result<()> {
        let Some(first) = spellings.next_record()?.map(|spelling| spelling.iri.to_owned()) else { return Ok(()) };
        let (a, mut last) = (Id::of(&first), Id::of(&first));
        while let Some(Spelling { iri, .. }) = spellings.next_record()? {
            let b = Id::of(iri);
            if std::mem::replace(&mut last, b) != b {
                out.spelling_edges.push(&Edge { a, b })?;
                let details = Details { values: vec![string(&value::decoded_iri(iri))], ..Details::default() };
                details.write([&first, iri], MergeRule::Spelling, &mut out.spelling_evidence)?;
            }
        }
        Ok(())
    }
}
