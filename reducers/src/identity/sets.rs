use quadmill_stages::identity::jobs::sets::{Out, Reduce, Setup};
use quadmill_stages::identity::{self, Identity, SetCounts, Usage};
use quadmill_streaming::{FromSetup, Group, Result, Scratch, Spool, Writer};

/// A member and its weight.
#[derive(Default)]
struct Candidate {
    member: Vec<u8>,
    weight: u64,
}

impl Candidate {
    fn preference(&self) -> impl Ord {
        identity::preference(&self.member, self.weight)
    }
}

/// Weighs the members of a set one after another, and then writes each with the best.
pub struct Reducer {
    current: Candidate,
    best: Candidate,
    members: Spool<&'static [u8]>,
    size: u64,
}

impl Reducer {
    pub fn new(scratch: &Scratch) -> Self {
        Self { current: Candidate::default(), best: Candidate::default(), members: Spool::new(scratch), size: 0 }
    }

    pub fn choose(
        &mut self,
        uses: &mut Group<Usage>,
        out: &mut Writer<Identity>,
        counts: &mut SetCounts,
    ) -> Result<()> {
        let mut last_witness = None;
        self.size = 0;
        while let Some(Usage { member, witness, weight, .. }) = uses.next_record()? {
            if member != self.current.member {
                self.close_member()?;
                self.current.member.extend_from_slice(member);
                self.current.weight = weight;
            } else if witness != last_witness {
                self.current.weight = self.current.weight.saturating_add(weight);
            }
            last_witness = witness;
        }
        self.close_member()?;
        counts.sets += 1;
        counts.large_sets += u64::from(self.size >= identity::LARGE_SET);
        self.members.drain(|term| out.push(&Identity { term, pivot: &self.best.member }))
    }

    fn close_member(&mut self) -> Result<()> {
        if self.current.member.is_empty() {
            return Ok(());
        }
        self.members.push(&&self.current.member[..])?;
        self.size += 1;
        if self.size == 1 || self.current.preference() > self.best.preference() {
            std::mem::swap(&mut self.current, &mut self.best);
        }
        self.current.member.clear();
        Ok(())
    }
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self::new(&setup.scratch))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, uses: &mut Group<Usage>, out: &mut Out) -> Result<()> {
        self.choose(uses, &mut out.identity_sets, &mut out.counters.counts)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::components::Member;
    use quadmill_stages::identity::Pivot;
    use quadmill_stages::identity::jobs::{Pivots, Sets, Usages};
    use quadmill_streaming::{Dataset, Id};

    use crate::testing::{dataset, parse, run, text};

    #[test]
    fn each_kind_of_pivot_chooses_by_its_own_weight_with_a_table_or_a_join() {
        let quads = &parse(
            "<a:first> <a:p> <a:former> <a:g> .
             <a:often> <a:p> <a:often> <a:g> .\n<a:often> <a:q> \"1\" <a:g> .
             <a:wide> <a:p> \"1\" <a:g> .\n<a:other> <a:p> <a:wide> <a:h> .
             <a:ranked> <a:p> \"1\" <a:top> .",
        );
        let terms = ["<a:first>", "<a:former>", "<a:often>", "<a:ranked>", "<a:wide>"];
        let members = &dataset(terms.map(|term| Member { id: Id::of(term.as_bytes()), component: Id::default() }));
        let (ranks, ranked_quads) = (&parse("<a:g>\t0.125\n<a:h>\t0.125\n<a:top>\t0.75"), &Dataset::default());
        for (pivot, former, chosen) in [
            (Pivot::Lexical, "", "<a:first>"),
            (Pivot::Stable, "<a:gone>\t<a:former>", "<a:former>"),
            (Pivot::Occurrences, "", "<a:often>"),
            (Pivot::Rank, "", "<a:ranked>"),
            (Pivot::Sources, "", "<a:wide>"),
        ] {
            let (former_members, expected) = (&parse(former), terms.map(|term| format!("{term}\t{chosen}")));
            let sets = run(&Sets { pivot, quads, ranked_quads, former_members, members, ranks });
            assert_eq!(text(&sets.identity_sets), expected);
            let usages = &run(&Usages { pivot, quads, ranked_quads, former_members, members, ranks }).usages;
            assert_eq!(text(&run(&Pivots { usages }).identity_sets), expected);
        }
    }
}
