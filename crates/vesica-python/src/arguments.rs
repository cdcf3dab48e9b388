//! Keyword arguments that several functions take.

use std::{fmt::Display, path::PathBuf, str::FromStr};

use pyo3::prelude::*;
use vesica_apps::near::Sampling;
use vesica_input::{Location, Options, SetReader, Sources};
use vesica_sketch::{Hasher, gapped::Gaps};

use crate::error::{Error, Result};

pub(crate) fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T> {
    text.parse().map_err(|error| Error::parameter(format!("{text:?}: {error}")))
}

/// A number or string as it prints, so that 0.28 is exactly 0.28.
pub(crate) fn as_typed<T: FromStr<Err: Display>>(value: &Bound<'_, PyAny>) -> Result<T> {
    parse(&value.str()?.to_cow()?)
}

pub(crate) fn reader(
    seed: u64,
    keys: &str,
    normalize: &str,
    nulls: Vec<String>,
) -> Result<SetReader> {
    let mut reader = SetReader::default();
    reader.hasher = Hasher::murmur3(seed);
    reader.keys = parse(keys)?;
    reader.options = options(normalize, nulls)?;
    Ok(reader)
}

pub(crate) fn options(normalize: &str, nulls: Vec<String>) -> Result<Options> {
    let mut options = Options::default();
    options.normalization = parse(normalize)?;
    options.nulls = nulls;
    Ok(options)
}

/// One path, or several.
#[derive(FromPyObject)]
pub(crate) enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

impl Paths {
    pub(crate) fn find(self, root: Option<PathBuf>) -> Sources {
        let paths = match self {
            Self::One(path) => vec![path],
            Self::Many(paths) => paths,
        };
        Sources::find(&paths.iter().map(Location::parse).collect::<Vec<_>>(), root.as_deref())
    }
}

/// From 0 to a distance, or between two.
#[derive(FromPyObject)]
pub(crate) enum Within {
    UpTo(i64),
    Between(i64, i64),
}

pub(crate) fn gaps(gap: Option<i64>, within: Option<Within>) -> Result<Gaps> {
    match (gap, within) {
        (Some(gap), None) => Ok(Gaps::point(gap)),
        (None, Some(Within::UpTo(high))) => Ok(Gaps::new(0, high)?),
        (None, Some(Within::Between(low, high))) => Ok(Gaps::new(low, high)?),
        _ => Err(Error::parameter("give one distance: either one gap, or a range")),
    }
}

pub(crate) fn sampling(
    k: Option<usize>,
    method: &str,
    seed: Option<u64>,
) -> Result<Option<Sampling>> {
    let method = parse(method)?;
    Ok(k.map(|k| Sampling::new(k, method, seed)))
}
