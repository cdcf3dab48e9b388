//! Files that format version 1 wrote. They must open, and answer the same, in every later version.
//!
//! `numbers.sketch`, `.packed` and `.counted` hold the lines 0 to 9999. `text.txt` is the input of
//! the indexes.

use serde_json::json;

use crate::{Sandbox, assert_covers, exact};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1");

#[test]
fn stored_sketches_equal_fresh_ones() {
    let sandbox = Sandbox::new();
    sandbox.lines("numbers", 0..10_000);
    for (kind, how) in
        [("sketch", "-k 64"), ("packed", "--pack 400"), ("counted", "-k 32 --counted")]
    {
        sandbox.ok(&format!("sketch numbers {how} -o fresh"));
        let stored = format!("'{FOLDER}/numbers.{kind}'");
        assert_eq!(sandbox.json(&format!("count {stored}")), sandbox.json("count fresh"));
        assert_covers(&sandbox.json(&format!("count {stored}")), 10_000.0);
        assert!(
            sandbox.json(&format!("overlap {stored} fresh"))["jaccard"]["estimate"].as_f64()
                > Some(0.999)
        );
    }
}

#[test]
fn stored_indexes_answer() {
    let sandbox = Sandbox::new();
    let found = sandbox.column(
        &format!("search '{FOLDER}/exact.index' --text 'a1 b1 c1 d1' --threshold 1"),
        "name",
    );
    assert_eq!(found, json!(["text.txt:2", "text.txt:422"]), "line 212 was removed");
    assert_covers(
        &sandbox.json(&format!("search '{FOLDER}/sampled.index' --text 'a1 b1 c1 d1'"))["overlap"],
        4.0,
    );
    assert_eq!(
        sandbox.rows(&format!("terms '{FOLDER}/whole.corpus' c0 d0 --top 3"))[2],
        json!({"term": "a0", "count": 8})
    );
    assert_eq!(
        sandbox.json(&format!("near a0 b0 --gap 1 --corpus '{FOLDER}/whole.corpus'"))["pairs"],
        exact(84)
    );
    assert_covers(
        &sandbox.json(&format!("assoc '{FOLDER}/sampled.corpus' a0 b0"))["together"],
        84.0,
    );
    assert_covers(
        &sandbox.json(&format!("near a0 b0 --gap 1 --corpus '{FOLDER}/sampled.corpus'"))["pairs"],
        84.0,
    );
}

#[test]
fn a_newer_format_is_named() {
    let sandbox = Sandbox::new();
    for (from, to) in
        [("numbers.sketch", "s"), ("exact.index/vesica.manifest", "i/vesica.manifest")]
    {
        let mut bytes = std::fs::read(format!("{FOLDER}/{from}")).unwrap();
        bytes.truncate(bytes.len() - 4);
        bytes[8] = 99;
        let mut checksum = flate2::Crc::new();
        checksum.update(&bytes);
        sandbox.write(to, [&bytes[..], &checksum.sum().to_le_bytes()].concat());
    }
    sandbox.fails("count s", 1, "newer format version 99");
    sandbox.fails("index info i", 1, "newer format version 99");
}
