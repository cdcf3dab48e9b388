//! A sketch within an `rkyv` archive.

#![allow(unsafe_code)]

use std::fmt;

use rkyv::{
    bytecheck::Verify,
    rancor::{Fallible, Source},
};

use super::{ArchivedSketch, Sketch, SketchView};
use crate::{Error, archive::scheme_of};

impl ArchivedSketch<Vec<u64>> {
    /// The sketch, read in place in constant time. `rkyv::access` has checked it as
    /// [`Sketch::from_bytes`] would, but there is no checksum.
    ///
    /// ```
    /// use rkyv::{Archive, Serialize, rancor::Error};
    /// use vesica_sketch::Sketch;
    ///
    /// #[derive(Archive, Serialize)]
    /// struct Page {
    ///     path: String,
    ///     readers: Sketch,
    /// }
    ///
    /// let page = |path: &str, readers: [&str; 2]| Page { path: path.into(), readers: readers.into_iter().collect() };
    /// let bytes = rkyv::to_bytes::<Error>(&vec![page("/", ["ada", "bo"]), page("/faq", ["bo", "cy"])])?;
    ///
    /// // These could as well be a memory map.
    /// let pages = rkyv::access::<rkyv::Archived<Vec<Page>>, Error>(&bytes)?;
    /// assert_eq!(pages[0].readers.view().overlap(&pages[1].readers.view())?.intersection.value, 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the archive was accessed unchecked, and has a scheme that this release does not know.
    pub fn view(&self) -> SketchView<'_> {
        self.unchecked().expect("the archive was checked")
    }

    fn unchecked(&self) -> Result<SketchView<'_>, Error> {
        let hashes = self.hashes.as_slice();
        // SAFETY: with rkyv's features `aligned` and `little_endian`, on a little-endian machine, an
        // archived `u64` has the size, the alignment and the bytes of a plain one.
        let hashes =
            unsafe { std::slice::from_raw_parts(hashes.as_ptr().cast::<u64>(), hashes.len()) };
        Ok(Sketch {
            scheme: scheme_of(self.scheme)?,
            threshold: self.threshold.into(),
            k: self.k.as_ref().map(|k| k.to_native() as usize),
            size: self.size.as_ref().map(|size| size.to_native()),
            hashes,
        })
    }
}

impl fmt::Debug for ArchivedSketch<Vec<u64>> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.unchecked().fmt(f)
    }
}

// SAFETY: every value of the fields is safe to use, so this check only adds to theirs.
unsafe impl<C: Fallible<Error: Source> + ?Sized> Verify<C> for ArchivedSketch<Vec<u64>> {
    fn verify(&self, _: &mut C) -> Result<(), C::Error> {
        self.unchecked().and_then(Sketch::validated).map(drop).map_err(Source::new)
    }
}
