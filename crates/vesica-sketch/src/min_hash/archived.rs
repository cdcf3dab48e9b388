//! A signature within an `rkyv` archive.

#![allow(unsafe_code)]

use rkyv::{
    bytecheck::Verify,
    rancor::{Fallible, Source},
};

use super::{ArchivedMinHash, check_permutations, jaccard_of};
use crate::{Confidence, Error, Estimate, archive::scheme_of};

impl ArchivedMinHash {
    /// [`MinHash::jaccard`](super::MinHash::jaccard), in place.
    ///
    /// ```
    /// use rkyv::rancor::Error;
    /// use vesica_sketch::{ArchivedMinHash, Hasher, MinHasher};
    ///
    /// let bytes = rkyv::to_bytes::<Error>(&MinHasher::new(64, Hasher::default())?.sign(["owl"]))?;
    /// let signature = rkyv::access::<ArchivedMinHash, Error>(&bytes)?;
    /// assert_eq!(signature.jaccard(signature, Default::default())?.value, 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for that.
    pub fn jaccard(&self, other: &Self, confidence: Confidence) -> Result<Estimate, Error> {
        scheme_of(self.scheme)?.combine(scheme_of(other.scheme)?)?;
        jaccard_of(&self.minima, &other.minima, confidence)
    }
}

// SAFETY: every value of the fields is safe to use, so this check only adds to theirs.
unsafe impl<C: Fallible<Error: Source> + ?Sized> Verify<C> for ArchivedMinHash {
    fn verify(&self, _: &mut C) -> Result<(), C::Error> {
        scheme_of(self.scheme).and(check_permutations(self.minima.len())).map_err(Source::new)
    }
}
