//! Mistakes in the wiring of jobs that must not compile. Each stands beside a version that does, and differs from it
//! only in the mistake, so that it cannot fail for another reason.

macro_rules! mistake {
    ($name:ident, $before:literal, $right:literal => $wrong:literal, $after:literal) => {
        #[doc = mistake!(@test "no_run", $before, $right, $after)]
        #[doc = mistake!(@test "compile_fail", $before, $wrong, $after)]
        mod $name {}
    };
    (@test $mode:literal, $($code:literal),+) => {
        concat!(
            "```", $mode, "
            use quadmill_engine::scheduler::{Context, Declaration, Step};
            use quadmill_rdf::Quad;
            use quadmill_stages::identity::Identity;
            use quadmill_stages::link::{self, Link};
            use quadmill_stages::rank::{self, Level, SourceRank, Voting};
            use quadmill_streaming::{Dataset, Id, Json, Result, records};
            ", $($code,)+ "\n```"
        )
    };
}

mistake! {
    a_field_shifts_the_key,
    "records! { struct Vote { #[group] triple: Id, ",
    "#[sort] voter: Id, weight: u32" => "weight: u32, #[sort] voter: Id",
    " } }"
}

mistake! {
    the_parameters_are_forgotten,
    "fn step(step: &mut Context, quads: &Dataset<Quad>, documents: &Dataset<rank::documents::Document>) {
        let _ = step.run(rank::jobs::Links { ",
    "level: Level::Domain," => "",
    " quads, documents }); }"
}

mistake! {
    the_parameters_are_another_jobs,
    "fn step(step: &mut Context, quads: &Dataset<Quad>, documents: &Dataset<rank::documents::Document>) {
        let _ = step.run(rank::jobs::Links { level: ",
    "Voting::default().level" => "Voting::default()",
    ", quads, documents }); }"
}

mistake! {
    a_record_goes_to_the_wrong_output,
    "fn reduce(citation: rank::Citation, out: &mut rank::jobs::lookup::Out) -> Result<()> { out.",
    "links" => "left_over",
    ".push(&citation) }"
}

mistake! {
    the_wrong_dataset_is_an_input,
    "fn step(step: &mut Context, identities: &Dataset<Identity>, links: &Dataset<Link>, ranks: &Dataset<SourceRank>) {
        let _ = step.run(link::jobs::Edges { identities, links: ",
    "links" => "ranks",
    " }); }"
}

mistake! {
    an_optional_table_is_forgotten,
    "mod jobs {
        use quadmill_streaming::{Id, IdMap};
        quadmill_streaming::jobs! {
            /// Keeps the identifiers that are in the table, or all if there is none.
            Sift = \"sift\" { inputs: { ids: Id }, tables: { #[optional] only: Id => IdMap<()> }, outputs: { kept: Id } }
        }
    }
    fn main() { let _ = jobs::Sift { ids: &Dataset::default(), ",
    "only: None" => "",
    " }; }"
}

mistake! {
    a_setting_bypasses_the_fingerprint,
    "fn step(mut declare: Declaration<rank::Settings>) -> Step {
        let mut damping = 0.0;",
    "damping = declare.setting(|it| it.damping);" => "declare.setting(|it| damping = it.damping);",
    "declare.run(move |_| Ok(assert!(damping < 1.0))) }"
}

mistake! {
    a_sort_key_is_spelt_in_another_order,
    "records! { struct Fact<'a> { #[group] node: &'a [u8], #[sort] relation: ",
    "u32" => "Json<'a, u32>",
    " } }"
}

mistake! {
    the_name_of_an_output_has_a_typo,
    "fn ranks(done: rank::jobs::publish::Done) -> u64 { done.",
    "ranks" => "rnaks",
    ".lines() }"
}
