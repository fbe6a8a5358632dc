//! Turns texts into vectors with a sentence-transformers model, on the CPU.
//!
//! A text's vector is the same bytes in every batch and on every processor. Each sum is added up in a fixed order,
//! without fused multiply-add, and the functions come from `libm`. The matrix crates promise none of that.
//!
//! ```
//! use quadmill_embedding::{Files, Model, tiny};
//!
//! let folder = tempfile::tempdir()?;
//! tiny::write(folder.path(), &[&["mill", "moulin"]])?;
//! let vectors = Model::load(&Files::in_folder(folder.path()))?.embed(&["Mill", "Moulin", "Weir"])?;
//! assert!(vectors[0].cosine(&vectors[1]) > vectors[0].cosine(&vectors[2]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod encoder;
mod error;
mod files;
mod math;
mod model;
mod tensors;
pub mod tiny;
mod tokenizer;
mod vector;

pub use error::{Error, Result};
pub use files::Files;
pub use model::Model;
pub use vector::Vector;
