//! The one place where a file is mapped into memory.

#![allow(unsafe_code)]

use std::{fs::File, io, path::Path};

use memmap2::Mmap;

pub(super) fn map(path: &Path) -> io::Result<Mmap> {
    let file = File::open(path)?;
    // SAFETY: a segment is never written again once a manifest names it, and removing it leaves
    // the mapping valid. As with any mapped file, another program must not change it in place.
    unsafe { Mmap::map(&file) }
}
