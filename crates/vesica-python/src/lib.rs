//! The native part of the `vesica` Python package. It converts values, and holds no algorithm.

#![forbid(unsafe_code)]
#![expect(clippy::too_many_arguments, reason = "they are Python's keyword arguments")]

mod aligned;
mod arguments;
mod baskets;
mod columns;
mod comparing;
mod corpus;
mod dedup;
mod error;
mod events;
mod gaps;
mod groups;
mod index;
mod joining;
mod mining;
mod objects;
mod overlap;
mod results;
mod sets;
mod signatures;
mod signing;
mod sizing;
mod sketch;
mod threads;
mod values;

#[pyo3::pymodule]
mod _vesica {
    #[pymodule_export]
    use crate::{
        comparing::{count, overlap, values},
        corpus::Corpus,
        dedup::{band_keys, dedup},
        events::near,
        gaps::GapSketch,
        index::SetIndex,
        joining::joins,
        mining::{itemsets, rules},
        overlap::Overlap,
        results::{Estimate, Plot},
        signatures::{BBitMinHash, MinHash, PostingsSketch},
        sizing::size,
        sketch::{Sketch, merge, sketch},
    };
}
