//! `vesica inspect`

use std::path::PathBuf;

use vesica_input::{Input, Location, Options};
use vesica_sketch::{AnySketch, DEFAULT_SEED, Kind};

use crate::{
    Error, Result,
    context::Context,
    output::{Cell, Rows},
};

/// What a saved sketch is
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  vesica inspect customers.sketch")]
pub(crate) struct Inspect {
    /// A Vesica or compact Theta sketch, or -
    file: PathBuf,
    /// The seed of a Theta sketch, which does not record it
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
}

impl Inspect {
    pub(super) fn run(self, context: &Context) -> Result {
        let input = Location::file(&self.file);
        if vesica_index::IndexKind::of(&self.file).is_ok() {
            return Err(Error::Data(format!("{input}: this is an index; use index info")));
        }
        let Input::Sketch(bytes) = Input::open(&input, &Options::default())? else {
            return Err(Error::Data(format!(
                "{input}: this is not a sketch; make one with sketch"
            )));
        };
        let row = self
            .describe(&bytes, context)
            .map_err(|source| vesica_apps::Error::InSet { set: input.to_string(), source })?;
        Rows::one(context.format, row)
    }

    fn describe(
        &self,
        bytes: &[u8],
        context: &Context,
    ) -> std::result::Result<Vec<(&'static str, Cell)>, vesica_sketch::Error> {
        let kind = Kind::of(bytes)?;
        let mut row = vec![
            ("kind", Cell::text(kind)),
            ("format_version", Cell::count(Kind::version_of(bytes)?)),
            ("bytes", Cell::count(bytes.len())),
        ];
        if kind.samples_a_set() {
            let sketch = AnySketch::from_bytes(bytes, self.seed)?;
            let scheme = sketch.scheme();
            let k = sketch.k().filter(|_| matches!(kind, Kind::Kmv | Kind::Counted));
            let seed = if context.format == crate::output::Format::Table {
                Cell::text(scheme.seed)
            } else {
                Cell::count(scheme.seed)
            };
            row.extend([
                ("hash", Cell::text(scheme.family)),
                ("seed", seed),
                ("keys", Cell::text(scheme.keys)),
                ("normalize", Cell::text(scheme.normalization)),
                ("k", k.map_or(Cell::Empty, Cell::count)),
                ("entries", Cell::count(sketch.entries())),
                ("rate", Cell::Number(sketch.rate())),
                ("size", Cell::Amount(sketch.count_at(context.confidence))),
            ]);
        }
        Ok(row)
    }
}
