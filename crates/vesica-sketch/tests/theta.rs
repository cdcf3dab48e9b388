//! Compact Theta against frozen bytes and the `datasketches` crate.

mod common;

use common::{damaged, sketch};
use datasketches::theta::{CompactThetaSketch, ThetaSketchBuilder};
use vesica_hash::HASH_LIMIT;
use vesica_sketch::{
    Error, Hasher, Sketch,
    ThetaVersion::{V3, V4},
};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn two_integers_give_the_reference_bytes() {
    let sketch = sketch(16, [0, 1]);
    let v3 = "02030300001acc93020000000000000015f97dcbbd86a105e56b61eec8804420";
    assert_eq!(hex(&sketch.to_theta(V3).unwrap()), v3);
    assert_eq!(
        hex(&sketch.to_theta(V4).unwrap()),
        "0104033d011acc93022d0c35ee5befc8aea8be82c8b8dcb400"
    );
}

#[test]
fn datasketches_and_vesica_read_each_other() {
    for n in [0, 1, 2, 9, 4096, 4097, 50_000] {
        let mut theirs = ThetaSketchBuilder::default().lg_k(12).build().unwrap();
        (0..n).for_each(|value: i64| theirs.update(value));
        theirs.trim();
        let (ours, ordered) = (sketch(4096, 0..n), theirs.compact(true));
        for bytes in
            [ordered.serialize(), ordered.serialize_compressed(), theirs.compact(false).serialize()]
        {
            let read = Sketch::from_theta(&bytes, 9001).unwrap();
            assert_eq!((read.hashes(), read.threshold()), (ours.hashes(), ours.threshold()));
        }
        for version in [V3, V4] {
            let read = CompactThetaSketch::deserialize(&ours.to_theta(version).unwrap()).unwrap();
            assert_eq!(read.serialize(), ordered.serialize());
        }
    }
}

#[test]
fn every_delta_width_round_trips() {
    for (width, count) in (1..=63).flat_map(|width| (2..20).map(move |count| (width, count))) {
        let first = (1_u64 << (width - 1)) | (0x2aaa_aaaa_aaaa_aaaa & ((1 << (width - 1)) - 1));
        let hashes = (first..first + count).collect();
        let sketch = Sketch::from_hashes(Hasher::default().scheme(), HASH_LIMIT, hashes).unwrap();
        let bytes = sketch.to_theta(V4).unwrap();
        assert_eq!(bytes[3], width);
        assert_eq!(Sketch::from_theta(&bytes, 9001), Ok(sketch));
    }
}

#[test]
fn the_seed_is_checked_unless_the_sketch_is_empty() {
    assert!(Sketch::from_theta(&[1, 3, 3, 0, 0, 0x1e, 0, 0], 77).unwrap().is_empty_set());
    let bytes = sketch(16, 0..5).to_theta(V3).unwrap();
    assert_eq!(Sketch::from_theta(&bytes, 77), Err(Error::ThetaSeed { seed: 77, found: 0x93cc }));
}

#[test]
fn cuts_are_refused_and_flips_never_yield_a_malformed_sketch() {
    for version in [V3, V4] {
        let bytes = sketch(16, 0..100).to_theta(version).unwrap();
        for damaged in damaged(&bytes) {
            if let Ok(read) = Sketch::from_theta(&damaged, 9001) {
                assert_eq!((damaged.len(), read.hashes().len()), (bytes.len(), 16));
                assert_eq!(Sketch::from_bytes(&read.to_bytes()), Ok(read));
            }
        }
    }
}
