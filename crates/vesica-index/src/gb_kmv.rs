//! KMV, G-KMV and GB-KMV as Yang, Zhang, Zhang and Huang published them, in memory.
//!
//! [`SetIndex`](crate::SetIndex) is more accurate in the same space. These are here to be compared
//! with. Space is counted as the paper counts it: in hash values, with 32 buffer bits to a value.

use std::cmp::Reverse;

use foldhash::HashMap;
use vesica_kernels::{BitSet, Kernels};
use vesica_sketch::rate_of;

/// Which sketch each set gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    /// The same number of smallest hashes for every set.
    Kmv,
    /// The hashes below one global threshold.
    GKmv,
    /// That, and a bit for each of the most frequent elements.
    GbKmv,
}

/// Sketches of many sets, with the paper's estimator.
///
/// If K of the k smallest hashes of two sketches are in both, and the largest is the share U of the
/// range, the estimate is `K / k * (k - 1) / U`. GB-KMV adds the buffered elements that both hold.
/// See Yang Yang, Ying Zhang, Wenjie Zhang and Zengfeng Huang, "GB-KMV: An Augmented KMV Sketch for
/// Approximate Containment Similarity Search", ICDE 2019.
///
/// ```
/// use vesica_index::{Hasher, gb_kmv::{PaperIndex, Variant}};
///
/// let hashes = |ids: std::ops::Range<i64>| Vec::from_iter(ids.map(|id| Hasher::default().hash_int(id)));
/// let index = PaperIndex::new(&[hashes(0..5000), hashes(9000..12_000)], Variant::GbKmv, 2000);
/// let shared = index.intersections(&hashes(0..2000));
/// assert!((1500.0..2500.0).contains(&shared[0]) && shared[1] == 0.0);
/// ```
#[derive(Clone, Debug)]
pub struct PaperIndex {
    k: Option<usize>,
    threshold: u64,
    /// Each buffered element's bit.
    buffer: HashMap<u64, usize>,
    sketches: Vec<(BitSet, Vec<u64>)>,
}

impl PaperIndex {
    /// Sketches sets of distinct hashes in the space of `budget` hash values.
    ///
    /// GB-KMV takes the buffer size that minimises the variance of a random pair's estimate.
    pub fn new(sets: &[Vec<u64>], variant: Variant, budget: usize) -> Self {
        if variant == Variant::Kmv {
            return Self::with_k(sets, (budget / sets.len().max(1)).max(1));
        }
        Self::buffering(sets, budget, (variant == Variant::GKmv).then_some(0))
    }

    /// GB-KMV within the same budget, with a buffer of the `bits` most frequent elements. A buffer
    /// that passes the budget leaves no room for hashes.
    ///
    /// ```
    /// let index = vesica_index::gb_kmv::PaperIndex::with_buffer(&[vec![1, 2], vec![2, 3]], 1, 3);
    /// assert_eq!(index.intersections(&[1, 2]), [2.0, 1.0]);
    /// ```
    pub fn with_buffer(sets: &[Vec<u64>], budget: usize, bits: usize) -> Self {
        Self::buffering(sets, budget, Some(bits))
    }

    /// Without `bits`, it takes the buffer of least variance.
    fn buffering(sets: &[Vec<u64>], budget: usize, bits: Option<usize>) -> Self {
        let mut frequencies = HashMap::<u64, usize>::default();
        sets.iter().flatten().for_each(|&hash| *frequencies.entry(hash).or_default() += 1);
        let mut elements: Vec<_> = frequencies.into_iter().collect();
        elements.sort_unstable_by_key(|&(hash, frequency)| (Reverse(frequency), hash));
        let room = |bits: usize| budget.checked_sub((bits * sets.len()).div_ceil(32));
        let bits = bits.unwrap_or_else(|| best_buffer(&elements, room)).min(elements.len());

        let (buffered, sampled) = elements.split_at_mut(bits);
        sampled.sort_unstable();
        let mut left = room(bits);
        let first_left_out = sampled.iter().find(|(_, frequency)| {
            left = left.and_then(|left| left.checked_sub(*frequency));
            left.is_none()
        });
        let buffered: Vec<u64> = buffered.iter().map(|&(hash, _)| hash).collect();
        Self::with_threshold(sets, first_left_out.map_or(u64::MAX, |&(hash, _)| hash), &buffered)
    }

