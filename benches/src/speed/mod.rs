//! The suites that time Vesica beside a peer.

mod dedup;
mod events;
mod fast_hash;
pub(crate) mod filters;
mod gaps;
mod growth;
mod inverted_index;
mod itemsets;
mod joins;
mod many;
mod process;
mod python;
mod scale;
mod search;
mod sketch;
mod solvers;
mod tables;
mod terms;

pub(crate) const SUITES: &[crate::Suite] = &[
    ("sketch", sketch::run),
    ("fast", fast_hash::run),
    ("process", process::run),
    ("many", many::run),
    ("tables", tables::run),
    ("search", search::run),
    ("scale", scale::run),
    ("growth", growth::run),
    ("joins", joins::run),
    ("filters", filters::run),
    ("terms", terms::run),
    ("itemsets", itemsets::run),
    ("solvers", solvers::run),
    ("dedup", dedup::run),
    ("gaps", gaps::run),
    ("events", events::run),
    ("python", python::run),
];
