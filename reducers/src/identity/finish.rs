use quadmill_stages::identity::fixpoint::{Fixpoint, MergeReason};
use quadmill_stages::identity::jobs::finish::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, reasons: &mut Group<MergeReason>, out: &mut Out) -> Result<()> {
        let mut fixpoint = Fixpoint::default();
        while let Some(reason) = reasons.next_record()? {
            match reason {
                MergeReason::Edge { edge } => fixpoint.add_edge(edge.get()?),
                MergeReason::Claim { claim } => fixpoint.add_claim(claim),
            }
        }
        fixpoint.members().try_for_each(|member| out.members.push(&member))
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::components::Edge;
    use quadmill_stages::identity::jobs::Finish;
    use quadmill_stages::schema::Rule;
    use quadmill_streaming::{Dataset, Id};

    use crate::identity::claims::tests::claims_under;
    use crate::testing::{dataset, records, run};

    #[test]
    fn one_merge_leads_to_the_next() {
        let quads = "<a:ada> <a:mother> <a:m1> <a:g> .\n<a:m1> <a:mother> <a:g1> <a:g> .
             <b:ada> <a:mother> <a:m2> <a:g> .\n<a:m2> <a:mother> <a:g2> <a:g> .
             <a:bo> <a:mother> <a:m3> <a:g> .";
        let claims = &claims_under(Rule::Functional, "<a:mother>", quads).claims;
        let edges = &dataset([Edge { a: Id::of(b"<a:ada>"), b: Id::of(b"<b:ada>") }]);
        let members = records(&run(&Finish { edges, claims, placeholder_groups: &Dataset::default() }).members);
        let set = |term: &[u8]| members.iter().find(|member| member.id == Id::of(term)).unwrap().component;
        assert_eq!(members.len(), 6);
        assert_eq!(set(b"<a:g1>"), set(b"<a:g2>"));
        assert_ne!(set(b"<a:g1>"), set(b"<a:m1>"));
    }
}
