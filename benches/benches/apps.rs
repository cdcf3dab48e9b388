//! Mining baskets of skewed items.

use std::hint::black_box;

use anyhow::Result;
use criterion::Criterion;
use vesica_apps::itemsets::{Miner, Selection, Support};
use vesica_simulations::random::Random;

const BASKETS: usize = 20_000;
const DRAWS: usize = 12;
const ITEMS: f64 = 5000.0;

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let mut random = Random::new(1);
    let mut item = |_| ITEMS.powf(random.share()) as u32;
    let baskets: Vec<Vec<u32>> =
        (0..BASKETS).map(|_| (0..DRAWS).map(&mut item).collect()).collect();
    for selection in [Selection::All, Selection::Closed, Selection::Maximal] {
        let miner = Miner::new(&baskets, Support::Count(20))?.select(selection);
        criterion.bench_function(&format!("itemsets: {selection:?}"), |timer| {
            timer.iter(|| black_box(&miner).count())
        });
    }
    criterion.final_summary();
    Ok(())
}
