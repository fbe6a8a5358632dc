//! Merging the holders of one value: in a round, with its evidence, or to the fixpoint in one task.

use quadmill_stages::components::Edge;
use quadmill_stages::identity::claims::{self, Claim, Role};
use quadmill_stages::identity::evidence::Details;
use quadmill_stages::identity::fixpoint::Fixpoint;
use quadmill_stages::statement::Statement;
use quadmill_stages::string;
use quadmill_streaming::old::{Group, Id, Output, Record, Reducer, Result, Setup, json, lines};

/// The claims of one holder on one value.
#[derive(Clone, Default)]
struct Side(Vec<u8>);

impl Side {
    fn claims(&self) -> impl Iterator<Item = Result<Claim<'_>>> {
        lines::records(&self.0).map(Claim::decode)
    }

    fn first(&self) -> Result<Claim<'_>> {
        Claim::decode(lines::split_first(&self.0).0)
    }

    fn add(&mut self, line: &[u8]) {
        self.0.extend([line, b"\n"].into_iter().flatten());
    }
}

/// Ties each holder to the first of its very value, and each such first to the first of all. So evidence rests on the
/// merge of two values only where it must.
#[derive(Default)]
pub struct Tie {
    /// The parameter: whether the round needs only the edges.
    skips_evidence: bool,
    /// Why a cardinality applies.
    restriction: Side,
    first_of_all: Side,
    first_of_value: Side,
    current: Side,
}

impl Tie {
    fn close_side(&mut self, out: &mut Output<'_>) -> Result<()> {
        if self.first_of_all.0.is_empty() {
            self.first_of_all.0.clone_from(&self.current.0);
        } else if self.current.first()?.value == self.first_of_value.first()?.value {
            return self.write(&self.first_of_value, out).map(|()| self.current.0.clear());
        } else {
            self.write(&self.first_of_all, out)?;
        }
        std::mem::swap(&mut self.first_of_value, &mut self.current);
        self.current.0.clear();
        Ok(())
    }

    fn write(&self, earlier: &Side, out: &mut Output<'_>) -> Result<()> {
        let (a, b) = (earlier.first()?, self.current.first()?);
        if a.holder == b.holder {
            return Ok(());
        }
        if a.holder_set != b.holder_set {
            out.count(claims::NEWS, 1);
        }
        out.emit_to(claims::EDGES, &Edge { a: Id::of(a.holder), b: Id::of(b.holder) })?;
        if self.skips_evidence {
            return Ok(());
        }
        let mut details = Details::default();
        for claim in [earlier, &self.current, &self.restriction].into_iter().flat_map(Side::claims) {
            for statement in claim?.statements.fields().map(Statement::of_line) {
                let statement = Some(statement?).filter(|statement| !details.statements.contains(statement));
                details.statements.extend(statement);
            }
        }
        if a.role != Role::Linked {
            details.properties = a.properties.split(|&byte| byte == b' ').map(string).collect();
            details.group = Some(Details::group_name(Id::of(self.first_of_all.first()?.value), a.topic));
            for value in [a.value, b.value].into_iter().take(if a.value == b.value { 1 } else { 2 }) {
                details.values.extend(if a.role == Role::Key { json::parse(value)? } else { vec![string(value)] });
            }
        }
        details.emit([a.holder, b.holder], a.role.rule(), claims::EVIDENCE, out)
    }
}

impl Reducer for Tie {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { skips_evidence: setup.params()?, ..Self::default() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        self.restriction.0.clear();
        self.first_of_all.0.clear();
        let mut last = None;
        while let Some(line) = group.next_record::<&[u8]>()? {
            let claim = Claim::decode(line)?;
            match (claim.role, self.restriction.0.is_empty()) {
                (Role::Restricted, true) => self.restriction.add(line),
                (Role::Restricted, false) => {}
                (Role::Limited, true) => break,
                _ => {
                    let side = [claim.value, claim.holder].map(Id::of);
                    if last.replace(side).is_some_and(|last| last != side) {
                        self.close_side(out)?;
                    }
                    self.current.add(line);
                }
            }
        }
        if last.is_some() { self.close_side(out) } else { Ok(()) }
    }
}

/// Takes all edges and claims, and gives each member its set.
pub struct Finish;

impl Reducer for Finish {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut fixpoint = Fixpoint::default();
        while let Some(line) = group.next_record::<&[u8]>()? {
            if line.len() <= 2 * Id::LEN + 1 {
                fixpoint.add_edge(Edge::decode(line)?);
            } else {
                fixpoint.add_claim(&Claim::decode(line)?);
            }
        }
        fixpoint.members().try_for_each(|member| out.emit(&member))
    }
}
