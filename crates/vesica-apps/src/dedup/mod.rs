//! Groups of near-duplicate documents.
//!
//! Banded MinHash proposes pairs, and each link is then checked on the documents' whole sets.
//! [`group`] takes sets that are already hashed. `Dedup` starts from files or texts, within a limit
//! on memory, and writes back what is kept.

#[cfg(feature = "input")]
mod advice;
#[cfg(feature = "input")]
mod collection;
#[cfg(feature = "input")]
mod duplicates;
#[cfg_attr(not(feature = "input"), allow(dead_code, unused_imports))]
mod engine;
#[cfg(feature = "input")]
mod places;
mod progress;
#[cfg(feature = "input")]
mod read;
#[cfg(feature = "input")]
mod request;
#[cfg(feature = "input")]
mod write;

use engine::{Batch, Documents, Plan};
pub use progress::{Pass, Progress};
use rayon::prelude::*;
use vesica_index::Threshold;
#[cfg(feature = "input")]
pub use {
    collection::Collection,
    duplicates::{Duplicates, Link},
    read::{Document, Unit, read},
    request::{Dedup, Similarity},
    write::{Destination, Rereadable, write_kept},
};

use crate::Error;

/// Groups sets that are linked by a Jaccard similarity of at least `threshold`, directly or through
/// others. Each set is distinct hashes in ascending order, and an empty one is in no group.
///
/// The groups, and the places within each, ascend.
///
/// ```
/// let sets = [vec![1, 2, 3, 4], vec![7, 8], vec![1, 2, 3, 4, 5]];
/// assert_eq!(vesica_apps::dedup::group(&sets, "0.8".parse()?)?, [[0, 2]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] unless the threshold is above 0 and at most 1, or with 2^32 sets or more.
pub fn group(
    sets: &[impl AsRef<[u64]> + Sync],
    threshold: Threshold,
) -> Result<Vec<Vec<usize>>, Error> {
    const BATCH_SETS: usize = 1 << 10;
    let plan = Plan::new(threshold, usize::MAX)?;
    // Each set is stored as its place, so that none is copied.
    let shingle = |place: &[u8], shingles: &mut Vec<u64>| {
        shingles.extend(sets[bytemuck::pod_read_unaligned::<usize>(place)].as_ref())
    };
    let batch = |places: Vec<usize>| {
        let mut batch = Batch::default();
        places.iter().for_each(|place| batch.push(&place.to_ne_bytes(), &shingle, &plan));
        batch
    };
    let batches: Vec<Batch> =
        (0..sets.len()).into_par_iter().chunks(BATCH_SETS).map(batch).collect();
    let mut documents = Documents::new(&plan);
    batches.into_iter().try_for_each(|batch| documents.append(batch))?;
    let mut groups = Vec::new();
    documents.link(&shingle, &plan)?.for_each_group(|members| {
        groups.push(members.iter().map(|&member| member as usize).collect());
        Ok::<(), Error>(())
    })?;
    Ok(groups)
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
