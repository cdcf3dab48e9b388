//! Every sketch format, and Theta. A sketch that is accepted must give sane answers, and survive
//! being written again.
//!
//! The input patches a valid sketch, whose checksum is then mended, so that the parser is reached.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use vesica_sketch::{gapped::*, *};

static VALID: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let sketch = |len: i64, k| {
        let mut builder = Builder::new(k).unwrap();
        (0..len).for_each(|value| builder.add_int(value));
        builder.finish()
    };
    let (sampled, positions) = (sketch(500, 8), Positions::new((0..200).collect()));
    let mut counted = CountedSketch::new(4, sampled.scheme()).unwrap();
    sampled.hashes().iter().for_each(|&hash| counted.insert(hash));
    let signature = MinHasher::new(5, Hasher::default()).unwrap().sign(["a"]);
    vec![
        sampled.to_bytes(),
        PackedSketch::new(&sketch(500, 200), 200).unwrap().to_bytes(),
        PackedSketch::new(&sketch(3, 8), 128).unwrap().to_bytes(),
        counted.to_bytes(),
        signature.to_bytes(),
        BBitMinHash::new(&signature, 3).unwrap().to_bytes(),
        BlockSketch::new(&positions, 1, 9, 1).unwrap().to_bytes(),
        WeightedBlockSketch::new(&positions, 1, 9, 1).unwrap().to_bytes(),
        ShiftedSketch::new(&positions, Shifts::Root, 3, 2, 1).unwrap().to_bytes(),
        sampled.to_theta(ThetaVersion::V3).unwrap(),
        sampled.to_theta(ThetaVersion::V4).unwrap(),
    ]
});

fn check(estimate: Estimate) {
    assert!(
        0.0 <= estimate.low
            && estimate.low <= estimate.value
            && estimate.value <= estimate.high
            && estimate.high.is_finite(),
        "{estimate:?}"
    );
}

fuzz_target!(|input: (u8, Option<u8>, Vec<(u8, u8)>)| {
    let (valid, len, patches) = (&VALID[usize::from(input.0) % VALID.len()], input.1, input.2);
    let mut bytes = valid.clone();
    bytes.resize(len.map_or(valid.len(), usize::from), 0);
    patches.into_iter().for_each(|(at, byte)| {
        bytes.get_mut(usize::from(at)).into_iter().for_each(|old| *old = byte)
    });
    if let Some((covered, checksum)) = bytes.split_last_chunk_mut().filter(|_| valid[0] == 0x89) {
        *checksum = crc32fast::hash(covered).to_le_bytes();
    }

    let confidence = Confidence::default();
    if let Ok(sketch) = AnySketch::from_bytes(&bytes, DEFAULT_SEED) {
        check(sketch.count_at(confidence));
        assert_eq!(AnySketch::from_bytes(&sketch.to_bytes(), DEFAULT_SEED).as_ref(), Ok(&sketch));
        let [plain, packed] =
            [0, 1].map(|other| AnySketch::from_bytes(&VALID[other], DEFAULT_SEED).unwrap());
        for sets in [&[&sketch, &sketch][..], &[&sketch, &plain], &[&sketch, &packed, &plain]] {
            if let Ok(venn) = AnySketch::venn_sample(sets)
                .and_then(|sample| Ok(sample.fit(Estimator::default(), confidence)?.summary()))
            {
                [venn.intersection, venn.union, venn.jaccard]
                    .into_iter()
                    .chain(venn.containment)
                    .for_each(check);
                check(sketch.union(sets[1]).unwrap().count_at(confidence));
            }
        }
    }
    MinHash::from_bytes(&bytes)
        .into_iter()
        .for_each(|sketch| check(sketch.jaccard(&sketch, confidence).unwrap()));
    BBitMinHash::from_bytes(&bytes)
        .into_iter()
        .for_each(|sketch| check(sketch.jaccard(&sketch, confidence).unwrap()));
    let widest = |max_gap: u64| Gaps::new(-(max_gap as i64), max_gap as i64).unwrap();
    BlockSketch::from_bytes(&bytes).into_iter().for_each(|sketch| {
        check(sketch.pairs(&sketch, widest(sketch.max_gap()), confidence).unwrap())
    });
    WeightedBlockSketch::from_bytes(&bytes).into_iter().for_each(|sketch| {
        check(sketch.pairs(&sketch, widest(sketch.max_gap()), confidence).unwrap())
    });
    ShiftedSketch::from_bytes(&bytes).into_iter().for_each(|sketch| {
        check(sketch.pairs(&sketch, widest(sketch.max_gap()), confidence).unwrap())
    });
});
