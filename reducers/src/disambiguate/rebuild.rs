mod report;

use std::sync::Arc;

use quadmill_stages::components::{Edge, Member, UnionFind};
use quadmill_stages::disambiguate::jobs::rebuild::{Out, Reduce, Setup};
use quadmill_stages::disambiguate::{
    Clusters, ContestedValues, MergeConstraints, PairStrengths, Settings, Split, Trait, Value,
};
use quadmill_stages::string;
use quadmill_streaming::{FromSetup, Group, Id, IdIndex, Result, Spool};

use self::report::{Report, Witness};

/// Texts wait in spools, where they have the numbers of their members and witnesses.
pub struct Reducer {
    max_set: u64,
    constraints: Arc<MergeConstraints>,
    terms: Spool<&'static [u8]>,
    witnesses: Spool<Witness<'static>>,
}

/// What the traits of a set say, over numbered members.
struct SetFacts<'t> {
    members: IdIndex,
    /// What verdicts say is the same.
    same: Vec<Edge>,
    values: ContestedValues<'t>,
    strengths: PairStrengths,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(Setup { max_set, axioms, scratch }: &Setup) -> Result<Self> {
        let (max_set, constraints) =
            (max_set.unwrap_or(Settings::default().max_set).into(), MergeConstraints::load(axioms)?);
        Ok(Self { max_set, constraints, terms: Spool::new(scratch), witnesses: Spool::new(scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, traits: &mut Group<Trait>, out: &mut Out) -> Result<()> {
        let mut split = Split { set: String::new(), size: 0, contradictions: vec![], parts: vec![], truncated: false };
        let SetFacts { members, same, values, strengths } = self.read(traits, &mut split)?;
        if split.size > self.max_set {
            self.terms.drain(|_| Ok(()))?;
            return dissolve(split, &same, out);
        }
        let same = Vec::from_iter(same.iter().filter_map(|edge| Some([members.get(edge.a)?, members.get(edge.b)?])));
        let members = members.ids();
        let clusters = Clusters::new(members.len(), &self.constraints, values, strengths, &same);
        let report = Report::new(clusters, members.len());
        for (member, &id) in members.iter().enumerate() {
            if let Some(part) = report.part_with_others(member) {
                out.members.push(&Member { id, component: members[part] })?;
            }
        }
        let parts = report.fill(&mut split, &self.constraints, &mut self.terms, &mut self.witnesses)?;
        if parts == 1 {
            return Ok(());
        }
        out.counters.parts += parts as u64;
        out.splits.push_value(&split)
    }
}

/// Leaves of a set only what verdicts hold together.
fn dissolve(split: Split, same: &[Edge], out: &mut Out) -> Result<()> {
    let (mut held, mut parts) = (UnionFind::with_capacity(same.len()), split.size);
    same.iter().for_each(|&edge| held.add(edge));
    for member in held.members() {
        parts -= u64::from(member.id != member.component);
        out.members.push(&member)?;
    }
    if parts == 1 {
        return Ok(());
    }
    out.counters.dissolved_sets += 1;
    out.counters.parts += parts;
    out.splits.push_value(&Split { truncated: true, ..split })
}

impl Reducer {
    /// Gives `split` its pivot and size. Of a set that is too large it keeps only the verdicts.
    fn read<'t>(&mut self, traits: &mut Group<Trait>, split: &mut Split) -> Result<SetFacts<'t>> {
        let (mut members, mut same, mut witness_count) = (IdIndex::with_capacity(0), Vec::new(), 0);
        let (mut values, mut strengths) = (ContestedValues::default(), PairStrengths::default());
        while let Some(found) = traits.next_record()? {
            let number = |member| members.get(member).unwrap_or_default();
            match found {
                Trait::Member { term, is_pivot, .. } => {
                    split.size += 1;
                    if is_pivot {
                        split.set = string(term);
                    }
                    if split.size <= self.max_set {
                        members.insert(Id::of(term));
                        self.terms.push(&term)?;
                    }
                }
                Trait::Same { a, b, .. } => same.push(Edge { a, b }),
                _ if split.size > self.max_set => {}
                Trait::InClass { class, member, statement, .. } => {
                    if values.add_class(class, number(member), witness_count) {
                        self.witnesses.push(&Witness { rule: None, property: b"", statement })?;
                        witness_count += 1;
                    }
                }
                Trait::Value { constraint, member, meaning, text, precise, rule, property, statement, .. } => {
                    if !precise.is_empty() {
                        values.add_precise(Value { meaning, text }, precise);
                    }
                    if values.add_value(constraint, number(member), Value { meaning, text }, witness_count) {
                        self.witnesses.push(&Witness { rule: Some(rule), property, statement })?;
                        witness_count += 1;
                    }
                }
                Trait::Evidence { group, value, weight, a, b, .. } => {
                    // One end is outside the set if a verdict has overruled the line.
                    let [a, b] = [a, b].map(|end| members.get(end));
                    if let Some(ends) = a.or(b).zip(b.or(a)) {
                        strengths.add_evidence(group, value, weight, ends.into());
                    }
                }
                Trait::Feature { value, is_subject, predicate, member, .. } => {
                    strengths.add_feature((value, is_subject, predicate), number(member));
                }
            }
        }
        Ok(SetFacts { members, same, values, strengths })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::disambiguate::jobs::{Rebuild, Traits, rebuild};
    use quadmill_stages::schema::Rule;

    use crate::testing::{axiom, parse, records, run};

    /// a and c are in disjoint classes, and b is linked one way with a and both ways with c.
    fn rebuild(max_set: u32) -> rebuild::Done {
        let quads = &parse(
            "<a:a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:Cat> <a:g> .
             <a:c> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:Dog> <a:h> .",
        );
        let evidence = &parse("<a:a>\t<a:b>\tsame-as\t{\"weight\":1}\n<a:b>\t<a:c>\tsame-as\t{\"weight\":2}");
        let members = &parse("<a:a>\t<a:b>\n<a:b>\t<a:b>\n<a:c>\t<a:b>");
        let (axioms, blacklist) = (&axiom(Rule::DisjointClasses, "<a:Cat> <a:Dog>"), Default::default());
        let found = run(&Traits { in_full: true, blacklist, quads, list_axioms: axioms, evidence, axioms, members });
        run(&Rebuild { max_set: Some(max_set), members, traits: &found.traits, axioms })
    }

    #[test]
    fn a_set_is_split_at_its_weaker_link() {
        let done = rebuild(3);
        let split = records(&done.splits)[0].get().unwrap();
        assert_eq!(split.parts, [vec!["<a:b>", "<a:c>"], vec!["<a:a>"]]);
        let [found] = &split.contradictions[..] else { panic!("not one contradiction") };
        assert_eq!((found.rule, &*found.a, &*found.b), (Rule::DisjointClasses, "<a:a>", "<a:c>"));
        assert_eq!(found.terms, ["<a:Cat>", "<a:Dog>"]);
        assert_eq!(Vec::from_iter(found.statements.iter().map(|it| &it.source)), ["<a:g>", "<a:h>"]);
        assert_eq!((done.members.lines(), done.counters.parts), (2, 2));
    }

    #[test]
    fn a_set_past_the_limit_is_dissolved() {
        let done = rebuild(2);
        let split = records(&done.splits)[0].get().unwrap();
        assert_eq!((&*split.set, split.size, split.truncated), ("<a:b>", 3, true));
        assert_eq!((done.members.lines(), done.counters.parts, done.counters.dissolved_sets), (0, 3, 1));
    }
}
