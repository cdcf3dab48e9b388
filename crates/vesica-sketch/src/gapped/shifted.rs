//! Chen, Qin and Wang's sketch: bottom-k sketches of shifted copies of a set.

use vesica_estimate::Clusters;
use vesica_hash::HASH_LIMIT;

use super::{
    Gaps, Positions, Shifts,
    bursts::Bursts,
    layout::Layout,
    profile::{OptionalProfile, Profile},
};
use crate::{
    Builder, Confidence, Error, Estimate, Hasher, Kind, Sketch,
    envelope::{Unsealed, Version, put_words, seal_as, unseal},
    error::{check_range, intact},
    kmv::check_k,
    rate_of,
};

/// Sketches of a set moved by several amounts. Pairs at a gap are the values that two such copies
/// share, so a gap becomes a plain intersection, and a range an inner product of multisets.
///
/// With about √N short and √N long shifts, every gap up to N is the difference of two. The estimate
/// is the hashes that those copies share, over their common rate. See Chen Chen, Jianbin Qin and
/// Wei Wang, "On Gapped Set Intersection Size Estimation", CIKM 2015,
/// <https://doi.org/10.1145/2806416.2806438>.
///
/// ```
/// use vesica_sketch::gapped::{Gaps, Positions, ShiftedSketch, Shifts};
///
/// let times: Positions = (0..100).map(|step| 7 * step).collect();
/// let sketch = ShiftedSketch::new(&times, Shifts::Root, 20, 1000, 1)?;
/// assert_eq!(sketch.pairs(&sketch, Gaps::point(14), Default::default())?.value, 98.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShiftedSketch {
    shape: Shape,
    k: usize,
    /// One for each shift.
    pub(super) copies: Vec<Sketch>,
    profile: OptionalProfile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) shifts: Shifts,
    pub(super) max_gap: u64,
    seed: u64,
}

/// The bottom-k sketch of a multiset: hashes with their multiplicities, below a threshold.
pub(super) struct Multiset {
    pub(super) entries: Vec<(u64, u64)>,
    pub(super) threshold: u64,
}

impl ShiftedSketch {
    /// Keeps `k` hashes of each shifted copy, for gaps up to `max_gap`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if `k` is not from 1 to [`MAX_K`](crate::MAX_K), `max_gap` is above
    /// [`Shifts::max_gap`], or a shifted value would overflow.
    pub fn new(
        positions: &Positions,
        shifts: Shifts,
        max_gap: u64,
        k: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        check_range("the largest gap of shifted sketches", max_gap, 0, shifts.max_gap())?;
        let hasher = Hasher::murmur3(seed);
        let mut moved = Vec::new();
        let copy = |shift: u64| {
            let mut builder = Builder::new(k)?.hasher(hasher);
            let values = positions.values();
            let (fitting, overflowing) = values.split_at(
                values.partition_point(|value| value.checked_add_unsigned(shift).is_some()),
            );
            for batch in fitting.chunks(1024) {
                moved.clear();
                moved.extend(batch.iter().map(|value| value + shift as i64));
                builder.add_ints(&moved);
            }
            for &value in overflowing {
                builder.add_hash(
                    hasher.hash_bytes(&(i128::from(value) + i128::from(shift)).to_le_bytes()),
                );
            }
            let sketch = builder.finish();
            Sketch::from_hashes(hasher.scheme(), sketch.threshold(), sketch.hashes().to_vec())
        };
        let copies = shifts.amounts(max_gap).into_iter().map(copy).collect::<Result<_, _>>()?;
        let profile =
            Profile::of_stretches(Layout::new(max_gap, seed)?.stretches(positions.values()));
        Ok(Self {
            shape: Shape { shifts, max_gap, seed },
            k,
            copies,
            profile: OptionalProfile(Some(profile)),
        })
    }

    /// The largest gap that it can answer: N.
    pub fn max_gap(&self) -> u64 {
        self.shape.max_gap
    }

    /// The hashes kept, over all the copies.
    pub fn entries(&self) -> usize {
        self.copies.iter().map(|copy| copy.hashes().len()).sum()
    }

    /// The pairs of an `a` from this set and a `b` from `other` whose `b - a` is among `gaps`.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two were made differently, and [`Error::GapTooLong`] if a gap is
    /// past their limit.
    pub fn pairs(
        &self,
        other: &Self,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        gaps.check(self.common_shape(other)?.max_gap)?;
        Ok(self.allow_for_bursts(other, gaps, self.total(other, gaps, confidence)?))
    }