    /// KMV with `k` hashes for each set.
    pub fn with_k(sets: &[Vec<u64>], k: usize) -> Self {
        Self { k: Some(k), threshold: u64::MAX, buffer: HashMap::default(), sketches: Vec::new() }
            .filled(sets)
    }

    /// GB-KMV with these buffered elements, or G-KMV if there are none.
    pub fn with_threshold(sets: &[Vec<u64>], threshold: u64, buffered: &[u64]) -> Self {
        let mut buffer = HashMap::default();
        for &hash in buffered {
            let next = buffer.len();
            buffer.entry(hash).or_insert(next);
        }
        Self { k: None, threshold, buffer, sketches: Vec::new() }.filled(sets)
    }

    /// The estimated intersection of `query` with each set, by the paper's equations 25 and 27.
    pub fn intersections(&self, query: &[u64]) -> Vec<f64> {
        let (bits, ours) = self.sketch(query);
        let estimate = |(their_bits, theirs): &(BitSet, Vec<u64>)| {
            let end = match self.k {
                Some(_) => kth_of_union(&ours, theirs, ours.len().min(theirs.len())),
                None => ours.last().max(theirs.last()).copied().unwrap_or(0),
            };
            let [a, b] = [&ours, theirs]
                .map(|hashes| &hashes[..hashes.partition_point(|&hash| hash <= end)]);
            let shared = Kernels::detect().intersect_count(a, b) as f64;
            let k = (a.len() + b.len()) as f64 - shared;
            let sampled =
                if shared > 0.0 { shared / k * (k - 1.0) / rate_of(end.max(1)) } else { 0.0 };
            bits.intersection_count(their_bits) as f64 + sampled
        };
        self.sketches.iter().map(estimate).collect()
    }

    fn filled(self, sets: &[Vec<u64>]) -> Self {
        Self { sketches: sets.iter().map(|set| self.sketch(set)).collect(), ..self }
    }

    fn sketch(&self, set: &[u64]) -> (BitSet, Vec<u64>) {
        let mut bits = BitSet::new(self.buffer.len());
        let mut hashes = Vec::new();
        for hash in set {
            match self.buffer.get(hash) {
                Some(&bit) => _ = bits.insert(bit),
                None if *hash < self.threshold => hashes.push(*hash),
                None => {}
            }
        }
        hashes.sort_unstable();
        hashes.dedup();
        hashes.truncate(self.k.unwrap_or(usize::MAX));
        (bits, hashes)
    }
}

/// Each element left to the sample adds its squared frequency to the variance, times 1 / rate - 1.
fn best_buffer(elements: &[(u64, usize)], room: impl Fn(usize) -> Option<usize>) -> usize {
    let frequencies = || elements.iter().map(|&(_, frequency)| frequency as f64);
    let mut postings = frequencies().sum::<f64>();
    let mut squares = frequencies().map(|f| f * f).sum::<f64>();
    let variances = frequencies().enumerate().map_while(|(bits, frequency)| {
        let variance = (postings / room(bits)? as f64 - 1.0).max(0.0) * squares;
        (postings, squares) = (postings - frequency, squares - frequency * frequency);
        Some((bits, variance))
    });
    variances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(bits, _)| bits)
}

/// `k` is at most the length of either list.
fn kth_of_union(a: &[u64], b: &[u64], k: usize) -> u64 {
    let mut i = 0;
    let mut j = 0;
    (0..k).fold(0, |_, _| {
        let least = a[i].min(b[j]);
        (i, j) = (i + usize::from(a[i] == least), j + usize::from(b[j] == least));
        least
    })
}
