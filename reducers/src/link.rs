//! The reducers and the combiner of the stage `link`.

mod block;
pub mod candidates;
pub mod describe;
pub mod learn;
pub mod rounds;
