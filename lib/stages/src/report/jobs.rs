//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{Json, PerByte, jobs};

use super::{Finding, MemberOrLink, Section, SectionEntry, SectionOrLabel};
use crate::clean::Conflict;
use crate::concepts::PairVerdict;
use crate::disambiguate::Split;
use crate::disambiguate::confidence::Confidence;
use crate::identity::Identity;
use crate::identity::evidence::Evidence;
use crate::identity::placeholders::Placeholder;
use crate::ingest::Reject;
use crate::link::Link;
use crate::link::outcomes::PairScore;
use crate::rank::SourceRank;
use crate::repair::Violation;
use crate::schema::AxiomVerdict;
use crate::topics::summary::Topic;

jobs! {
    /// Sends each link to the identity set of its first end, and a refused one to that of its other end too.
    SetLinks = "report-links" {
        inputs: { identity_sets: Identity<'_>, evidence: Evidence<'_>, refused_links: Evidence<'_> },
        shuffle: MemberOrLink<'_>,
        outputs: { findings: Finding<'_> },
    }

    /// Makes rows of the results of all stages and adds up those of one key. Measures and draws identity sets.
    Findings = "report-findings" {
        inputs: {
            ranks: SourceRank<'_>,
            rejects: Json<'_, Reject>,
            schema: Json<'_, AxiomVerdict>,
            violations: Json<'_, Violation>,
            refused_links: Evidence<'_>,
            conflicts: Json<'_, Conflict>,
            void_values: Json<'_, Placeholder>,
            links: Link<'_>,
            link_scores: PairScore<'_>,
            concept_evidence: Json<'_, PairVerdict>,
            topics: Json<'_, Topic>,
            identity_sets: Identity<'_>,
            splits: Json<'_, Split>,
            confidences: Confidence<'_>,
            #[forward] set_links: Finding<'_>,
        },
        shuffle: Finding<'_>,
        outputs: { rows: SectionEntry<'_> },
    }

    /// Keeps the weightiest rows of each section, and counts the identity sets of each size.
    Sections = "report-sections" {
        inputs: { rows: SectionEntry<'_> },
        gather: SectionEntry<'_>,
        outputs: { sections: Json<'_, Section> },
    }

    /// Passes the sections on, and adds one with the best label of each of their terms.
    Labels = "report" {
        inputs: { unlabelled: Json<'_, Section>, quads: Quad<'_> },
        tables: { sections: Json<'_, Section> => PerByte<1> },
        gather_sorted: SectionOrLabel<'_>,
        outputs: { report: Json<'_, Section> },
    }
}
