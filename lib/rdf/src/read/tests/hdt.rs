//! `mills.hdt` was made of `mills.nt` by the crate `hdt` 0.7.3.

use super::*;

const HDT: &[u8] = include_bytes!("data/mills.hdt");

#[test]
fn the_triples_are_those_that_were_packed_and_the_header_is_not_among_them() {
    let triples = |found: Found| {
        BTreeSet::from_iter(found.quads.iter().map(|quad| quad.rsplit_once(" <file:").unwrap().0.to_owned()))
    };
    assert_eq!(triples(read("f", HDT)), triples(read("f.nt", include_bytes!("data/mills.nt"))));
}

#[test]
fn any_cut_or_changed_byte_is_an_error_unless_it_is_in_the_header() {
    let all = read("f.hdt", HDT).quads;
    for at in (4..HDT.len()).step_by(3) {
        let (mut changed, mut found) = (HDT.to_vec(), Found::default());
        changed[at] ^= 0x14;
        assert!(try_read(&global(), "f.hdt", &changed, &mut found).is_err() || found.quads == all, "byte {at}");
        let error = try_read(&global(), "f.hdt", &HDT[..at], &mut Found::default()).unwrap_err();
        assert!(error.to_string().contains("HDT"), "cut at {at}: {error}");
    }
}
