//! Files that format version 1 wrote. They must open, and answer the same, in every later version.
//!
//! `numbers.sketch`, `.packed` and `.counted` hold the lines 0 to 9999. `text.txt` is the input of
//! the indexes.

use serde_json::json;
use vesica_sketch::Kind;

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

/// A fixture with one byte changed, and its checksum made good.
fn resealed(fixture: &str, at: usize, byte: u8) -> Vec<u8> {
    let mut bytes = std::fs::read(format!("{FOLDER}/{fixture}")).unwrap();
    bytes.truncate(bytes.len() - 4);
    bytes[at] = byte;
    let mut checksum = flate2::Crc::new();
    checksum.update(&bytes);
    [&bytes[..], &checksum.sum().to_le_bytes()].concat()
}

#[test]
fn an_unknown_kind_or_hash_is_from_a_later_release() {
    const KIND: usize = 10;
    const HASH_FAMILY: usize = 21;
    for at in [KIND, HASH_FAMILY] {
        let sandbox = Sandbox::new();
        sandbox.write("s", resealed("numbers.sketch", at, 99));
        sandbox.fails("count s", 1, "from a later release");
        sandbox.fails("inspect s", 1, "from a later release");
    }
}

#[test]
fn every_kind_of_sketch_has_a_fixture() {
    let folders =
        [FOLDER, concat!(env!("CARGO_MANIFEST_DIR"), "/../vesica-sketch/tests/fixtures/v1")];
    let stored: Vec<Kind> = folders
        .iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
        .filter_map(|entry| Kind::of(&std::fs::read(entry.unwrap().path()).ok()?).ok())
        .collect();
    // Theta's files are DataSketches' own, and `cargo xtask conformance` reads them.
    for kind in Kind::ALL.iter().filter(|&&kind| kind != Kind::Theta) {
        assert!(stored.contains(kind), "add a {kind} sketch to one of {folders:?}");
    }
}

#[test]
fn a_newer_format_is_named() {
    let sandbox = Sandbox::new();
    for (from, to) in
        [("numbers.sketch", "s"), ("exact.index/vesica.manifest", "i/vesica.manifest")]
    {
        sandbox.write(to, resealed(from, 8, 99));
    }
    sandbox.fails("count s", 1, "newer format version 99");
    sandbox.fails("index info i", 1, "newer format version 99");
}
