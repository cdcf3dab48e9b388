//! Files that each format version wrote, of the kinds that the command does not write. They must open,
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

#[test]
fn gap_sketches_that_know_their_bursts() {
    let times = Positions::new((0..500).map(|event| 100 * event).chain(20_001..20_020).collect());
    let (gaps, level) = (Gaps::new(1, 4).unwrap(), Confidence::default());
    let stored = BlockSketch::from_bytes(include_bytes!("fixtures/v2/burst.blocks")).unwrap();
    let fresh = BlockSketch::new(&times, 4, 64, DEFAULT_SEED).unwrap();
    assert_eq!(stored.pairs(&stored, gaps, level), fresh.pairs(&fresh, gaps, level));
    let stored = ShiftedSketch::from_bytes(include_bytes!("fixtures/v2/burst.shifted")).unwrap();
    let fresh = ShiftedSketch::new(&times, Shifts::Root, 4, 16, DEFAULT_SEED).unwrap();
    assert_eq!(stored.pairs(&stored, gaps, level), fresh.pairs(&fresh, gaps, level));
    assert_eq!(
        WeightedBlockSketch::from_bytes(include_bytes!("fixtures/v1/burst.weighted")),
        WeightedBlockSketch::new(&times, 4, 64, DEFAULT_SEED)
    );
}
