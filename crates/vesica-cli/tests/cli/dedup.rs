//! What `dedup` prints, and what it writes back.

use std::io::Read;

use serde_json::json;

use crate::Sandbox;

fn shards() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.csv", "id,text\r\n1,\"the ferry\r\nleaves\"\r\n2,bake the loaf\r\n");
    sandbox.write("in/b.csv", "id,text\r\n3,the ferry leaves\r\n4,owls hunt\r\n");
    sandbox
}

#[test]
fn shards_get_one_header_and_unlike_columns_go_by_name() {
    let sandbox = shards();
    let kept = "id,text\r\n1,\"the ferry\r\nleaves\"\r\n2,bake the loaf\r\n4,owls hunt\r\n";
    assert_eq!(sandbox.ok("dedup in:text --keep-first"), kept);
    sandbox.notes("dedup in:text --keep-first", "kept 3 of 4 documents, and dropped 1");
    sandbox.write("c.csv", "text;note\nOwls hunt;x\nnew;y\n");
    let aligned = sandbox.ok("dedup in/b.csv:text c.csv:text --keep-first");
    assert_eq!(aligned, "id,text,note\n3,the ferry leaves,\n4,owls hunt,\n,new,y\n");
}

#[test]
fn the_extension_chooses_the_format() {
    let sandbox = shards();
    for name in ["out.csv.gz", "out.tsv", "out.jsonl.zst", "out.parquet"] {
        sandbox.ok(&format!("dedup in:text --keep-first -o {name}"));
        assert_eq!(sandbox.ok(&format!("values a a={name}:id")), "1\n2\n4\n", "{name}");
    }
    let mut text = String::new();
    flate2::read::GzDecoder::new(&*sandbox.read("out.csv.gz")).read_to_string(&mut text).unwrap();
    assert_eq!(text, sandbox.ok("dedup in:text --keep-first"));
    assert!(
        sandbox.read("out.parquet").starts_with(b"PAR1")
            && sandbox.read("out.tsv").starts_with(b"id\ttext")
    );
    sandbox.fails("dedup out.parquet:text --keep-first", 1, "name an output file");
    sandbox.fails("dedup in:text --keep-first -o out.xlsx", 1, "the formats are");
}

#[test]
fn a_folder_gives_a_folder_and_no_input_is_replaced() {
    let sandbox = shards();
    for _ in 0..2 {
        sandbox.ok("dedup in:text --keep-first -o out/");
        assert_eq!(sandbox.read("out/a.csv"), sandbox.read("in/a.csv"));
        assert_eq!(sandbox.read("out/b.csv"), b"id,text\r\n4,owls hunt\r\n");
        assert_eq!(sandbox.path("out").read_dir().unwrap().count(), 2);
    }
    sandbox.fails("dedup in:text --keep-first -o in", 2, "one of the inputs");
    sandbox.fails(
        "dedup in/a.csv:text --against in/b.csv:text --keep-first -o in/b.csv",
        2,
        "one of the inputs",
    );
}

#[test]
fn a_failure_part_of_the_way_leaves_the_old_output() {
    let sandbox = Sandbox::new();
    sandbox.write("d.txt", "{\"a\": 1}\nnot an object\n").write("out.csv", "old");
    sandbox.fails("dedup d.txt --keep-first -o out.csv", 1, "d.txt:2");
    assert_eq!(sandbox.read("out.csv"), b"old");
    sandbox.write("list.json", "[\n{\"a\": 1},\n{\"a\": 1},\n{\"a\": 2}\n]\n");
    sandbox.fails("dedup list.json --keep-first", 1, "would break this JSON");
}

#[test]
fn chains_word_order_and_wordless_texts() {
    let sandbox = Sandbox::new();
    sandbox.lines(
        "chain",
        (0..12)
            .map(|first| (first..first + 10).map(|word| format!("w{word} ")).collect::<String>()),
    );
    sandbox.notes("dedup chain --keep-first", "--direct");
    assert_eq!(sandbox.ok("dedup chain --keep-first --direct").lines().count(), 6);
    sandbox.write("order", "dog bites man\nman bites dog\n");
    sandbox.notes("dedup order --keep-first", "--shingle");
    sandbox.write("marks", "👍\n---\n👍\n--\n");
    assert_eq!(sandbox.ok("dedup marks --keep-first"), "👍\n---\n--\n");
}

#[test]
fn a_leak_is_found_by_containment() {
    let sandbox = Sandbox::new();
    sandbox.write("test", "what is the capital of peru\n");
    sandbox
        .write("train", "owls hunt at night\nquiz one: what is the capital of Peru? It is Lima\n");
    let check = "dedup train --against test --shingle 3";
    assert!(sandbox.rows(&format!("{check} --links")).is_empty());
    assert_eq!(
        sandbox.json(&format!("{check} --by containment --links")),
        json!({"a": "train:2", "b": "test:1", "similarity": 1})
    );
    assert_eq!(
        sandbox.ok(&format!("{check} --by containment --keep-first")),
        "owls hunt at night\n"
    );
    sandbox.fails("dedup train --by containment", 2, "needs --against");
}
