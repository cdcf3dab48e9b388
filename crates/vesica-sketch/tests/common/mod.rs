//! Helpers shared by the test programs.

#![allow(dead_code, reason = "each test program uses some of these")]

use proptest::test_runner::{Config, RngSeed};
use vesica_sketch::{Builder, Sketch};

pub(crate) fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn build(mut builder: Builder, values: impl IntoIterator<Item = i64>) -> Sketch {
    builder.add_ints(&values.into_iter().collect::<Vec<_>>());
    builder.finish()
}

pub(crate) fn sketch(k: usize, values: impl IntoIterator<Item = i64>) -> Sketch {
    build(Builder::new(k).unwrap(), values)
}

/// Every cut of `bytes`, and every single flipped bit.
pub(crate) fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let cuts = (0..bytes.len()).map(|len| bytes[..len].to_vec());
    cuts.chain((0..8 * bytes.len()).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    }))
}
