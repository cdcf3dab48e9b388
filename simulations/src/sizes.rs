//! Whether the k that is advised gives the interval that was asked for.

use anyhow::Result;
use vesica_apps::sizing::{Quantity, Sizing};

use crate::{Finding, Target, Worst, tally::Tally, trials};

const SIZES: [[u64; 2]; 3] = [[10_000_000, 10_000_000], [10_000_000, 1_000_000], [100_000, 1000]];
const CONTAINMENTS: [f64; 7] = [0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 1.0];

/// A k above this takes too long to try, so its cell asks for a larger error.
const MAX_K: u64 = 30_000;

/// Tries each k on `count` pairs of sketches.
///
/// # Errors
///
/// If a size cannot be worked out.
pub fn run(count: u64) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for are_known in [true, false] {
        let sizes_are = if are_known { "known" } else { "unknown" };
        let mut worst = Worst::new(
            format!("half-width off the one asked, sizes {sizes_are}"),
            "%",
            Target::AtMost(10.0),
        );
        // Without sizes, the advice is for sets far larger than their sketches.
        for sizes in SIZES.into_iter().filter(|sizes| are_known || sizes[1] > MAX_K) {
            for containment in CONTAINMENTS {
                let shared = (containment * sizes[1] as f64) as u64;
                let mut sizing = Sizing::default();
                sizing.quantity = match are_known {
                    true => Quantity::Intersection { sizes, shared },
                    false => {
                        Quantity::Share { containment, ratio: sizes[0] as f64 / sizes[1] as f64 }
                    }
                };
                for error in [0.01, 0.05, 0.2, 0.5] {
                    sizing.error = error;
                    let k = sizing.size()?.result.k;
                    if k <= MAX_K {
                        let half_width = half_width(sizes, shared, are_known, k as usize, count)?;
                        let cell = || {
                            format!(
                                "sizes {sizes:?}, containment {containment}, error {error}, k = {k}"
                            )
                        };
                        worst.add(100.0 * (half_width / shared as f64 / error - 1.0).abs(), cell);
                    }
                }
            }
        }
        findings.push(worst.finish());
    }
    Ok(findings)
}

fn half_width(sizes: [u64; 2], shared: u64, are_known: bool, k: usize, count: u64) -> Result<f64> {
    let results = trials(k as u64, count, |mut random| {
        let [mut a, mut b] = random.sketches(sizes, shared, k);
        if are_known {
            a = a.with_size(sizes[0])?;
            b = b.with_size(sizes[1])?;
        }
        Ok((a.overlap(&b)?.intersection, shared as f64))
    })?;
    Ok(results.into_iter().collect::<Tally>().half_width())
}
