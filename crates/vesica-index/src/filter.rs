//! Takuma and Yanagisawa's cardinality filters: an upper bound on an intersection, by popcount.

use vesica_hash::mix64;
use vesica_kernels::{BitSet, Kernels};

use crate::Error;

/// The threshold test looks at its total after this many words.
const STRIDE_WORDS: usize = 512;

/// Looking up one word costs about as much as scanning so many.
const WORDS_A_LOOKUP: usize = 8;

/// The parameters that filters must share in order to be combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FilterShape {
    universe: u64,
    ratio: u64,
    layers: u32,
    /// How many times the ratio grows from one layer to the next.
    growth: u64,
    seed: u64,
}

impl FilterShape {
    /// For ids in `0..universe`, with `ratio` of them to a bucket. One layer makes the single
    /// filter, and more make the recursive one, whose ratio doubles from each layer to the next.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless the universe is from 1 to 2^32, the ratio is above 0, and there
    /// are 1 to 32 layers.
    pub fn new(universe: u64, ratio: u64, layers: u32, seed: u64) -> Result<Self, Error> {
        if !(1..=1 << 32).contains(&universe) || ratio == 0 || !(1..=32).contains(&layers) {
            return Err(Error::Invalid(
                "a filter needs a universe of 1 to 2^32, a ratio above 0, and 1 to 32 layers",
            ));
        }
        Ok(Self { universe, ratio, layers, growth: 2, seed })
    }

    /// The shape whose first layer has at most `bits` bits for each element of a set of `size`.
    ///
    /// From 4 bits up, few elements find their bucket taken, so each layer is a quarter of the last.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless the universe is from 1 to 2^32, and there are 1 to 32 layers.
    pub fn for_size(
        universe: u64,
        size: u64,
        bits: u64,
        layers: u32,
        seed: u64,
    ) -> Result<Self, Error> {
        let ratio = universe.div_ceil(size.saturating_mul(bits).max(1));
        Ok(Self {
            growth: if bits >= 4 { 4 } else { 2 },
            ..Self::new(universe, ratio, layers, seed)?
        })
    }

    /// The ids to a bucket, in the first layer.
    pub fn ratio(&self) -> u64 {
        self.ratio
    }

    fn buckets(&self, layer: u32) -> u64 {
        self.universe.div_ceil(self.ratio.saturating_mul(self.growth.pow(layer)))
    }

    fn bucket(&self, layer: u32, buckets: u64, id: u32) -> usize {
        if buckets == self.universe {
            return id as usize;
        }
        let hash = mix64(mix64(!self.seed) ^ (u64::from(layer) << 32 | u64::from(id)));
        (((hash >> 32) * buckets) >> 32) as usize
    }
}

/// A set as bit sets of hash buckets, and the few ids that found their bucket taken in every layer.
///
/// The bound is the buckets that two filters share, in every layer, plus the ids that their
/// remainders share. It always holds, and is tight for sets that leave most buckets empty. See
/// Daisuke Takuma and Hiroki Yanagisawa, "Faster Upper Bounding of Intersection Sizes", SIGIR 2013.
///
/// ```
/// use vesica_index::{CardinalityFilter, FilterShape};
///
/// let shape = FilterShape::for_size(1_000_000, 1000, 16, 2, 1)?;
/// let a = CardinalityFilter::new(&Vec::from_iter(0..1000), shape)?;
/// let b = CardinalityFilter::new(&Vec::from_iter(900..1900), shape)?;
/// assert!(a.upper_bound(&b)? >= 100 && !a.may_reach(&b, 500)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CardinalityFilter {
    shape: FilterShape,
    /// Layers that no id reached are left out.
    layers: Vec<Layer>,
    /// The first and last ids, unless there are none.
    span: Option<[u32; 2]>,
    remainder: Vec<u32>,
    len: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Layer {
    bits: BitSet,
    /// The places of the words that are not 0, if looking those up is cheaper than a scan.
    occupied: Option<Box<[u32]>>,
}

impl Layer {
    fn new(bits: BitSet) -> Self {
        let occupied =
            || (0..).zip(bits.words()).filter(|&(_, &word)| word != 0).map(|(place, _)| place);
        let is_sparse = occupied().count() * WORDS_A_LOOKUP <= bits.words().len();
        Self { occupied: is_sparse.then(|| occupied().collect()), bits }
    }

    fn words(&self) -> &[u64] {
        self.bits.words()
    }

    fn bytes(&self) -> usize {
        size_of_val(self.words()) + self.occupied.as_deref().map_or(0, size_of_val)
    }

