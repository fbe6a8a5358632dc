//! Reading HDT (Fernández et al. 2013): a dictionary of terms, and triples of their numbers.
//!
//! Nothing is loaded, since such a file may have hundreds of gigabytes. One thread walks through the triples, and any
//! thread looks the terms up in the file.

mod dictionary;
mod layout;

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::io;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_streaming::Result;

use self::dictionary::{Dictionary, Lookup};
use self::layout::{Cursor, Numbers, Packed, damaged};
use super::mend::to_utf8;
use super::parts::{Emit, Part};
use super::spell::{RawQuad, RawTerm};
use super::stored::Stored;
use super::{Handler, Reader};

const TRIPLES_PER_CHUNK: usize = 4096;
/// For each value of the property `order`, from 1: on which level the subject, the predicate and the object are.
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [2, 0, 1], [1, 2, 0], [2, 1, 0]];

pub struct Chunk {
    dictionary: Arc<Dictionary>,
    /// The number of its first triple, from 1, which stands for a line.
    first: u64,
    triples: Vec<[u64; 3]>,
}

/// The triples as a tree of three levels. A set bit marks the last child of a node.
struct Triples {
    order: [usize; 3],
    ends: [Numbers; 2],
    terms: [Numbers; 2],
    /// The nodes of the upper two levels. A second level of 0 waits to be read.
    path: [u64; 2],
    is_last_child: bool,
    left: u64,
}

impl Triples {
    fn open(cursor: &mut Cursor) -> io::Result<Self> {
        let control = cursor.control(4, "triplesBitmap")?;
        let order = control.number("order").and_then(|order| ORDERS.get(order.checked_sub(1)? as usize));
        let order = *order.ok_or_else(|| damaged("its triples have no known order"))?;
        let ends = [cursor.bitmap()?, cursor.bitmap()?];
        let terms = [cursor.sequence()?, cursor.sequence()?];
        let numbers = |packed: [Packed; 2]| packed.map(|it| it.numbers());
        Ok(Self {
            order,
            left: terms[1].len,
            ends: numbers(ends),
            terms: numbers(terms),
            path: [0, 0],
            is_last_child: true,
        })
    }

    fn next(&mut self) -> io::Result<Option<[u64; 3]>> {
        if self.left == 0 {
            return Ok(None);
        }
        if self.path[1] == 0 {
            self.path = [self.path[0] + u64::from(self.is_last_child), self.terms[0].next()?];
            self.is_last_child = self.ends[0].next()? == 1;
        }
        let levels = [self.path[0], self.path[1], self.terms[1].next()?];
        if self.ends[1].next()? == 1 {
            self.path[1] = 0;
        }
        self.left -= 1;
        Ok(Some(self.order.map(|level| levels[level])))
    }
}

fn open(content: &Stored) -> io::Result<(Arc<Dictionary>, Triples)> {
    let mut cursor = Cursor::new(content);
    cursor.control(1, "HDTv1")?;
    // The header describes the dataset, and is no part of it.
    let header_bytes = cursor.control(2, "")?.number("length").ok_or_else(|| damaged("its header has no length"))?;
    cursor.skip(header_bytes)?;
    Ok((Arc::new(Dictionary::open(&mut cursor)?), Triples::open(&mut cursor)?))
}

pub fn cut(content: io::Result<Stored>, emit: Emit<'_>) -> Result<()> {
    let (dictionary, mut all) = match content.and_then(|content| open(&content)) {
        Ok(opened) => opened,
        Err(cause) => return emit(broke_off(1, cause)),
    };
    for first in (1..).step_by(TRIPLES_PER_CHUNK) {
        match std::iter::from_fn(|| all.next().transpose()).take(TRIPLES_PER_CHUNK).collect::<io::Result<Vec<_>>>() {
            Ok(triples) if triples.is_empty() => break,
            Ok(triples) => emit(Part::Hdt(Chunk { dictionary: dictionary.clone(), first, triples }))?,
            Err(cause) => return emit(broke_off(first, cause)),
        }
    }
    Ok(())
}

/// The triples come last, so nothing of a truncated file can be read.
fn broke_off(line: u64, cause: io::Error) -> Part {
    let cause = if cause.kind() == io::ErrorKind::UnexpectedEof { damaged("it ends too early") } else { cause };
    Part::BrokeOff { line, tail: Vec::new(), cause }
}

impl Reader {
    pub(super) fn read_hdt(&mut self, chunk: &Chunk, handler: &mut dyn Handler) -> Result<()> {
        let mut lookups = [0, 1, 2].map(|place| Lookup::new(&chunk.dictionary, place, self.options.max_statement));
        let mut predicates: HashMap<u64, Vec<u8>> = HashMap::default();
        for (line, &triple) in (chunk.first..).zip(&chunk.triples) {
            match texts(&mut lookups, &mut predicates, triple) {
                Ok(texts) => self.accept_at(
                    &RawQuad { triple: texts.each_ref().map(|it| term(it)), graph: None },
                    line,
                    handler,
                )?,
                Err(cause) => return self.read_part(broke_off(line, cause), handler),
            }
        }
        Ok(())
    }
}

fn texts<'a>(
    [subjects, others, objects]: &'a mut [Lookup<'_>; 3],
    predicates: &'a mut HashMap<u64, Vec<u8>>,
    [subject, predicate, object]: [u64; 3],
) -> io::Result<[Cow<'a, str>; 3]> {
    let predicate = match predicates.entry(predicate) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(new) => new.insert(others.text(predicate)?.to_vec()),
    };
    Ok([subjects.text(subject)?, predicate, objects.text(object)?].map(to_utf8))
}

/// HDT has IRIs without brackets, and literals without escapes.
fn term(text: &str) -> RawTerm<'_> {
    if let Some((value, suffix)) = text.strip_prefix('"').and_then(|rest| rest.rsplit_once('"')) {
        let datatype = suffix.strip_prefix("^^").map(|iri| Box::new(RawTerm::Iri(iri.trim_matches(['<', '>']).into())));
        return RawTerm::Literal { value: value.into(), language: suffix.strip_prefix('@').map(Into::into), datatype };
    }
    text.strip_prefix("_:").map_or(RawTerm::Iri(text.into()), |label| RawTerm::Blank(label.into()))
}
