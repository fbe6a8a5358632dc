//! The centre of each home.
//!
//! The names of one home share a language and a style, which moves all their vectors the same way. Names of two homes
//! are compared better without that.

use foldhash::HashMap;
use quadmill_streaming::{Packed, PerByte, Result, Table, records};
use serde::{Deserialize, Serialize};

use super::Vector;

/// The mean of few texts is mostly their own meaning. So a mean is taken as if there were this many more texts at the
/// wider centre: that of all homes for one home, and the origin for all. A home with fewer texts has no mean of its own.
const PRIOR_TEXTS: u64 = 100;
/// The fixed point of a sum.
const ONE: f64 = 65536.0;

records! {
    /// The sum over the distinct texts of a home, or of all homes.
    pub struct Total<'a> { #[group] home: Option<u32>, sum: Packed<'a, Sum> }
}

/// A sum of unit vectors that does not depend on their order.
#[derive(Default, Serialize, Deserialize)]
pub struct Sum {
    count: u64,
    components: Vec<i64>,
}

impl Sum {
    /// Adds one vector.
    pub fn add(&mut self, vector: &Vector) {
        self.merge(&Self { count: 1, components: vector.unit().map(|component| (component * ONE) as i64).collect() });
    }

    /// Adds another sum.
    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.components.resize(other.components.len(), 0);
        self.components.iter_mut().zip(&other.components).for_each(|(own, other)| *own += other);
    }

    /// Whether a home with this sum has a mean of its own.
    pub fn is_enough(&self) -> bool {
        self.count >= PRIOR_TEXTS
    }

    /// The way that the mean points.
    pub fn direction(&self) -> Vector {
        Vector::quantize(&Vec::from_iter(self.components.iter().map(|&component| component as f32)))
    }

    /// The mean with [`PRIOR_TEXTS`] more vectors, whose sum is `prior`.
    fn mean(&self, prior: impl Iterator<Item = f64>) -> Vec<f32> {
        let mean = |(&sum, prior): (&i64, f64)| (sum as f64 / ONE + prior) / (self.count + PRIOR_TEXTS) as f64;
        self.components.iter().zip(prior).map(|terms| mean(terms) as f32).collect()
    }
}

/// The centre of each home.
pub struct Centres {
    of_all: Vec<f32>,
    of_homes: HashMap<u32, Vec<f32>>,
}

impl Centres {
    /// Reads the table twice, so that it is not held twice.
    pub fn load(totals: &Table<Total<'static>, PerByte<5>>) -> Result<Self> {
        let (mut of_all, mut of_homes) = (Vec::new(), HashMap::default());
        totals.for_each(|Total { home, sum }| {
            if home.is_none() {
                of_all = sum.get()?.mean(std::iter::repeat(0.0));
            }
            Ok(())
        })?;
        totals.for_each(|Total { home, sum }| {
            if let Some(home) = home {
                of_homes.insert(home, sum.get()?.mean(of_all.iter().map(|&it| f64::from(it) * PRIOR_TEXTS as f64)));
            }
            Ok(())
        })?;
        Ok(Self { of_all, of_homes })
    }

    /// The vector as seen from the centre of its home.
    pub fn centred(&self, home: u32, vector: &Vector) -> Vector {
        let centre = self.of_homes.get(&home).unwrap_or(&self.of_all);
        Vector::quantize(&Vec::from_iter(vector.unit().zip(centre).map(|(own, centre)| own as f32 - centre)))
    }
}
