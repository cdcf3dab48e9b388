//! The kernels on each back end, beside scalar code, `bitvec`, `roaring` and SimSIMD.

use std::hint::black_box;

use anyhow::Result;
use anyhow::ensure;
use criterion::Criterion;
use roaring::RoaringBitmap;
use simsimd::BinarySimilarity;
use vesica_kernels::{BitSet, Kernels};
use vesica_simulations::random::Random;

/// Inputs are taken in turn, so that the branch predictor learns none.
const PAIRS: usize = 32;
const WORDS: usize = 1024;
const IDS: usize = 4096;
/// The ids are sparse enough that Roaring keeps them as sorted arrays too.
const UNIVERSE: usize = 1 << 18;

/// A way to count, with its inputs in the form that it takes them.
type Counter<'a> = (String, Box<dyn Fn(usize) -> u64 + 'a>);

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let mut random = Random::new(1);
    hamming_distances(&mut criterion, &mut random)?;
    intersections(&mut criterion, &mut random)?;
    criterion.final_summary();
    Ok(())
}

fn counter<'a, T>(
    name: impl ToString,
    pairs: &'a [[T; 2]],
    count: impl Fn(&T, &T) -> u64 + 'a,
) -> Counter<'a> {
    (name.to_string(), Box::new(move |pair| count(black_box(&pairs[pair][0]), &pairs[pair][1])))
}

/// Times each counter, once it agrees with the first.
fn race(criterion: &mut Criterion, work: &str, counters: &[Counter<'_>]) -> Result<()> {
    let mut group = criterion.benchmark_group(work);
    for (name, count) in counters {
        ensure!(
            (0..PAIRS).all(|pair| count(pair) == counters[0].1(pair)),
            "{name} counts otherwise"
        );
        group.bench_function(name, |timer| timer.iter(|| (0..PAIRS).map(count).sum::<u64>()));
    }
    Ok(())
}

fn hamming_distances(criterion: &mut Criterion, random: &mut Random) -> Result<()> {
    let mut words = |()| Vec::from_iter((0..WORDS).map(|_| random.word()));
    let words: Vec<[Vec<u64>; 2]> = (0..PAIRS).map(|_| [(); 2].map(&mut words)).collect();
    let to_bytes =
        |words: &Vec<u64>| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let bytes: Vec<_> = words.iter().map(|pair| pair.each_ref().map(to_bytes)).collect();
    let mut counters = vec![
        counter("scalar", &words, |a, b| {
            a.iter().zip(b).map(|(a, b)| u64::from((a ^ b).count_ones())).sum()
        }),
        // It has no count of a difference, so it must build one.
        counter("bitvec", &words, |a, b| {
            (bitvec::vec::BitVec::from_bitslice(BitSet::view(a)) ^ BitSet::view(b)).count_ones()
                as u64
        }),
        counter("simsimd", &bytes, |a, b| u8::hamming(a, b).unwrap_or_default() as u64),
    ];
    counters.extend(
        Kernels::available().map(|kernels| {
            counter(kernels.backend(), &words, move |a, b| kernels.xor_popcount(a, b))
        }),
    );
    race(criterion, "32 Hamming distances of 8 KiB", &counters)
}

fn intersections(criterion: &mut Criterion, random: &mut Random) -> Result<()> {
    let mut ids = |()| RoaringBitmap::from_iter((0..IDS).map(|_| random.below(UNIVERSE) as u32));
    let bitmaps: Vec<[RoaringBitmap; 2]> = (0..PAIRS).map(|_| [(); 2].map(&mut ids)).collect();
    let lists: Vec<[Vec<u32>; 2]> =
        bitmaps.iter().map(|pair| pair.each_ref().map(Vec::from_iter)).collect();
    let mut counters = vec![
        counter("scalar", &lists, |a, b| merge(a, b)),
        counter("roaring", &bitmaps, RoaringBitmap::intersection_len),
    ];
    counters.extend(Kernels::available().map(|kernels| {
        counter(kernels.backend(), &lists, move |a, b| kernels.intersect_count(a, b) as u64)
    }));
    race(criterion, "32 intersections of 4096 ids", &counters)
}

fn merge(a: &[u32], b: &[u32]) -> u64 {
    let (mut i, mut j, mut shared) = (0, 0, 0);
    while let (Some(x), Some(y)) = (a.get(i), b.get(j)) {
        shared += u64::from(x == y);
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    shared
}
