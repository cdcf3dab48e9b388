//! `vesica dedup` on a text with planted near-copies, beside other deduplicators.

mod scale;

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

use crate::{
    bench::{Bench, Target, duration, number},
    data::words,
    random::Random,
};

const SHINGLE: usize = 5;
/// A peer is raced only if it finds this share of the planted pairs.
const LEAST_PEER_RECALL: f64 = 0.95;

type Words = Vec<Vec<u8>>;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (lines, planted) = planted_text(bench)?;
    let text = lines.join(&b'\n');
    std::fs::write(bench.scratch("planted"), &text)?;
    let command = format!("$VESICA dedup planted --shingle {SHINGLE} --format csv");
    let (seconds, printed) = bench.time_slow(|| bench.shell(&command))?;
    let groups = groups_in(&printed)?;
    let recall = check("planted copies", &lines, &planted, &groups, bench);
    for (options, seconds) in [
        (" --shingle 5", seconds),
        ("", bench.time_slow(|| bench.shell("$VESICA dedup planted"))?.0),
    ] {
        bench.figure(
            format!("`dedup{options}` on gutenberg"),
            text.len() as f64 / 1e6 / seconds,
            " MB/s",
            Target::None,
        );
    }

    // The peers get the same words, so that all look for the same pairs.
    let spaced: Vec<Vec<u8>> = lines.par_iter().map(|line| words(line).join(&b' ')).collect();
    std::fs::write(bench.scratch("words"), spaced.join(&b'\n'))?;
    let grouped: BTreeSet<usize> = groups.into_iter().flatten().collect();
    let peers = bench
        .python("deduplicators", json!({"path": bench.scratch("words"), "shingle": SHINGLE}))?;
    for (peer, result) in peers.as_object().into_iter().flatten() {
        let flagged: BTreeSet<usize> = serde_json::from_value(result["flagged"].clone())?;
        let their_recall = planted.iter().filter(|[_, copy]| flagged.contains(copy)).count() as f64
            / planted.len() as f64;
        let precision = flagged.intersection(&grouped).count() as f64 / flagged.len() as f64;
        let theirs = number(&result["seconds"])?;
        let shown = [
            format!("{}, recall {recall:.3}", duration(seconds)),
            format!("{}, recall {their_recall:.3}, precision {precision:.3}", duration(theirs)),
        ];
        let target =
            if their_recall >= LEAST_PEER_RECALL { Target::AtLeast(2.0) } else { Target::None };
        bench.row(format!("beside {peer}"), shown, theirs / seconds, "x", target);
    }
    under_boilerplate(bench)?;
    scale::run(bench)
}

/// The lines, and the planted pairs that reach the threshold.
fn planted_text(bench: &Bench) -> Result<(Words, Vec<[usize; 2]>)> {
    let mut lines = bench.data.text("gutenberg")?;
    let mut random = Random::new(5);
    let mut planted = Vec::new();
    for original in (0..lines.len()).step_by(25) {
        let mut copy = words(&lines[original]);
        for _ in 0..(1 + random.below(2)).min(copy.len()) {
            let place = random.below(copy.len());
            copy[place] = format!("x{}", random.word()).into_bytes();
        }
        planted.push([original, lines.len()]);
        lines.push(copy.join(&b' '));
    }
    planted.retain(|&[a, b]| is_link(&lines[a], &lines[b]));
    Ok((lines, planted))
}

/// Documents that share 100 of their 114 words, and some planted pairs that share 5 more.
fn under_boilerplate(bench: &mut Bench) -> Result<()> {
    let boilerplate: String = (0..100).map(|word| format!("b{word} ")).collect();
    let document = |id: usize| {
        let own = |word: usize| if word < 5 && id % 100 == 1 { id - 1 } else { id };
        (boilerplate.clone()
            + &(0..14).map(|word| format!("d{}w{word} ", own(word))).collect::<String>())
            .into_bytes()
    };
    let mut seconds = Vec::new();
    for len in [20_000, bench.pick(200_000, 20_000)] {
        let lines: Words = (0..len).map(document).collect();
        std::fs::write(bench.scratch("planted"), lines.join(&b'\n'))?;
        let (time, printed) =
            bench.time_slow(|| bench.shell("$VESICA dedup planted --shingle 5 --format csv"))?;
        let planted: Vec<_> = (0..len).step_by(100).map(|id| [id, id + 1]).collect();
        if seconds.is_empty() {
            check("boilerplate", &lines, &planted, &groups_in(&printed)?, bench);
        }
        seconds.push(time);
    }
    let shown = [format!("{}, then {}", duration(seconds[0]), duration(seconds[1])), String::new()];
    bench.row(
        "time on ten times the documents under boilerplate",
        shown,
        seconds[1] / seconds[0],
        "x",
        Target::AtMost(12.0),
    );
    Ok(())
}

/// Adds rows for the recall, which it returns, and for false links.
fn check(
    kind: &str,
    lines: &[Vec<u8>],
    planted: &[[usize; 2]],
    groups: &[Vec<usize>],
    bench: &mut Bench,
) -> f64 {
    let group_of: HashMap<usize, usize> =
        groups.iter().flat_map(|group| group.iter().map(|&line| (line, group[0]))).collect();
    let found = planted
        .iter()
        .filter(|[a, b]| group_of.contains_key(a) && group_of.get(a) == group_of.get(b));
    let recall = found.count() as f64 / planted.len() as f64;
    bench.figure(
        format!("{kind}: recall of {} pairs", planted.len()),
        recall,
        "",
        Target::AtLeast(0.99),
    );
    let is_connected = |group: &Vec<usize>| {
        let mut reached = vec![group[0]];
        let mut left = group[1..].to_vec();
        while let Some(line) = reached.pop() {
            reached.extend(left.extract_if(.., |other| is_link(&lines[line], &lines[*other])));
        }
        left.is_empty()
    };
    let wrong = groups.par_iter().filter(|group| !is_connected(group)).count();
    bench.figure(
        format!("{kind}: groups with a false link"),
        wrong as f64,
        "",
        Target::AtMost(0.0),
    );
    recall
}

/// Whether their Jaccard similarity is at least 0.8, with no hashing.
fn is_link(a: &[u8], b: &[u8]) -> bool {
    let [words_a, words_b] = [a, b].map(words);
    if words_a.is_empty() || words_b.is_empty() {
        return a.trim_ascii() == b.trim_ascii();
    }
    let [a, b] = [&words_a, &words_b]
        .map(|words| BTreeSet::from_iter(words.windows(SHINGLE.min(words.len()))));
    5 * (&a & &b).len() >= 4 * (&a | &b).len()
}

fn groups_in(csv: &str) -> Result<Vec<Vec<usize>>> {
    let line_of = |name: &str| Ok(name.trim_start_matches("planted:").parse::<usize>()? - 1);
    csv.lines().skip(1).map(|group| group.split(';').map(line_of).collect()).collect()
}
