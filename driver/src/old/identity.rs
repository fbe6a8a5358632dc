use super::prelude::*;

old_jobs! { [joins] }
