//! Every back end against naive code, over all small lengths and alignments.

use std::{fmt::Debug, io::Write};

use vesica_hash::mix64;
use vesica_kernels::{Backend, BitSet, Element, Isa, Kernels};

fn back_ends() -> Vec<Kernels> {
    Kernels::available().collect()
}

/// The test harness would hide what `eprintln!` prints, so this writes to the stream itself.
#[test]
fn each_back_end_is_run_or_shown_as_skipped() {
    for &isa in Isa::ALL {
        let is_run = back_ends().iter().any(|kernels| kernels.backend().isa() == isa);
        assert_eq!(is_run, Backend::new(isa).is_some());
        if !is_run {
            writeln!(std::io::stderr(), "skipped the back end {}: this CPU lacks it", isa.name())
                .unwrap();
        }
    }
}

fn random(seed: u64, len: usize) -> Vec<u64> {
    (1..=len as u64).map(|i| mix64(mix64(seed) ^ i)).collect()
}

fn ascending(seed: u64, len: usize, max_step: u64) -> Vec<u64> {
    let steps = random(seed, len).into_iter().map(|bits| 1 + bits % max_step);
    steps
        .scan(0, |sum, step| {
            *sum += step;
            Some(*sum)
        })
        .collect()
}

fn windows() -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..16).flat_map(|start| (0..140).map(move |len| start..start + len))
}

fn check_intersection<T: Element + Ord + Copy + Debug>(kernels: Kernels, a: &[T], b: &[T]) {
    let expected: Vec<T> = a.iter().copied().filter(|value| b.contains(value)).collect();
    let mut shared = Vec::new();
    kernels.intersect_into(a, b, &mut shared);
    assert_eq!(shared, expected, "{kernels:?}");
    let mut kept = a.to_vec();
    kernels.retain_shared(&mut kept, b);
    assert_eq!(kept, expected, "{kernels:?}");
    assert_eq!(kernels.intersect_count(a, b), expected.len(), "{kernels:?}");
}

fn check_both_widths(kernels: Kernels, a: &[u64], b: &[u64], skip: usize) {
    let narrow = |values: &[u64]| -> Vec<u32> {
        values.iter().map(|&value| value as u32 + i32::MAX as u32 - 40).collect()
    };
    // Values agree in one half and not the other, and straddle the sign bit.
    let wide = |values: &[u64]| -> Vec<u64> {
        values
            .iter()
            .map(|&value| ((value / 2 + i32::MAX as u64 - 20) << 32) | (value % 2))
            .collect()
    };
    check_intersection(kernels, &narrow(a)[skip..], &narrow(b));
    check_intersection(kernels, &wide(a)[skip..], &wide(b));
}

#[test]
fn intersections_of_all_small_lengths() {
    for kernels in back_ends() {
        for (a_len, b_len) in (0..70).flat_map(|a| (0..70).map(move |b| (a, b))) {
            let (seed, skip) = ((a_len * 70 + b_len) as u64, (a_len + b_len) % 16);
            let a = ascending(seed, a_len + skip, 1 + seed % 3);
            check_both_widths(kernels, &a, &ascending(!seed, b_len, 1 + seed % 5), skip);
        }
    }
}

#[test]
fn intersections_of_unequal_lengths() {
    for kernels in back_ends() {
        for len in 0..100 {
            let long = ascending(len, 3000, 2);
            let short = ascending(!len, len as usize, 1 + 10_000 / (len + 1));
            check_both_widths(kernels, &long, &short, 0);
        }
    }
}

#[test]
fn popcounts() {
    let (a, b) = ([random(1, 100), vec![u64::MAX; 60]].concat(), random(2, 160));
    for kernels in back_ends() {
        for window in windows() {
            let (a, b) = (&a[window.clone()], &b[..window.len()]);
            let naive = |f: fn(u64, u64) -> u64| -> u64 {
                a.iter().zip(b).map(|(&a, &b)| u64::from(f(a, b).count_ones())).sum()
            };
            assert_eq!(kernels.popcount(a), naive(|a, _| a), "{kernels:?}");
            assert_eq!(kernels.and_popcount(a, b), naive(|a, b| a & b), "{kernels:?}");
            let mut counts = Vec::new();
            kernels.and_popcounts(a, [b, a].into_iter(), &mut counts);
            assert_eq!(counts, [naive(|a, b| a & b), naive(|a, _| a)], "{kernels:?}");
            assert_eq!(kernels.xor_popcount(a, b), naive(|a, b| a ^ b), "{kernels:?}");
        }
    }
}

