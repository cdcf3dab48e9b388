//! Frequent itemsets, beside the best of `pyfim`'s three miners.

use anyhow::{Result, ensure};
use serde_json::json;
use vesica_apps::itemsets::{Algorithm, Miner, Selection, Support};
use vesica_input::{BasketLayout, Baskets, Location, Options};

use crate::bench::{Bench, Target, duration, number};

/// File, support and itemsets. Groceries has 13,488 instead if the two items that end in a space are
/// trimmed only at the end of a line.
const CASES: [(&str, u64, u64); 5] = [
    ("retail.dat", 88, 7712),
    ("retail.dat", 10, 189_400),
    ("chess.dat", 1918, 254_944),
    ("groceries.csv", 10, 13_492),
    ("mushroom.dat", 813, 574_431),
];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for (file, support, expected) in CASES {
        let baskets = Baskets::read(
            &Location::file(bench.data.path(&format!("baskets/{file}"))?),
            &BasketLayout::Guess,
            &Options::default(),
        )?
        .baskets;
        let list = |algorithm| {
            let (miner, mut count) =
                (Miner::new(&baskets, Support::Count(support))?.algorithm(algorithm), 0);
            miner.for_each(|items, _| {
                count += u64::from(!std::hint::black_box(items).is_empty());
                Ok::<(), anyhow::Error>(())
            })?;
            Ok(count)
        };
        std::fs::write(bench.scratch("baskets.json"), json!(baskets).to_string())?;
        let (listing, listed) = bench.time_slow(|| list(Algorithm::DepthFirst))?;
        let all = race(bench, &baskets, support, Selection::All)?;
        ensure!([all.count, listed] == [expected; 2], "{file}: a count is wrong");
        let shown = [
            format!("{} (listing them all: {})", duration(all.ours), duration(listing)),
            format!("{}: {}", all.miner, duration(all.theirs)),
        ];
        let work = format!("{file}, support {support}");
        bench.row(work, shown, all.theirs / all.ours, "x", Target::AtLeast(2.0));
        for selection in [Selection::Closed, Selection::Maximal] {
            let Race { count, miner, ours, theirs } = race(bench, &baskets, support, selection)?;
            let work = format!("the {count} that are {selection:?}").to_lowercase();
            bench.versus(work, ours, &miner, theirs, Target::AtLeast(1.0));
        }
        // On the larger answers Apriori takes many seconds.
        if expected < 20_000 {
            let (apriori, listed) = bench.time_slow(|| list(Algorithm::Apriori))?;
            ensure!(listed == expected, "Apriori's count is wrong");
            bench.versus(
                "the same listing, by Apriori with filters",
                apriori,
                "depth first",
                listing,
                Target::None,
            );
        }
    }

    let peak = |support: &str| {
        let command = json!([
            bench.shell("echo -n $VESICA")?,
            "itemsets",
            bench.data.path("baskets/chess.dat")?,
            "--min-support",
            support,
            "--format",
            "json"
        ]);
        number(&bench.python("peak_memory", json!({"command": command}))?)
    };
    let growth = peak("1600")? / peak("2900")?;
    bench.figure(
        "chess: peak memory at support 1600, over that at 2900",
        growth,
        "x",
        Target::AtMost(1.1),
    );
    Ok(())
}

/// The count that both sides agree on, the peer's quickest miner, and the seconds of each.
struct Race {
    count: u64,
    miner: String,
    ours: f64,
    theirs: f64,
}

/// The peer reads the same baskets from `baskets.json`.
fn race(bench: &Bench, baskets: &[Vec<u32>], support: u64, selection: Selection) -> Result<Race> {
    let target = match selection {
        Selection::Closed => "c",
        Selection::Maximal => "m",
        _ => "s",
    };
    let path = bench.scratch("baskets.json");
    let mut peer =
        bench.peer("pyfim", json!({"path": path, "support": support, "target": target}))?;
    let answer = peer.ask()?;
    let mine = || Miner::new(baskets, Support::Count(support))?.select(selection).count();
    let count = mine()? as u64;
    ensure!(
        number(&answer["count"])? as u64 + unlisted(baskets, selection)? == count,
        "the {selection:?} counts differ at support {support}"
    );
    let [ours, theirs] = bench.in_turn([&mut || bench.time(mine), &mut || number(&peer.ask()?)])?;
    let miner = format!("pyfim {}", answer["miner"].as_str().unwrap_or_default());
    Ok(Race { count, miner, ours, theirs })
}

/// The itemsets that `pyfim` leaves out, since they lie in every basket. None of those is maximal here.
fn unlisted(baskets: &[Vec<u32>], selection: Selection) -> Result<u64> {
    let in_all = Miner::new(baskets, Support::Count(baskets.len() as u64))?.select(selection);
    Ok(if selection == Selection::Maximal { 0 } else { in_all.count()? as u64 })
}
