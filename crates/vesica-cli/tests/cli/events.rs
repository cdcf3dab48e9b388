//! `near` on logs, and `itemsets` on baskets of every shape.

use serde_json::json;

use crate::{Sandbox, exact};

#[test]
fn rows_that_share_a_time_count_with_events_and_per_key() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "user,at\nada,2024-01-01 10:00:00\nbo,2024-01-01 10:00:00\nada,2024-01-01 10:00:00\n",
    );
    sandbox.write("b.csv", "who,at\nada,2024-01-01T11:00:05+01:00\n,2024-01-01T10:00:05Z\n");
    let near = "near a.csv:at b.csv:at --within 1m";
    sandbox.notes(near, "a.csv:at: 2 of its rows repeat");
    for (options, pairs) in [
        ("", 1),
        ("--events", 6),
        ("--events -k 99", 6),
        ("--per user --per who", 1),
        ("--per user --per who --events", 2),
    ] {
        assert_eq!(sandbox.json(&format!("{near} {options}"))["pairs"], exact(pairs), "{options}");
    }
    sandbox.fails(&format!("{near} --per user"), 1, "b.csv");
}

#[test]
fn times_are_guessed_with_a_note_or_refused_with_their_line() {
    let sandbox = Sandbox::new();
    sandbox.write("epoch", "1704103200000\n").write("web", "[01/Jan/2024:11:00:30 +0100]\n");
    assert_eq!(sandbox.json("near epoch web --gap 30s")["pairs"], exact(1));
    sandbox.notes("near epoch web --gap 30s", "read its times as epoch-ms");

    sandbox.write("log.csv", "Date,Time\n13/02/2024,10:00\n01/02/2024,10:00\n");
    let near = "near log.csv:Date+Time log.csv:Date+Time --gap 12d";
    sandbox.fails(near, 1, "log.csv, line 3");
    sandbox.fails(near, 1, "--time-format");
    assert_eq!(sandbox.json(&format!("{near} --time-format '%d/%m/%Y %H:%M'"))["pairs"], exact(1));
}

#[test]
fn syslog_passes_new_year_and_takes_the_other_inputs_year() {
    let sandbox = Sandbox::new();
    sandbox
        .write("syslog", "Dec 31 23:59:50\nJan  1 00:00:10\n")
        .write("iso", "2019-01-01 00:00:15\n");
    assert_eq!(sandbox.json("near syslog syslog --gap 20s")["pairs"], exact(1));
    assert_eq!(sandbox.json("near syslog iso --within 1m")["pairs"], exact(2));
    sandbox.notes("near syslog iso --within 1m", "assumed 2018 and then 2019");
    sandbox.write("march", "Feb 28 23:59:59\nMar  1 00:00:00\n");
    assert_eq!(sandbox.json("near march iso --within -100d..0s")["pairs"], exact(2));
}

#[test]
fn one_hot_tables_and_lists_give_the_same_baskets() {
    let sandbox = Sandbox::new();
    sandbox.write("lines.txt", "tea mug\ntea mug jam\ntea\njam\n");
    sandbox.write("flags.csv", "jam,mug,tea\n0,1,1\n1,1,1\n,,1\n1,0,0\n");
    sandbox.write("named.csv", ",jam,mug,tea\n0,False,True,True\n1,True,True,True\n2,False,False,True\n3,True,False,False\n");
    let lists =
        [json!(["tea", "mug"]), json!(["tea", "mug", "jam"]), json!(["tea"]), json!(["jam"])];
    sandbox.lines(
        "lists.jsonl",
        lists.iter().enumerate().map(|(id, items)| json!({"id": id, "items": items})),
    );
    let itemsets = |file: &str| {
        let mut rows: Vec<_> = sandbox
            .rows(&format!("itemsets {file} --min-support 2"))
            .iter()
            .map(ToString::to_string)
            .collect();
        rows.sort();
        rows
    };
    assert_eq!(itemsets("lines.txt").len(), 4);
    for file in [
        "flags.csv",
        "named.csv",
        "flags.csv --baskets one-hot",
        "lists.jsonl",
        "lists.jsonl:items",
        "lists.jsonl:items[]",
    ] {
        assert_eq!(itemsets(file), itemsets("lines.txt"), "{file}");
    }
    sandbox.notes("itemsets flags.csv --min-support 2", "one-hot");
    sandbox.write("bad.csv", "jam,tea\n1,0\n0,maybe\n");
    sandbox.fails("itemsets bad.csv --min-support 1 --baskets one-hot", 1, "bad.csv, line 3");
}

#[test]
fn fewer_itemsets_and_rules() {
    let sandbox = Sandbox::new();
    sandbox.write("b", "tea mug\ntea mug jam\ntea\njam\n");
    let items =
        |options: &str| sandbox.rows(&format!("itemsets b --min-support 2 {options}")).len();
    assert_eq!(
        [
            "--closed",
            "--maximal",
            "--with mug",
            "--with mug --closed",
            "--rules",
            "--rules --min-lift 1.4"
        ]
        .map(items),
        [3, 2, 2, 1, 2, 0]
    );
    sandbox.notes("itemsets b --min-support 2 --with rum", "\"rum\" is in no basket");
}

#[test]
fn a_table_under_a_title_is_not_read_as_baskets_in_silence() {
    let rows = "who,what\nada,tea\nbo,jam\nada,jam\nbo,tea\ncy,tea\n";
    let sandbox = Sandbox::new();
    for (above, below) in
        [("", "Total 5\n"), ("Sales\n", ""), ("Sales\nMarch\n\n", ""), ("```csv\n", "```\n")]
    {
        sandbox.write("sales.csv", [above, rows, below].concat());
        sandbox.notes("itemsets sales.csv --min-support 2", "looks like a table");
    }
    sandbox.write("lists.csv", "figs\nrye,oil\ntea,jam\njam,tea\ntea,jam\ntea\n");
    sandbox.is_silent("itemsets lists.csv --min-support 2");
}
