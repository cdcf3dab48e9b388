//! The third stage: from bytes to rows of cells. Each format has a folder, and an arm in [`open`].

mod cell;
mod delimited;
mod guess;
mod header;
mod json;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
mod reader;
mod rows;
mod text;
mod whole;
#[cfg(feature = "xlsx")]
mod xlsx;

pub use cell::{Cell, Ticks};
pub(crate) use header::{position_of, same_name};
pub use reader::Repeats;
pub(crate) use reader::{Chunk, Column, Fault, Finish, Reader, Request, Rows, Run, Span};
pub(crate) use text::line_spans;
pub(crate) use whole::open as open_whole;

use crate::{Error, Format, stream::Origin};

/// Tells a file's format, and reads as far as the names of its columns.
pub(crate) fn open(
    origin: Origin,
    request: &Request<'_>,
) -> Result<(Format, Box<dyn Reader>), Error> {
    let format = guess::format_of(&origin, request).map_err(|problem| request.placed(problem))?;
    let reader = match format {
        Format::Lines => lines::open(origin, request),
        Format::Csv => delimited::open(origin, None, request),
        Format::Tsv => delimited::open(origin, Some(b'\t'), request),
        Format::JsonLines => json::open(origin, request),
        #[cfg(feature = "parquet")]
        Format::Parquet => parquet::open(origin, request),
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => Err(request.placed(crate::Problem::FeatureOff("parquet"))),
        #[cfg(feature = "xlsx")]
        Format::Xlsx => xlsx::open(origin, request),
        #[cfg(not(feature = "xlsx"))]
        Format::Xlsx => Err(request.placed(crate::Problem::FeatureOff("xlsx"))),
    };
    Ok((format, reader?))
}
