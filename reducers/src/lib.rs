//! The reducers and combiners: a folder for each stage, and in it a file for each job that has them.

mod clean;
mod components;
mod concepts;
mod concur;
mod disambiguate;
mod embedding;
mod identity;
mod link;
mod rank;
mod reason;
mod repair;
mod report;
mod schema;
mod topics;
mod verdicts;

use quadmill_streaming::untyped::ReduceSide;

/// The reduce sides of the jobs of all stages.
pub static STAGES: &[&[ReduceSide]] = &[
    clean::JOBS,
    components::JOBS,
    concepts::JOBS,
    concur::JOBS,
    disambiguate::JOBS,
    embedding::JOBS,
    identity::JOBS,
    link::JOBS,
    rank::JOBS,
    reason::JOBS,
    repair::JOBS,
    report::JOBS,
    schema::JOBS,
    topics::JOBS,
    verdicts::JOBS,
];

#[cfg(test)]
mod testing {
    use quadmill_stages::schema::{Axiom, Rule};
    pub use quadmill_streaming::harness::{dataset, parse, records, text};
    use quadmill_streaming::{Dataset, Datasets, Id, Job, harness, untyped};

    /// One accepted axiom, whose source owns all of `terms`. They have spaces between them.
    pub fn axiom(rule: Rule, terms: &str) -> Dataset<Axiom<'static>> {
        let (triple, foreign) = (Id::default(), "0".repeat(terms.split(' ').count()));
        parse(&format!("{}\t<a:schema>\t0\t{triple}\t{foreign}\t{}", rule.name(), terms.replace(' ', "\t")))
    }

    /// Runs a whole job: its mapper, its combiner and its reducer.
    pub fn run<J: Job<Reads = Datasets>>(job: &J) -> J::Done {
        harness::run(&untyped::catalog(quadmill_mappers::STAGES, super::STAGES), job).unwrap()
    }
}
