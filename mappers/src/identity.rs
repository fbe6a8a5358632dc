//! The mappers of the stage `identity`.

pub mod claims;
pub mod links;
pub mod pivots;
pub mod void;