    fn total(&self, other: &Self, gaps: Gaps, confidence: Confidence) -> Result<Total, Error> {
        let Shape { shifts, max_gap, .. } = self.shape;
        let mut total = Total::NOTHING;
        for (distances, sketches) in gaps.sides().into_iter().zip([[self, other], [other, self]]) {
            for part in distances.into_iter().flat_map(|distances| shifts.cover(max_gap, distances))
            {
                let copies = [&sketches[0].copies[part.earlier], &sketches[1].copies[part.later]];
                let [a, b] = [0, 1].map(|set| sketches[set].merged(copies[set]));
                // A hash is in no more copies than there are, nor than a block has values.
                let most_copies = |set: usize| {
                    let heaviest = sketches[set].profile.0.as_ref().map_or(1, Profile::heaviest);
                    heaviest.min(copies[set].len() as u64) as f64
                };
                total =
                    total.and(inner_product(&a, &b, most_copies(0) * most_copies(1), confidence)?);
            }
        }
        Ok(total)
    }

    /// The upper limit allows for a cluster as heavy as can be, or else for all of the bursts.
    fn allow_for_bursts(&self, other: &Self, gaps: Gaps, total: Total) -> Estimate {
        let Total { as_seen, cautious_high } = total;
        match self.most_pairs_in_bursts(other, gaps) {
            Some(in_bursts) if !as_seen.exact => Estimate::between(
                as_seen.value,
                as_seen.low,
                cautious_high.min(as_seen.high + in_bursts),
            ),
            _ => as_seen,
        }
    }

    /// `None` if neither set is known to have a burst.
    pub(super) fn most_pairs_in_bursts(&self, other: &Self, gaps: Gaps) -> Option<f64> {
        let profiles = [self.profile.0.as_ref()?, other.profile.0.as_ref()?];
        let bursts = Bursts::new(profiles.map(Profile::usual), gaps);
        bursts.include(profiles.map(Profile::heaviest)).then(|| bursts.most_pairs_in(profiles))
    }

    /// The baseline for a range: the sum of its gaps, each estimated alone.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two were made differently, and [`Error::GapTooLong`] if a gap is
    /// past their limit.
    pub fn sum_of_points(
        &self,
        other: &Self,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        gaps.check(self.common_shape(other)?.max_gap)?;
        let total = (gaps.low..=gaps.high).try_fold(Total::NOTHING, |total, gap| {
            self.total(other, Gaps::point(gap), confidence).map(|point| total.and(point))
        })?;
        Ok(self.allow_for_bursts(other, gaps, total))
    }

    /// The versioned, checksummed form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let version = if self.profile.0.is_some() { Version::V2 } else { Version::V1 };
        seal_as(version, Kind::Shifted, Hasher::murmur3(self.shape.seed).scheme(), |bytes| {
            put_words(bytes, &[self.shape.shifts as u64, self.shape.max_gap, self.k as u64]);
            for copy in &self.copies {
                put_words(bytes, &[copy.threshold(), copy.hashes().len() as u64]);
                put_words(bytes, copy.hashes());
            }
            self.profile.0.iter().for_each(|profile| profile.write(bytes));
        })
    }

    /// Reads and checks what [`ShiftedSketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { version, scheme, mut body } = unseal(bytes, Kind::Shifted)?;
        let code = body.u64()?;
        let max_gap = body.u64()?;
        let k = body.usize()?;
        let shifts = [Shifts::Root, Shifts::All]
            .into_iter()
            .find(|&shifts| shifts as u64 == code && max_gap <= shifts.max_gap());
        let shifts = shifts.ok_or(Error::Damaged("its shifts are out of range"))?;
        intact(check_k(k).is_ok(), "its k is out of range")?;
        let copy = |_| {
            let threshold = body.u64()?;
            let count = body.u64()?;
            Sketch::from_hashes(
                Hasher::murmur3(scheme.seed).scheme(),
                threshold,
                body.words(count)?,
            )
        };
        let copies = shifts.amounts(max_gap).into_iter().map(copy).collect::<Result<_, _>>()?;
        let profile = OptionalProfile(match version {
            Version::V1 => None,
            Version::V2 => Some(Profile::read(&mut body)?),
        });
        body.finish().map(|()| Self {
            profile,
            shape: Shape { shifts, max_gap, seed: scheme.seed },
            k,
            copies,
        })
    }

    pub(super) fn common_shape(&self, other: &Self) -> Result<Shape, Error> {
        if self.shape == other.shape {
            Ok(self.shape)
        } else {
            Err(Error::Unlike("shifts, largest gaps or seeds"))
        }
    }

    /// The bottom-k sketch of some copies taken together.
    pub(super) fn merged(&self, copies: &[Sketch]) -> Multiset {
        let known = copies.iter().map(Sketch::threshold).min().unwrap_or(HASH_LIMIT);
        // Each copy gives about an equal part, so the work does not grow with their number.
        let mut cutoff = (known / copies.len().max(1) as u64 / 2 * 3).max(1);
        loop {
            cutoff = cutoff.min(known);
            let mut hashes: Vec<u64> =
                copies.iter().flat_map(|copy| copy.hashes_below(cutoff)).copied().collect();
            hashes.sort_unstable();
            let mut entries: Vec<_> =
                hashes.chunk_by(u64::eq).map(|run| (run[0], run.len() as u64)).collect();
            if entries.len() > self.k || cutoff == known {
                let threshold = entries.get(self.k).map_or(known, |entry| entry.0);
                entries.truncate(self.k);
                return Multiset { entries, threshold };
            }
            cutoff *= 2;
        }
    }
}

