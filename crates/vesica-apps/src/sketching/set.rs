//! A set as an operation takes it: a file, a sketch, or values that a program holds.

use std::fmt;

use vesica_input::{Cleaner, Keys, Location};
use vesica_sketch::AnySketch;

use crate::Error;

/// One input of an operation.
///
/// ```
/// use vesica_apps::sketching::{Set, Sketching};
///
/// let drinks = ["tea", " tea ", "milk"];
/// let sets = Sketching::default().read_sets(&[Set::Values("drinks", &drinks)])?.result;
/// assert_eq!(sets[0].sketch.count().value, 2.0);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Set<'a> {
    /// A file, a folder, a pattern or standard input, of values or of stored sketches.
    File(&'a Location),
    /// A name, and a sketch that is at hand.
    Sketch(&'a str, &'a AnySketch),
    /// A name, and values that come from no file.
    Values(&'a str, &'a dyn Values),
}

impl Set<'_> {
    /// What results, notes and errors call it.
    pub fn name(&self) -> String {
        match *self {
            Self::File(location) => location.to_string(),
            Self::Sketch(name, _) | Self::Values(name, _) => name.into(),
        }
    }
}

impl fmt::Debug for Set<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Set").field(&self.name()).finish()
    }
}

/// Takes keys in batches.
pub type TakeKeys<'a> = dyn FnMut(Keys<'_>) -> Result<(), Error> + 'a;

/// Values that come from no file. [`Set`] has an example.
pub trait Values: Sync {
    /// Hands the keys of the values to `take`, in order.
    ///
    /// # Errors
    ///
    /// The first error of `take`, or [`Error::Values`] for a fault of its own.
    fn read(&self, cleaner: &Cleaner, take: &mut TakeKeys<'_>) -> Result<(), Error>;

    /// About how many there are, if they can be read more than once.
    fn len_if_repeatable(&self) -> Option<u64>;

    /// Whether the keys are made of several columns.
    fn is_composite(&self) -> bool {
        false
    }
}

impl<T: AsRef<[u8]> + Sync> Values for Vec<T> {
    fn read(&self, cleaner: &Cleaner, take: &mut TakeKeys<'_>) -> Result<(), Error> {
        read_texts(self, cleaner, take)
    }

    fn len_if_repeatable(&self) -> Option<u64> {
        Some(self.len() as u64)
    }
}

impl<T: AsRef<[u8]> + Sync, const N: usize> Values for [T; N] {
    fn read(&self, cleaner: &Cleaner, take: &mut TakeKeys<'_>) -> Result<(), Error> {
        read_texts(self, cleaner, take)
    }

    fn len_if_repeatable(&self) -> Option<u64> {
        Some(N as u64)
    }
}

fn read_texts(
    texts: &[impl AsRef<[u8]>],
    cleaner: &Cleaner,
    take: &mut TakeKeys<'_>,
) -> Result<(), Error> {
    const BATCH: usize = 1024;
    let mut keys = vesica_input::KeyBuffer::default();
    texts.chunks(BATCH).try_for_each(|batch| {
        keys.clear();
        batch.iter().for_each(|text| keys.push(vesica_input::Cell::Text(text.as_ref()), cleaner));
        take(keys.keys())
    })
}
