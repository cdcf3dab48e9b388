//! The second stage: from a file to its bytes, decompressed and decoded.

mod bytes;
mod decode;
mod origin;

pub(crate) use bytes::Bytes;
pub(crate) use decode::decode;
pub(crate) use origin::Origin;