/// A sum of inner products.
#[derive(Clone, Copy)]
struct Total {
    as_seen: Estimate,
    /// The upper limit if a cluster that was missed may be as heavy as any can be.
    cautious_high: f64,
}

impl Total {
    const NOTHING: Self = Self { as_seen: Estimate::exact(0.0), cautious_high: 0.0 };

    fn and(self, other: Self) -> Self {
        Self {
            as_seen: self.as_seen + other.as_seen,
            cautious_high: self.cautious_high + other.cautious_high,
        }
    }
}

/// No cluster can weigh more than `heaviest`.
fn inner_product(
    a: &Multiset,
    b: &Multiset,
    heaviest: f64,
    confidence: Confidence,
) -> Result<Total, Error> {
    let mut i = 0;
    let mut j = 0;
    let mut clusters = Clusters::default();
    while let (Some(left), Some(right)) = (a.entries.get(i), b.entries.get(j)) {
        if left.0 == right.0 {
            clusters.add(left.1 * right.1);
        }
        i += usize::from(left.0 <= right.0);
        j += usize::from(right.0 <= left.0);
    }
    let is_empty = |set: &Multiset| set.entries.is_empty() && set.threshold == HASH_LIMIT;
    let rate = if is_empty(a) || is_empty(b) { 1.0 } else { rate_of(a.threshold.min(b.threshold)) };
    let cautious_high = clusters.total_allowing_for(heaviest, rate, confidence)?.high;
    Ok(Total { as_seen: clusters.total(rate, confidence)?, cautious_high })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's Table 2, in hundredths.
    const HASHES: [u64; 18] =
        [47, 26, 32, 84, 74, 79, 22, 42, 95, 48, 68, 89, 16, 63, 37, 53, 15, 21];

    /// The paper's k of 3 counts the hash that sets the threshold.
    fn sketch(values: [u64; 4], shifts: Shifts) -> ShiftedSketch {
        let copy = |shift: u64| {
            let mut hashes =
                values.map(|value| HASHES[(value + shift) as usize] * (HASH_LIMIT / 100));
            hashes.sort_unstable();
            Sketch::from_hashes(Hasher::default().scheme(), hashes[2], hashes[..2].to_vec())
                .unwrap()
        };
        let copies = shifts.amounts(9).into_iter().map(copy).collect();
        ShiftedSketch {
            shape: Shape { shifts, max_gap: 9, seed: 0 },
            k: 2,
            copies,
            profile: OptionalProfile(None),
        }
    }

    fn estimate(shifts: Shifts, gaps: Gaps) -> String {
        let a = sketch([1, 3, 4, 7], shifts);
        let b = sketch([2, 5, 6, 8], shifts);
        format!("{:.2}", a.pairs(&b, gaps, Confidence::default()).unwrap().value)
    }

    #[test]
    fn the_papers_estimates() {
        assert_eq!(estimate(Shifts::All, Gaps::point(5)), "2.08");
        assert_eq!(estimate(Shifts::Root, Gaps::new(0, 7).unwrap()), "10.42");
    }
}
