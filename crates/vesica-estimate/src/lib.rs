#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod clusters;
mod confidence;
mod display;
mod error;
mod estimate;
mod interval;
mod multi_way;
mod newton;
mod pair;
mod size;
pub mod sizing;
mod solve;
mod tails;
mod two_way;
mod venn;

pub use clusters::{Cluster, Clusters, UnevenClusters};
pub use confidence::Confidence;
pub use error::Error;
pub use estimate::Estimate;
pub use interval::{distinct_count, marked_count};
pub use multi_way::{MAX_WAYS, MultiWay, Table};
pub use pair::{Estimator, Overlap, PairSample};
pub use size::Size;
pub use two_way::{Measures, TwoWay, broder_resemblance, broder_variance};
pub use venn::{MAX_VENN_SETS, Venn, VennFit, VennSample};
