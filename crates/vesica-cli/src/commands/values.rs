//! `vesica values`

use std::{
    ffi::OsString,
    io::{self, BufWriter, IsTerminal, Write},
};

use vesica_apps::{
    display,
    listing::{Listing, Value},
    sketching::Set,
};

use crate::{
    Error, Result,
    args::{Bound, Reading, bytes},
    context::{Context, total_bytes},
    output::{Cell, Field, Format},
};

const BUFFER_BYTES: usize = 1 << 16;

/// The values of an expression over sets, each once, in order of first appearance
///
/// The operators are those of count. Values are compared by their bytes. The parts of a key of
/// several columns have tabs between them.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica values 'a - b' a=orders.csv:customer b=customers.csv:id
  vesica values 'a & b' a=may.txt b=june.txt --limit 10")]
pub(crate) struct Values {
    /// An expression, or one set
    #[arg(value_name = "EXPR|SET")]
    subject: OsString,
    /// The set that each name in the expression stands for
    #[arg(value_name = "NAME=SET")]
    bindings: Vec<String>,
    /// At most N values
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Spill to a temporary file past this much memory [default: 1GiB]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    memory: Option<usize>,
    #[command(flatten)]
    reading: Reading,
}

impl Values {
    pub(super) fn run(self, context: &Context) -> Result {
        if context.format == Format::Table {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
            let is_terminal = io::stdout().is_terminal();
            self.list(context, |value| write_line(value, is_terminal, &mut out))?;
            return Ok(out.flush()?);
        }
        let mut rows = context.rows(&[Field::Plain("value")])?;
        self.list(context, |value| {
            match rows.push([Cell::Value(display::as_text(&with_tabs(value)))]) {
                Err(Error::Output(cause)) => Err(cause),
                pushed => pushed.map_err(io::Error::other),
            }
        })?;
        rows.finish()
    }

    fn list(
        &self,
        context: &Context,
        mut print: impl FnMut(Value<'_>) -> io::Result<()> + Send,
    ) -> Result {
        let Bound { expression, inputs, places } = match self.bindings.is_empty() {
            true => Bound::of_set(&self.subject)?,
            false => Bound::new(&self.subject.to_string_lossy(), &self.bindings)?,
        };
        let inputs = self.reading.marked(&inputs)?;
        let sets: Vec<_> = places.into_iter().map(|place| Set::File(&inputs[place])).collect();
        let mut listing = Listing::default();
        listing.options = self.reading.options(context);
        listing.limit = self.limit;
        listing.memory = self.memory;
        let mut list = || {
            listing
                .list(&expression, &sets, |value| print(value).map_err(vesica_apps::Error::Output))
        };
        // A bar would be drawn among the values.
        context.note(if io::stdout().is_terminal() {
            list()
        } else {
            context.with_progress(total_bytes(&inputs), list)
        }?);
        Ok(())
    }
}

fn with_tabs(value: Value<'_>) -> std::borrow::Cow<'_, [u8]> {
    value.parts().map_or(value.key.into(), |parts| parts.join(&b'\t').into())
}

/// Control characters other than the tab are escaped, so that a value is one line and no command.
/// Stray bytes are escaped only on a terminal.
fn write_line(value: Value<'_>, is_terminal: bool, out: &mut impl Write) -> io::Result<()> {
    let bytes = with_tabs(value);
    if bytes.iter().fold(true, |all, byte| all & matches!(byte, b' '..=b'~')) {
        out.write_all(&bytes)?;
        return out.write_all(b"\n");
    }
    for chunk in bytes.utf8_chunks() {
        let is_escaped = |c| c != '\t' && display::is_hazard(c);
        out.write_all(
            display::replace(chunk.valid(), is_escaped, |c| c.escape_default().collect())
                .as_bytes(),
        )?;
        if is_terminal {
            write!(out, "{}", chunk.invalid().escape_ascii())?;
        } else {
            out.write_all(chunk.invalid())?;
        }
    }
    out.write_all(b"\n")
}
