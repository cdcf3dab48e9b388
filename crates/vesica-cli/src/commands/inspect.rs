//! `vesica inspect`

use vesica_apps::{
    Note,
    stored::{self, Content, Saved},
};
use vesica_input::{Location, Options, Problem};
use vesica_sketch::{DEFAULT_SEED, Kind};

use crate::{
    Error, Result,
    args::location,
    context::Context,
    output::{Cell, Format, Rows},
};

/// What a saved sketch is
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  vesica inspect customers.sketch")]
pub(crate) struct Inspect {
    /// A Vesica or compact Theta sketch, a column of them, or -
    #[arg(value_parser = location())]
    file: Location,
    /// The seed of a Theta sketch, which does not record it
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SEED)]
    seed: u64,
}

impl Inspect {
    pub(super) fn run(self, context: &Context) -> Result {
        let input = &self.file;
        if vesica_index::IndexKind::of(&input.path).is_ok() {
            return Err(Error::Data(format!("{input}: this is an index; use index info")));
        }
        let saved = match stored::open(input, &Options::default()) {
            Ok(Content::Sketches(saved)) => saved,
            Err(error) if !needs_column(&error) => return Err(error.into()),
            Ok(Content::Values(_)) | Err(_) => {
                return Err(Error::Data(format!(
                    "{input}: this is not a sketch; make one with sketch"
                )));
            }
        };
        let row = self.describe(saved, context)?;
        context.print_notes();
        Rows::one(context.format, row)
    }

    fn describe(&self, saved: Saved, context: &Context) -> Result<Vec<(&'static str, Cell)>> {
        let stored_as = |kind: Kind, version: u16, bytes: u64| {
            vec![
                ("kind", Cell::text(kind)),
                ("format_version", Cell::count(version)),
                ("bytes", Cell::count(bytes)),
            ]
        };
        let first = saved.first();
        if let Some(kind) = Kind::of(first).ok().filter(|kind| !kind.samples_a_set()) {
            return Ok(stored_as(kind, Kind::version_of(first)?, first.len() as u64));
        }
        let union = saved.union(self.seed)?;
        if union.sketches > 1 {
            context.note([Note::UnionOfSketches {
                set: self.file.to_string(),
                sketches: union.sketches,
            }]);
        }
        let sketch = &union.sketch;
        let scheme = sketch.scheme();
        let k = sketch.k().filter(|_| matches!(union.kind, Kind::Kmv | Kind::Counted));
        let seed = match context.format {
            Format::Table => Cell::text(scheme.seed),
            _ => Cell::count(scheme.seed),
        };
        let mut row = stored_as(union.kind, union.version, union.bytes);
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
        Ok(row)
    }
}

fn needs_column(error: &vesica_apps::Error) -> bool {
    matches!(error, vesica_apps::Error::Input(error) if matches!(error.problem, Problem::ColumnNeeded(_)))
}
