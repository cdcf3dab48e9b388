//! What the archived sketches share.

use rkyv::{
    Archive, Place,
    rancor::{Fallible, Source},
    with::{ArchiveWith, DeserializeWith, SerializeWith},
};

use crate::{Error, Scheme};

#[cfg(target_endian = "big")]
compile_error!("archived sketches are read in place, which needs a little-endian machine");

pub(crate) type SchemeBytes = [u8; Scheme::BYTES];

pub(crate) fn scheme_of(bytes: SchemeBytes) -> Result<Scheme, Error> {
    Scheme::from_bytes(bytes).ok_or(Error::FromLaterRelease("hashing"))
}

/// Archives a scheme in its stored form, which never changes.
#[derive(Debug)]
pub struct SchemeAsBytes;

impl ArchiveWith<Scheme> for SchemeAsBytes {
    type Archived = SchemeBytes;
    type Resolver = ();

    fn resolve_with(scheme: &Scheme, (): (), out: Place<SchemeBytes>) {
        scheme.to_bytes().resolve([(); Scheme::BYTES], out);
    }
}

impl<S: Fallible + ?Sized> SerializeWith<Scheme, S> for SchemeAsBytes {
    fn serialize_with(_: &Scheme, _: &mut S) -> Result<(), S::Error> {
        Ok(())
    }
}

impl<D: Fallible<Error: Source> + ?Sized> DeserializeWith<SchemeBytes, Scheme, D>
    for SchemeAsBytes
{
    fn deserialize_with(bytes: &SchemeBytes, _: &mut D) -> Result<Scheme, D::Error> {
        scheme_of(*bytes).map_err(Source::new)
    }
}
