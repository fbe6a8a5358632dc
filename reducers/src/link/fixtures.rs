//! Inputs for the tests of the later jobs.

use itertools::Itertools;
use quadmill_stages::link::datasets::DatasetLevel;
use quadmill_stages::link::evidence::PairEvidence;
use quadmill_stages::link::model::Model;
use quadmill_stages::link::profile::EntityProfile;
use quadmill_stages::link::records::Message;
use quadmill_stages::link::rounds::Round;
use quadmill_stages::link::vertex::Vertex;
use quadmill_stages::link::{Scoring, Settings, jobs};
use quadmill_streaming::{Dataset, Id, Packed};

use crate::testing::{dataset, parse, run, text};

/// The profiles of these quads, of which each source is a dataset.
pub fn describe(quads: &str) -> jobs::describe::Done {
    let (scoring, duplicates, blacklist, splits, verdicts, judged) = Default::default();
    let (level, quads, splits, verdicts, judged) = (DatasetLevel::Graph, &parse(quads), &splits, &verdicts, &judged);
    run(&jobs::Describe { level, scoring, duplicates, blacklist, gives_names: true, quads, splits, verdicts, judged })
}

/// Their candidates.
pub fn choose(quads: &str) -> jobs::candidates::Done {
    let (jobs::describe::Done { profiles, notes, blocks, .. }, duplicates) = (&describe(quads), Default::default);
    let of_keys = run(&jobs::Blocks { scoring: Scoring::Auto, duplicates: duplicates(), profiles });
    let (blocks, near, nobody) = (&blocks.and(&of_keys.blocks), &Dataset::default(), &Dataset::default());
    let ways = [(&of_keys.askers, None, None), (nobody, Some(&of_keys.frequencies), Some(blocks))];
    let [sent, by_table] = ways.map(|(askers, frequencies, members)| {
        run(&jobs::Candidates { duplicates: duplicates(), profiles, near, notes, askers, blocks, frequencies, members })
    });
    assert_eq!(text(&sent.rows), text(&by_table.rows));
    sent
}

/// The first round of a scoring in which a pair without neighbours scores its prior.
pub fn linda_round(max_rounds: u32) -> Round {
    Round::first(&Settings { scoring: Scoring::Linda, max_rounds, ..Settings::default() })
}

/// The vertices and the evidence of pairs with these priors. The first letter of a term is its dataset.
pub fn state_of(pairs: &[(&str, &str, f32)]) -> Dataset<Message<'static>> {
    let profile = |term: &str| {
        let mut profile = EntityProfile { id: Id::of(term.as_bytes()), term: term.into(), ..EntityProfile::default() };
        profile.datasets.insert(term.as_bytes()[0].into());
        profile
    };
    let both_ways = pairs.iter().flat_map(|&(a, b, prior)| [(a, b, prior), (b, a, prior)]);
    let mut state = Dataset::default();
    for own in both_ways.clone().map(|(own, ..)| own).unique().map(profile) {
        let (id, vertex) = (own.id, Packed::of(&Vertex::new(own)).unwrap());
        state = state.and(&dataset([Message::Vertex { to: id, id, is_resting: false, vertex: vertex.field() }]));
    }
    for (own, other, prior) in both_ways {
        let (to, other) = (profile(own).id, profile(other));
        let evidence = PairEvidence::new([&other.traits; 2], other.id, &other.datasets, &Model::default());
        let evidence = Packed::of(&PairEvidence { compared: 1, of_values: prior, ..evidence }).unwrap();
        state = state.and(&dataset([Message::Evidence { to, other: other.id, evidence: evidence.field() }]));
    }
    state
}
