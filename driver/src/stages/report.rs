//! From all results to the few figures that the report shows.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_mappers::report::SURVEYED;
use quadmill_stages::report::SECTIONS;

pub static REPORT: Step = Step {
    name: "report",
    stage: "report",
    inputs: |_| {
        &[
            "ranks",
            "rejects",
            "schema",
            "violations",
            "void-values",
            "links",
            "concept-links",
            "topics",
            "identity-sets",
            "splits",
            "evidence",
            "refused-links",
            "quads",
        ]
    },
    outputs: &["report"],
    depends_on: nothing_else,
    run: report,
    summary: no_summary,
};

fn report(step: &mut Context<'_>) -> Result<()> {
    let ties = ["identity-sets", "evidence", "refused-links"].map(|name| step.input(name));
    let links = step.submit(&Job::new(&jobs::REPORT_LINKS, &ties))?.output("findings");
    let surveyed = SURVEYED.map(|name| step.input(name));
    let rows = step.submit(&Job::new(&jobs::REPORT_FINDINGS, surveyed.iter().chain([&links])))?.output("rows");
    let sections = step.submit(&Job::new(&jobs::REPORT_SECTIONS, [&rows]))?.output("sections");
    let job = Job::new(&jobs::REPORT, [&sections, &step.input("quads")]).side(SECTIONS, &sections, sections.bytes);
    let report = step.submit(&job)?.output("report");
    step.provide("report", report);
    Ok(())
}

pub const STEPS: super::Steps = &[("report", |declare| step(declare, &REPORT))];
