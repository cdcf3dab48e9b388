//! The Python package, beside the Rust crates and beside other Python packages.

use std::cell::RefCell;

use anyhow::{Result, ensure};
use serde_json::json;
use vesica_sketch::{Builder, DEFAULT_K};

use crate::{
    bench::{Bench, Target, duration, number},
    data::words,
};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let len: i64 = bench.pick(10_000_000, 1_000_000);
    let (integers, blank) = ((0..len).collect::<Vec<_>>(), Builder::new(DEFAULT_K)?);
    let text: String = integers.iter().map(|value| format!("{value:020}")).collect();
    let build = |values: Option<&[i64]>| {
        let mut builder = blank.clone();
        match values {
            Some(values) => builder.add_ints(values),
            None => builder.extend(text.as_bytes().chunks(std::hint::black_box(20))),
        }
        builder.finish()
    };

    for (kind, source, values) in
        [("integers", "NumPy", Some(&integers[..])), ("strings", "Arrow", None)]
    {
        let mut python = bench.peer("sketching", json!({"count": len, "kind": kind}))?;
        ensure!(
            (number(&python.ask()?)? / build(values).rate() - 1.0).abs() < 1e-12,
            "the sketches differ"
        );
        let work = format!("sketch 10^{} {kind} from {source}", len.ilog10());
        // The process answers with Vesica's time and the peer's by turns.
        let python = RefCell::new(python);
        let ask = || number(&python.borrow_mut().ask()?);
        let [in_rust, ours, theirs] =
            bench.in_turn([&mut || bench.time(|| build(values)), &mut &ask, &mut &ask])?;
        bench.row(
            format!("{work}: time over Rust's"),
            [duration(ours), format!("Rust: {}", duration(in_rust))],
            ours / in_rust,
            "x",
            Target::AtMost(1.2),
        );
        bench.versus(work, ours, "PyPI datasketches, in a loop", theirs, Target::AtLeast(20.0));
    }
    let [a, b] = [0, 1]
        .map(|start| build(Some(&integers[start * integers.len() / 4..][..integers.len() / 2])));
    let mut python = bench.peer("overlap_call", json!({"count": len}))?;
    let [ours, in_rust] =
        bench.in_turn([&mut || number(&python.ask()?), &mut || bench.time(|| a.overlap(&b))])?;
    drop(python);
    bench.row(
        "what a call to `overlap` adds",
        [duration(ours), format!("Rust: {}", duration(in_rust))],
        1e6 * (ours - in_rust),
        " µs",
        Target::AtMost(5.0),
    );

    let tokens = |line: &Vec<u8>| {
        words(line).iter().map(|word| String::from_utf8_lossy(word).into()).collect::<Vec<String>>()
    };
    let documents: Vec<_> = bench.data.text("gutenberg")?.iter().take(20_000).map(tokens).collect();
    std::fs::write(bench.scratch("tokens.json"), json!(documents).to_string())?;
    for (cores, peers) in [
        ("all cores", &[("rensa", 1.0)][..]),
        ("one core", &[("rensa", 1.0), ("datasketch", 20.0)]),
    ] {
        let arguments =
            json!({"path": bench.scratch("tokens.json"), "one_core": cores == "one core"});
        let timed = bench.python("minhash", arguments)?;
        for &(peer, target) in peers {
            bench.versus(
                format!("MinHash of a paragraph, 128 permutations, {cores}"),
                number(&timed["vesica"])?,
                peer,
                number(&timed[peer])?,
                Target::AtLeast(target),
            );
        }
    }
    Ok(())
}
