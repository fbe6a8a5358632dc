//! The reducers of the stage `identity`.

pub mod claims;
pub mod groups;
pub mod keys;
pub mod network;
pub mod pivots;
pub mod void;
