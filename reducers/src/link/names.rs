use quadmill_stages::embedding::Name;
use quadmill_stages::link::jobs::names::{Out, Reduce, Setup};
use quadmill_stages::link::records::EntityName;
use quadmill_streaming::{FromSetup, Group, Result, Spool};

/// The names wait until it is known whether they are all of one dataset.
pub struct Reducer(Spool<EntityName<'static>>);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(Spool::new(&setup.scratch)))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, names: &mut Group<EntityName>, out: &mut Out) -> Result<()> {
        let (mut first_home, mut is_shared) = (None, false);
        while let Some(name) = names.next_record()? {
            is_shared |= *first_home.get_or_insert(name.home) != name.home;
            self.0.push(&name)?;
        }
        self.0.drain(|EntityName { home, node, text, .. }| match is_shared {
            true => Ok(()),
            false => out.names.push(&Name { node, home, text }),
        })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Names;

    use crate::link::fixtures::describe;
    use crate::testing::{records, run};

    #[test]
    fn a_name_that_another_dataset_has_or_that_has_no_letter_needs_no_model() {
        let described = describe(
            "<a:1> <a:/name> \"Wind Mill\" <a:g> .
             <b:1> <a:/name> \"windmill\" <b:g> .
             <b:2> <a:/name> \"Moulin\\tà eau\" <b:g> .
             <b:3> <a:/name> \"1901\" <b:g> .",
        );
        let names = records(&run(&Names { names: &described.names }).names);
        assert_eq!(Vec::from_iter(names.iter().map(|name| name.text)), ["Moulin à eau".as_bytes()]);
    }
}