    /// The buckets that both fill, if either is sparse.
    fn shared_by_lookup(&self, other: &Self) -> Option<u64> {
        let fewest = [&self.occupied, &other.occupied]
            .into_iter()
            .flatten()
            .min_by_key(|places| places.len())?;
        let shared = |&place: &u32| self.words()[place as usize] & other.words()[place as usize];
        Some(
            fewest
                .iter()
                .map(shared)
                .filter(|&word| word != 0)
                .map(|word| u64::from(word.count_ones()))
                .sum(),
        )
    }

    fn shared(&self, other: &Self) -> u64 {
        self.shared_by_lookup(other).unwrap_or_else(|| self.bits.intersection_count(&other.bits))
    }
}

impl CardinalityFilter {
    /// The filter of some ids, which may come in any order and repeat.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if an id lies outside the shape's universe.
    pub fn new(ids: &[u32], shape: FilterShape) -> Result<Self, Error> {
        Self::with_buckets(ids, shape, |layer, buckets, id| shape.bucket(layer, buckets, id))
    }

    fn with_buckets(
        ids: &[u32],
        shape: FilterShape,
        bucket: impl Fn(u32, u64, u32) -> usize,
    ) -> Result<Self, Error> {
        let mut remainder = ids.to_vec();
        remainder.sort_unstable();
        remainder.dedup();
        if remainder.last().is_some_and(|&last| u64::from(last) >= shape.universe) {
            return Err(Error::Invalid("an id lies outside the filter's universe"));
        }
        let len = remainder.len() as u64;
        let span = remainder.first().zip(remainder.last()).map(|(&first, &last)| [first, last]);
        let mut layers = Vec::new();
        for layer in 0..shape.layers {
            if remainder.is_empty() {
                break;
            }
            let buckets = shape.buckets(layer);
            let mut bits = BitSet::new(buckets as usize);
            remainder.retain(|&id| !bits.insert(bucket(layer, buckets, id)));
            layers.push(Layer::new(bits));
        }
        remainder.shrink_to_fit();
        Ok(Self { shape, layers, span, remainder, len })
    }

    /// Its parameters.
    pub fn shape(&self) -> FilterShape {
        self.shape
    }

    /// The bytes of its bit sets and its remainder.
    pub fn bytes(&self) -> usize {
        self.layers.iter().map(Layer::bytes).sum::<usize>() + size_of_val(&self.remainder[..])
    }

    /// A number that the size of the intersection never exceeds.
    ///
    /// # Errors
    ///
    /// [`Error::UnlikeFilters`] if the filters have different shapes.
    #[inline]
    pub fn upper_bound(&self, other: &Self) -> Result<u64, Error> {
        self.check(other)?;
        Ok(if self.lies_apart_from(other) { 0 } else { self.shared(other) })
    }

    /// Whether the bound reaches `threshold`. If not, the intersection does not either.
    ///
    /// It stops as soon as the answer is known.
    ///
    /// # Errors
    ///
    /// [`Error::UnlikeFilters`] if the filters have different shapes.
    pub fn may_reach(&self, other: &Self, threshold: u64) -> Result<bool, Error> {
        self.check(other)?;
        let kernels = Kernels::detect();
        let mut bound = 0;
        if self.len.min(other.len) < threshold {
            return Ok(false);
        }
        if self.lies_apart_from(other) {
            return Ok(threshold == 0);
        }
        for (a, b) in self.layers.iter().zip(&other.layers) {
            if let Some(shared) = a.shared_by_lookup(b) {
                bound += shared;
                continue;
            }
            for (a, b) in a.words().chunks(STRIDE_WORDS).zip(b.words().chunks(STRIDE_WORDS)) {
                bound += kernels.and_popcount(a, b);
                if bound >= threshold {
                    return Ok(true);
                }
            }
        }
        let could_reach =
            bound + self.remainder.len().min(other.remainder.len()) as u64 >= threshold;
        Ok(could_reach
            && bound + kernels.intersect_count(&self.remainder, &other.remainder) as u64
                >= threshold)
    }

