use quadmill_rdf::{Triple, vocab};
use quadmill_stages::components::Edge;
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::evidence::Details;
use quadmill_stages::identity::jobs::network::{Out, Reduce, Setup};
use quadmill_stages::identity::network::{ErrorDegree, Judging, LinkVerdict, NetworkFact};
use quadmill_stages::statement::Statement;
use quadmill_streaming::{FromSetup, Group, Id, Result, Spool};

use super::component::{Reader, SourcedLink};

/// Holds the graph of a component, and leaves the sources of its links in a spool.
pub struct Reducer {
    judging: Judging,
    reader: Reader,
    links: Spool<SourcedLink<'static>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(Setup { judging, scratch, .. }: &Setup) -> Result<Self> {
        Ok(Self { judging: judging.clone(), reader: Reader::new(judging.max_links), links: Spool::new(scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<NetworkFact>, out: &mut Out) -> Result<()> {
        let component = self.reader.read(facts, |link| self.links.push(link))?;
        out.counters.oversized_components += u64::from(component.is_none());
        let mut verdicts = component.iter().flat_map(|(network, habits)| network.judge(&self.judging, habits));
        self.links.drain(|link| write(link, verdicts.next(), out))
    }
}

fn write(SourcedLink { a, b, forth, sources }: SourcedLink, verdict: Option<LinkVerdict>, out: &mut Out) -> Result<()> {
    let statement = |(place, source)| {
        let (subject, object) = if place < forth { (a, b) } else { (b, a) };
        Statement::of(Triple::new(subject, vocab::OWL_SAME_AS, object), source)
    };
    let statements: Vec<_> = (0..).zip(sources.fields()).map(statement).collect();
    let weight = u32::from(forth > 0) + u32::from(statements.len() > forth as usize);
    let mut details = Details { statements, weight: Some(weight), ..Details::default() };
    if let Some(LinkVerdict { error, refusal }) = verdict {
        out.error_degrees.push(&ErrorDegree { a, b, weight, error })?;
        (details.error_degree, details.reason) = (Some(error.number()), refusal);
    }
    if details.reason.is_some() {
        return details.write([a, b], MergeRule::SameAs, &mut out.refused_links);
    }
    out.kept_edges.push(&Edge { a: Id::of(a), b: Id::of(b) })?;
    details.write([a, b], MergeRule::SameAs, &mut out.link_evidence)
}

#[cfg(test)]
mod tests {
    use quadmill_stages::identity::jobs;
    use quadmill_stages::identity::network::Filter;

    use super::*;
    use crate::testing::{dataset, records, run, text};

    /// a and b are linked both ways, and b and c one way by two sources.
    fn judge(judging: Judging) -> jobs::network::Done {
        let stated = |a, b, is_back, source| NetworkFact::Link { component: Id::default(), a, b, is_back, source };
        let facts = &dataset([
            stated(b"<a:a>", b"<a:b>", false, b"<a:g>"),
            stated(b"<a:a>", b"<a:b>", true, b"<a:g>"),
            stated(b"<a:b>", b"<a:c>", true, b"<a:g>"),
            stated(b"<a:b>", b"<a:c>", true, b"<a:g>"),
            stated(b"<a:b>", b"<a:c>", true, b"<a:h>"),
        ]);
        run(&jobs::Network { judging, facts })
    }

    #[test]
    fn a_link_weighs_its_directions_and_is_refused_above_the_greatest_error() {
        let done = judge(Judging { filter: Filter::ErrorDegree, max_error: 0.4, ..Judging::default() });
        // Three of the six possible statements are missing.
        assert_eq!(text(&done.error_degrees), ["<a:a>\t<a:b>\t2\t0.250000000000", "<a:b>\t<a:c>\t1\t0.500000000000"]);
        assert_eq!(records(&done.kept_edges), [Edge { a: Id::of(b"<a:a>"), b: Id::of(b"<a:b>") }]);
        let cited = records(&done.refused_links)[0].details.get().unwrap().statements;
        let cited = Vec::from_iter(cited.iter().map(|it| (&*it.subject, &*it.source)));
        assert_eq!(cited, [("<a:c>", "<a:g>"), ("<a:c>", "<a:h>")]);
    }

    #[test]
    fn an_oversized_component_keeps_all_links_unjudged() {
        let done = judge(Judging { filter: Filter::ErrorDegree, max_error: 0.0, max_links: 1, ..Judging::default() });
        assert_eq!(
            (done.kept_edges.lines(), done.error_degrees.lines(), done.counters.oversized_components),
            (2, 0, 1)
        );
    }
}
