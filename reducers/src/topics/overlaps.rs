use quadmill_stages::topics::jobs::overlaps::{Out, Reduce};
use quadmill_stages::topics::{InstanceMixture, Occurrence};
use quadmill_streaming::{Group, Id, Packed, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, occurrences: &mut Group<Occurrence>, out: &mut Out) -> Result<()> {
        let (mut type_sets, mut last) = (Vec::<(Id, u64)>::new(), None);
        while let Some(Occurrence { type_set, instance, kind, .. }) = occurrences.next_record()? {
            match type_sets.last_mut() {
                // Two components with the same entities are one instance.
                _ if last.replace((instance, kind)) == Some((instance, kind)) => {}
                Some((known, instances)) if *known == type_set => *instances += 1,
                _ => type_sets.push((type_set, 1)),
            }
        }
        let Some((_, kind)) = last.filter(|_| !matches!(type_sets[..], [(_, 1)])) else { return Ok(()) };
        let (entity, type_sets) = (occurrences.key()?, Packed::of(&type_sets)?);
        out.overlaps.push(&InstanceMixture::Overlap { entity, kind, type_sets: type_sets.field() })
    }
}
