//! Every back end against naive code, and the filter's bound against the truth.

#![no_main]

use std::collections::BTreeSet;

use libfuzzer_sys::fuzz_target;
use vesica_index::{CardinalityFilter, FilterShape};
use vesica_kernels::Kernels;

fuzz_target!(|input: (u16, u8, u64, [Vec<u16>; 2], [Vec<u64>; 2])| {
    let (ratio, layers, limit, ids, [x, y]) = input;
    let [a, b] = ids.map(|ids| ids.into_iter().map(u32::from).collect::<BTreeSet<_>>());
    let [shared, a, b] = [&a & &b, a, b].map(Vec::from_iter);
    let widen =
        |ids: &[u32]| ids.iter().map(|&id| u64::from(id) << 48 | limit >> 16).collect::<Vec<_>>();

    for kernels in Kernels::available() {
        let (mut narrow, mut wide, mut kept, mut places, mut counts) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), [0_u32; 130]);
        kernels.intersect_into(&a, &b, &mut narrow);
        kernels.intersect_into(&widen(&a), &widen(&b), &mut wide);
        assert_eq!(
            (kernels.intersect_count(&a, &b), &narrow, wide),
            (shared.len(), &shared, widen(&shared))
        );
        assert_eq!(
            kernels.and_popcount(&x, &y),
            x.iter().zip(&y).map(|(x, y)| u64::from((x & y).count_ones())).sum::<u64>()
        );
        assert_eq!(
            kernels.xor_popcount(&x, &y),
            x.iter().zip(&y).map(|(x, y)| u64::from((x ^ y).count_ones())).sum::<u64>()
        );
        kernels.keep_below(&x, limit, &mut kept);
        assert!(x.iter().filter(|&&value| value < limit).eq(&kept));
        kernels.find_at_least(&a, ratio.into(), &mut places);
        assert!(
            (0..).zip(&a).filter(|&(_, &id)| id >= ratio.into()).map(|(place, _)| place).eq(places)
        );
        let (bytes, mut places) = (Vec::from_iter(a.iter().map(|&id| id as u8)), Vec::new());
        kernels.find_at_least(&bytes, ratio.into(), &mut places);
        let reaching = (0..).zip(bytes).filter(|&(_, byte)| u32::from(byte) >= ratio.into());
        assert!(reaching.map(|(place, _)| place).eq(places));
        kernels.add_columns(&[&x, &y], &mut counts);
        let bit = |words: &[u64], place: usize| {
            words.get(place / 64).map_or(0, |word| (word >> (place % 64) & 1) as u32)
        };
        assert!((0..counts.len()).map(|place| bit(&x, place) + bit(&y, place)).eq(counts));
    }

    if let Ok(shape) = FilterShape::new(1 << 16, ratio.into(), layers.into(), limit) {
        let [a, b] = [a, b].map(|ids| CardinalityFilter::new(&ids, shape).unwrap());
        let bound = a.upper_bound(&b).unwrap();
        assert!(
            bound >= shared.len() as u64
                && a.may_reach(&b, bound).unwrap()
                && !a.may_reach(&b, bound + 1).unwrap()
        );
    }
});
