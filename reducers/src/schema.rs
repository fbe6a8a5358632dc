//! Deciding the axioms of each source.

use std::ops::ControlFlow;

use quadmill_stages::schema::{self, Claim, Compounds, Judge, Params, Part, Statement, Verdict};
use quadmill_streaming::old::{Group, Id, Output, Record, Reducer, Result, Setup, lines};

/// Axioms of one triple pass straight through. The parts of the others are held, up to `schema.max_statements`.
pub struct Decide {
    params: Params,
    held: Vec<u8>,
}

impl Reducer for Decide {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { params: setup.params()?, held: Vec::new() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut judge, mut last, mut count, mut needs_lists) = (None, Id::default(), 0, false);
        let limit = self.params.max_statements;
        self.held.clear();
        while let Some(statement) = group.next_record::<Statement<'_>>()? {
            let judge = judge.get_or_insert_with(|| Judge::new(&self.params, &statement));
            let id = statement.triple().id();
            if std::mem::replace(&mut last, id) == id {
                continue;
            }
            if statement.part == Part::Whole as u32 {
                schema::simple_claims(statement).try_for_each(|claim| decide(judge, &claim, out))?;
                continue;
            }
            // The lists of a source without such an axiom are data, of any size.
            if statement.part == Part::Cell as u32 && !needs_lists {
                break;
            }
            (count, needs_lists) = (count + 1, needs_lists || Compounds::need_lists(&statement));
            if count > limit {
                return write(&judge.oversized(limit), out);
            }
            Statement { source: b"", ..statement }.encode(&mut self.held);
            self.held.push(b'\n');
        }
        let Some(judge) = judge else { return Ok(()) };
        let compounds = Compounds::new(lines::records(&self.held).map(Statement::decode).collect::<Result<_>>()?);
        // Axioms can share a list, so together they can have many more triples than the source.
        let mut used = 0;
        let ending = compounds.claims(&mut |claim| {
            used += claim.size();
            match (used <= limit).then(|| decide(&judge, &claim, out)) {
                Some(Ok(())) => ControlFlow::Continue(()),
                Some(failure) => ControlFlow::Break(failure),
                None => ControlFlow::Break(write(&judge.oversized(limit), out)),
            }
        });
        ending.break_value().unwrap_or(Ok(()))
    }
}

fn decide(judge: &Judge, claim: &Claim<'_>, out: &mut Output<'_>) -> Result<()> {
    judge.decide(claim).iter().try_for_each(|verdict| write(verdict, out))
}

fn write(verdict: &Verdict, out: &mut Output<'_>) -> Result<()> {
    verdict.refusal.inspect(|refusal| out.count(refusal.counter(), 1));
    out.emit_json(schema::VERDICTS, verdict)?;
    verdict.axiom_line()?.map_or(Ok(()), |line| out.emit_to(schema::AXIOMS_CHANNEL, &&line[..]))
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
