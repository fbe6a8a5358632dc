//! Deciding which suspect values are void.

use quadmill_stages::identity::void::{self, Case, Holders, Placeholder, Profile};
use quadmill_streaming::old::{Group, Output, Reducer, Rest, Result, Setup, json};

/// Sends the first literals of a holder to each group that it is a suspect of.
#[derive(Default)]
pub struct Describe {
    /// Predicates and literals, each with a tab after it.
    literals: Vec<u8>,
}

impl Reducer for Describe {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut count, mut last) = (0, 0);
        self.literals.clear();
        while let Some(profile) = group.next_record()? {
            match profile {
                Profile::Literal { predicate, literal, .. } if count < void::MOST_LITERALS => {
                    let start = self.literals.len();
                    self.literals.extend([predicate, b"\t", literal, b"\t"].into_iter().flatten());
                    if self.literals[last..start] == self.literals[start..] {
                        self.literals.truncate(start);
                    } else {
                        (count, last) = (count + 1, start);
                    }
                }
                Profile::Suspect { group, .. } if count > 0 => {
                    out.emit(&Case::Holder { group, literals: Rest(&self.literals[..self.literals.len() - 1]) })?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Writes the values that are on the list, and those whose holders disagree.
pub struct Decide {
    fewest_holders: u32,
}

impl Reducer for Decide {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { fewest_holders: setup.params::<Option<u32>>()?.unwrap_or(void::FEWEST_HOLDERS) })
    }

    fn reduce(&mut self, cases: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Case::Charge { group, json }) = cases.next_record()? else { return Ok(()) };
        let (mut value, mut holders): (Placeholder, _) = (json::parse(json)?, Holders::default());
        while let Some(Case::Holder { literals, .. }) = cases.next_record()? {
            let mut fields = literals.fields();
            let statements = std::iter::from_fn(|| Some([fields.next()?, fields.next()?]));
            // They agree on the value itself, of course.
            holders.add(statements.filter(|[_, literal]| *literal != value.value.as_bytes()));
        }
        if value.detected {
            let Some(reason) = holders.disagreement(self.fewest_holders) else { return Ok(()) };
            value.reason = reason;
        }
        out.emit_to(void::GROUPS, &group)?;
        out.emit_json(void::VALUES, &value)
    }
}
