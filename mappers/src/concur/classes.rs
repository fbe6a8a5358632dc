use quadmill_rdf::{Quad, term};
use quadmill_stages::concur::jobs::classes::{Map, MapOut};
use quadmill_stages::concur::{self, ClassPart};
use quadmill_streaming::{Id, Records, Result, Seen};

/// The digits of an identifier that make one of 4,096 buckets.
const BUCKET_DIGITS: usize = 2;

#[derive(Clone, Default)]
pub struct Mapper {
    predicates: Seen,
}

impl Map for Mapper {
    /// Makes the subject a member of the object's class, and the object one of the subject's.
    fn quads(&mut self, quads: Records<Quad>, out: &mut MapOut) -> Result<()> {
        let block = quads.dictionary()?;
        let mut ids = block.memo(|term| {
            let id = Id::of(term);
            (id, id.spelling())
        });
        for &numbers @ [subject, predicate, object, _] in &block.records {
            let quad = block.record(numbers)?;
            if !concur::counts(&quad) {
                continue;
            }
            let [subject, (predicate, spelling), object] = [subject, predicate, object].map(|term| ids.of(term));
            if self.predicates.is_new(predicate) {
                out.shuffle.push(&ClassPart::Name { bucket: &spelling[..BUCKET_DIGITS], predicate: quad.predicate })?;
            }
            let mut literal = [b'"'; 1 + Id::LEN];
            literal[1..].copy_from_slice(&object.1);
            let as_member = if term::is_value(quad.object) { &literal } else { quad.object };
            for ((value, spelling), is_subject, member) in [(object, false, quad.subject), (subject, true, as_member)] {
                let bucket = &spelling[..BUCKET_DIGITS];
                out.shuffle.push(&ClassPart::Member { bucket, value, is_subject, predicate, member })?;
            }
        }
        Ok(())
    }
}
