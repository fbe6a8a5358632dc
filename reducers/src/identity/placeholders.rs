use itertools::Itertools;
use quadmill_rdf::value;
use quadmill_stages::identity::jobs::placeholders::{Out, Reduce, Setup};
use quadmill_stages::identity::placeholders::{FEWEST_HOLDERS, Holders, SuspectValue};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    fewest_holders: u32,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { fewest_holders: setup.min_void_holders.unwrap_or(FEWEST_HOLDERS) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<SuspectValue>, out: &mut Out) -> Result<()> {
        let Some(SuspectValue::Candidate { group, placeholder }) = facts.next_record()? else { return Ok(()) };
        let (mut placeholder, mut holders) = (placeholder.get()?, Holders::default());
        let shared = value::canonical(placeholder.value.as_bytes()).into_owned();
        while let Some(SuspectValue::Holder { literals, .. }) = facts.next_record()? {
            let statements = literals.fields().tuples().map(|(predicate, literal)| [predicate, literal]);
            // They agree on the value itself, of course.
            holders.add(statements.filter(|[_, literal]| value::canonical(literal) != shared));
        }
        if placeholder.detected {
            let Some(reason) = holders.disagreement(self.fewest_holders) else { return Ok(()) };
            placeholder.reason = reason;
        }
        out.void_groups.push(&group)?;
        out.void_values.push_value(&placeholder)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::identity::jobs::{Finish, Placeholders, Profiles};
    use quadmill_stages::schema::Rule;
    use quadmill_streaming::Dataset;

    use crate::identity::claims::tests::claims_under;
    use crate::testing::{parse, records, run};

    #[test]
    fn a_value_whose_holders_have_different_names_merges_nobody() {
        let mut quads = String::new();
        for name in ["Ada", "Bo", "Cy", "Di"] {
            quads += &format!(
                "<a:{name}> <a:id> \"crowd\" <a:g> .\n<a:{name}> <a:name> \"{name}\" <a:g> .
                 <b:{name}> <a:id> \"one\" <a:g> .\n<b:{name}> <a:name> \"Ed\" <a:g> .\n"
            );
        }
        let found = claims_under(Rule::InverseFunctional, "<a:id>", &quads);
        let (holders, quads) = (&found.suspects, &parse(&quads));
        let profiles = run(&Profiles { blacklist: Default::default(), holders, quads, suspects: Some(holders) });
        let done = run(&Placeholders { min_void_holders: Some(4), cases: &found.cases.and(&profiles.cases) });
        let [placeholder] = records(&done.void_values)[..] else { panic!("not one placeholder") };
        let placeholder = placeholder.get().unwrap();
        assert_eq!(placeholder.value, "\"crowd\"");
        assert_eq!(placeholder.reason, "of 4 holders with a name, at most 1 agree on it");

        let merged =
            run(&Finish { edges: &Dataset::default(), claims: &found.claims, placeholder_groups: &done.void_groups });
        assert_eq!(merged.members.lines(), 4);
    }
}
