//! The cardinality filter's bound, beside exact counts and a Bloom filter.

use anyhow::{Result, ensure};
use croaring::Bitmap;
use fastbloom::BloomFilter;
use vesica_hash::Permutation;
use vesica_index::{CardinalityFilter, FilterShape};

use crate::bench::{Bench, Target, duration};

pub(crate) const UNIVERSE: u64 = 10_000_000;
const BITS: u64 = 4;

/// The paper's cases: name, sizes, correlation and our target.
pub(crate) const CASES: [(char, [u64; 2], f64, Target); 6] = [
    ('A', [1_000_000, 1_000_000], 1.0, Target::AtLeast(2.0)),
    ('B', [100_000, 100_000], 1.0, Target::AtLeast(20.0)),
    ('C', [10_000, 10_000], 1.0, Target::AtLeast(20.0)),
    ('D', [1_000_000, 10_000], 1.0, Target::None),
    ('E', [100_000, 100_000], 10.0, Target::AtLeast(20.0)),
    ('F', [100_000, 100_000], 0.1, Target::AtLeast(20.0)),
];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for (case, sizes, correlation, target) in CASES {
        let pairs = pairs_of(sizes, correlation);
        compare(bench, &format!("case {case}"), &pairs, UNIVERSE, target)?;
    }
    for name in ["census1881", "wikileaks-noquotes"] {
        let sets = bench.data.integer_sets(&format!("postings/{name}.txt.gz"))?;
        let universe = sets.iter().flatten().max().map_or(1, |&last| u64::from(last) + 1);
        compare(
            bench,
            name,
            &sets.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect::<Vec<_>>(),
            universe,
            Target::AtLeast(0.8),
        )?;
    }
    Ok(())
}

/// Pairs of sets that share `correlation` times what independent ones would.
pub(crate) fn pairs_of([a, b]: [u64; 2], correlation: f64) -> Vec<[Vec<u32>; 2]> {
    let shared = (correlation * (a * b / UNIVERSE) as f64) as u64;
    let pair = |seed| {
        [0..a, a - shared..a - shared + b].map(|range| {
            let mut ids: Vec<u32> = range
                .filter_map(|id| Permutation::new(UNIVERSE, seed).apply(id))
                .map(|id| id as u32)
                .collect();
            ids.sort_unstable();
            ids
        })
    };
    // Enough pairs that the branch predictor learns none.
    (0..(400_000 / a).clamp(1, 32)).map(pair).collect()
}

fn compare(
    bench: &mut Bench,
    name: &str,
    pairs: &[[Vec<u32>; 2]],
    universe: u64,
    target: Target,
) -> Result<()> {
    let (mut filters, mut bitmaps, mut blooms) = (Vec::new(), Vec::new(), Vec::new());
    for [a, b] in pairs {
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        let shape = FilterShape::for_size(universe, long.len() as u64, BITS, 3, 1)?;
        filters.push([CardinalityFilter::new(a, shape)?, CardinalityFilter::new(b, shape)?]);
        bitmaps.push([a, b].map(|ids| {
            let mut bitmap = Bitmap::of(ids);
            bitmap.run_optimize();
            bitmap
        }));
        blooms.push((
            BloomFilter::with_num_bits(BITS as usize * long.len()).seed(&1).items(long.iter()),
            short,
        ));
    }
    let by_bloom = |(bloom, short): &(BloomFilter, &Vec<u32>)| {
        short.iter().filter(|id| bloom.contains(id)).count() as u64
    };
    let mut sums = [0; 3];
    for (((pair, [a, b]), [x, y]), bloom) in pairs.iter().zip(&filters).zip(&bitmaps).zip(&blooms) {
        let counts = [x.and_cardinality(y), a.upper_bound(b)?, by_bloom(bloom)];
        ensure!(
            [merge(pair), binary_search(pair)] == [counts[0]; 2]
                && counts[0] <= counts[1].min(counts[2]),
            "a count or a bound is wrong"
        );
        sums = [0, 1, 2].map(|i| sums[i] + counts[i]);
    }

    let [ours, theirs] = bench
        .in_turn([&mut || bench.time_each(&filters, |[a, b]| a.upper_bound(b)), &mut || {
            bench.time_each(&bitmaps, |[a, b]| a.and_cardinality(b))
        }])?;
    bench.versus(format!("{name}: bound"), ours, "CRoaring", theirs, target);
    let [merged, searched, bloomed] = [
        bench.time_each(pairs, merge)?,
        bench.time_each(pairs, binary_search)?,
        bench.time_each(&blooms, by_bloom)?,
    ]
    .map(duration);
    let [truth, bound, bloom_bound] = sums.map(|sum| sum as f64 / pairs.len() as f64);
    let shown = [
        format!("bound {bound:.0}, truth {truth:.0}"),
        format!(
            "merge {merged}; binary search {searched}; Bloom {bloomed}, bound {bloom_bound:.0}"
        ),
    ];
    let smaller =
        pairs.iter().map(|[a, b]| a.len().min(b.len()) as f64).sum::<f64>() / pairs.len() as f64;
    bench.row(
        format!("{name}: bound's excess, as a share of the smaller set"),
        shown,
        100.0 * (bound - truth) / smaller,
        "%",
        Target::None,
    );
    Ok(())
}

pub(crate) fn merge([a, b]: &[Vec<u32>; 2]) -> u64 {
    let (mut i, mut j, mut shared) = (0, 0, 0);
    while let (Some(x), Some(y)) = (a.get(i), b.get(j)) {
        (i, j, shared) =
            (i + usize::from(x <= y), j + usize::from(y <= x), shared + u64::from(x == y));
    }
    shared
}

pub(crate) fn binary_search([a, b]: &[Vec<u32>; 2]) -> u64 {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    short.iter().filter(|id| long.binary_search(id).is_ok()).count() as u64
}
