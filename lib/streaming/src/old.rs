//! The untyped way to write a job. It goes when the last stage has been declared with `jobs!`.
#![allow(missing_docs)]

pub mod join;
pub mod sum;

pub use crate::untyped::{Counters, JobType, Output, Setup, Side, bytes_counter, lines_counter};
pub use crate::*;

pub type Group<'a> = crate::Group<'a, Any>;
pub struct Any;

impl<'a> Group<'a> {
    pub fn key(&self) -> &'a [u8] {
        self.key.unwrap_or_default()
    }

    #[inline]
    pub fn next_record<'s, R: Record<'s>>(&'s mut self) -> Result<Option<R>> {
        self.next_line()?.map(R::decode).transpose()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(pub usize);

impl Output<'_> {
    #[inline]
    pub fn emit<'r>(&mut self, record: &impl Record<'r>) -> Result<()> {
        self.emit_to(Channel(0), record)
    }

    #[inline]
    pub fn emit_to<'r>(&mut self, channel: Channel, record: &impl Record<'r>) -> Result<()> {
        self.writer(channel.0).append(|line| record.encode(line))
    }

    pub fn emit_json(&mut self, channel: Channel, record: &impl serde::Serialize) -> Result<()> {
        self.emit_to(channel, &&json::line(record)?[..])
    }

    pub fn count(&mut self, name: &str, amount: u64) {
        Counts::add_to(&amount, name, &mut self.counters);
    }
}

pub trait Mapper: Send + Sized {
    fn new(setup: &Setup) -> Result<Self>;
    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()>;
    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        lines::records(block).try_for_each(|line| self.map(origin.input, line.strip_suffix(b"\t").unwrap_or(line), out))
    }
    fn finish(&mut self, _out: &mut Output<'_>) -> Result<()> {
        Ok(())
    }
}

pub trait Combiner: Sized {
    fn new(setup: &Setup) -> Result<Self>;
    fn combine(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()>;
}

pub trait Reducer: Sized {
    fn new(setup: &Setup) -> Result<Self>;
    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()>;
}

pub struct Spool(crate::Spool<&'static [u8]>);

impl Spool {
    pub fn new(setup: &Setup) -> Self {
        Self(crate::Spool::new(&setup.scratch()))
    }

    pub fn push<'r>(&mut self, record: &impl Record<'r>) -> Result<()> {
        let mut line = Vec::new();
        record.encode(&mut line);
        self.0.push(&&line[..])
    }

    pub fn drain(&mut self, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.0.drain(visit)
    }
}

#[derive(Clone)]
struct Task<M>(M);

impl<M: Mapper> untyped::MapTask for Task<M> {
    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        self.0.map_block(origin, block, out)
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.0.finish(out)
    }
}

impl JobType {
    pub const fn map<M: Mapper + Clone + Sync + 'static>(name: &'static str, outputs: &'static [&'static str]) -> Self {
        Self {
            name,
            about: "",
            inputs: &["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"],
            tables: &["identities", "members", "ranks"],
            outputs,
            check_params: |_| Ok(()),
            mapper: |setup| Ok(untyped::clones_of(Task(M::new(setup)?))),
            shuffles: false,
            reduce: None,
        }
    }

    pub const fn reduce<R: Reducer + 'static>(mut self, keys: Keys) -> Self {
        self.reduce = Some(untyped::ReduceSide {
            job: self.name,
            keys,
            combiner: None,
            reducer: |setup, lines, columns, out| {
                let mut reducer = R::new(setup)?;
                untyped::for_each_group(lines, columns, |group| reducer.reduce(group, out))
            },
        });
        self.shuffles = true;
        self
    }

    pub const fn combine<C: Combiner + 'static>(mut self) -> Self {
        let Some(reduce) = &mut self.reduce else { panic!("a combiner needs a reducer") };
        reduce.combiner = Some(|setup, lines, columns, out| {
            let mut combiner = C::new(setup)?;
            untyped::for_each_group(lines, columns, |group| combiner.combine(group, out))
        });
        self
    }
}

#[macro_export]
macro_rules! record {
    (@of $name:ident $x:lifetime $life:lifetime) => { $name<$x> };
    (@of $name:ident $x:lifetime) => { $name };
    (@struct $write:ident $read:ident $(#[$doc:meta])* $vis:vis struct $name:ident $(<$life:lifetime>)? {
        $first:ident: $first_type:ty $(, $field:ident: $type:ty)* $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(missing_docs, reason = "the record's own comment explains its fields")]
        $vis struct $name $(<$life>)? { pub $first: $first_type, $(pub $field: $type,)* }

        impl $(<$life>)? $crate::RecordType for $name $(<$life>)? { type Of<'x> = $crate::record!(@of $name 'x $($life)?); }

        impl<'a> $crate::Record<'a> for $name $(<$life>)? {
            #[inline]
            fn encode(&self, line: &mut Vec<u8>) {
                $crate::Field::$write(&self.$first, line);
                $(line.push(b'\t'); $crate::Field::$write(&self.$field, line);)*
            }

            #[inline]
            fn decode(line: &'a [u8]) -> $crate::Result<Self> {
                let mut fields = $crate::Fields::of(line);
                let mut read = || {
                    let $first = $crate::Field::$read(&mut fields)?;
                    $(let $field = $crate::Field::$read(&mut fields)?;)*
                    fields.is_done().then_some(Self { $first, $($field,)* })
                };
                read().ok_or_else(|| $crate::Error::record(stringify!($name), line))
            }
        }
    };
    ($(#[$doc:meta])* $vis:vis enum $name:ident $(<$life:lifetime>)? by $key:ident: $key_type:ty {
        $($(#[$variant_doc:meta])* $variant:ident = $tag:literal { $($field:ident: $type:ty),* $(,)? }),+ $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(missing_docs, reason = "each variant's comment explains its fields")]
        $vis enum $name $(<$life>)? { $($(#[$variant_doc])* $variant { $key: $key_type, $($field: $type,)* },)+ }

        impl $(<$life>)? $crate::RecordType for $name $(<$life>)? { type Of<'x> = $crate::record!(@of $name 'x $($life)?); }

        impl<'a> $crate::Record<'a> for $name $(<$life>)? {
            #[inline]
            fn encode(&self, line: &mut Vec<u8>) {
                match self {
                    $(Self::$variant { $key, $($field,)* } => {
                        $crate::Field::write_ordered($key, line);
                        line.extend_from_slice(&[b'\t', $tag]);
                        $(line.push(b'\t'); $crate::Field::write_ordered($field, line);)*
                    })+
                }
            }

            #[inline]
            fn decode(line: &'a [u8]) -> $crate::Result<Self> {
                let mut fields = $crate::Fields::of(line);
                let mut read = || {
                    let $key = $crate::Field::read_ordered(&mut fields)?;
                    let record = match fields.fixed(1)?[0] {
                        $($tag => Self::$variant { $key, $($field: $crate::Field::read_ordered(&mut fields)?,)* },)+
                        _ => return None,
                    };
                    fields.is_done().then_some(record)
                };
                read().ok_or_else(|| $crate::Error::record(stringify!($name), line))
            }
        }
    };
    (public $($item:tt)+) => { $crate::record!(@struct write read $($item)+); };
    ($($item:tt)+) => { $crate::record!(@struct write_ordered read_ordered $($item)+); };
}
