//! Hashing a batch of integers, and short strings one by one.

use std::hint::black_box;

use criterion::Criterion;
use vesica_hash::Hasher;

const KEYS: usize = 4096;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let integers = Vec::from_iter(0..KEYS as i64);
    let strings: Vec<String> = integers.iter().map(|key| format!("{key:020}")).collect();
    let mut hashes = vec![0; KEYS];
    let hasher = Hasher::default();
    criterion.bench_function("4096 integers", |timer| {
        timer.iter(|| hasher.hash_ints(black_box(&integers), &mut hashes))
    });
    criterion.bench_function("4096 strings", |timer| {
        timer.iter(|| {
            black_box(&strings).iter().fold(0, |all, key| all ^ hasher.hash_bytes(key.as_bytes()))
        })
    });
    criterion.final_summary();
}
