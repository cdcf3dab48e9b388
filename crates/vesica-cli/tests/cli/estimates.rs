//! Error bars on the paths where a sample alone would mislead.

use serde_json::{Value, json};

use crate::{Sandbox, assert_covers};

fn number(estimate: &Value, part: &str) -> f64 {
    estimate[part].as_f64().unwrap()
}

#[test]
fn bursts_are_covered_by_every_method() {
    let sandbox = Sandbox::new();
    let bursts = (1..=5).flat_map(|burst| (0..100).map(move |event| burst * 3_000_300 + 2 * event));
    sandbox.lines("times", (0..20_000).map(|event| event * 1000).chain(bursts));
    let pairs =
        |how: &str| sandbox.json(&format!("near times times --within 1..60 {how}"))["pairs"].take();
    let truth = number(&pairs(""), "estimate");
    for method in ["blocks", "shifted", "weighted"] {
        let covers = |seed: &u64| {
            let estimate = pairs(&format!("-k 2000 --method {method} --seed {seed}"));
            (number(&estimate, "low")..=number(&estimate, "high")).contains(&truth)
        };
        assert!((1..=20).filter(covers).count() >= 18, "{method}");
    }
    assert_eq!(pairs("-k 2000"), pairs("-k 2000 --method weighted"));
    assert!((number(&pairs("-k 2000"), "estimate") / truth - 1.0).abs() < 0.1);
}

#[test]
fn a_known_size_and_the_universe_inform_the_fit() {
    let sandbox = Sandbox::new();
    sandbox.lines("a", 1..=101_000).lines("b", 1001..=102_000);
    let only_b = sandbox.json("count 'b - a' b=b a=a -k 4096 --distinct=2");
    assert_covers(&only_b, 1000.0);
    assert!(number(&only_b, "high") - number(&only_b, "low") < 900.0, "{only_b}");

    sandbox
        .lines("x", 0..90_000)
        .lines("y", 10_000..100_000)
        .lines("z", (0..100_000).filter(|id| id % 10 > 0));
    let venn = sandbox.json("overlap x y z -k 64 --distinct --universe 100000");
    assert!(number(&venn["intersection"], "low") >= 70_000.0);
    let regions: f64 = venn["regions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|region| number(&region["size"], "estimate"))
        .sum();
    assert!((regions / number(&venn["union"], "estimate") - 1.0).abs() < 1e-6);
}

#[test]
fn what_whole_sketches_share_limits_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.lines("a", 0..1000).lines("b", 700..1500).lines("c", 0..300_000);
    for how in ["", "--pack 4096"] {
        sandbox.ok("sketch a -o a.sketch");
        sandbox.ok("sketch b -o b.sketch");
        sandbox.ok(&format!("sketch c -o c.sketch {how}"));
        let shared = sandbox.json("overlap a.sketch b.sketch c.sketch")["intersection"].take();
        assert_eq!(number(&shared, "high"), 300.0, "{how}");
    }
}

#[test]
fn a_set_under_a_budget_finds_itself() {
    let sandbox = Sandbox::new();
    let header = (0..20).map(|column| format!("c{column}")).collect::<Vec<_>>().join(",");
    let row = |row: u32| {
        (0..20).map(|column| (column * 500 + row).to_string()).collect::<Vec<_>>().join(",")
    };
    sandbox.lines("t.csv", [header].into_iter().chain((0..2000).map(row)));
    assert_eq!(sandbox.json("index build t.csv -o i --budget 10%")["exact"], false);
    assert_eq!(sandbox.column("search i t.csv:c7 --threshold 1", "name"), json!(["t.csv:c7"]));
}

#[test]
fn a_table_puts_the_closer_fit_first() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "all,just\n1,1\n2,2\n3,\n").ok("index build t.csv -o i");
    assert_eq!(sandbox.column("search i t.csv:just --top 1", "name"), json!(["t.csv:all"]));
    assert!(sandbox.ok("search i t.csv:just --top 1").contains("t.csv:just"));
}

#[test]
fn a_ranking_from_a_sample_stays_within_the_counts_or_says_so() {
    let sandbox = Sandbox::new();
    sandbox.lines(
        "text",
        (0..20_000).map(|line| format!("the rare{line} left{0} right{0}", line / 25)),
    );
    sandbox.ok("corpus build text -o c");
    for row in sandbox.rows("related c the --within 1..1 --by lift --min-count 1 -k 200") {
        assert_eq!(number(&row["pairs"], "high"), 1.0);
        assert!(
            row["lift_low"].as_f64() <= row["lift"].as_f64()
                && row["lift"].as_f64() <= row["lift_high"].as_f64()
        );
    }
    let top = "assoc c --top 5 --by pmi --min-count 20 -k 12";
    sandbox.notes(top, "the sample supports 0 of the top 5");
    let reranked = sandbox.rows(&format!("{top} --rerank"));
    assert!(reranked.len() == 5 && reranked.iter().all(|row| row["together"] == crate::exact(25)));
}
