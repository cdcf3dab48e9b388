//! A set for each value of a column.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use vesica_hash::mix64;

use crate::{Sandbox, exact};

/// A table in which the first days have most of the rows, and the users of each day.
fn visits() -> (Sandbox, BTreeMap<u64, BTreeSet<u64>>) {
    let rows: Vec<_> = (1..200_000)
        .map(|row| (u64::from(mix64(row).trailing_zeros()), mix64(!row) % 60_000))
        .collect();
    let mut days = BTreeMap::<u64, BTreeSet<u64>>::new();
    rows.iter().for_each(|&(day, user)| _ = days.entry(day).or_default().insert(user));
    let lines = rows.iter().map(|(day, user)| format!("{day},{},u{user}", day / 7));
    let sandbox = Sandbox::new();
    sandbox.lines("visits.csv", ["day,week,user".into()].into_iter().chain(lines));
    (sandbox, days)
}

#[test]
fn groups_equal_brute_force() {
    let (sandbox, days) = visits();
    let expected: Vec<_> = days
        .iter()
        .map(|(day, users)| json!({"group": day.to_string(), "size": exact(users.len())}))
        .collect();
    for threads in [1, 3] {
        assert_eq!(
            sandbox.rows(&format!("count visits.csv:user --group-by day --threads {threads}")),
            expected
        );
    }
    let first_pair = sandbox.json("overlap visits.csv:user --group-by day --pairs");
    assert_eq!(first_pair["intersection"], exact(days[&0].intersection(&days[&1]).count()));
    assert_eq!(
        sandbox.json("overlap visits.csv:user --group-by week")["union"],
        sandbox.json("count visits.csv:user")
    );
}

#[test]
fn a_table_of_sketches_reads_back_by_group_and_rolls_up() {
    let (sandbox, days) = visits();
    let by_day = sandbox.rows("count visits.csv:user --group-by day -k 4096");
    sandbox.lines("first", days[&0].iter().map(|user| format!("u{user}")));
    assert_eq!(by_day[0]["size"], sandbox.json("count first -k 4096"));
    for table in ["t.parquet", "t.csv", "t.jsonl"] {
        sandbox.ok(&format!("sketch visits.csv:user --group-by week+day -o {table}"));
        assert_eq!(sandbox.rows(&format!("count {table}:sketch --group-by day")), by_day);
        for question in
            ["count {} --group-by week", "count {}", "overlap {} --group-by day --pairs"]
        {
            let [stored, raw] = [&format!("{table}:sketch"), "visits.csv:user -k 4096"]
                .map(|set| question.replace("{}", set));
            assert_eq!(sandbox.rows(&stored), sandbox.rows(&raw), "{stored}");
        }
    }
}

#[test]
fn odd_groups_are_kept_and_odd_requests_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "team,user\nred,a\n,b\nblue,\n\nred,c\n");
    assert_eq!(
        sandbox.ok("count t.csv:user --group-by team"),
        "group  size\n          1\nblue      0\nred       2\n"
    );
    sandbox.write("two.csv", "a,b,user\nx+y,z,1\nx,y+z,2\nx,,3\n,x,4\n");
    let names = sandbox.column("count two.csv:user --group-by a+b", "group");
    assert_eq!(names, json!(["+x", "x+", "x+\"y+z\"", "\"x+y\"+z"]));
    sandbox.notes("count t.csv:user --group-by team --exact --memory 1MiB", "do not spill");
    sandbox.fails("count t.csv:user --group-by day", 1, "no column \"day\"");
    sandbox.fails("sketch t.csv:user --group-by team -o t.sketch", 2, ".parquet");
    sandbox.fails("sketch t.csv:user --group-by team -o t.csv", 2, "one of the inputs");
    sandbox.lines(
        "wide.csv",
        ["team,user".into()].into_iter().chain((0..65).map(|team| format!("t{team},u"))),
    );
    sandbox.fails("overlap wide.csv:user --group-by team", 2, "--pairs");
    sandbox.fails("overlap wide.csv:team --group-by user", 1, "two or more groups");
}
