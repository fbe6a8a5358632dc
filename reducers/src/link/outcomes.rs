use std::sync::Arc;

use quadmill_stages::link::jobs::outcomes::{Out, Reduce, Setup};
use quadmill_stages::link::model::Model;
use quadmill_stages::link::outcomes::{NearLink, Outcome, PairOutcome, PairScore, Status};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(Arc<Model>);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Model::load(&setup.model).map(Self)
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<PairOutcome>, out: &mut Out) -> Result<()> {
        let mut sides: Vec<Outcome> = Vec::new();
        while let Some(row) = rows.next_record()? {
            sides.push(row.outcome.get()?);
        }
        let Some(doubtful) = sides.iter().min_by(|a, b| a.of_context.total_cmp(&b.of_context)) else { return Ok(()) };
        let Outcome { own, other, homes, score, of_context, shared, .. } = *doubtful;
        let status = match (sides.iter().map(|side| side.status).min(), &sides[..]) {
            (Some(Status::Linked), _) => Status::Linked,
            (Some(Status::Near), [a, b]) => {
                let (a, b, score) = ((&a.term).min(&b.term), (&a.term).max(&b.term), format!("{score:.12}"));
                out.near_links.push(&NearLink { a: a.as_bytes(), b: b.as_bytes(), score: score.as_bytes() })?;
                Status::Near
            }
            _ => Status::Refused,
        };
        let mut names = homes.map(|home| self.0.dataset_name(home).as_bytes());
        names.sort_unstable();
        let ([first_dataset, second_dataset], status) = (names, status.name().as_bytes());
        let (a, b, shared_neighbours) = (own.min(other), own.max(other), shared);
        out.link_scores.push(&PairScore {
            a,
            b,
            status,
            score,
            of_context,
            shared_neighbours,
            first_dataset,
            second_dataset,
        })
    }
}
