//! Runs jobs and keeps their results. It knows nothing of RDF or of any stage.
//!
//! The [`scheduler`] runs the steps that are due. One of the three [`engines`] takes each job as a [`submission`], sorts between map and reduce with the [`shuffle`] or has Hadoop
//! do so, and writes datasets into a [`run_dir`], which lies in local or remote [`storage`].

pub mod engines;
pub mod failure;
pub mod progress;
pub mod run_dir;
pub mod scheduler;
pub mod settings;
pub mod shuffle;
pub mod storage;
pub mod submission;
pub mod task;
pub mod wording;
