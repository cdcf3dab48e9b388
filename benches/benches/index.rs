//! Containment search, exact and sampled, among sets of skewed elements.

use std::hint::black_box;

use anyhow::Result;
use criterion::Criterion;
use vesica_index::{Budget, Hasher, Query, Search, SetIndex, SetSettings, SetWriter, Threshold};
use vesica_simulations::random::Random;

const SETS: usize = 20_000;
const DRAWS: usize = 100;
const ELEMENTS: f64 = 1e6;

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let mut random = Random::new(1);
    let mut element = |_| Hasher::default().hash_int(ELEMENTS.powf(random.share()) as i64);
    let sets: Vec<Vec<u64>> = (0..SETS).map(|_| (0..DRAWS).map(&mut element).collect()).collect();
    let queries: Vec<Query> = sets[..100].iter().cloned().map(Query::new).collect();
    let search = Search::at_least(Threshold::new(0.5)?);
    let exact = SetSettings::default();
    for (name, settings) in
        [("exact", exact.clone()), ("sampled", exact.with_budget(Budget::Percent(10.0)))]
    {
        let folder = tempfile::tempdir()?;
        let mut writer = SetWriter::create(&folder, settings)?;
        sets.iter().enumerate().try_for_each(|(id, set)| writer.add(&id.to_string(), set))?;
        writer.commit()?;
        let index = SetIndex::open(&folder)?;
        criterion.bench_function(&format!("100 {name} queries"), |timer| {
            timer.iter(|| {
                Vec::from_iter(black_box(&queries).iter().map(|query| index.search(query, &search)))
            })
        });
    }
    criterion.final_summary();
    Ok(())
}
