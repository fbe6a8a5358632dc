use super::prelude::*;

old_jobs! {
    SCHEMA = JobType::map::<map::schema::Statements>("schema", methods::schema::OUTPUTS)
        .reduce::<reduce::schema::Decide>(Keys { partition: 2, sort: 6 });
    [joins]
    SCHEMA_DOCUMENTS = map::schema::Documents, "schema-documents", &["documents"];
}
