//! `vesica size`

use vesica_apps::sizing::{Quantity, Sizing};
use vesica_index::Threshold;

use crate::{
    Error, Result,
    args::{at_least_one, share},
    context::Context,
    output::{Cell, Rows},
};

/// The k that a wanted error needs
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica size --error 1%
  vesica size --error 5% --containment 0.1 --ratio 100
  vesica size --error 10% --sizes 1000000,50000 --intersection 20000")]
pub(crate) struct Size {
    /// The half-width of the interval, as a share of the answer
    #[arg(long, default_value = "1%", value_parser = share)]
    error: Threshold,
    /// For an intersection: the share of the smaller set that lies in the larger
    #[arg(long, value_name = "SHARE", value_parser = share)]
    containment: Option<Threshold>,
    /// For an intersection: how many times larger the larger set is
    #[arg(long, default_value_t = 1.0)]
    ratio: f64,
    /// The exact sizes of two sets, which --distinct would use
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "intersection", conflicts_with_all = ["containment", "ratio"])]
    sizes: Vec<u64>,
    /// With --sizes: the smallest intersection of interest
    #[arg(long, value_name = "N", requires = "sizes")]
    intersection: Option<u64>,
    /// Every set lies in a universe of D values
    #[arg(long, value_name = "D")]
    universe: Option<u64>,
    /// The error must hold for this many estimates at once
    #[arg(long, value_name = "N", default_value = "1", value_parser = at_least_one::<u32>)]
    comparisons: u32,
}

impl Size {
    pub(super) fn run(self, context: &Context) -> Result {
        let mut sizing = Sizing::default();
        sizing.error = self.error.value();
        sizing.universe = self.universe;
        sizing.comparisons = self.comparisons;
        sizing.confidence = context.confidence;
        sizing.quantity = match (self.intersection, &self.sizes[..]) {
            (Some(shared), &[a, b]) => Quantity::Intersection { sizes: [a, b], shared },
            (Some(_), _) => return Err(Error::usage("--sizes takes two numbers, as in 1000,200")),
            (None, _) => Quantity::Share {
                containment: self.containment.map_or(1.0, Threshold::value),
                ratio: self.ratio,
            },
        };
        let size = context.noted(sizing.size().map_err(Error::usage)?);
        Rows::one(
            context.format,
            vec![("k", Cell::count(size.k)), ("bytes", Cell::count(size.bytes))],
        )
    }
}