#[test]
fn threshold_filters() {
    let values = random(3, 160);
    let narrow: Vec<u32> = values.iter().map(|&value| (value >> 32) as u32).collect();
    for kernels in back_ends() {
        for window in windows() {
            for limit in [0, values[20], 1 << 63, u64::MAX] {
                let (wide, mut kept) = (&values[window.clone()], Vec::new());
                kernels.keep_below(wide, limit, &mut kept);
                assert!(kept.iter().eq(wide.iter().filter(|&&value| value < limit)), "{kernels:?}");

                let (narrow, least, mut places) =
                    (&narrow[window.clone()], (limit >> 32) as u32, Vec::new());
                kernels.find_at_least(narrow, least, &mut places);
                let expected = (0..narrow.len() as u32).filter(|&i| narrow[i as usize] >= least);
                assert!(places.into_iter().eq(expected), "{kernels:?}");
            }
        }
    }
}

#[test]
fn byte_counters_reach_a_threshold() {
    let counts: Vec<u8> = random(4, 160).iter().map(|&value| value as u8).collect();
    for (kernels, window) in back_ends().into_iter().flat_map(|k| windows().map(move |w| (k, w))) {
        for least in [0, 1, 127, 128, counts[20].into(), 255, 256] {
            let (counts, mut places) = (&counts[window.clone()], Vec::new());
            kernels.find_at_least(counts, least, &mut places);
            let expected = (0..).zip(counts).filter(|&(_, &count)| u32::from(count) >= least);
            assert!(places.into_iter().eq(expected.map(|(place, _)| place)), "{kernels:?}");
        }
    }
}

#[test]
fn column_sums() {
    let columns: Vec<Vec<u64>> = (0..600)
        .map(|seed| [vec![u64::MAX], random(seed, 2 + seed as usize % 17)].concat())
        .collect();
    let columns: Vec<&[u64]> = columns.iter().map(Vec::as_slice).collect();
    for kernels in back_ends() {
        for (used, len) in [0, 1, 7, 255, 256, 600]
            .into_iter()
            .flat_map(|n| (0..200).chain([511, 512, 513, 1100]).map(move |len| (n, len)))
        {
            let (mut counts, mut bytes) = (vec![5_u32; len], vec![5_u8; len]);
            kernels.add_columns(&columns[..used], &mut counts);
            kernels.add_columns(&columns[..used], &mut bytes);
            assert!(counts.iter().map(|&count| count as u8).eq(bytes), "{kernels:?}");
            let holders =
                |i| columns[..used].iter().filter(|column| BitSet::test(column, i)).count();
            assert!(counts.into_iter().eq((0..len).map(|i| 5 + holders(i) as u32)), "{kernels:?}");
        }
    }
}

#[test]
fn bit_sets() {
    let (mut a, mut b) = (BitSet::new(200), BitSet::new(70));
    assert_eq!([0, 64, 199, 64].map(|value| a.insert(value)), [true, true, true, false]);
    b.insert(64);
    assert_eq!(a.iter().collect::<Vec<_>>(), [0, 64, 199]);
    assert_eq!((a.count(), a.intersection_count(&b)), (3, 1));
    assert!(a.contains(199) && !a.contains(1) && !b.contains(199));
}

#[test]
fn minima_match_a_plain_loop() {
    let hashes: Vec<u64> = (0..300).map(|i| mix64(i) >> 1).collect();
    for (kernels, len) in
        Kernels::available().flat_map(|kernels| (0..70).map(move |len| (kernels, len)))
    {
        let multipliers: Vec<u32> = (1..=len).map(|i| mix64(i) as u32).collect();
        let least = |m: &u32| {
            hashes
                .iter()
                .map(|&h| (h as u32 | 1).wrapping_mul(*m) ^ (h >> 31) as u32)
                .min()
                .unwrap()
        };
        let mut minima = vec![u32::MAX; multipliers.len()];
        kernels.lower_minima(&hashes, &multipliers, &mut minima);
        assert!(multipliers.iter().map(least).eq(minima));
    }
}

#[test]
fn a_bit_set_and_its_bit_slice_agree_at_any_offset() {
    let words: Vec<u64> = (1..=11).map(mix64).collect();
    for (start, end) in [(0, 0), (0, 704), (3, 64), (63, 65), (70, 650)] {
        let bits = &BitSet::view(&words)[start..end];
        let is_set = |&i: &usize| words[(start + i) / 64] >> ((start + i) % 64) & 1 == 1;
        let expected: Vec<usize> = (0..end - start).filter(is_set).collect();
        let set = BitSet::from(bits);
        assert_eq!(set.iter().collect::<Vec<_>>(), expected);
        assert_eq!(set.count(), expected.len() as u64);
        assert!((0..bits.len()).all(|i| set[i] == is_set(&i) && set.contains(i) == is_set(&i)));
        assert_eq!(BitSet::from(set.as_bitslice().to_bitvec()), set);
    }
}
