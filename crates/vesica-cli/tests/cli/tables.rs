//! Tables as people have them.

use serde_json::json;

use crate::{Sandbox, exact};

fn lake() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("lake/orders/day=1/part-0.csv", "order_id,customer_id\n1,c7\n2,c8\n")
        .write("lake/orders/day=2/part-0.csv", "customer_id,order_id\nc8,3\nc9,4\n")
        .write("lake/orders/day=2/part-1.csv", "")
        .write("lake/orders/day=2/.part-0.csv.crc", [0, 1])
        .write("lake/orders/_SUCCESS", "")
        .write("lake/customers.csv", "id\nc7\nc8\nc9\nc10\n");
    sandbox
}

#[test]
fn a_folder_or_a_pattern_is_one_table() {
    let sandbox = lake();
    assert_eq!(sandbox.count("lake/orders:customer_id"), 3);
    assert_eq!(sandbox.count("lake/orders:day"), 2);
    assert_eq!(sandbox.count("lake/orders:day+customer_id"), 4);
    assert_eq!(sandbox.count("'lake/orders/*/part-0.csv:order_id'"), 4);
    sandbox.fails("sketch lake/orders:day -o lake/orders/day=1/part-0.csv", 2, "one of the inputs");

    let best = sandbox.json("joins lake");
    assert_eq!([&best["from"], &best["to"]], ["orders:customer_id", "customers.csv:id"]);
    sandbox.notes("index build lake -o apart", "--parts together");
    assert_eq!(sandbox.json("index build lake -o together --parts together")["sets"], 4);
}

#[test]
fn a_part_at_fault_is_named_and_a_managed_table_is_refused() {
    let sandbox = lake();
    sandbox.write("lake/orders/day=3/part-0.csv", "order_id\n5\n");
    sandbox.fails("count lake/orders:customer_id", 1, "day=3/part-0.csv: no column");
    sandbox.write("lake/orders/_delta_log/0.json", "{}").fails("count lake/orders:day", 1, "Delta");
    sandbox.write("ice/metadata/v1.metadata.json", "{}").write("ice/data/a.csv", "id\n1\n");
    sandbox.fails("count ice/data:id", 1, "Iceberg");
}

#[test]
fn a_key_spans_columns_or_the_elements_of_a_list() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t.csv", "a,b\nab,c\na,bc\nab, c\nx,\n")
        .write("named.csv", "a,b,a+b\n1,2,x\n3,4,x\n");
    assert_eq!([sandbox.count("t.csv:a+b"), sandbox.count("named.csv:a+b")], [2, 1]);
    sandbox.lines(
        "t.jsonl",
        [r#"{"a": "ab", "b": "c", "tags": ["x", 1]}"#, r#"{"tags": ["x"]}"#, "{}"],
    );
    assert_eq!(sandbox.json("overlap t.csv:a+b t.jsonl:a+b")["intersection"], exact(1));
    assert_eq!(sandbox.count("t.jsonl:tags[]"), 2);
    assert_eq!(sandbox.column("itemsets t.jsonl:tags[] --min-support 2", "items"), json!([["x"]]));
}

#[test]
fn quotes_headers_and_white_space_are_as_the_user_says() {
    let sandbox = Sandbox::new();
    sandbox.write("t.tsv", "id\tsize\n1\t\"5 inch\n2\tx\n3\ty\n4\t7\"\n5\tz\n");
    sandbox.notes("count t.tsv:id", "--quote none");
    assert_eq!(
        ["", "--quote none", "--quote double"]
            .map(|flag| sandbox.count(&format!("t.tsv:id {flag}"))),
        [5, 5, 2]
    );

    sandbox.write("a.csv", "AD,1\nAE,2\nAF,3\n").write("b.csv", "key,n\nAD,1\nAE,2\n");
    sandbox.notes("count a.csv:1", "looks like the others");
    assert_eq!(sandbox.json("overlap a.csv:1 b.csv:key --no-header=1")["intersection"], exact(2));
    sandbox.fails("count a.csv:1 --no-header=2", 2, "only 1");

    sandbox.write("spaced", "a\n a\na \n");
    assert_eq!([sandbox.count("spaced"), sandbox.count("spaced --no-trim")], [1, 3]);
    sandbox.write("sums.csv", "name,weight\n,kg\na,1\nb,2\nTotal,3\n");
    sandbox.notes("count sums.csv:name", "row of units");
    sandbox.notes("count sums.csv:name", "row of totals");
}

#[test]
fn any_gain_from_a_fold_is_noted() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("a", ["1", "2", "3", "4", "5", "6", "7", "8", "9.1"])
        .lines("b", ["1", "2", "3", "4", "5", "6", "7", "8", "9.10"]);
    sandbox.notes("overlap a b", "--normalize number");
    sandbox.is_silent("overlap a b --normalize number");
    // The first values of these have nothing in common, however they are spelled.
    sandbox
        .lines("upper", (0..50_000).map(|id| format!("U{id}")))
        .lines("lower", (0..50_000).rev().map(|id| format!("u{id}")));
    sandbox.notes("count 'a & b' a=upper b=lower", "--normalize case");
    sandbox.lines("others", (0..1000).map(|id| format!("V{id}"))).is_silent("overlap upper others");

    let thirds = || (1..200).map(|id| f64::from(id) / 3.0);
    sandbox.lines("doubles", thirds()).lines("floats", thirds().map(|third| third as f32));
    sandbox.notes("overlap doubles floats", "32-bit");
}

#[test]
fn the_hint_on_spellings_reaches_joins_search_and_itemsets() {
    let sandbox = Sandbox::new();
    let table = |header: &str, spell: fn(u32) -> String| {
        [header.into()].into_iter().chain((1..50).map(spell))
    };
    sandbox.lines("t/counties.csv", table("fips,name", |id| format!("{id:05},county")));
    sandbox.lines("t/votes.csv", table("fips,party", |id| format!("{},green", id / 2 + 1)));
    sandbox.notes("joins t", "--normalize number");
    sandbox.is_silent("joins t --normalize number");

    sandbox.ok("index build t/counties.csv -o padded");
    sandbox.ok("index build t/votes.csv -o plain");
    sandbox.notes("search padded t/votes.csv:fips", "--normalize number");
    sandbox.notes("search plain t/counties.csv:fips", "--normalize number");
    sandbox.is_silent("search padded t/counties.csv:fips");

    sandbox
        .lines("baskets", ["Tea jam", "tea mug"])
        .notes("itemsets baskets --min-support 2", "--normalize case");
}
