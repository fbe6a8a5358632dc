//! The reducers and combiners of every job, in one module for each stage.

pub mod components;
pub mod concepts;
pub mod concur;
pub mod disambiguate;
pub mod identity;
pub mod link;
pub mod rank;
pub mod reason;
pub mod repair;
pub mod report;
pub mod schema;
pub mod topics;
