//! `dedup` on more text than its memory.

use std::{
    fs::File,
    io::{BufWriter, Write},
};

use anyhow::{Result, ensure};

use crate::{
    bench::{Bench, Target, duration},
    random::Random,
};

const VOCABULARY: usize = 50_000;
const WORDS_A_DOCUMENT: std::ops::Range<usize> = 50..250;
/// One document in so many is an earlier one with a word added.
const COPY_EVERY: usize = 10;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let bytes = bench.pick(4_000_000_000, 100_000_000);
    write_text(bench, "large", bytes)?;
    write_text(bench, "small", bytes / 10)?;
    let command = |file: &str, memory: &str| {
        format!("$VESICA dedup {file} --shingle 5 --memory {memory} --format csv > {file}.{memory}")
    };
    let time =
        |file, memory| bench.time_slow(|| bench.shell(&command(file, memory))).map(|timed| timed.0);
    let (held, spilled, small) =
        (time("large", "16GiB")?, time("large", "256MiB")?, time("small", "256MiB")?);
    ensure!(bench.shell("cmp large.16GiB large.256MiB").is_ok(), "the memory changed the groups");

    let work = format!("{} GB with `--memory 256MiB`", bytes as f64 / 1e9);
    bench.versus(&work, spilled, "in memory", held, Target::AtLeast(0.5));
    let large = bench.scratch("large").display().to_string();
    let peak = bench.peak_memory(&["dedup", &large, "--shingle", "5", "--memory", "256MiB"])?;
    bench.figure("its peak resident memory", peak, " MiB", Target::AtMost(400.0));
    bench.figure("its time, over that of a tenth", spilled / small, "x", Target::AtMost(12.0));

    bench.shell("rm large* small*; for n in 10000 100000; do seq $n | sed 's/^/one of many lines that differ only in their last word /' > copies$n; done")?;
    let copies = |count: u32| {
        bench
            .time_slow(|| bench.shell(&format!("$VESICA dedup copies{count}")))
            .map(|timed| timed.0)
    };
    let (few, many) = (copies(10_000)?, copies(100_000)?);
    let shown = [format!("{}, then {}", duration(few), duration(many)), String::new()];
    bench.row(
        "time on ten times the near-copies of one line",
        shown,
        many / few,
        "x",
        Target::None,
    );
    Ok(())
}

/// Words by Zipf's law, a document a line.
fn write_text(bench: &Bench, name: &str, bytes: usize) -> Result<()> {
    const DRAWS: usize = 1 << 20;
    let mut random = Random::new(19);
    let word = |random: &mut Random| -> Vec<u8> {
        (0..2 + random.below(7)).map(|_| b'a' + random.below(26) as u8).chain([b' ']).collect()
    };
    let vocabulary: Vec<Vec<u8>> = (0..VOCABULARY).map(|_| word(&mut random)).collect();
    let draws: Vec<u16> =
        (0..DRAWS).map(|_| ((VOCABULARY as f64).powf(random.share()) - 1.0) as u16).collect();
    let mut out = BufWriter::new(File::create(bench.scratch(name))?);
    let mut written = 0;
    for id in 0.. {
        let is_copy = id % COPY_EVERY == COPY_EVERY - 1;
        let mut words = Random::new(if is_copy { random.below(id) } else { id } as u64);
        let mut line = if is_copy { word(&mut random) } else { Vec::new() };
        for _ in 0..WORDS_A_DOCUMENT.start + words.below(WORDS_A_DOCUMENT.len()) {
            line.extend(&vocabulary[usize::from(draws[words.below(DRAWS)])]);
        }
        line.push(b'\n');
        out.write_all(&line)?;
        written += line.len();
        if written >= bytes {
            break;
        }
    }
    // Writing back would take a core from the first timings.
    Ok(out.into_inner()?.sync_all()?)
}
