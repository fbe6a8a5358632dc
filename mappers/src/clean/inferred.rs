use quadmill_rdf::{Quad, Triple};
use quadmill_stages::clean::Properties;
use quadmill_stages::clean::jobs::inferred::{Map, Out, Setup};
use quadmill_stages::identity;
use quadmill_stages::reason::{ClosureTriple, INFERRED_GRAPH, Origin};
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    single_valued: Properties,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { single_valued: setup.single_valued.clone() })
    }
}

impl Map for Mapper {
    fn closure(&mut self, ClosureTriple { triple, origin, .. }: ClosureTriple, out: &mut Out) -> Result<()> {
        if origin == Origin::Asserted {
            return Ok(());
        }
        let Triple { subject, predicate, object } = triple;
        let quad = Quad { subject, predicate, object, source: INFERRED_GRAPH };
        // A reader would take these for a link, for an axiom, or for a second value.
        if identity::is_same_as(&quad)
            || AxiomPart::of(&triple).is_some()
            || self.single_valued.find(predicate).is_some()
        {
            out.counters.withheld += 1;
            return Ok(());
        }
        out.inferences.push(&quad)
    }
}
