//! Numbering the blank nodes that have no label.
//!
//! The library gives such a node a random label in hexadecimal. Results must not depend on chance, so those nodes are
//! numbered instead, while labels of that shape that stand in the text are kept.

use std::fmt;
use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};

/// Leading zeros are left out, so a random label is shorter than this once in 10^24.
const RANDOM_LABEL_LEN: RangeInclusive<usize> = 12..=32;

/// Each chunk of a document numbers its own nodes, so that any thread can parse it.
#[derive(Clone, Copy)]
pub struct NodeNumber {
    chunk: u64,
    node: usize,
}

impl fmt::Display for NodeNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.chunk {
            0 => write!(formatter, "{}", self.node),
            chunk => write!(formatter, "{chunk}x{}", self.node),
        }
    }
}

/// The labels of one chunk.
#[derive(Clone, Default)]
pub struct Labels {
    chunk: u64,
    count: usize,
    written: HashSet<u128>,
    numbers: HashMap<u128, NodeNumber>,
}

impl Labels {
    pub fn of_chunk(chunk: u64) -> Self {
        Self { chunk, ..Self::default() }
    }

    /// A number that no other node of the document has.
    pub fn fresh(&mut self) -> NodeNumber {
        self.count += 1;
        NodeNumber { chunk: self.chunk, node: self.count - 1 }
    }

    /// The number of the node, if the library made its label up.
    pub fn anonymous(&mut self, label: &str) -> Option<NodeNumber> {
        let random = random_label(label.as_bytes()).filter(|random| !self.written.contains(random))?;
        let number = self.numbers.get(&random).copied().unwrap_or_else(|| self.fresh());
        self.numbers.insert(random, number);
        Some(number)
    }

    /// Looks at text before the library does.
    pub fn note_written(&mut self, text: &[u8]) {
        for marker in [&b"_:"[..], b"nodeID=\"", b"NodeID=\""] {
            for at in memchr::memmem::find_iter(text, marker) {
                let after = &text[at + marker.len()..];
                let digits = after.iter().take_while(|&&byte| is_digit(byte)).count();
                self.written.extend(random_label(&after[..digits]));
            }
        }
    }
}

fn is_digit(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'a'..=b'f')
}

fn random_label(label: &[u8]) -> Option<u128> {
    let fits = RANDOM_LABEL_LEN.contains(&label.len()) && label[0] >= b'a' && label.iter().all(|&byte| is_digit(byte));
    u128::from_str_radix(fits.then(|| std::str::from_utf8(label))?.ok()?, 16).ok()
}
