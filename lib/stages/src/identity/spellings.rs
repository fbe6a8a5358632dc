//! IRIs that differ only in their percent-encoding, and so are one identifier.

use quadmill_rdf::term;
use quadmill_streaming::dictionary::Dictionary;
use quadmill_streaming::{Id, Result, records};

use super::Grounds;

records! {
    /// An IRI as the crawl has it, and what stands for its [decoded](quadmill_rdf::value::decoded_iri) form.
    pub struct Spelling<'a> { #[group] decoded: Id, #[sort] iri: &'a [u8] }
}

/// Calls `visit` once with each IRI that `is_wanted`, and that a quad of the block uses as an identifier.
pub fn for_each_identifier<'a>(
    block: &Dictionary<'a>,
    grounds: &Grounds,
    is_wanted: impl Fn(&[u8]) -> bool,
    mut visit: impl FnMut(&'a [u8]) -> Result<()>,
) -> Result<()> {
    let mut is_due = Vec::from_iter(block.terms.iter().map(|iri| term::is_iri(iri) && is_wanted(iri)));
    for &numbers @ [subject, _, object, _] in &block.records {
        for end in [subject, object] {
            if is_due[end as usize] && grounds.admits(&block.record(numbers)?) {
                is_due[end as usize] = false;
                visit(block.term(end))?;
            }
        }
    }
    Ok(())
}
