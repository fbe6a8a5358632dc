//! From numbered parts and contradictions back to terms and statements.

use std::cmp::Reverse;

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_stages::disambiguate::{Clusters, ConflictSide, Contradiction, MOST_LISTED, MergeConstraints, Split};
use quadmill_stages::schema::Rule;
use quadmill_stages::statement::Statement;
use quadmill_stages::string;
use quadmill_streaming::{Record, RecordType, Result, Spool, records};

records! {
    /// What a member's value under a constraint rests on. Where that is a class, the class tells the rule.
    pub struct Witness<'a> { rule: Option<Rule>, property: &'a [u8], statement: &'a [u8] }
}

pub struct Report<'t> {
    /// For each member, the one that stands for its part.
    parts: Vec<u32>,
    /// For each of those, the size of the part.
    sizes: Vec<u32>,
    conflicts: Vec<[ConflictSide<'t>; 2]>,
}

impl<'t> Report<'t> {
    pub fn new(mut clusters: Clusters<'t>, size: usize) -> Self {
        let (parts, mut sizes) = (Vec::from_iter((0..size as u32).map(|member| clusters.part(member))), vec![0; size]);
        parts.iter().for_each(|&part| sizes[part as usize] += 1);
        Self { parts, sizes, conflicts: clusters.contradictions() }
    }

    /// The part of a member, unless it is alone.
    pub fn part_with_others(&self, member: usize) -> Option<usize> {
        Some(self.parts[member] as usize).filter(|&part| self.sizes[part] > 1)
    }

    /// Lists the parts and the contradictions, and empties the spools. Gives the number of parts.
    pub fn fill(
        mut self,
        split: &mut Split,
        constraints: &MergeConstraints,
        terms: &mut Spool<&[u8]>,
        witnesses: &mut Spool<Witness>,
    ) -> Result<usize> {
        let mut parts = self.parts.iter().copied().unique().collect_vec();
        parts.sort_by_key(|&part| Reverse(self.sizes[part as usize]));
        let largest = parts.first().map_or(0, |&part| self.sizes[part as usize] as usize);
        split.truncated = [parts.len(), largest, self.conflicts.len()].iter().any(|&count| count > MOST_LISTED);
        self.conflicts.truncate(MOST_LISTED);

        let places: HashMap<u32, usize> = parts.iter().copied().zip(0..MOST_LISTED).collect();
        split.parts = vec![Vec::new(); places.len()];
        let names = pick(terms, self.conflicts.iter().flatten().map(|side| side.member), |member, term| {
            let part = places.get(&self.parts[member as usize]).map(|&place| &mut split.parts[place]);
            if let Some(part) = part.filter(|part| part.len() < MOST_LISTED) {
                part.push(string(term));
            }
        })?;
        let witnesses = pick(witnesses, self.conflicts.iter().flatten().map(|side| side.witness), |_, _| {})?;
        for sides in &self.conflicts {
            let [a, b] = sides.map(|side| string(&names[&side.member]));
            let mut found = Contradiction { rule: Rule::Different, a, b, terms: Vec::new(), statements: Vec::new() };
            for side in sides {
                let witness = Witness::decode(&witnesses[&side.witness])?;
                found.rule = witness.rule.or(side.by_class.map(|class| class.rule)).unwrap_or(found.rule);
                let term = side.by_class.map_or(witness.property, |class| constraints.rules.text(class.term));
                found.terms.extend((!term.is_empty()).then(|| string(term)));
                found.statements.push(Statement::of_line(witness.statement)?);
            }
            found.terms.dedup();
            found.statements.dedup();
            split.contradictions.push(found);
        }
        Ok(parts.len())
    }
}

/// Empties a spool past `visit`, and keeps the lines of these numbers.
fn pick<R: RecordType>(
    spool: &mut Spool<R>,
    wanted: impl Iterator<Item = u32>,
    mut visit: impl FnMut(u32, R::Of<'_>),
) -> Result<HashMap<u32, Vec<u8>>> {
    let (mut picked, mut number): (HashMap<_, _>, _) = (wanted.map(|number| (number, Vec::new())).collect(), 0);
    spool.drain(|record| {
        if let Some(line) = picked.get_mut(&number) {
            record.encode(line);
        }
        visit(number, record);
        number += 1;
        Ok(())
    })?;
    Ok(picked)
}
