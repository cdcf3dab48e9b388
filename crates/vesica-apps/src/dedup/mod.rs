//! Groups of near-duplicate documents.
//!
//! Banded MinHash proposes pairs, and each link is then checked on the documents' whole sets.

mod groups;
#[cfg(feature = "input")]
mod read;
#[cfg(feature = "input")]
mod write;

use groups::Groups;
use rayon::prelude::*;
#[cfg(feature = "input")]
pub use read::{Document, Unit, read};
use vesica_hash::mix64;
use vesica_index::Threshold;
use vesica_kernels::Kernels;
use vesica_sketch::{Hasher, KeyType, MinHasher};
#[cfg(feature = "input")]
pub use write::{Rereadable, write_kept};

use crate::Error;

/// A pair right at the threshold is missed with no more than this chance.
const MISS_CHANCE: f64 = 1e-4;
const MAX_PERMUTATIONS: usize = 200;

/// A document is compared with this many others in each band, which keeps the work linear.
const WINDOW: usize = 48;

/// Groups sets that are linked by a Jaccard similarity of at least `threshold`, directly or through
/// others. Each set is distinct hashes in ascending order, and an empty one is in no group.
///
/// The groups, and the places within each, ascend.
pub fn group(
    sets: &[impl AsRef<[u64]> + Sync],
    threshold: Threshold,
) -> Result<Vec<Vec<usize>>, Error> {
    if !threshold.is_share() || threshold.value() == 0.0 {
        return Err(Error::Invalid("the threshold must be above 0 and at most 1"));
    }
    let (set, mut groups) = (|id: u32| sets[id as usize].as_ref(), Groups::new(sets.len())?);
    // Copies are joined first, so that a document which repeats often takes part only once.
    let fingerprint = |id| (set(id).iter().fold(0_u64, |sum, &hash| sum.wrapping_add(hash)), id);
    let mut distinct: Vec<(u64, u32)> = (0..sets.len() as u32)
        .into_par_iter()
        .filter(|&id| !set(id).is_empty())
        .map(fingerprint)
        .collect();
    distinct.par_sort_unstable();
    distinct.dedup_by(|later, first| {
        later.0 == first.0 && set(later.1) == set(first.1) && groups.join(later.1, first.1)
    });
    let mut ids: Vec<u32> = distinct.into_iter().map(|(_, id)| id).collect();
    ids.par_sort_unstable();

    let (bands, rows) = banding(threshold.value());
    let signer = MinHasher::new(bands * rows, Hasher::default())?;
    let mut keys = vec![0_u32; bands * ids.len()];
    keys.par_chunks_mut(bands).zip(&ids).for_each(|(keys, &id)| {
        let signature = signer.sign_hashes(set(id), KeyType::Unknown);
        let key =
            |band: &[u32]| band.iter().fold(0, |key, &least| mix64(key ^ u64::from(least))) as u32;
        keys.iter_mut()
            .zip(signature.minima().chunks(rows))
            .for_each(|(slot, band)| *slot = key(band));
    });

    let is_link = |a: &[u64], b: &[u64]| {
        let is_reached = |shared: usize| {
            threshold.is_reached(shared as f64, (a.len() + b.len() - shared) as f64)
        };
        is_reached(a.len().min(b.len())) && is_reached(Kernels::detect().intersect_count(a, b))
    };
    for band in 0..bands {
        // Within a crowded bucket, the next band's key brings the likeliest pairs side by side.
        let entry = |(keys, &id): (&[u32], &u32)| {
            (u64::from(keys[band]) << 32 | u64::from(keys[(band + 1) % bands]), id)
        };
        let mut entries: Vec<(u64, u32)> = keys.par_chunks(bands).zip(&ids).map(entry).collect();
        entries.par_sort_unstable();
        for bucket in
            entries.chunk_by(|a, b| a.0 >> 32 == b.0 >> 32).filter(|bucket| bucket.len() > 1)
        {
            if bucket.iter().all(|&(_, id)| groups.are_joined(id, bucket[0].1)) {
                continue;
            }
            for (place, &(_, id)) in bucket.iter().enumerate() {
                for &(_, other) in bucket[..place].iter().rev().take(WINDOW) {
                    if !groups.are_joined(id, other) && is_link(set(id), set(other)) {
                        groups.join(id, other);
                    }
                }
            }
        }
    }
    Ok(groups.into_lists())
}

/// For each of `len` documents, whether it is kept when each group keeps only its first member.
///
/// ```
/// assert_eq!(vesica_apps::dedup::keep_first(&[vec![0, 2]], 3), [true, true, false]);
/// ```
///
/// # Panics
///
/// If a group has a member that is not below `len`.
pub fn keep_first(groups: &[Vec<usize>], len: usize) -> Vec<bool> {
    let mut is_kept = vec![true; len];
    for &later in groups.iter().flat_map(|group| group.iter().skip(1)) {
        is_kept[later] = false;
    }
    is_kept
}

/// The bands, and the rows in each: the longest bands that seldom miss a pair at the threshold.
fn banding(threshold: f64) -> (usize, usize) {
    let bands_for = |rows: usize| {
        (MISS_CHANCE.ln() / (-threshold.powi(rows as i32)).ln_1p()).ceil().max(1.0) as usize
    };
    let fitting = (1..=32)
        .rev()
        .map(|rows| (bands_for(rows), rows))
        .find(|&(bands, rows)| bands <= MAX_PERMUTATIONS / rows);
    fitting.unwrap_or((MAX_PERMUTATIONS, 1))
}
