use quadmill_stages::reason::jobs::leave_out::{Map, Out, Setup};
use quadmill_stages::reason::joins::key_of;
use quadmill_stages::schema::{Axiom, AxiomVerdict, Refusal};
use quadmill_streaming::{FromSetup, Id, Json, Result};

#[derive(Clone)]
pub struct Mapper {
    keys: Vec<Id>,
    trusted: bool,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let mut keys = Vec::from_iter(Id::parse_all(setup.keys.as_bytes()));
        keys.sort_unstable();
        Ok(Self { keys, trusted: setup.trusted })
    }
}

impl Mapper {
    fn is_listed(&self, axiom: &Axiom) -> bool {
        self.keys.binary_search(&key_of(axiom)).is_ok()
    }
}

impl Map for Mapper {
    fn all_axioms(&mut self, axiom: Axiom, out: &mut Out) -> Result<()> {
        if self.is_listed(&axiom) || (self.trusted && axiom.is_trusted) { Ok(()) } else { out.kept.push(&axiom) }
    }

    fn all_verdicts(&mut self, line: Json<AxiomVerdict>, out: &mut Out) -> Result<()> {
        let mut verdict = line.get()?;
        if let Some(axiom) = verdict.to_axiom()?
            && self.is_listed(&axiom.field().get()?)
        {
            (verdict.accepted, verdict.refusal) = (false, Some(Refusal::Explosive));
            verdict.reason = Some("it would make more inferences than reason.max_inferences allows".to_owned());
            out.refused.push_value(&verdict)?;
        }
        out.verdicts.push_value(&verdict)
    }
}
