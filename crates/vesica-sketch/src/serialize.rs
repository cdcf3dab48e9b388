//! With `serde`, a sketch is its stored bytes, so it is versioned and checked in any format.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, SeqAccess, Visitor},
};

use crate::{
    AnySketch, BBitMinHash, CountedSketch, DEFAULT_SEED, MinHash, PackedSketch, Sketch,
    gapped::{BlockSketch, ShiftedSketch, WeightedBlockSketch},
};

macro_rules! as_stored_bytes {
    ($($sketch:ty => $read:expr),* $(,)?) => {$(
        impl Serialize for $sketch {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_bytes(&self.to_bytes())
            }
        }

        impl<'de> Deserialize<'de> for $sketch {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                ($read)(&deserializer.deserialize_byte_buf(Bytes)?).map_err(de::Error::custom)
            }
        }
    )*};
}

as_stored_bytes! {
    AnySketch => |bytes| Self::from_bytes(bytes, DEFAULT_SEED),
    BBitMinHash => Self::from_bytes,
    BlockSketch => Self::from_bytes,
    CountedSketch => Self::from_bytes,
    MinHash => Self::from_bytes,
    PackedSketch => Self::from_bytes,
    ShiftedSketch => Self::from_bytes,
    Sketch => Self::from_bytes,
    WeightedBlockSketch => Self::from_bytes,
}

/// Takes bytes, or the list of numbers that a format such as JSON makes of them.
struct Bytes;

impl<'de> Visitor<'de> for Bytes {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the bytes of a sketch")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<u8>, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose()).collect()
    }
}