    /// A bound on the intersection of any number of sets.
    ///
    /// # Errors
    ///
    /// [`Error::UnlikeFilters`] if the filters have different shapes, and [`Error::Invalid`] if
    /// there are none.
    pub fn upper_bound_of_all(filters: &[&Self]) -> Result<u64, Error> {
        let (first, rest) = filters
            .split_first()
            .ok_or(Error::Invalid("an intersection needs at least one set"))?;
        rest.iter().try_for_each(|other| first.check(other))?;
        if filters.iter().any(|a| filters.iter().any(|b| a.lies_apart_from(b))) {
            return Ok(0);
        }
        let kernels = Kernels::detect();
        let mut bound = 0;
        let mut remainder = first.remainder.clone();
        let depth = filters.iter().map(|filter| filter.layers.len()).min().unwrap_or(0);
        for (index, layer) in first.layers[..depth].iter().enumerate() {
            let mut shared = layer.words().to_vec();
            for other in rest {
                shared
                    .iter_mut()
                    .zip(other.layers[index].words())
                    .for_each(|(shared, word)| *shared &= word);
            }
            bound += kernels.popcount(&shared);
        }
        for other in rest {
            kernels.retain_shared(&mut remainder, &other.remainder);
        }
        Ok(bound + remainder.len() as u64)
    }

    /// The buckets and the remaining ids that both have.
    fn shared(&self, other: &Self) -> u64 {
        let buckets: u64 = self.layers.iter().zip(&other.layers).map(|(a, b)| a.shared(b)).sum();
        if self.remainder.is_empty() || other.remainder.is_empty() {
            return buckets;
        }
        buckets + Kernels::detect().intersect_count(&self.remainder, &other.remainder) as u64
    }

    /// Whether all of one's ids come before all of the other's.
    #[inline]
    fn lies_apart_from(&self, other: &Self) -> bool {
        self.span.zip(other.span).is_none_or(
            |([our_first, our_last], [their_first, their_last])| {
                our_last < their_first || their_last < our_first
            },
        )
    }

    #[inline]
    fn check(&self, other: &Self) -> Result<(), Error> {
        if self.shape == other.shape { Ok(()) } else { Err(Error::UnlikeFilters) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_example() {
        let ids = [7, 8, 10, 12, 14];
        let buckets = [2, 0, 2, 4, 4];
        let bucket = |_, _, id| buckets[ids.iter().position(|&known| known == id).unwrap()];
        let filter =
            CardinalityFilter::with_buckets(&ids, FilterShape::new(15, 3, 1, 0).unwrap(), bucket)
                .unwrap();
        assert!(filter.layers[0].bits.iter().eq([0, 2, 4]));
        assert_eq!(filter.remainder, [10, 14]);
    }

    #[test]
    fn looking_up_a_small_set_gives_what_a_scan_does() {
        let shape = FilterShape::for_size(1 << 20, 50_000, 4, 3, 1).unwrap();
        let filter = |step| {
            CardinalityFilter::new(&Vec::from_iter((0..1 << 20).step_by(step)), shape).unwrap()
        };
        let large = filter(21);
        for small in [7001, 70_001, 700_001].map(filter) {
            assert!(small.layers[0].occupied.is_some() && large.layers[0].occupied.is_none());
            let scanned = CardinalityFilter::upper_bound_of_all(&[&small, &large]).unwrap();
            assert_eq!(
                [small.upper_bound(&large).unwrap(), large.upper_bound(&small).unwrap()],
                [scanned; 2]
            );
            assert!(
                small.may_reach(&large, scanned).unwrap()
                    && !small.may_reach(&large, scanned + 1).unwrap()
            );
        }
    }

    #[test]
    fn filters_that_fill_unlike_numbers_of_layers_agree_in_any_order() {
        let shape = FilterShape::new(1000, 10, 3, 1).unwrap();
        let [empty, single, full] = [0..0, 500..501, 0..1000]
            .map(|ids| CardinalityFilter::new(&Vec::from_iter(ids), shape).unwrap());
        assert_eq!([&empty, &single, &full].map(|filter| filter.layers.len()), [0, 1, 3]);
        for (a, b, shared) in [(&single, &full, 1), (&full, &single, 1), (&full, &empty, 0)] {
            assert_eq!(a.upper_bound(b).unwrap(), shared);
            assert_eq!(CardinalityFilter::upper_bound_of_all(&[a, b]).unwrap(), shared);
            assert!(a.may_reach(b, shared).unwrap() && !a.may_reach(b, shared + 1).unwrap());
        }
    }

    #[test]
    fn sets_that_lie_apart_have_a_bound_of_0_and_those_that_touch_do_not() {
        let shape = FilterShape::new(1000, 100, 1, 1).unwrap();
        let [low, touching, high] = [0..500, 499..600, 500..1000]
            .map(|ids| CardinalityFilter::new(&Vec::from_iter(ids), shape).unwrap());
        assert_eq!(low.upper_bound(&high).unwrap(), 0);
        assert!(low.may_reach(&touching, 1).unwrap() && !high.may_reach(&low, 1).unwrap());
    }
}
