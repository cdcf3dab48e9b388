//! The pairs of two samples of blocks, with their interval.

use vesica_estimate::{Cluster, UnevenClusters};

use super::{
    Gaps,
    bursts::Bursts,
    profile::{Class, Profile},
    sample::{Block, BlockSample},
};
use crate::{Confidence, Error, Estimate};

/// A block that both samples know, since each either kept it or would have if it held a value.
struct Shared {
    counts: [u64; 2],
    pairs: u64,
}

pub(super) fn estimate(
    samples: [&BlockSample; 2],
    gaps: Gaps,
    confidence: Confidence,
) -> Result<Estimate, Error> {
    let [a, b] = samples;
    gaps.check(a.layout.check_same(b.layout)?.max_gap)?;
    if samples.iter().any(|sample| sample.kept.is_empty() && sample.is_complete()) {
        return Ok(Estimate::exact(0.0));
    }
    let (shared, unshared) = match_blocks(samples, gaps);
    let all = clusters(samples, shared.iter())?;
    if a.is_complete() && b.is_complete() {
        return Ok(Estimate::exact(all.sum()));
    }
    let (Some(of_a), Some(of_b)) = (&a.profile.0, &b.profile.0) else {
        return Ok(all.total(cluster(samples, [0; 2], 1.0)?, confidence));
    };

    // To a sample that met only small blocks, the usual ones are bursts.
    let profiles = [of_a, of_b];
    let heaviest_met = |set: usize| shared.iter().map(|block| block.counts[set]).max().unwrap_or(0);
    let usual = [0, 1].map(|set| profiles[set].usual().min(heaviest_met(set)));
    let bursts = Bursts::new(usual, gaps);
    let ordinary = || shared.iter().filter(|block| !bursts.include(block.counts));

    // Pairs may gather in a few of the ordinary blocks too, as where two periods come into step.
    // Each block that is seen to have pairs halves that doubt.
    let with_pairs = ordinary().filter(|block| block.pairs > 0).count();
    let doubt = (bursts.most_pairs(usual) * 0.5_f64.powf(with_pairs as f64)).max(1.0);
    let unseen_ordinary = cluster(samples, [0; 2], doubt)?;
    if !bursts.include(profiles.map(Profile::heaviest)) {
        return Ok(all.total(unseen_ordinary, confidence));
    }

    let mut riskiest = unseen_ordinary;
    let mut most_missed = 0.0;
    for blocks in missed(samples, profiles, &unshared) {
        most_missed += bursts.most_pairs_in(blocks.each_ref());
        for (of_a, of_b) in
            blocks[0].classes().iter().flat_map(|a| blocks[1].classes().iter().map(move |b| (a, b)))
        {
            let counts = [of_a.count, of_b.count];
            if bursts.include(counts) {
                riskiest = riskiest.riskier(cluster(samples, counts, bursts.most_pairs(counts))?);
            }
        }
    }
    // Either all blocks are a sample, or the ordinary ones are and the bursts are bounded.
    let as_sampled = all.total(riskiest, confidence);
    let ordinary = clusters(samples, ordinary())?;
    let in_bursts = all.sum() - ordinary.sum();
    let as_bounded = ordinary.total(unseen_ordinary, confidence).map(|pairs| pairs + in_bursts);
    let high = as_sampled.high.min(as_bounded.high + most_missed);
    Ok(Estimate::between(as_sampled.value, as_sampled.low.max(as_bounded.low), high))
}

/// A pair is seen if both samples keep its block. They use one hash, so that has the lower chance.
fn cluster([a, b]: [&BlockSample; 2], counts: [u64; 2], pairs: f64) -> Result<Cluster, Error> {
    Ok(Cluster::new(pairs, a.chance(counts[0]).min(b.chance(counts[1])))?)
}

fn clusters<'a>(
    samples: [&BlockSample; 2],
    blocks: impl Iterator<Item = &'a Shared>,
) -> Result<UnevenClusters, Error> {
    let mut clusters = UnevenClusters::default();
    for block in blocks.filter(|block| block.pairs > 0) {
        clusters.add(cluster(samples, block.counts, block.pairs as f64)?);
    }
    Ok(clusters)
}

/// The blocks that both samples know, and for each sample the counts of those that it alone knows.
fn match_blocks(samples: [&BlockSample; 2], gaps: Gaps) -> (Vec<Shared>, [Vec<u64>; 2]) {
    let sides = gaps.sides();
    let pairs = [0, 1].map(|set| {
        sides[set].map(|distances| samples[set].pairs_by_block(samples[1 - set], distances))
    });
    let mut shared = Vec::new();
    let mut unshared = [Vec::new(), Vec::new()];
    let mut places = [0; 2];
    loop {
        let heads: [Option<&Block>; 2] = [0, 1].map(|set| samples[set].blocks.get(places[set]));
        let Some(next) = heads.into_iter().flatten().min_by_key(|block| block.number) else {
            return (shared, unshared);
        };
        let mut block = Shared { counts: [0; 2], pairs: 0 };
        for set in 0..2 {
            if let Some(head) = heads[set].filter(|head| head.number == next.number) {
                block.counts[set] = head.count;
                block.pairs += pairs[set].as_ref().map_or(0, |pairs| pairs[places[set]]);
                places[set] += 1;
            }
        }
        match (0..2).find(|&set| next.hash >= samples[set].hash_limit(block.counts[set])) {
            Some(blind) => unshared[1 - blind].push(block.counts[1 - blind]),
            None => shared.push(block),
        }
    }
}

/// The two ways in which a block's pairs are missed, each with the blocks of both sets that it may
/// involve: the second sample lacks the block, or else only the first does.
fn missed(
    samples: [&BlockSample; 2],
    profiles: [&Profile; 2],
    unshared: &[Vec<u64>; 2],
) -> [[Profile; 2]; 2] {
    let [unkept_a, unkept_b] = [0, 1]
        .map(|set| profiles[set].without(samples[set].blocks.iter().map(|block| block.count)));
    let [alone_a, alone_b] =
        unshared.each_ref().map(|counts| counts.iter().map(|&count| Class { count, blocks: 1 }));
    let unknown_a = Profile::of_classes(alone_a.chain(unkept_a.classes().iter().copied()));
    [[unknown_a, unkept_b], [unkept_a, Profile::of_classes(alone_b)]]
}
