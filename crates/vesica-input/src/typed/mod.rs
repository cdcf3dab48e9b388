//! Formats whose cells have types. Each cell becomes the text that a CSV file would hold.

#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_file;
#[cfg(feature = "parquet")]
mod parquet_text;
#[cfg(feature = "xlsx")]
mod xlsx;

use std::path::Path;

use crate::{Batch, Format, Options, Problem, monitor::Notes, records::Opened};

/// A reader that lays out its own cells.
pub(crate) trait Cells: Send {
    /// Fills an empty batch with whole rows, and says whether there were any.
    fn next(&mut self, batch: &mut Batch) -> Result<bool, Problem>;
}

#[cfg_attr(not(all(feature = "parquet", feature = "xlsx")), allow(unused_variables))]
pub(crate) fn open(
    path: &Path,
    format: Format,
    wanted: Option<&str>,
    options: &Options,
    notes: &Notes,
) -> Result<Opened, Problem> {
    match format {
        #[cfg(feature = "parquet")]
        Format::Parquet => guarded("Parquet", || parquet::open(path, wanted, notes)),
        #[cfg(feature = "xlsx")]
        Format::Xlsx => guarded("xlsx", || xlsx::open(path, wanted, options, notes)),
        _ => Err(Problem::FeatureOff(if format == Format::Xlsx { "xlsx" } else { "parquet" })),
    }
}

/// These readers can panic on a damaged file. That is bad input, so it becomes an error.
#[cfg(any(feature = "parquet", feature = "xlsx"))]
fn guarded<T>(
    format: &'static str,
    read: impl FnOnce() -> Result<T, Problem>,
) -> Result<T, Problem> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Problem::malformed(format, "it is damaged")))
}
