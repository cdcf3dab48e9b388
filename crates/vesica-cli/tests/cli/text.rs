//! corpus, terms, assoc, plan, near, related and itemsets.

use serde_json::json;

use crate::{Sandbox, assert_covers, exact};

fn corpus() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .lines(
            "d.txt",
            ["The white whale.", "the whale, the sea", "white sea foam", "明月光", "the end"],
        )
        .ok("corpus build d.txt -o c");
    sandbox
}

#[test]
fn terms_are_filtered_before_they_are_ranked() {
    let sandbox = corpus();
    assert_eq!(sandbox.rows("terms c Whale --top 1"), [json!({"term": "the", "count": 2})]);
    assert_eq!(
        sandbox.lines("stop", ["THE"]).column("terms c whale --top 2 --stop-words stop", "term"),
        json!(["whale", "sea"])
    );
    assert_eq!(sandbox.column("terms c 明月", "term"), json!(["光", "明", "月"]));
    let unknown = sandbox.run("terms c whale kraken");
    assert!(unknown.code == Some(0) && unknown.out.is_empty() && unknown.err.contains("kraken"));
    assert!(sandbox.run("terms c whale --explain").err.contains("2 documents hit"));
}

#[test]
fn words_go_together() {
    let sandbox = corpus();
    let pair = sandbox.json("assoc c the whale");
    assert_eq!(
        json!([pair["documents"], pair["together"], pair["measures"]["dice"]]),
        json!([[3, 2], exact(2), exact(0.8)])
    );
    assert!(
        sandbox.json("assoc c the the")["measures"]
            .as_object()
            .unwrap()
            .values()
            .all(|measure| measure["estimate"].is_number())
    );
    assert_eq!(sandbox.json("assoc c the whale sea")["together"], exact(1));
    assert_eq!(sandbox.column("assoc c --top 5 --min-count 2", "terms"), json!([["the", "whale"]]));

    let plan = sandbox.json("plan c whale the foam");
    assert_eq!(
        json!([plan["order"], plan["intermediate"]]),
        json!([["foam", "the", "whale"], exact(0)])
    );
    assert_eq!(
        sandbox.json("plan c --phrase the white whale")["steps"],
        json!([exact(4), exact(1), exact(1)])
    );
}

#[test]
fn words_are_near_only_within_a_document() {
    let sandbox = corpus();
    assert_eq!(sandbox.json("near whale the --corpus c --within 1000")["pairs"], exact(1));
    assert_eq!(sandbox.json("near whale the --corpus c --within -2..-1")["pairs"], exact(2));
    for how in ["", "-k 50", "-k 500 --method shifted", "-k 50 --rerank"] {
        assert_eq!(
            sandbox.column(&format!("related c whale --around 2 --top 2 {how}"), "pairs"),
            json!([exact(3), exact(1)]),
            "{how}"
        );
    }
    assert_eq!(sandbox.json("related c whale --around 2 --by lift --min-count 1")["term"], "the");
    sandbox.fails("near whale the --corpus c --gap 101 -k 9", 1, "N = 100");
}

#[test]
fn a_budgeted_corpus_estimates() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("d.txt", (0..30_000).map(|i| format!("a{} b{} c{}", i % 2, i % 3, i % 5)))
        .ok("corpus build d.txt --budget 10% -o c");
    assert_covers(&sandbox.json("assoc c a0 b0 c0 --confidence 0.999")["together"], 1000.0);
    assert_covers(
        &sandbox.json("near a0 b0 --corpus c --gap 1 --confidence 0.999")["pairs"],
        5000.0,
    );
    assert_covers(
        &sandbox.json("related c c0 --within -2..-2 --confidence 0.999")["pairs"],
        3000.0,
    );
    assert_covers(
        &sandbox.json("plan c --phrase a0 b0 c0 --confidence 0.999")["intermediate"],
        2000.0,
    );
    sandbox.fails("terms c a0", 1, "sketches only");
}

#[test]
fn integers_and_times_are_near() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("a", [7, 1, 3, 4, 4])
        .lines("b", [2, 5, 6, 8])
        .lines("ends", [i64::MIN, i64::MAX]);
    assert_eq!(sandbox.json("near a b --within 7 --plot p.svg")["pairs"], exact(11));
    assert_eq!(sandbox.json("near a b --gap -1 -k 99 --method shifted")["pairs"], exact(2));
    assert_eq!(sandbox.json("near ends ends --within -1..1 -k 9")["pairs"], exact(2));
    sandbox.write("t.csv", "x,y\n2024-01-01T23:59:58Z,2024-01-02T01:00:03+01:00\n2024-01-01 12:00:00,2024-01-01T12:02:00.5\n");
    assert_eq!(sandbox.json("near t.csv:x t.csv:y --gap 5s")["pairs"], exact(1));
    assert_eq!(sandbox.json("near t.csv:x t.csv:y --within 2.5m")["pairs"], exact(2));
    sandbox.fails("near t.csv:x t.csv:y --gap 5", 1, "unit");
    sandbox.fails("near a b --within 3..1", 2, "empty");
}

#[test]
fn itemsets_and_rules() {
    let sandbox = Sandbox::new();
    for (name, text) in [("b.dat", "a b\n"), ("b.csv", "b , a\r\n")] {
        sandbox.write(name, text.repeat(7) + &"c\n".repeat(18));
        assert!(
            sandbox
                .rows(&format!("itemsets {name} --min-support 0.28"))
                .contains(&json!({"items": ["a", "b"], "support": 7}))
        );
    }
    assert_eq!(sandbox.json("itemsets b.dat --min-support 28% --count"), json!({"itemsets": 4}));
    let rule =
        json!({"if": ["a"], "then": ["b"], "support": 7, "confidence": 1, "lift": 25.0 / 7.0});
    assert!(sandbox.rows("itemsets b.dat --min-support 7 --rules").contains(&rule));
    sandbox.fails("itemsets b.dat --min-support 0", 2, "support");
    sandbox.fails("itemsets b.dat --min-support 101%", 2, "support");
}
