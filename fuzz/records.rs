//! No line makes a decoder panic, and what one accepts survives being written and read again.
#![no_main]

use quadmill_stages::{components, concepts, identity, link, rank, report, topics};
use quadmill_rdf::{Quad, Triple, literal::Literal};
use quadmill_streaming::{Record, Records, binary, blocks::{Block, Layout}, frames::FrameReader};

macro_rules! check {
    ($line:expr, $($record:ty),+) => {$(
        if let Ok(record) = <$record>::decode($line) {
            let (mut once, mut twice) = (Vec::new(), Vec::new());
            record.encode(&mut once);
            <$record>::decode(&once).unwrap().encode(&mut twice);
            assert_eq!(once.trim_ascii_end(), twice.trim_ascii_end());
        }
        let _ = <$record>::decode_binary($line);
    )+};
}

libfuzzer_sys::fuzz_target!(|line: &[u8]| {
    check!(
        line, Quad, Triple, components::Adjacent, components::Edge, identity::Usage, identity::evidence::Evidence,
        identity::claims::Claim, identity::network::ErrorDegree, link::Link, rank::SourceRank, topics::graph::IriFact,
        concepts::facts::TermFact, concepts::VocabularyRow, report::Finding
    );
    Literal::of(line).map(|literal| literal.text());
    concepts::names::Name::label(&String::from_utf8_lossy(line)).map(|name| name.key());
    concepts::profile::ConceptProfile::new(line).learn(concepts::facts::Slot::Domain, line);
    let _ = binary::unpack::<concepts::profile::ConceptProfile>(line);
    for layout in [Layout::Rows, Layout::Dictionary] {
        let _ = Records::<Quad>::new(layout, line).for_each(|_| Ok(()));
    }
    let _ = FrameReader::new(line).read(&mut Block::default());
});
