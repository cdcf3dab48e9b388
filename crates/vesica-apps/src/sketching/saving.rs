//! The sketch of a union, in the form that it is stored in.

use vesica_sketch::{AnySketch, Kind, PackedSketch, ThetaVersion};

use super::{Keep, Operand, SketchedSet, Sketching};
use crate::{Error, Noted, merging::Merger};

/// The form of a stored sketch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Vesica's own, of the kind that the inputs give.
    #[default]
    Native,
    /// Packed into at most this many bytes, whatever k.
    Packed(usize),
    /// With the copies of each value, so that values can be deleted.
    Counted,
    /// Compact Theta, which Apache DataSketches reads.
    Theta(ThetaVersion),
}

impl Form {
    /// The bytes of `sketch` in this form.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if the form cannot hold it.
    pub fn bytes_of(self, sketch: &AnySketch) -> Result<Vec<u8>, Error> {
        Ok(match self {
            Self::Native | Self::Counted => sketch.to_bytes(),
            Self::Packed(bytes) => sketch.to_packed(bytes)?.to_bytes(),
            Self::Theta(version) => sketch.to_sketch()?.to_theta(version)?,
        })
    }
}

/// A request to store the sketch of one set, or of the union of several.
///
/// ```
/// use vesica_apps::{input::Location, sketch::AnySketch, sketching::{Form, Saving, Sketching}};
///
/// let file = tempfile::NamedTempFile::new()?;
/// std::fs::write(&file, "a\nb\n")?;
/// let saving = Saving::new(Sketching::default(), Form::Packed(256))?;
/// let sets = saving.sketching().read(&[Location::file(file.path())])?.result;
/// let bytes = saving.union_of(&sets)?.result;
/// assert_eq!(AnySketch::from_bytes(&bytes, 0)?.count().value, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Saving {
    sketching: Sketching,
    form: Form,
}

impl Saving {
    /// Adjusts `sketching` to keep what `form` needs.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if a packed size is out of range, and [`Error::Invalid`] if inputs that
    /// are to be counted are also said to have no repeats.
    pub fn new(mut sketching: Sketching, form: Form) -> Result<Self, Error> {
        match form {
            Form::Packed(bytes) => {
                sketching.keep = Some(Keep::Smallest(PackedSketch::k_for(bytes)?))
            }
            Form::Counted if !sketching.distinct.is_empty() => {
                return Err(Error::Invalid("a counted sketch cannot be declared distinct"));
            }
            Form::Counted => sketching.counted = true,
            Form::Native | Form::Theta(_) => {}
        }
        Ok(Self { sketching, form })
    }

    /// How the inputs are to be sketched.
    pub fn sketching(&self) -> &Sketching {
        &self.sketching
    }

    pub(crate) fn form(&self) -> Form {
        self.form
    }

    /// The bytes to store.
    ///
    /// # Errors
    ///
    /// [`Error::NotCounted`] if the form is counted and a saved sketch is not, and those of
    /// [`Merger`] and [`Form::bytes_of`].
    pub fn union_of(&self, sets: &[SketchedSet]) -> Result<Noted<Vec<u8>>, Error> {
        let mut merger = Merger::default();
        for set in sets {
            if self.form == Form::Counted && set.sketch.kind() != Kind::Counted {
                return Err(Error::NotCounted(set.name.clone()));
            }
            merger.add(&set.sketch)?;
        }
        let operands: Vec<_> = sets.iter().map(SketchedSet::operand).collect();
        let result = self.form.bytes_of(&merger.finish()?)?;
        Ok(Noted { result, notes: Operand::theta_notes(&operands) })
    }
}
