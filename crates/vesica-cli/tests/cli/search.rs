//! index, search, joins and dedup.

use serde_json::json;

use crate::{Sandbox, exact};

fn shop(delimiter: &str, line_end: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let table = |name, header: &str, len: u32, row: fn(u32) -> String| {
        let rows = [header.into()].into_iter().chain((1..=len).map(row));
        sandbox.write(
            name,
            rows.map(|row| row.replace(',', delimiter) + line_end).collect::<String>(),
        );
    };
    table("shop/customers.csv", "id,name,age", 50, |i| format!("{i},c{i},{}", 20 + i % 9));
    table("shop/products.csv", "ProductId,stock", 30, |i| format!("{i},{}", 1 + i % 7));
    table("shop/sub/orders.csv", "id,customer_id,product_id,quantity", 200, |i| {
        format!("{i},{},{},{}", 1 + i % 52, 1 + i % 23, 1 + i % 3)
    });
    sandbox
}

#[test]
fn foreign_keys_come_first_however_the_files_were_saved() {
    for (delimiter, line_end) in [(",", "\n"), (" ; ", "\r\n"), ("\t", "\r")] {
        let sandbox = shop(delimiter, line_end);
        let joins: Vec<_> = sandbox
            .rows("joins shop --top 2")
            .iter()
            .map(|join| json!([join["from"], join["to"]]))
            .collect();
        assert_eq!(
            joins,
            [
                json!(["sub/orders.csv:product_id", "products.csv:ProductId"]),
                json!(["sub/orders.csv:customer_id", "customers.csv:id"])
            ]
        );
        assert!(
            sandbox
                .ok("joins shop --top 2 --format mermaid")
                .contains("t2 -.->|\"customer_id → id\"| t0")
        );
        assert_eq!(sandbox.json("index build shop -o i")["elements"], 424);
    }
}

#[test]
fn an_index_grows_and_shrinks() {
    let sandbox = shop(",", "\n");
    sandbox
        .lines("q", ["c1", "x", "y", "z"])
        .write("new.csv", "who\nx\ny\n")
        .ok("index build shop -o i");
    let found = sandbox.json("search i q");
    assert_eq!(
        json!([found["query"], found["name"], found["size"], found["containment"]]),
        json!(["q", "customers.csv:name", 50, exact(0.25)])
    );

    assert_eq!(sandbox.run("index add i new.csv").err.matches("replaced").count(), 0);
    assert!(sandbox.run("index add i new.csv").err.contains("replaced new.csv:who"));
    assert_eq!(
        sandbox.column("search i q --threshold 0.25", "name"),
        json!(["new.csv:who", "customers.csv:name"])
    );
    sandbox.ok("index remove i customers.csv");
    sandbox.fails("index remove i new.csv:who nope", 1, "nope");
    sandbox.ok("index compact i");
    sandbox.ok("index verify i");
    assert_eq!(sandbox.column("search i q", "name"), json!(["new.csv:who"]));
    assert_eq!(sandbox.json("index info i")["sets"], 7);
}

#[test]
fn text_is_split_as_the_index_was() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("d.txt", ["A b c d f", "", "b a"])
        .lines("q.txt", ["", "B, a!"])
        .lines("set", ["A", "B"])
        .ok("index build d.txt -o i");
    assert_eq!(
        sandbox.column("search i --text 'a B' --by jaccard --threshold 0.5", "name"),
        json!(["d.txt:3"])
    );
    assert_eq!(
        sandbox.column("search i --queries q.txt --by jaccard --threshold 0.4", "query"),
        json!(["q.txt:2", "q.txt:2"])
    );
    assert_eq!(sandbox.column("search i set --threshold 1", "name"), json!(["d.txt:1", "d.txt:3"]));
    sandbox.ok("index build d.txt --shingle 2 -o i");
    assert_eq!(sandbox.column("search i --text 'a B'", "name"), json!(["d.txt:1"]));
}

#[test]
fn an_index_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.lines(
        "d.txt",
        (0..9000)
            .map(|i| (1..14).map(|j| format!("w{} ", i * j % (j * j * 40))).collect::<String>()),
    );
    for build in [
        "index build d.txt",
        "index build d.txt --budget 20%",
        "corpus build d.txt",
        "corpus build d.txt --budget 20%",
    ] {
        let [one, many] = [1, 8].map(|threads| {
            sandbox.ok(&format!("{build} --threads {threads} -o i"));
            let bytes = sandbox.read("i/00000001.vseg");
            std::fs::remove_dir_all(sandbox.path("i")).unwrap();
            bytes
        });
        assert!(one == many, "{build}");
    }
}

#[test]
fn building_reports_what_it_cannot_do() {
    let sandbox = shop(",", "\n");
    sandbox.write("shop/blob", b"\0\0\0\0").write("other/products.csv", "stock\n1\n");
    sandbox.fails("index build shop -o i", 1, "blob: this is binary");
    sandbox.fails("index build missing -o i", 1, "no such file");
    assert_eq!(sandbox.json("index info i")["sets"], 9);
    sandbox.fails("index build shop other -o i", 1, "--root");
    sandbox.ok("index build shop/products.csv other --root . -o i");
    sandbox.fails("index build other -o shop", 1, "not an index");
    sandbox.fails("index build other --budget 10% -o j", 1, "the smallest that can is");
    sandbox.fails("search shop --text x", 1, "no index");
    sandbox.fails("search i --text x --threshold 2", 2, "--threshold");
}

#[test]
fn names_stay_text_in_every_output() {
    let sandbox = Sandbox::new();
    let name = "=a\u{1b}[2J\u{9b}<b>.csv";
    sandbox.write(name, "\"x\"\"]\",y\n1,1\n2,2\n").lines("q", [1]).ok("index build . -o i");
    let outputs = [
        "search i q",
        "search i q --format json",
        "search i q --format csv",
        "joins . --format mermaid",
    ]
    .map(|line| sandbox.ok(line));
    sandbox.ok(&format!("overlap '{name}:y' q --plot p.svg"));
    let (plot, error) = (
        String::from_utf8(sandbox.read("p.svg")).unwrap(),
        sandbox.run(&format!("count '{name}'")).err,
    );
    assert!(
        outputs
            .iter()
            .chain([&plot, &error])
            .all(|text| text.contains("2J") && !text.contains(['\u{1b}', '\u{9b}']))
    );
    assert!(outputs[2].contains(",'=a") && !outputs[3].contains("x\"]") && !plot.contains("<b>"));
    assert_eq!(sandbox.rows("search i q")[1]["name"], format!("{name}:y"));
}

#[test]
fn duplicates_are_grouped_or_dropped() {
    let sandbox = Sandbox::new();
    sandbox.lines("d.txt", ["a b c d e", "other words", "", "A b c d", "a b c d e", ""]);
    assert_eq!(
        sandbox.column("dedup d.txt", "members"),
        json!([["d.txt:1", "d.txt:4", "d.txt:5"]])
    );
    assert_eq!(
        sandbox.column("dedup d.txt --characters --shingle 3 --threshold 0.9", "members"),
        json!([["d.txt:1", "d.txt:5"]])
    );
    assert_eq!(sandbox.ok("dedup - --keep-first < d.txt"), "a b c d e\nother words\n\n\n");
    sandbox.write("t.csv", "id,text\n1,\"a\nb\"\n2,\"b\na\"\n3,c\n");
    assert_eq!(sandbox.ok("dedup t.csv:text --keep-first"), "id,text\n1,\"a\nb\"\n3,c\n");
    sandbox.fails("dedup t.csv:text --keep-first --format json", 2, "leave out --format");
}
