use foldhash::HashMap;
use quadmill_stages::clean::jobs::preferred::{Out, Reduce};
use quadmill_stages::clean::{Offer, Replacement, replacement_key};
use quadmill_stages::rank::Rank;
use quadmill_streaming::{Group, Id, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    /// The terms of the most preferred vocabularies come first, so a replacement that is replaced itself is known by then.
    fn reduce(&mut self, offers: &mut Group<Offer>, out: &mut Out) -> Result<()> {
        let (mut replaced, mut last) = (HashMap::<Id, (Vec<u8>, Rank)>::default(), None);
        while let Some(Offer { place, term, role, confidence, preferred, .. }) = offers.next_record()? {
            let key = |term| replacement_key(role, term);
            if last.replace(key(term)) == Some(key(term)) {
                continue;
            }
            let (preferred, confidence) = match replaced.get(&key(preferred)) {
                Some((further, weakest)) => (further.clone(), confidence.min(*weakest)),
                None => (preferred.to_vec(), confidence),
            };
            out.replacements.push(&Replacement { term, preferred: &preferred, role, confidence })?;
            if place != u32::MAX {
                replaced.insert(key(term), (preferred, confidence));
            }
        }
        Ok(())
    }
}
