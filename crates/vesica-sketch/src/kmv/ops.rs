//! Set operations that give another sketch.

use vesica_hash::HASH_LIMIT;
use vesica_kernels::Kernels;

use super::{Sketch, check_k};
use crate::Error;

impl<H: AsRef<[u64]>> Sketch<H> {
    /// The sketch of the union, at the smaller k. The order of the operands never matters.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn union(&self, other: &Sketch<impl AsRef<[u64]>>) -> Result<Sketch, Error> {
        self.combine(other, false, |a, b| merge_sorted(a, b).0)
    }

    /// The sketch of the intersection. For its size alone, [`Sketch::overlap`] is more precise.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn intersection(&self, other: &Sketch<impl AsRef<[u64]>>) -> Result<Sketch, Error> {
        self.combine(other, self.is_empty_set() || other.is_empty_set(), |a, b| {
            let mut shared = Vec::new();
            Kernels::detect().intersect_into(a, b, &mut shared);
            shared
        })
    }

    /// The sketch of the values that are in this set and not in `other`.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn difference(&self, other: &Sketch<impl AsRef<[u64]>>) -> Result<Sketch, Error> {
        self.combine(other, self.is_empty_set(), |a, b| {
            let mut shared = Vec::new();
            Kernels::detect().intersect_into(a, b, &mut shared);
            let mut shared = shared.iter().peekable();
            a.iter().copied().filter(|hash| shared.next_if_eq(&hash).is_none()).collect()
        })
    }

    /// A copy that keeps at most `k` hashes, now and in later unions.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `k` is from 1 to [`MAX_K`](crate::MAX_K).
    pub fn with_k(&self, k: usize) -> Result<Sketch, Error> {
        check_k(k)?;
        let mut sketch = Sketch { k: Some(k), ..self.to_sketch() };
        sketch.trim();
        sketch.size = self.known_size().filter(|_| !sketch.is_complete());
        Ok(sketch)
    }

    /// A copy whose unions keep every hash below the common threshold.
    pub fn without_k(&self) -> Sketch {
        Sketch { k: None, ..self.to_sketch() }
    }

    fn combine(
        &self,
        other: &Sketch<impl AsRef<[u64]>>,
        is_empty: bool,
        operation: impl FnOnce(&[u64], &[u64]) -> Vec<u64>,
    ) -> Result<Sketch, Error> {
        let scheme = self.scheme.combine(other.scheme)?;
        let threshold = self.threshold.min(other.threshold);
        let mut result = Sketch {
            scheme,
            threshold: if is_empty { HASH_LIMIT } else { threshold },
            k: self.k.into_iter().chain(other.k).min(),
            size: None,
            hashes: operation(self.hashes_below(threshold), other.hashes_below(threshold)),
        };
        result.trim();
        Ok(result)
    }
}

impl Sketch {
    /// Drops what lies past the threshold or past k.
    pub(super) fn trim(&mut self) {
        if let Some(&first_left_out) = self.k.and_then(|k| self.hashes.get(k)) {
            self.threshold = self.threshold.min(first_left_out);
        }
        self.hashes.truncate(self.hashes.partition_point(|&hash| hash < self.threshold));
    }
}

/// The union of two strictly ascending slices, and how many values come before the first shared one.
pub(crate) fn merge_sorted<T: Copy + Ord>(a: &[T], b: &[T]) -> (Vec<T>, usize) {
    let mut merged = Vec::with_capacity(a.len() + b.len());
    let mut i = 0;
    let mut j = 0;
    let mut first_shared = usize::MAX;
    while i < a.len() && j < b.len() {
        let left = a[i];
        let right = b[j];
        first_shared = first_shared.min(if left == right { merged.len() } else { usize::MAX });
        merged.push(left.min(right));
        i += usize::from(left <= right);
        j += usize::from(right <= left);
    }
    merged.extend(&a[i..]);
    merged.extend(&b[j..]);
    (merged, first_shared)
}
