//! Reading the facts of one component.

use quadmill_stages::identity::evidence::MOST_STATEMENTS;
use quadmill_stages::identity::network::habits::Habits;
use quadmill_stages::identity::network::traits::Description;
use quadmill_stages::identity::network::{Hearing, Network, NetworkFact};
use quadmill_streaming::{Group, Rest, Result, records};

records! {
    /// A link with some of its sources, of which the first `forth` state it from a to b.
    pub struct SourcedLink<'a> { a: &'a [u8], b: &'a [u8], forth: u32, sources: Rest<'a> }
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

pub struct Reader {
    max_links: u32,
    link: OpenLink,
    hearing: Hearing,
    links: u32,
    /// Absent once it is too large.
    network: Option<Network>,
}

impl Reader {
    pub fn new(max_links: u32) -> Self {
        Self { max_links, link: OpenLink::default(), hearing: Hearing::default(), links: 0, network: None }
    }

    /// Calls `visit` with each link. Gives nothing if there are more than `max_links`, which also bounds the statements
    /// that count.
    pub fn read(
        &mut self,
        facts: &mut Group<NetworkFact>,
        mut visit: impl FnMut(&SourcedLink) -> Result<()>,
    ) -> Result<Option<(Network, Habits)>> {
        (self.network, self.links) = (Some(Network::default()), 0);
        let (mut habits, mut description, mut subject, mut statements) =
            (Habits::default(), Description::default(), None, 0);
        while let Some(fact) = facts.next_record()? {
            if !matches!(fact, NetworkFact::Link { a, b, .. } if (a, b) == (&self.link.a, &self.link.b)) {
                self.close_link(&mut visit)?;
            }
            match (fact, &mut self.network) {
                (NetworkFact::Link { a, b, is_back, source, .. }, _) => {
                    if self.link.sources.is_empty() {
                        a.clone_into(&mut self.link.a);
                        b.clone_into(&mut self.link.b);
                    }
                    self.link.add_source(source, is_back);
                    self.hearing.add([a, b], is_back, source);
                }
                (NetworkFact::Statement { term, kind, object, .. }, Some(network)) if statements < self.max_links => {
                    if let Some(last) = subject.replace(term).filter(|&last| last != term) {
                        network.describe(last, &mut description);
                    }
                    statements += u32::from(description.add(kind, object));
                }
                (NetworkFact::Habit { key, sum, .. }, Some(_)) => habits.insert(key, sum),
                _ => {}
            }
        }
        self.close_link(&mut visit)?;
        let Some(mut network) = self.network.take() else { return Ok(None) };
        subject.into_iter().for_each(|last| network.describe(last, &mut description));
        Ok(Some((network, habits)))
    }

    fn close_link(&mut self, visit: &mut impl FnMut(&SourcedLink) -> Result<()>) -> Result<()> {
        let OpenLink { a, b, sources, counts, .. } = &mut self.link;
        let Some(listed) = sources.strip_suffix(b"\t") else { return Ok(()) };
        let ([forth, _], testimony) = (std::mem::take(counts), self.hearing.close());
        visit(&SourcedLink { a, b, forth, sources: Rest(listed) })?;
        sources.clear();
        self.links = self.links.saturating_add(1);
        self.network.take_if(|_| self.links > self.max_links);
        if let Some(network) = &mut self.network {
            network.add([a, b], testimony);
        }
        Ok(())
    }
}
