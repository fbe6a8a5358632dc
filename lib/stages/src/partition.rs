//! Union-find over numbered things.

/// Things from 0, each in one part.
#[derive(Clone, Default)]
pub struct Partition(Vec<u32>);

impl Partition {
    /// Each thing alone.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Adds things, each alone, until `thing` is one of them.
    #[inline]
    pub fn include(&mut self, thing: u32) {
        self.0.extend(self.0.len() as u32..=thing);
    }

    /// The thing that stands for a thing's part.
    #[inline]
    pub fn root(&mut self, mut thing: u32) -> u32 {
        while self.0[thing as usize] != thing {
            let grandparent = self.0[self.0[thing as usize] as usize];
            self.0[thing as usize] = grandparent;
            thing = grandparent;
        }
        thing
    }

    /// Joins the parts of two things.
    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.attach(a.max(b), a.min(b));
    }

    /// Puts the part of the root `child` under the root `parent`.
    #[inline]
    pub fn attach(&mut self, child: u32, parent: u32) {
        self.0[child as usize] = parent;
    }
}
