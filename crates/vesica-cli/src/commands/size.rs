//! `vesica size`

use vesica_estimate::sizing;
use vesica_index::Threshold;
use vesica_sketch::{Confidence, MAX_K, Sketch};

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
        if self.error.value() == 0.0 || self.ratio.is_nan() || self.ratio < 1.0 {
            return Err(Error::usage("--error must be above 0, and --ratio at least 1"));
        }
        let each =
            Confidence::new(1.0 - (1.0 - context.confidence.level()) / f64::from(self.comparisons))
                .map_err(Error::usage)?;
        let cv = self.error.value() / each.z();
        let k = match (self.intersection, &self.sizes[..]) {
            (Some(shared), &[a, b]) => sizing::sampling_rate(shared, [a, b], self.universe, cv)
                .map(|rate| (rate * a.max(b) as f64).ceil() as u64),
            (Some(_), _) => return Err(Error::usage("--sizes takes two numbers, as in 1000,200")),
            (None, _) => {
                sizing::kmv_size(cv, self.containment.map_or(1.0, Threshold::value) / self.ratio)
            }
        };
        let k = k.map_err(Error::usage)?.min(self.universe.unwrap_or(u64::MAX)).max(1);
        if k > MAX_K as u64 {
            context.monitor.note(format!("that is above the largest k, {MAX_K}; use --exact"));
        }
        Rows::one(
            context.format,
            vec![("k", Cell::count(k)), ("bytes", Cell::count(Sketch::stored_len(k)))],
        )
    }
}
