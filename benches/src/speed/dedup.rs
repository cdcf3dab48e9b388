//! `vesica dedup` on a text with planted near-copies, beside a search of the set index.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use rayon::prelude::*;
use vesica_index::{Query, Score, Search, SetIndex, SetSettings, SetWriter};
use vesica_input::SetReader;

use crate::{
    bench::{Bench, Target},
    data::words,
    random::Random,
};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (mut lines, mut random, mut planted) =
        (bench.data.text("gutenberg")?, Random::new(5), Vec::new());
    for original in (0..lines.len()).step_by(50) {
        let changes = 1 + random.below(12);
        let change = |word| {
            if random.below(100) < changes {
                format!("x{}", random.word()).into_bytes()
            } else {
                word
            }
        };
        let copy = words(&lines[original]).into_iter().map(change).collect::<Vec<_>>().join(&b' ');
        planted.push([original, lines.len()]);
        lines.push(copy);
    }
    let text = lines.join(&b'\n');
    std::fs::write(bench.scratch("planted"), &text)?;
    let (seconds, printed) =
        bench.time_slow(|| bench.shell("$VESICA dedup planted --format csv"))?;
    let line_of = |name: &str| Ok(name.trim_start_matches("planted:").parse::<usize>()? - 1);
    let groups = printed
        .lines()
        .skip(1)
        .map(|group| group.split(';').map(line_of).collect())
        .collect::<Result<Vec<Vec<_>>>>()?;

    let is_link = |[a, b]: [usize; 2]| {
        let [a, b] = [a, b].map(|line| BTreeSet::from_iter(words(&lines[line])));
        !a.is_empty() && 5 * (&a & &b).len() >= 4 * (&a | &b).len()
    };
    let group_of: HashMap<usize, usize> = groups
        .iter()
        .enumerate()
        .flat_map(|(id, group)| group.iter().map(move |&line| (line, id)))
        .collect();
    planted.retain(|&pair| is_link(pair));
    let found = planted
        .iter()
        .filter(|[a, b]| group_of.contains_key(a) && group_of.get(a) == group_of.get(b))
        .count();
    bench.figure(
        format!("recall of {} planted pairs at 0.8 or more", planted.len()),
        found as f64 / planted.len() as f64,
        "",
        Target::AtLeast(0.99),
    );
    let is_connected = |group: &Vec<usize>| {
        let (mut reached, mut left) = (vec![group[0]], group[1..].to_vec());
        while let Some(line) = reached.pop() {
            reached.extend(left.extract_if(.., |other| is_link([line, *other])));
        }
        left.is_empty()
    };
    bench.figure(
        "groups with a false link",
        groups.par_iter().filter(|group| !is_connected(group)).count() as f64,
        "",
        Target::AtMost(0.0),
    );
    bench.figure(
        "`dedup` on gutenberg",
        text.len() as f64 / 1e6 / seconds,
        " MB/s",
        Target::AtLeast(30.0),
    );

    let (by_index, ()) = bench.time_slow(|| {
        let queries: Vec<_> =
            lines.par_iter().map(|line| SetReader::default().hash_text(line)).collect();
        let mut writer = SetWriter::create(bench.scratch("dedup.index"), SetSettings::default())?;
        queries
            .iter()
            .enumerate()
            .try_for_each(|(line, hashes)| writer.add(&line.to_string(), hashes))?;
        writer.commit()?;
        let queries: Vec<_> = queries.into_par_iter().map(Query::new).collect();
        Ok(SetIndex::open(bench.scratch("dedup.index"))?
            .search_many(&queries, &Search::at_least("0.8".parse()?).by(Score::Jaccard))
            .map(drop)?)
    })?;
    bench.versus(
        "its banded MinHash",
        seconds,
        "candidates from the set index",
        by_index,
        Target::None,
    );

    bench.shell("for n in 10000 100000; do seq $n | sed 's/^/one of many lines that differ only in their last word /' > copies$n; done")?;
    let copies = |count: u32| {
        bench
            .time_slow(|| bench.shell(&format!("$VESICA dedup copies{count}")))
            .map(|timed| timed.0)
    };
    let growth = copies(100_000)? / copies(10_000)?;
    bench.figure(
        "time for 100,000 near-copies of one line, over that for 10,000",
        growth,
        "x",
        Target::None,
    );
    Ok(())
}
