//! Putting each triple into its two classes, and making a tuple of each pair in a class.

use std::sync::Arc;

use quadmill_rdf::{Quad, term};
use quadmill_stages::concur::{self, Class, Sharing, Tuple, Weight};
use quadmill_streaming::old::{Id, IdMap, Mapper, Output, Record, Result, Seen, Setup};

/// The digits of an identifier that make one of 4,096 buckets.
const BUCKET_DIGITS: usize = 2;

/// Makes the subject a member of the object's class, and the object one of the subject's.
#[derive(Clone)]
pub struct Members(Seen);

impl Mapper for Members {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self(Seen::default()))
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let quad = Quad::decode(line)?;
        if !concur::counts(&quad) {
            return Ok(());
        }
        let [subject, predicate, object] = [quad.subject, quad.predicate, quad.object].map(Id::of);
        if self.0.is_new(predicate) {
            out.emit(&Sharing::Name { bucket: &predicate.spelling()[..BUCKET_DIGITS], predicate: quad.predicate })?;
        }
        let mut literal = [b'"'; 1 + Id::LEN];
        literal[1..].copy_from_slice(&object.spelling());
        let as_member = if term::is_literal(quad.object) { &literal } else { quad.object };
        for (value, is_subject, member) in [(object, false, quad.subject), (subject, true, as_member)] {
            let bucket = &value.spelling()[..BUCKET_DIGITS];
            out.emit(&Sharing::Member { bucket, value, is_subject, predicate, member })?;
        }
        Ok(())
    }
}

/// Makes the tuples of the classes up to the size that is its parameter.
#[derive(Clone)]
pub struct Tuples {
    limit: u32,
    orders: Arc<IdMap<u32>>,
}

impl Mapper for Tuples {
    fn new(setup: &Setup) -> Result<Self> {
        let side = setup.side(concur::WEIGHTS)?;
        let orders = IdMap::build(side.capacity(), |insert| {
            let mut add = |weight: Weight| insert(weight.predicate.salted(weight.is_subject.into()), weight.order);
            side.for_each(|line| Weight::decode(line).map(&mut add))
        })?;
        Ok(Self { limit: setup.params::<Option<u32>>()?.unwrap_or(u32::MAX), orders: Arc::new(orders) })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Class { value, is_subject, predicate, size, members } = Class::decode(line)?;
        let order = self.orders.get(predicate.salted(is_subject.into()));
        let Some(order) = order.filter(|_| size <= self.limit) else { return Ok(()) };
        let members: Vec<_> = members.fields().collect();
        for (place, a) in members.iter().enumerate() {
            members[place + 1..].iter().try_for_each(|b| out.emit(&Tuple { a, b, value, order, size }))?;
        }
        Ok(())
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
