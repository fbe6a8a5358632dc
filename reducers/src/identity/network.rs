use quadmill_rdf::{Triple, vocab};
use quadmill_stages::components::Edge;
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::evidence::{Details, MOST_STATEMENTS};
use quadmill_stages::identity::jobs::network::{Out, Reduce, Setup};
use quadmill_stages::identity::network::{Assertion, ErrorDegree, Judging, LinkVerdict, Network};
use quadmill_stages::statement::Statement;
use quadmill_streaming::{FromSetup, Group, Id, Rest, Result, Spool, records};

records! {
    /// A link with some of its sources, of which the first `forth` state it from a to b.
    struct SourcedLink<'a> { a: &'a [u8], b: &'a [u8], forth: u32, sources: Rest<'a> }
}

/// The assertions of one link so far.
#[derive(Default)]
struct OpenLink {
    a: Vec<u8>,
    b: Vec<u8>,
    /// Each with a tab after it.
    sources: Vec<u8>,
    last_source: Vec<u8>,
    /// How many of those state it forth, and back.
    counts: [u32; 2],
}

impl OpenLink {
    fn add_source(&mut self, source: &[u8], is_back: bool) {
        let count = &mut self.counts[usize::from(is_back)];
        if *count == 0 || (source != self.last_source && (*count as usize) < MOST_STATEMENTS) {
            *count += 1;
            source.clone_into(&mut self.last_source);
            self.sources.extend([source, b"\t"].into_iter().flatten());
        }
    }
}

/// Holds the graph of a component, and leaves the sources of its links in a spool.
pub struct Reducer {
    judging: Judging,
    link: OpenLink,
    links: Spool<SourcedLink<'static>>,
    link_count: u32,
    /// Absent once it is too large.
    network: Option<Network>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (judging, links) = (setup.judging.clone(), Spool::new(&setup.scratch));
        Ok(Self { judging, link: OpenLink::default(), links, link_count: 0, network: None })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, assertions: &mut Group<Assertion>, out: &mut Out) -> Result<()> {
        (self.network, self.link_count) = (Some(Network::default()), 0);
        while let Some(Assertion { a, b, is_back, source, .. }) = assertions.next_record()? {
            if (a, b) != (&self.link.a, &self.link.b) {
                self.close_link()?;
                a.clone_into(&mut self.link.a);
                b.clone_into(&mut self.link.b);
            }
            self.link.add_source(source, is_back);
        }
        self.close_link()?;
        let network = self.network.take();
        out.counters.oversized_components += u64::from(network.is_none());
        let mut verdicts = network.iter().flat_map(|network| network.judge(&self.judging));
        self.links.drain(|link| write(link, verdicts.next(), out))
    }
}

impl Reducer {
    fn close_link(&mut self) -> Result<()> {
        let OpenLink { a, b, sources, counts, .. } = &mut self.link;
        let Some(listed) = sources.strip_suffix(b"\t") else { return Ok(()) };
        let [forth, back] = std::mem::take(counts);
        self.links.push(&SourcedLink { a, b, forth, sources: Rest(listed) })?;
        sources.clear();
        self.link_count = self.link_count.saturating_add(1);
        self.network.take_if(|_| self.link_count > self.judging.max_links);
        if let Some(network) = &mut self.network {
            network.add(if forth > 0 { [a, b] } else { [b, a] }, u32::from(forth > 0) + u32::from(back > 0));
        }
        Ok(())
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
        let stated = |a, b, is_back, source| Assertion { component: Id::default(), a, b, is_back, source };
        let assertions = &dataset([
            stated(b"<a:a>", b"<a:b>", false, b"<a:g>"),
            stated(b"<a:a>", b"<a:b>", true, b"<a:g>"),
            stated(b"<a:b>", b"<a:c>", true, b"<a:g>"),
            stated(b"<a:b>", b"<a:c>", true, b"<a:g>"),
            stated(b"<a:b>", b"<a:c>", true, b"<a:h>"),
        ]);
        run(&jobs::Network { judging, assertions })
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
