use quadmill_stages::topics::Hub;
use quadmill_stages::topics::graph::NodeFact;
use quadmill_stages::topics::jobs::degrees::{Counters, Out, Reduce, Setup};
use quadmill_streaming::{FromSetup, Group, Id, Result, Spool};

pub struct Reducer {
    max_degree: u64,
    neighbours: Spool<Id>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let max_degree = if setup.max_degree == 0 { u64::MAX } else { setup.max_degree };
        Ok(Self { max_degree, neighbours: Spool::new(&setup.scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<NodeFact>, out: &mut Out) -> Result<()> {
        let Some(NodeFact::Typed { node, term, kind }) = facts.next_record()? else { return Ok(()) };
        let (term, mut degree, mut last) = (&term.to_vec(), 0, None);
        while let Some(NodeFact::Neighbour { other, .. }) = facts.next_record()? {
            if last.replace(other) != Some(other) {
                degree += 1;
                if degree <= self.max_degree {
                    self.neighbours.push(&other)?;
                }
            }
        }
        if degree > self.max_degree {
            self.neighbours.drain(|_| Ok(()))?;
            return out.hubs.push(&Hub { entity: term, degree });
        }
        count_stars(degree, out.counters);
        out.typed.push(&NodeFact::Typed { node, term, kind })?;
        self.neighbours
            .drain(|other| out.typed.push(&NodeFact::Neighbour { node: other, other: node, kind: Some(kind) }))
    }
}

/// A node is the centre of (degree choose k) stars with k leaves.
fn count_stars(degree: u64, Counters { ends, stars_3, stars_4, stars_5 }: &mut Counters) {
    *ends += degree;
    let mut stars = degree as f64;
    for (leaves, total) in (2..=degree).zip([stars_3, stars_4, stars_5]) {
        stars *= (degree + 1 - leaves) as f64 / leaves as f64;
        // Far past any limit, and short of an overflow in the sum over all tasks.
        *total = total.saturating_add(stars.min(1e14) as u64);
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::topics::jobs::{Degrees, Domains, Entities, degrees};

    use crate::testing::{parse, run, text};

    /// A centre with four leaves, one of which it is linked to twice.
    fn star(max_degree: u64) -> degrees::Done {
        let types = ["c", "1", "2", "3", "4"]
            .map(|name| format!("<a:{name}> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:T> <a:g> .\n"));
        let links =
            ["p> <a:1", "q> <a:1", "p> <a:2", "p> <a:3", "p> <a:4"].map(|to| format!("<a:c> <a:{to}> <a:g> .\n"));
        let quads = &parse(&(types.concat() + &links.concat()));
        let found =
            run(&Entities { blacklist: Default::default(), language: String::new(), quads, trusted_quads: &parse("") });
        let (entities, neighbours, classes) = (&found.entities, &found.neighbours, &found.classes);
        let sums = &run(&Domains { entities, classes }).sums;
        run(&Degrees { type_selection: Default::default(), max_degree, entities, neighbours, classes, sums })
    }

    #[test]
    fn stars_are_counted_over_distinct_neighbours() {
        assert_eq!(star(4).counters, degrees::Counters { ends: 8, stars_3: 6, stars_4: 4, stars_5: 1 });
    }

    #[test]
    fn a_hub_is_listed_and_has_no_stars() {
        let done = star(3);
        assert_eq!(text(&done.hubs), ["<a:c>\t4"]);
        assert_eq!(done.counters.stars_3, 0);
    }
}
