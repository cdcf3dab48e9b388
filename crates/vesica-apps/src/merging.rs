//! The union of many sketches.

use vesica_sketch::{AnySketch, Kind};

use crate::Error;

/// Merges sketches one at a time, with the same result in any order.
///
/// Packing drops entries, so all the full hashes are merged before any of them is packed.
///
/// ```
/// use vesica_apps::{merging::Merger, sketch::Builder};
///
/// let mut merger = Merger::default();
/// for values in [["a", "b"], ["b", "c"]] {
///     let mut builder = Builder::new(16)?;
///     builder.extend(values);
///     merger.add(&builder.finish().into())?;
/// }
/// assert_eq!(merger.finish()?.count().value, 3.0);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Merger {
    /// Unions of fewer and fewer entries. Merging like with like keeps many merges near linear.
    full: Vec<AnySketch>,
    packed: Vec<AnySketch>,
}

impl Merger {
    /// Takes in one more sketch.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if it was hashed otherwise than those before it.
    pub fn add(&mut self, sketch: &AnySketch) -> Result<(), Error> {
        Ok(self.push(sketch.clone())?)
    }

    pub(crate) fn push(&mut self, mut sketch: AnySketch) -> Result<(), vesica_sketch::Error> {
        for earlier in self.full.iter().chain(self.packed.last()) {
            earlier.scheme().combine(sketch.scheme())?;
        }
        if sketch.kind() == Kind::Packed {
            self.packed.push(sketch);
            return Ok(());
        }
        while let Some(last) = self.full.pop_if(|last| last.entries() <= 2 * sketch.entries()) {
            sketch = last.union(&sketch)?;
        }
        self.full.push(sketch);
        Ok(())
    }

    /// The sketch of the union. It is packed if any was, and counted if all were.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if nothing was added, and [`Error::Sketch`] if a packed sketch was hashed
    /// otherwise than the rest.
    pub fn finish(self) -> Result<AnySketch, Error> {
        let mut sketches = self.full.into_iter().rev().chain(self.packed);
        let first = sketches.next().ok_or(Error::Invalid("there is no sketch to merge"))?;
        Ok(sketches.try_fold(first, |union, sketch| union.union(&sketch))?)
    }
}
