//! Which two of three filters to intersect first, from a sample of a table. It uses `vesica-estimate`.
//!
//! A planner knows how many rows pass each filter, and usually starts with the two rarest. That is
//! wrong when those two go together, and a small sample shows it.
//!
//! ```sh
//! cargo run -p vesica-examples --bin join_order
//! ```

use std::{error::Error, io::Write};

use vesica_estimate::{Confidence, Estimate, TwoWay};

const ROWS: u64 = 1_000_000;
/// One row in so many is sampled. It is a prime, and so has nothing in common with the filters.
const SAMPLE_EVERY: usize = 499;

struct Filter {
    name: &'static str,
    passes: fn(u64) -> bool,
}

const FILTERS: [Filter; 3] = [
    Filter { name: "city = 'Oslo'", passes: |row| row % 25 == 0 },
    Filter { name: "country = 'Norway'", passes: |row| row % 25 == 0 || row % 100 == 1 },
    Filter { name: "plan = 'pro'", passes: |row| row % 7 == 0 },
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut plans = Vec::new();
    for [a, b] in [[0, 1], [0, 2], [1, 2]] {
        let pair = [&FILTERS[a], &FILTERS[b]];
        plans.push((pair, rows_passing(pair)?));
    }
    // The upper limit guards against a plan that only looks cheap in this sample.
    plans.sort_by(|a, b| a.1.high.total_cmp(&b.1.high));
    for ([a, b], rows) in plans {
        writeln!(std::io::stdout(), "{} and {}: {rows} rows", a.name, b.name)?;
    }
    Ok(())
}

fn rows_passing([a, b]: [&Filter; 2]) -> Result<Estimate, vesica_estimate::Error> {
    // A database has these among its statistics.
    let margins = [a, b].map(|filter| (0..ROWS).filter(|&row| (filter.passes)(row)).count() as u64);
    let mut cells = [0; 4];
    for row in (0..ROWS).step_by(SAMPLE_EVERY) {
        let cell = match ((a.passes)(row), (b.passes)(row)) {
            (true, true) => 0,
            (true, false) => 1,
            (false, true) => 2,
            (false, false) => 3,
        };
        cells[cell] += 1;
    }
    Ok(TwoWay::new(cells, margins, ROWS)?.estimate(Confidence::default()))
}
