use quadmill_stages::components::Edge;
use quadmill_stages::identity::claims::{Claim, Role};
use quadmill_stages::identity::evidence::Details;
use quadmill_stages::identity::jobs::groups::{Out, Reduce, Setup};
use quadmill_stages::statement::Statement;
use quadmill_stages::string;
use quadmill_streaming::{FromSetup, Group, Id, RecordBuffer, Result};

/// Joins each holder to the first of its very value, and each such first to the first of all. So evidence rests on the
/// merge of two values only where it must. Each buffer has the claims of one holder on one value.
pub struct Reducer {
    skips_evidence: bool,
    /// Why a cardinality applies.
    restriction: RecordBuffer<Claim<'static>>,
    first_of_all: RecordBuffer<Claim<'static>>,
    first_of_value: RecordBuffer<Claim<'static>>,
    current: RecordBuffer<Claim<'static>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let [restriction, first_of_all, first_of_value, current] = Default::default();
        Ok(Self { skips_evidence: setup.skips_evidence, restriction, first_of_all, first_of_value, current })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, claims: &mut Group<Claim>, out: &mut Out) -> Result<()> {
        self.restriction.clear();
        self.first_of_all.clear();
        let mut last = None;
        while let Some(line) = claims.next_encoded()? {
            let claim = line.get()?;
            match (claim.role, self.restriction.is_empty()) {
                (Role::Restricted, true) => self.restriction.push_encoded(line)?,
                (Role::Restricted, false) => {}
                (Role::Limited, true) => break,
                _ => {
                    let holding = [claim.value, claim.holder].map(Id::of);
                    if last.replace(holding).is_some_and(|last| last != holding) {
                        self.close_holder(out)?;
                    }
                    self.current.push_encoded(line)?;
                }
            }
        }
        if last.is_some() { self.close_holder(out) } else { Ok(()) }
    }
}

impl Reducer {
    fn close_holder(&mut self, out: &mut Out) -> Result<()> {
        if self.first_of_all.is_empty() {
            self.first_of_all.copy_from(&self.current);
            std::mem::swap(&mut self.first_of_value, &mut self.current);
        } else if self.current.first()?.value == self.first_of_value.first()?.value {
            self.join_to(&self.first_of_value, out)?;
        } else {
            self.join_to(&self.first_of_all, out)?;
            std::mem::swap(&mut self.first_of_value, &mut self.current);
        }
        self.current.clear();
        Ok(())
    }

    fn join_to(&self, earlier: &RecordBuffer<Claim<'static>>, out: &mut Out) -> Result<()> {
        let (a, b) = (earlier.first()?, self.current.first()?);
        if a.holder == b.holder {
            return Ok(());
        }
        out.counters.new_merges += u64::from(a.holder_set != b.holder_set);
        out.edges.push(&Edge { a: Id::of(a.holder), b: Id::of(b.holder) })?;
        if self.skips_evidence {
            return Ok(());
        }
        let mut details = Details { statements: self.statements(earlier)?, ..Details::default() };
        if a.role != Role::Linked {
            details.properties = a.each_property().map(string).collect();
            details.group = Some(Details::group_name(Id::of(self.first_of_all.first()?.value), a.criterion));
            details.values = a.values()?;
            if a.term() != b.term() {
                details.values.extend(b.values()?);
            }
        }
        details.write([a.holder, b.holder], a.role.rule(), &mut out.rule_evidence)
    }

    /// The distinct statements by which the current holder is the same as an earlier one.
    fn statements(&self, earlier: &RecordBuffer<Claim<'static>>) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        for claim in [earlier, &self.current, &self.restriction].into_iter().flat_map(RecordBuffer::iter) {
            for line in claim.get()?.statements() {
                let statement = Statement::of_line(line)?;
                if !statements.contains(&statement) {
                    statements.push(statement);
                }
            }
        }
        Ok(statements)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::components::Member;
    use quadmill_stages::identity::jobs::{Groups, Holders, Values};
    use quadmill_stages::schema::Rule;
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::identity::claims::tests::claims_under;
    use crate::testing::{dataset, records, run};

    #[test]
    fn only_the_first_holder_of_a_value_rests_on_the_merge_of_two_values() {
        let quads = "<a:1> <a:id> <a:v> <a:g> .\n<a:2> <a:id> <a:w> <a:g> .\n<a:3> <a:id> <a:w> <a:g> .";
        let claims = &claims_under(Rule::InverseFunctional, "<a:id>", quads).claims;
        let member =
            |(term, set): (&str, &str)| Member { id: Id::of(term.as_bytes()), component: Id::of(set.as_bytes()) };
        let members = &dataset([("<a:v>", "x"), ("<a:w>", "x"), ("<a:2>", "y"), ("<a:3>", "y")].map(member));
        let claims = &run(&Values { claims, placeholder_groups: &Dataset::default(), members }).claims;
        let done = run(&Groups { skips_evidence: false, claims: &run(&Holders { claims, members }).claims });

        let lines = records(&done.rule_evidence).into_iter();
        let lines = lines
            .map(|it| format!("{} {}: {}", string(it.a), string(it.b), it.details.get().unwrap().values.join(" ")));
        assert_eq!(Vec::from_iter(lines), ["<a:1> <a:2>: <a:v> <a:w>", "<a:2> <a:3>: <a:w>"]);
        assert_eq!((done.edges.lines(), done.counters.new_merges), (2, 1));
    }

    #[test]
    fn a_cardinality_merges_only_the_objects_of_a_subject_in_its_class() {
        let quads = "<a:in> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:C> <a:g> .
             <a:in> <a:p> <a:1> <a:g> .\n<a:in> <a:p> <a:2> <a:g> .
             <a:out> <a:p> <a:3> <a:g> .\n<a:out> <a:p> <a:4> <a:g> .";
        let claims = &claims_under(Rule::AtMostOne, "<a:C> <a:p>", quads).claims;
        let edges = run(&Groups { skips_evidence: true, claims }).edges;
        assert_eq!(records(&edges), [Edge { a: Id::of(b"<a:1>"), b: Id::of(b"<a:2>") }]);
    }
}
