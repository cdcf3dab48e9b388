//! `vesica overlap --pairs`

use vesica_apps::overlap::{Pair, Pairs, Selection};
use vesica_index::{Score, Threshold};

use crate::{
    Result,
    args::at_least_one,
    context::Context,
    output::{Cell, Field, Format},
};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Pairs")]
pub(super) struct Pairing {
    /// Compare every two sets, however many there are
    #[arg(long)]
    pairs: bool,
    /// The N best pairs
    #[arg(long, value_name = "N", requires = "pairs", value_parser = at_least_one::<usize>)]
    top: Option<usize>,
    /// Every pair whose score reaches this, best first
    #[arg(long, value_name = "SCORE", requires = "pairs")]
    threshold: Option<Threshold>,
    /// The score; containment is that of the smaller set [default: jaccard]
    #[arg(long, value_name = "jaccard|containment|overlap", requires = "pairs")]
    by: Option<Score>,
}

impl Pairing {
    /// The pairs that are asked for, if any are.
    pub(super) fn selection(&self) -> Result<Option<Selection>> {
        let mut selection = Selection::default();
        selection.by = self.by.unwrap_or(selection.by);
        selection.threshold = self.threshold;
        selection.top = self.top;
        selection.check()?;
        Ok(self.pairs.then_some(selection))
    }
}

pub(super) fn print(pairs: &Pairs<'_>, selection: &Selection, context: &Context) -> Result {
    let mut fields = vec![
        Field::Plain("a"),
        Field::Plain("b"),
        Field::Estimate("intersection"),
        Field::Estimate("jaccard"),
    ];
    match context.format {
        Format::Json => fields.push(Field::Plain("containment")),
        Format::Csv => fields.extend(["containment_a", "containment_b"].map(Field::Estimate)),
        _ => fields.extend(["a in b", "b in a"].map(Field::Estimate)),
    }
    let mut rows = context.rows(&fields)?;
    pairs.for_each(selection, |Pair { names, overlap, .. }| {
        let mut cells = Vec::with_capacity(fields.len());
        cells.extend(names.map(Cell::text));
        cells.extend([Cell::Amount(overlap.intersection), Cell::Share(overlap.jaccard)]);
        let shares = overlap.containment.map(Cell::Share);
        match context.format {
            Format::Json => cells.push(Cell::List(shares.into())),
            _ => cells.extend(shares),
        }
        rows.push(cells)
    })?;
    rows.finish()
}
