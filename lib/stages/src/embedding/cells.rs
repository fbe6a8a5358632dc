//! The cells that k-means divides the names into.

use quadmill_streaming::{Id, Packed, PerByte, Result, Table, records};
use serde::{Deserialize, Serialize};

use super::Vector;

/// How many cells a name is sought in.
pub const PROBES: usize = 16;
/// The rounds of k-means. The cells need to be compact, not optimal.
pub const TRAINING_ROUNDS: u32 = 4;
/// The mean size of a cell. Comparing a name with [`PROBES`] of them costs a few percent of embedding it.
const NAMES_PER_CELL: u64 = 1024;
/// Each task holds all centroids, and compares each name with them. Past this the cells grow instead.
const MAX_CELLS: u64 = 1 << 16;
/// The vectors that k-means is given for each centroid.
const SAMPLE_PER_CELL: u64 = 64;

records! {
    /// The centroid of a cell, or in a shuffle a vector that goes into it.
    pub struct Centroid<'a> { #[group] cell: Id, vector: Packed<'a, Vector> }

    /// A name comes to a cell.
    pub enum Visit<'a> by cell: Id {
        /// It is there to be found.
        Member { #[sort] text: Id, #[sort] node: Id, #[sort] home: u32, vector: Packed<'a, Vector> },
        /// It seeks its nearest.
        Query { name: Id, node: Id, home: u32, vector: Packed<'a, Vector> },
    }
}

/// Chooses names by their hashes, so that the choice depends on nothing but the names.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Sampling {
    /// How many names there are.
    pub names: u64,
    /// About how many cells are wanted. With 0 there are no centroids, and all names are in one cell.
    pub cells: u64,
}

impl Sampling {
    /// That for so many names.
    pub fn of(names: u64) -> Self {
        let cells = names.div_ceil(NAMES_PER_CELL).min(MAX_CELLS);
        Self { names, cells: if cells > PROBES as u64 { cells } else { 0 } }
    }

    /// Whether the name's vector is one of the first centroids.
    pub fn is_seed(self, name: Id) -> bool {
        name.bits() % self.names.max(1) < self.cells
    }

    /// Whether k-means is given the name's vector.
    pub fn is_in_sample(self, name: Id) -> bool {
        name.bits() % self.names.max(1) < self.cells * SAMPLE_PER_CELL
    }
}

/// The centroid of each cell.
pub struct Cells(Vec<(Id, Vector)>);

impl Cells {
    /// Loads the centroids. Without any there is one cell.
    pub fn load(table: &Table<Centroid<'static>, PerByte<3>>) -> Result<Self> {
        let mut centroids = Vec::with_capacity(table.capacity());
        table.for_each(|Centroid { cell, vector }| vector.get().map(|vector| centroids.push((cell, vector))))?;
        if centroids.is_empty() {
            centroids.push(Default::default());
        }
        Ok(Self(centroids))
    }

    /// From 1 to `most` cells, the nearest first.
    pub fn nearest(&self, vector: &Vector, most: usize) -> Vec<Id> {
        let mut cells = Vec::from_iter(self.0.iter().map(|(cell, centroid)| (vector.cosine(centroid), *cell)));
        let nearer = |a: &(f32, Id), b: &(f32, Id)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        if most < cells.len() {
            cells.select_nth_unstable_by(most, nearer);
            cells.truncate(most);
        }
        cells.sort_unstable_by(nearer);
        cells.into_iter().map(|(_, cell)| cell).collect()
    }
}
