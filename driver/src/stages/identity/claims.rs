//! The reasons to merge that the schema gives, and the values that are placeholders.

use quadmill_engine::wording::count;
use quadmill_stages::identity::{self, jobs};
use quadmill_stages::{ingest, schema};
use quadmill_streaming::{Footprint, IdMap, counters};

use crate::stages::{Declaration, Request, Step};

counters! {
    struct PlaceholderFigures { placeholders = "void-values" }
}

pub fn claims(mut declare: Declaration) -> Step {
    declare.changed_in(1);
    let grounds = declare.setting(super::grounds);
    let void_values = declare.setting(|it| it.settings.identity.void_values.clone());
    let min_void_holders = declare.setting(|it| it.settings.identity.suspect_from());
    let is_same_as_alone = declare.setting(|it| it.settings.identity.is_same_as_alone());
    let (quads, inferred) = (declare.read(ingest::QUADS), declare.read(identity::INFERRED));
    let axioms = declare.read(if is_same_as_alone { schema::PROPERTY_AXIOMS } else { schema::AXIOMS });
    let claims = declare.write(identity::CLAIMS);
    let (key_parts, key_classes) = (declare.write(identity::KEY_PARTS), declare.write(identity::KEY_CLASSES));
    let (cases, suspects) = (declare.write(identity::CASES), declare.write(identity::SUSPECTS));
    declare.run(move |step| {
        if axioms.is_empty() {
            step.provide_rest_empty();
            return Ok(());
        }
        let done = step.run(jobs::Claims {
            grounds: grounds.clone(),
            void_values: void_values.clone(),
            min_void_holders,
            quads: &quads,
            inferred: &inferred,
            list_axioms: &axioms,
            axioms: &axioms,
        })?;
        step.provide(&claims, &done.claims);
        step.provide(&key_parts, &done.key_parts);
        step.provide(&key_classes, &done.key_classes);
        step.provide(&cases, &done.cases);
        step.provide(&suspects, &done.suspects);
        Ok(())
    })
}

/// Those that can be told one at a time, before anything is merged.
pub fn lone_placeholders(mut declare: Declaration) -> Step {
    let blacklist = declare.setting(|it| it.settings.reason.blacklist.clone());
    let min_void_holders = declare.setting(|it| it.settings.identity.suspect_from());
    let is_same_as_alone = declare.setting(|it| it.settings.identity.is_same_as_alone());
    let quads = declare.read(ingest::QUADS);
    let (cases, holders) = (declare.read(identity::CASES), declare.read(identity::SUSPECTS));
    let (values, groups) =
        (declare.write(identity::LONE_VOID_VALUES), declare.write(identity::LONE_PLACEHOLDER_GROUPS));
    declare.run(move |step| {
        if is_same_as_alone || cases.is_empty() {
            step.provide_rest_empty();
            return Ok(());
        }
        let mut cases = cases.clone();
        if !holders.is_empty() {
            let suspects = step.fits(IdMap::<()>::memory_for(&holders)).then_some(&*holders);
            let job = jobs::Profiles { blacklist: blacklist.clone(), holders: &holders, quads: &quads, suspects };
            cases = cases.and(&step.run(job)?.cases);
        }
        let done = step.run(jobs::Placeholders { min_void_holders, cases: &cases })?;
        step.provide(&values, &done.void_values);
        step.provide(&groups, &done.void_groups);
        Ok(())
    })
}

pub fn placeholders(mut declare: Declaration) -> Step {
    let (lone, of_crowds) = (declare.read(identity::LONE_VOID_VALUES), declare.read(identity::CROWD_VOID_VALUES));
    let void_values = declare.write(identity::VOID_VALUES);
    declare.run_with_summary(summary, move |step| {
        let all = lone.and(&of_crowds);
        step.provide(&void_values, &all);
        Ok(PlaceholderFigures { placeholders: all.lines() })
    })
}

fn summary(figures: &PlaceholderFigures, _: &Request) -> Vec<String> {
    match figures.placeholders {
        0 => vec![],
        values => vec![format!("{} that would have merged, left out", count(values, "void value"))],
    }
}
