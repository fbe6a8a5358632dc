use quadmill_rdf::{Quad, term};
use quadmill_stages::concur::jobs::classes::{Map, MapOut};
use quadmill_stages::concur::{self, ClassPart};
use quadmill_streaming::{Id, Result, Seen};

/// The digits of an identifier that make one of 4,096 buckets.
const BUCKET_DIGITS: usize = 2;

#[derive(Clone, Default)]
pub struct Mapper {
    predicates: Seen,
}

impl Map for Mapper {
    /// Makes the subject a member of the object's class, and the object one of the subject's.
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        if !concur::counts(&quad) {
            return Ok(());
        }
        let [subject, predicate, object] = [quad.subject, quad.predicate, quad.object].map(Id::of);
        if self.predicates.is_new(predicate) {
            let bucket = &predicate.spelling()[..BUCKET_DIGITS];
            out.shuffle.push(&ClassPart::Name { bucket, predicate: quad.predicate })?;
        }
        let mut literal = [b'"'; 1 + Id::LEN];
        literal[1..].copy_from_slice(&object.spelling());
        let as_member = if term::is_value(quad.object) { &literal } else { quad.object };
        for (value, is_subject, member) in [(object, false, quad.subject), (subject, true, as_member)] {
            let bucket = &value.spelling()[..BUCKET_DIGITS];
            out.shuffle.push(&ClassPart::Member { bucket, value, is_subject, predicate, member })?;
        }
        Ok(())
    }
}
