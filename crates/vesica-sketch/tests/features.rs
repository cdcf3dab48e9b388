//! The optional `serde` and `rkyv` forms.

#![cfg(all(feature = "rkyv", feature = "serde"))]

use rkyv::rancor::Error;
use vesica_sketch::{AnySketch, ArchivedSketch, Builder, Overlap, Sketch};

fn sketch(first: i64) -> Sketch {
    let mut builder = Builder::new(64).unwrap();
    (first..first + 1000).for_each(|value| builder.add_int(value));
    builder.finish().with_size(1000).unwrap()
}

#[test]
fn serde_keeps_a_sketch_and_refuses_a_changed_one() {
    let packed = AnySketch::from(AnySketch::from(sketch(0)).to_packed(200).unwrap());
    let all = (sketch(0), packed, sketch(0).overlap(&sketch(500)).unwrap());
    let mut json = serde_json::to_value(&all).unwrap();
    assert_eq!(serde_json::from_value::<(Sketch, AnySketch, Overlap)>(json.clone()).unwrap(), all);
    json[0][70] = (json[0][70].as_u64().unwrap() ^ 1).into();
    assert!(
        serde_json::from_value::<Sketch>(json[0].take())
            .unwrap_err()
            .to_string()
            .contains("checksum")
    );
}

#[test]
fn archived_sketches_answer_in_place() {
    let sketches: Vec<Sketch> = (0..20).map(|step| sketch(100 * step)).collect();
    let bytes = rkyv::to_bytes::<Error>(&sketches).unwrap();
    let archived = rkyv::access::<rkyv::Archived<Vec<Sketch>>, Error>(&bytes).unwrap();
    for (sketch, in_place) in sketches.iter().zip(archived.iter()) {
        assert!(bytes.as_ptr_range().contains(&in_place.view().hashes().as_ptr().cast()));
        assert_eq!(in_place.view().overlap(&archived[0].view()), sketch.overlap(&sketches[0]));
    }
    assert_eq!(rkyv::deserialize::<Vec<Sketch>, Error>(archived).unwrap(), sketches);
}

#[test]
fn a_changed_archive_is_refused_or_is_still_a_valid_sketch() {
    let bytes = rkyv::to_bytes::<Error>(&sketch(0)).unwrap();
    let mut refused = 0;
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 0x80;
        match rkyv::access::<ArchivedSketch<Vec<u64>>, Error>(&changed) {
            Ok(archived) => assert!(Sketch::from_bytes(&archived.view().to_bytes()).is_ok()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 64);
}
