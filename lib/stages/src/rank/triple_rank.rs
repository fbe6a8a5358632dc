//! A triple with its rank. Many jobs read all of these, so their blocks have a dictionary, as those of quads do.

use quadmill_rdf::Triple;
use quadmill_streaming::{Error, Field, Fields, Record, RecordType, Result};

use super::Rank;

/// A line of `triple-ranks`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct TripleRank<'a> {
    pub triple: Triple<'a>,
    pub rank: Rank,
}

impl RecordType for TripleRank<'_> {
    type Of<'a> = TripleRank<'a>;
}

impl<'a> Record<'a> for TripleRank<'a> {
    const HAS_TERMS: bool = true;

    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.triple.write(line);
        line.push(b'\t');
        self.rank.write(line);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        let fields = &mut Fields::of(line);
        let read = Triple::read(fields).zip(Rank::read(fields)).filter(|_| fields.is_done());
        read.map(|(triple, rank)| Self { triple, rank }).ok_or_else(|| Error::record("TripleRank", line))
    }

    /// The fourth term is the rank.
    #[inline]
    fn with_terms(&self, visit: impl FnOnce([&[u8]; 4])) {
        let Triple { subject, predicate, object } = self.triple;
        visit([subject, predicate, object, &self.rank.rounded().0.to_le_bytes()]);
    }

    #[inline(always)]
    fn from_terms([subject, predicate, object, rank]: [&'a [u8]; 4]) -> Option<Self> {
        Some(Self {
            triple: Triple { subject, predicate, object },
            rank: Rank(u64::from_le_bytes(rank.try_into().ok()?)),
        })
    }
}
