//! Judging the links of each component.

use quadmill_rdf::{Triple, vocab};
use quadmill_stages::components::Edge;
use quadmill_stages::identity::Rule;
use quadmill_stages::identity::evidence::{Details, MOST_STATEMENTS};
use quadmill_stages::identity::network::{self, Asserted, Assertion, ErrorDegree, Network, Params, Verdict};
use quadmill_stages::statement::Statement;
use quadmill_streaming::old::{Group, Id, Output, Record, Reducer, Rest, Result, Setup, Spool};

/// The assertions of one link so far.
#[derive(Default)]
struct Link {
    a: Vec<u8>,
    b: Vec<u8>,
    /// Each with a tab after it.
    sources: Vec<u8>,
    last_source: Vec<u8>,
    /// How many of those state it forth, and back.
    counts: [u32; 2],
}

/// Holds the graph of a component, and leaves the sources of its links in a spool.
pub struct Judge {
    params: Params,
    link: Link,
    links: Spool,
    count: u32,
    /// Absent once it is too large.
    network: Option<Network>,
}

impl Judge {
    fn close_link(&mut self) -> Result<()> {
        let Link { a, b, sources, counts, .. } = &mut self.link;
        let Some(listed) = sources.strip_suffix(b"\t") else { return Ok(()) };
        self.links.push(&Asserted { a, b, forth: counts[0], sources: Rest(listed) })?;
        self.count = self.count.saturating_add(1);
        self.network.take_if(|_| self.count > self.params.max_links);
        if let Some(network) = &mut self.network {
            network.add(
                if counts[0] > 0 { [a, b] } else { [b, a] },
                counts.iter().filter(|&&count| count > 0).count() as u32,
            );
        }
        sources.clear();
        *counts = [0; 2];
        Ok(())
    }
}

impl Reducer for Judge {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { params: setup.params()?, link: Link::default(), links: Spool::new(setup), count: 0, network: None })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        (self.network, self.count) = (Some(Network::default()), 0);
        while let Some(Assertion { a, b, is_back, source, .. }) = group.next_record()? {
            if (a, b) != (&self.link.a, &self.link.b) {
                self.close_link()?;
                a.clone_into(&mut self.link.a);
                b.clone_into(&mut self.link.b);
            }
            let Link { sources, last_source, counts, .. } = &mut self.link;
            let count = &mut counts[usize::from(is_back)];
            if *count == 0 || (source != last_source && (*count as usize) < MOST_STATEMENTS) {
                *count += 1;
                source.clone_into(last_source);
                sources.extend([source, b"\t"].into_iter().flatten());
            }
        }
        self.close_link()?;
        let network = self.network.take();
        if network.is_none() {
            out.count(network::OVERSIZED, 1);
        }
        let mut verdicts = network.iter().flat_map(|network| network.judge(&self.params));
        self.links.drain(|line| write(Asserted::decode(line)?, verdicts.next(), out))
    }
}

fn write(
    Asserted { a, b, forth, sources }: Asserted<'_>,
    verdict: Option<Verdict>,
    out: &mut Output<'_>,
) -> Result<()> {
    let statement = |(place, source)| {
        let (subject, object) = if place < forth { (a, b) } else { (b, a) };
        Statement::of(Triple::new(subject, vocab::OWL_SAME_AS, object), source)
    };
    let statements: Vec<_> = (0..).zip(sources.fields()).map(statement).collect();
    let weight = u32::from(forth > 0) + u32::from(statements.len() > forth as usize);
    let mut details = Details { statements, weight: Some(weight), ..Details::default() };
    if let Some(Verdict { error, refusal }) = verdict {
        out.emit_to(network::DEGREES, &ErrorDegree { a, b, weight, error })?;
        (details.error_degree, details.reason) = (Some(error.number()), refusal);
    }
    if details.reason.is_some() {
        return details.emit([a, b], Rule::SameAs, network::REFUSED, out);
    }
    out.emit_to(network::EDGES, &Edge { a: Id::of(a), b: Id::of(b) })?;
    details.emit([a, b], Rule::SameAs, network::KEPT, out)
}
