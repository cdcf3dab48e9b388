//! The sketches of sets, of multisets and of positions.

use anyhow::Result;
use vesica_sketch::{
    AnySketch, BBitMinHash, Confidence, CountedSketch, Estimator, Expression, Hasher, KeyType,
    MinHasher, PackedSketch,
    gapped::{
        BlockIndex, BlockSketch, Gaps, ShiftedIndex, ShiftedSketch, Shifts, WeightedBlockSketch,
    },
};

use super::{Data, Outcomes};
use crate::{gaps::Times, random::Random};

const K: usize = 1024;

pub(super) fn pairs(data: Data, random: &mut Random) -> Result<Outcomes> {
    let level = Confidence::default();
    let (sizes, shared) = data.pick(([100_000, 100_000], 50_000), ([1_000_000, 20_000], 19_000));
    let [a, b] = random.sketches(sizes, shared, K);
    let overlap = a.overlap(&b)?;
    let plain = a.pair_sample(&b)?.intersection(Estimator::Plain, level);
    let packed = [PackedSketch::new(&a, K)?, PackedSketch::new(&b, K)?];
    let (count, intersection) = (a.count(), a.intersection(&b)?.count());
    let known = a.with_size(sizes[0])?.overlap(&b.with_size(sizes[1])?)?;
    let [size, smaller, shared] = [sizes[0], sizes[1], shared].map(|size| size as f64);
    let union = size + smaller - shared;
    Ok(vec![
        ("`Sketch::count`", count, size),
        ("`Sketch::count` of an intersection", intersection, shared),
        ("`Sketch::overlap`, `PairSample::overlap`: intersection", overlap.intersection, shared),
        ("the same: union", overlap.union, union),
        ("the same: Jaccard", overlap.jaccard, shared / union),
        ("the same: containment", overlap.containment[1], shared / smaller),
        ("the same: size", overlap.sizes[0], size),
        ("the same: intersection, sizes known", known.intersection, shared),
        ("`PairSample::intersection`, plain", plain, shared),
        ("`PackedSketch::count`", packed[0].count(), size),
        ("`PackedSketch::overlap`", packed[0].overlap(&packed[1])?.intersection, shared),
    ])
}

pub(super) fn many(data: Data, random: &mut Random) -> Result<Outcomes> {
    let level = Confidence::default();
    let regions = data.pick(
        [0, 9000, 9000, 9000, 9000, 9000, 9000, 9000],
        [0, 300_000, 500, 9000, 30_000, 20_000, 50, 4000],
    );
    let sketches: Vec<AnySketch> =
        random.venn_sketches(&regions, K).into_iter().map(Into::into).collect();
    let packed = sketches
        .iter()
        .map(|sketch| Ok(sketch.to_packed(K)?.into()))
        .collect::<Result<Vec<AnySketch>>>()?;
    let sketches: Vec<&AnySketch> = sketches.iter().collect();
    let sample = AnySketch::venn_sample(&sketches)?;
    let fit = sample.fit(Estimator::default(), level)?;
    let venn = fit.summary();
    let expression: Expression = "(a & b) - c".parse()?;
    let regions = regions.map(|size| size as f64);
    let union: f64 = regions.iter().sum();
    let second = regions[2] + regions[3] + regions[6] + regions[7];
    Ok(vec![
        ("`VennFit::summary`: intersection", venn.intersection, regions[7]),
        ("`VennFit::summary`: union", venn.union, union),
        ("`VennFit::summary`: Jaccard", venn.jaccard, regions[7] / union),
        ("`VennFit::summary`: containment", venn.containment[1], regions[7] / second),
        ("`VennFit::regions`", fit.regions()[4].1, regions[5]),
        ("`Expression::count`, `VennFit::count`", expression.count(&sketches, level)?, regions[3]),
        (
            "the same, packed",
            expression.count(&packed.iter().collect::<Vec<_>>(), level)?,
            regions[3],
        ),
    ])
}

