//! Finding claims, and bringing together those whose terms are in one set.

use std::sync::Arc;

use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::claims::{self, Claim, Identifiers, Params};
use quadmill_stages::identity::is_same_as;
use quadmill_stages::reason::{Plans, Rules};
use quadmill_stages::statement::for_each_quad;
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, IdMap, Mapper, Output, Record, Result, Setup};

use crate::old::member_entry;

/// Makes the claims that follow from each statement.
#[derive(Clone)]
pub struct Claims {
    grounds: Grounds,
    identifiers: Arc<Identifiers>,
    plans: Plans,
}

impl Mapper for Claims {
    fn new(setup: &Setup) -> Result<Self> {
        let Params { grounds, .. } = setup.params()?;
        let identifiers = Arc::new(Identifiers::new(&Rules::of_job(setup)?, &grounds));
        Ok(Self { plans: Plans::new(&identifiers.rules, identifiers.focus()), identifiers, grounds })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        for_each_quad(line, |quad, statement| {
            let premise = quad.triple();
            // An asserted link is the network's.
            let Some((_, plan)) = (!is_same_as(quad)).then(|| self.plans.of(&premise)).flatten() else { return Ok(()) };
            for (pattern, _) in plan.all().take_while(|_| self.grounds.admits(quad)) {
                let triple = pattern.triple(&premise, &self.identifiers.rules);
                self.identifiers
                    .claims(triple, (pattern.predicate, pattern.class()), statement, |claim| out.emit(claim))?;
            }
            Ok(())
        })
    }
}

/// The groups of the side file, whose claims count for nothing.
#[derive(Clone)]
struct VoidGroups(Arc<IdMap<()>>);

impl VoidGroups {
    fn new(setup: &Setup) -> Result<Self> {
        let side = setup.side(claims::VOID_GROUPS)?;
        let groups =
            IdMap::build(side.capacity(), |insert| side.for_each(|line| Id::decode(line).map(|id| insert(id, ()))));
        groups.map(Arc::new).map(Self)
    }

    fn spare(&self, claim: &Claim<'_>) -> bool {
        claim.role == claims::Role::KeyClass || self.0.get(claim.group()).is_none()
    }
}

/// Passes on edges (input 0), and the claims that are not void (input 1).
#[derive(Clone)]
pub struct Sound(VoidGroups);

impl Mapper for Sound {
    fn new(setup: &Setup) -> Result<Self> {
        VoidGroups::new(setup).map(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            return out.emit(&line);
        }
        let claim = Claim::decode(line)?;
        let bare =
            Claim { value: b"", holder: b"", properties: b"", statements: quadmill_streaming::Rest(b""), ..claim };
        if self.0.spare(&claim) { out.emit(&bare) } else { Ok(()) }
    }
}

/// Gives each claim that is not void the set of its value, or of its holder.
#[derive(Clone)]
pub struct InSet<const OF_HOLDER: bool>(VoidGroups);

impl<const OF_HOLDER: bool> Join for InSet<OF_HOLDER> {
    fn new(setup: &Setup) -> Result<Self> {
        VoidGroups::new(setup).map(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        member_entry(line, entry)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        let claim = Claim::decode(line)?;
        let key = if OF_HOLDER { claim.holder_set } else { claim.value_set };
        if self.0.spare(&claim) { questions.ask(key, &line) } else { Ok(()) }
    }

    fn answer(line: &[u8], set: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let Some(set) = set.and_then(Id::parse) else { return out.emit(&line) };
        let claim = Claim::decode(line)?;
        out.emit(&if OF_HOLDER { Claim { holder_set: set, ..claim } } else { Claim { value_set: set, ..claim } })
    }
}

/// Swaps the two sets of each claim, so that the parts of a key meet at their holder's.
#[derive(Clone)]
pub struct ByHolder;

impl Mapper for ByHolder {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let claim = Claim::decode(line)?;
        out.emit(&Claim { value_set: claim.holder_set, holder_set: claim.value_set, ..claim })
    }
}
