use std::sync::Arc;

use quadmill_stages::disambiguate::jobs::suspect::{Out, Reduce, Setup};
use quadmill_stages::disambiguate::{Contest, MergeConstraints, Trait, Value};
use quadmill_streaming::{FromSetup, Group, Id, Result};

pub struct Reducer(Arc<MergeConstraints>);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        MergeConstraints::load(&setup.axioms).map(Self)
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, traits: &mut Group<Trait>, out: &mut Out) -> Result<()> {
        if self.is_suspect(traits)? { out.suspect_sets.push(&traits.key()?) } else { Ok(()) }
    }
}

impl Reducer {
    fn is_suspect(&self, traits: &mut Group<Trait>) -> Result<bool> {
        let (mut classes, mut first_with_class, mut two_have_classes) = (Vec::new(), None, false);
        let (mut last_constraint, mut first_with_value, mut contest) = (None, Id::default(), Contest::default());
        while let Some(found) = traits.next_record()? {
            match found {
                Trait::InClass { class, member, .. } => {
                    if classes.last() != Some(&class) {
                        classes.push(class);
                    }
                    two_have_classes |= *first_with_class.get_or_insert(member) != member;
                }
                Trait::Value { constraint, member, meaning, text, .. } => {
                    if last_constraint.replace(constraint) != Some(constraint) {
                        (first_with_value, contest) = (member, Contest::default());
                    }
                    contest.add(Value { meaning, text });
                    if contest.is_open() && member != first_with_value {
                        return Ok(true);
                    }
                }
                _ => {}
            }
        }
        Ok(two_have_classes && !Contest::among_classes(&self.0, &classes).is_empty())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::disambiguate::jobs::{Neighbours, Sift, Suspect, Traits};
    use quadmill_stages::schema::Rule;
    use quadmill_streaming::Dataset;

    use crate::testing::{axiom, parse, run, text};

    /// The members of the suspect ones among the sets {a, b} and {x, y}.
    fn suspects(rule: Rule, terms: &str, quads: &str) -> Vec<String> {
        let sets = &parse("<a:a>\t<a:a>\n<a:b>\t<a:a>\n<a:x>\t<a:x>\n<a:y>\t<a:x>");
        let (quads, axioms, evidence) = (&parse(quads), &axiom(rule, terms), &Dataset::default());
        let blacklist = Default::default();
        let found =
            run(&Traits { in_full: false, blacklist, quads, list_axioms: axioms, evidence, axioms, members: sets });
        let traits = &found.traits.and(&run(&Neighbours { pending: &found.pending, sets }).traits);
        let sifted = run(&Sift { sets, suspect_sets: &run(&Suspect { traits, axioms }).suspect_sets });
        text(&sifted.suspect).iter().map(|line| line[3..4].to_owned()).collect()
    }

    #[test]
    fn values_must_differ_in_more_than_case_and_between_two_members() {
        let quads = "<a:a> <a:p> \"1\" <a:g> .\n<a:b> <a:p> \"2\" <a:g> .
             <a:x> <a:p> \"one\" <a:g> .\n<a:y> <a:p> \"ONE\" <a:g> .";
        assert_eq!(suspects(Rule::Functional, "<a:p>", quads), ["a", "b"]);
        assert!(suspects(Rule::Functional, "<a:p>", "<a:a> <a:p> \"1\" <a:g> .\n<a:a> <a:p> \"2\" <a:g> .").is_empty());
    }

    #[test]
    fn an_asymmetric_property_may_not_hold_both_ways_between_two_sets() {
        let both_ways = "<a:a> <a:p> <a:x> <a:g> .\n<a:y> <a:p> <a:b> <a:g> .";
        assert_eq!(suspects(Rule::Asymmetric, "<a:p>", both_ways), ["a", "b", "x", "y"]);
        let through = "<a:a> <a:p> <a:x> <a:g> .\n<a:y> <a:p> <a:other> <a:g> .";
        assert!(suspects(Rule::Asymmetric, "<a:p>", through).is_empty());
    }
}
