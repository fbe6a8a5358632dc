use quadmill_stages::identity::Identity;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::rank::Rank;
use quadmill_stages::report::MemberOrLink;
use quadmill_stages::report::jobs::set_links::{Map, MapOut};
use quadmill_streaming::{Id, Result, json};
use serde::Deserialize;

#[derive(Clone, Default)]
pub struct Mapper;

/// All that is read of a link's details, which spares copying its statements.
#[derive(Deserialize)]
struct ErrorDegree {
    error_degree: Option<f64>,
}

fn send(Evidence { a: own, b: other, details, .. }: Evidence, is_refused: bool, out: &mut MapOut) -> Result<()> {
    let error = json::parse::<ErrorDegree>(details.text())?.error_degree.map(Rank::nearest);
    out.shuffle.push(&MemberOrLink::Link { term: Id::of(own), own, other, is_refused, error })
}

impl Map for Mapper {
    fn identity_sets(&mut self, Identity { term, pivot }: Identity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&MemberOrLink::Member { term: Id::of(term), pivot })
    }

    fn evidence(&mut self, link: Evidence, out: &mut MapOut) -> Result<()> {
        send(link, false, out)
    }

    fn refused_links(&mut self, link: Evidence, out: &mut MapOut) -> Result<()> {
        send(link, true, out)?;
        send(Evidence { a: link.b, b: link.a, ..link }, true, out)
    }
}
