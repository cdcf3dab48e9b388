//! Files that format version 1 wrote, of the kinds that the command does not write. They must open,
//! and equal fresh sketches of the same sets, in every later version.

use vesica_sketch::{gapped::*, *};

#[test]
fn signatures() {
    let fresh = MinHasher::new(16, Hasher::default()).unwrap().sign(["a", "b", "c"]);
    assert_eq!(
        BBitMinHash::from_bytes(include_bytes!("fixtures/v1/abc.b-bit")),
        BBitMinHash::new(&fresh, 3)
    );
    assert_eq!(MinHash::from_bytes(include_bytes!("fixtures/v1/abc.minhash")), Ok(fresh));
}

#[test]
fn gap_sketches() {
    let evens = Positions::new((0..500).map(|half| 2 * half).collect());
    let blocks = BlockSketch::from_bytes(include_bytes!("fixtures/v1/evens.blocks")).unwrap();
    let shifted = ShiftedSketch::from_bytes(include_bytes!("fixtures/v1/evens.shifted")).unwrap();
    assert!(blocks.pairs(&blocks, Gaps::point(2), Confidence::default()).unwrap().contains(499.0));
    assert!(
        shifted.pairs(&shifted, Gaps::point(2), Confidence::default()).unwrap().contains(499.0)
    );
    assert_eq!(BlockSketch::new(&evens, 4, 64, DEFAULT_SEED), Ok(blocks));
    assert_eq!(ShiftedSketch::new(&evens, Shifts::Root, 4, 16, DEFAULT_SEED), Ok(shifted));
}
