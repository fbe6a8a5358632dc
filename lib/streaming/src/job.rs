//! What kind of job there is under a name.

use crate::{Combiner, Mapper, Reducer, Result, SHUFFLE, Setup};

/// Makes a mapper for each thread, all sharing the side tables.
pub type MapperFactory = Box<dyn Fn() -> Box<dyn Mapper> + Send + Sync>;

type Constructor<T> = fn(&Setup) -> Result<T>;

/// How many leading fields of a record the shuffle looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keys {
    /// Records that agree in these fields form a group, and meet in one reducer.
    pub partition: usize,
    /// Records are sorted on these fields. More than `partition` gives a secondary sort.
    pub sort: usize,
}

impl Keys {
    /// No key: one reducer gets all records as one group, in any order.
    pub const GATHER: Self = Self { partition: 0, sort: 0 };

    /// Whether all records form one group, sorted or not. Such a job must have exactly one reducer.
    pub fn is_one_group(self) -> bool {
        self.partition == 0
    }
}

/// The second half of a job that has a shuffle.
#[derive(Clone, Copy)]
pub struct Reduce {
    /// How records are grouped and ordered.
    pub keys: Keys,
    /// Builds the combiner, if there is one.
    pub combiner: Option<Constructor<Box<dyn Combiner>>>,
    /// Builds a reducer.
    pub reducer: Constructor<Box<dyn Reducer>>,
}

/// The code and the shape of a job, apart from its data.
#[derive(Clone, Copy)]
pub struct JobType {
    /// The name that the task binaries take.
    pub name: &'static str,
    /// The datasets that the last task writes, in the order of their [`Channel`](crate::Channel)s.
    pub outputs: &'static [&'static str],
    /// Loads what mappers need.
    pub mapper: Constructor<MapperFactory>,
    /// Absent in a job of mappers only.
    pub reduce: Option<Reduce>,
}

impl JobType {
    /// A job of mappers only.
    pub const fn map<M: Mapper + Clone + Sync + 'static>(name: &'static str, outputs: &'static [&'static str]) -> Self {
        fn factory<M: Mapper + Clone + Sync + 'static>(setup: &Setup) -> Result<MapperFactory> {
            let prototype = M::new(setup)?;
            Ok(Box::new(move || Box::new(prototype.clone())))
        }
        Self { name, outputs, mapper: factory::<M>, reduce: None }
    }

    /// Adds a shuffle and reducers.
    pub const fn reduce<R: Reducer + 'static>(mut self, keys: Keys) -> Self {
        assert!(keys.partition <= keys.sort, "the partition fields must be among the sort fields");
        self.reduce = Some(Reduce { keys, combiner: None, reducer: |setup| Ok(Box::new(R::new(setup)?)) });
        self
    }

    /// Adds a combiner to a job that has reducers.
    pub const fn combine<C: Combiner + 'static>(mut self) -> Self {
        let Some(reduce) = &mut self.reduce else { panic!("a combiner needs a reducer") };
        reduce.combiner = Some(|setup| Ok(Box::new(C::new(setup)?)));
        self
    }

    /// The channels that a mapper writes.
    pub fn map_outputs(&self) -> &'static [&'static str] {
        if self.reduce.is_some() { SHUFFLE } else { self.outputs }
    }
}
