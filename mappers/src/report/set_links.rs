use quadmill_stages::identity::Identity;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::rank::Rank;
use quadmill_stages::report::MemberOrLink;
use quadmill_stages::report::jobs::set_links::{Map, MapOut};
use quadmill_streaming::{Id, Result, json};
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Clone, Default)]
pub struct Mapper;

/// All that is read of a link's details, which spares copying its statements.
#[derive(Deserialize)]
struct Doubts {
    error_degree: Option<f64>,
    /// Evidence has one if a verdict has overruled it.
    reason: Option<IgnoredAny>,
}

/// A link that was kept goes to the set of its first term, and any other to the sets of both.
fn send(Evidence { a, b, details, .. }: Evidence, is_refused: bool, out: &mut MapOut) -> Result<()> {
    let Doubts { error_degree, reason } = json::parse(details.bytes())?;
    let (error, is_refused) = (error_degree.map(Rank::nearest), is_refused || reason.is_some());
    let mut ends = std::iter::once((a, b)).chain(is_refused.then_some((b, a)));
    ends.try_for_each(|(own, other)| {
        out.shuffle.push(&MemberOrLink::Link { term: Id::of(own), own, other, is_refused, error })
    })
}

impl Map for Mapper {
    fn identity_sets(&mut self, Identity { term, pivot }: Identity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&MemberOrLink::Member { term: Id::of(term), pivot })
    }

    fn evidence(&mut self, link: Evidence, out: &mut MapOut) -> Result<()> {
        send(link, false, out)
    }

    fn refused_links(&mut self, link: Evidence, out: &mut MapOut) -> Result<()> {
        send(link, true, out)
    }
}
