//! Writing to a file, or to standard output.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use vesica_apps::{Error, output::replace_file, plot::Svg};

use crate::Result;

/// Replaces `path` with what `fill` writes. `-` is standard output.
pub(crate) fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> std::result::Result<(), Error>,
) -> Result {
    if path.as_os_str() != "-" {
        return Ok(replace_file(path, fill)?);
    }
    let mut out = BufWriter::new(io::stdout());
    fill(&mut out)?;
    Ok(out.flush()?)
}

pub(crate) fn write_plot(path: &Path, plot: &Svg) -> Result {
    Svg::check_name(path)?;
    write_bytes(path, plot.to_string().as_bytes())
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result {
    write_file(path, |out| out.write_all(bytes).map_err(Error::Output))
}