/// Skewed data has a few values with most of the copies, and loses nineteen in twenty of its values.
pub(super) fn counted(data: Data, random: &mut Random) -> Result<Outcomes> {
    const VALUES: i64 = 4000;
    let hasher = Hasher::murmur3(random.word());
    let mut sketch = CountedSketch::new(256, hasher.scheme())?;
    let copies = |value: i64| data.pick(2, 1 + 500 / (1 + value));
    let left = data.pick(VALUES / 2, VALUES / 20);
    for value in 0..VALUES {
        (0..copies(value)).for_each(|_| sketch.insert(hasher.hash_int(value)));
    }
    for value in 0..VALUES - left {
        (0..copies(value)).try_for_each(|_| sketch.delete(hasher.hash_int(value)))?;
    }
    Ok(vec![("`CountedSketch::count`, after deletions", sketch.count(), left as f64)])
}

pub(super) fn signatures(data: Data, random: &mut Random) -> Result<Outcomes> {
    let level = Confidence::default();
    let (sizes, shared) = data.pick(([1000, 1000], 500), ([3000, 100], 90));
    let hashes: Vec<u64> = (0..sizes[0] + sizes[1] - shared).map(|_| random.word() >> 1).collect();
    let signer = MinHasher::new(256, Hasher::murmur3(random.word()))?;
    let [a, b] = [&hashes[..sizes[0]], &hashes[sizes[0] - shared..]]
        .map(|set| signer.sign_hashes(set, KeyType::Int));
    let short = [BBitMinHash::new(&a, 2)?, BBitMinHash::new(&b, 2)?];
    let jaccard = shared as f64 / hashes.len() as f64;
    Ok(vec![
        ("`MinHash::jaccard`", a.jaccard(&b, level)?, jaccard),
        (
            "`MinHash::intersection`",
            a.intersection(&b, sizes.map(|size| size as u64), level)?,
            shared as f64,
        ),
        ("`BBitMinHash::jaccard`, 2 bits", short[0].jaccard(&short[1], level)?, jaccard),
        ("`BBitMinHash::unbiased_jaccard`", short[0].unbiased_jaccard(&short[1], level)?, jaccard),
    ])
}

pub(super) fn gapped(data: Data, random: &mut Random) -> Result<Outcomes> {
    const MAX_GAP: u64 = 100;
    let (level, seed, gaps) = (Confidence::default(), random.word(), Gaps::new(1, 100)?);
    let [a, b] = [0, 1].map(|own| data.pick(Times::Poisson, Times::ParetoBursts).draw(0, own));
    let truth = a.pairs(&b, gaps) as f64;
    let blocks = |set| BlockSketch::new(set, MAX_GAP, K, seed);
    let weighted = |set| WeightedBlockSketch::new(set, MAX_GAP, K, seed);
    let shifted = |set| ShiftedSketch::new(set, Shifts::Root, MAX_GAP, K, seed);
    let (of_a, of_b) = (shifted(&a)?, shifted(&b)?);
    let mut outcomes = vec![
        ("`WeightedBlockSketch::pairs`", weighted(&a)?.pairs(&weighted(&b)?, gaps, level)?, truth),
        ("`BlockSketch::pairs`", blocks(&a)?.pairs(&blocks(&b)?, gaps, level)?, truth),
        ("`ShiftedSketch::pairs`", of_a.pairs(&of_b, gaps, level)?, truth),
        ("`ShiftedSketch::sum_of_points`", of_a.sum_of_points(&of_b, gaps, level)?, truth),
    ];
    let by_blocks = BlockIndex::new([blocks(&b)?])?.pairs(&blocks(&a)?, gaps, level)?;
    outcomes.extend(by_blocks.into_iter().map(|(_, pairs)| ("`BlockIndex::pairs`", pairs, truth)));
    let by_shifts = ShiftedIndex::new(vec![of_b])?.pairs(&of_a, gaps, level)?;
    outcomes
        .extend(by_shifts.into_iter().map(|(_, pairs)| ("`ShiftedIndex::pairs`", pairs, truth)));
    Ok(outcomes)
}
