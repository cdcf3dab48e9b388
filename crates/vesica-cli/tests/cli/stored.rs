//! Sketches as warehouses export them.

use base64::{
    Engine,
    engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD},
};
use vesica_hash::mix64;

use crate::{Sandbox, exact};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn wrapped(text: &str, width: usize) -> String {
    text.as_bytes()
        .chunks(width)
        .map(|line| format!("{}\r\n", str::from_utf8(line).unwrap()))
        .collect()
}

/// The stored sketches of 0..100 and 50..200.
fn two_sketches(sandbox: &Sandbox, options: &str) -> [Vec<u8>; 2] {
    [0..100, 50..200].map(|ids| {
        sandbox.lines("ids", ids).ok(&format!("sketch ids -o stored {options}"));
        sandbox.read("stored")
    })
}

#[test]
fn a_sketch_is_read_in_every_spelling() {
    let spellings: [fn(&[u8]) -> String; 10] = [
        hex,
        |bytes| format!("\\x{}", hex(bytes)),
        |bytes| format!("0x{}", hex(bytes).to_uppercase()),
        |bytes| format!("X'{}'", hex(bytes)),
        |bytes| wrapped(&hex(bytes), 60),
        |bytes| STANDARD.encode(bytes),
        |bytes| format!("\"{}\"", STANDARD.encode(bytes)),
        |bytes| URL_SAFE_NO_PAD.encode(bytes),
        |bytes| wrapped(&STANDARD.encode(bytes), 76),
        |bytes| format!("b'{}'", bytes.escape_ascii()),
    ];
    let sandbox = Sandbox::new();
    for options in ["", "--theta", "--theta --compress", "--counted --normalize case"] {
        let sketches = two_sketches(&sandbox, options);
        for spell in spellings {
            let [a, b] = sketches.each_ref().map(|bytes| spell(bytes));
            sandbox
                .write("a", &a)
                .write("parts/a", &a)
                .write("parts/b", &b)
                .lines("both", [&a, &b]);
            assert_eq!(sandbox.json("overlap ids - < a")["intersection"], exact(50), "{a}");
            assert_eq!([sandbox.count("both"), sandbox.count("parts")], [200; 2], "{a}");
        }
    }
    sandbox.notes("count both", "the union of its 2 sketches");
}

#[test]
fn a_column_of_sketches_is_their_union() {
    let sandbox = Sandbox::new();
    let [a, b] = two_sketches(&sandbox, "--theta --seed 5").map(|bytes| STANDARD.encode(bytes));
    sandbox.write("days.csv", format!("day,users\n1,{a}\n2,\n3,{b}\n"));
    sandbox.write("bare.csv", format!("{a}\n{b}\n"));
    sandbox
        .lines("days.jsonl", [&a, &b].map(|text| format!(r#"{{"all": {{"users": "{text}"}}}}"#)));
    for set in ["days.csv:users", "bare.csv", "days.jsonl:all.users"] {
        assert_eq!(sandbox.count(&format!("{set} --seed 5")), 200, "{set}");
        sandbox.fails(&format!("count {set}"), 1, "give the seed");
    }
    sandbox.write("parts/0.csv", "day,users\n").write("parts/1.csv", sandbox.read("days.csv"));
    assert_eq!(sandbox.count("parts:users --seed 5"), 200);
    sandbox.write("strays/README", "Sketches").write("strays/a", &a).fails(
        "count strays",
        1,
        "README",
    );
    assert_eq!(sandbox.json("inspect days.csv:users --seed 5")["size"], exact(200));
    assert_eq!(sandbox.count("bare.csv --input-format lines"), 2);
}

#[test]
fn a_fault_among_sketches_is_named() {
    let sandbox = Sandbox::new();
    let [a, b] = two_sketches(&sandbox, "--theta").map(|bytes| hex(&bytes));
    sandbox.lines("cut", [&a[..200]]).fails("count cut", 1, "damaged");
    sandbox.lines("mixed", [&a, "N/A", &b]).fails(
        "count mixed",
        1,
        "line 2: \"N/A\" is not a sketch",
    );
    assert_eq!(sandbox.count("mixed --null N/A"), 200);

    let hll = [&[10, 1, 7, 12, 0, 8, 0, 2][..], &[0; 2080]].concat();
    let kll = [&[5, 1, 15, 0, 200, 0, 8, 0][..], &[1; 100]].concat();
    for (bytes, family) in [(hll, "HLL"), (kll, "KLL")] {
        sandbox.write("binary", &bytes).fails("count binary", 1, family);
        sandbox.lines("text", [STANDARD.encode(&bytes)]).fails("count text", 1, family);
    }
}

#[test]
fn digests_that_start_like_sketches_stay_values() {
    let sandbox = Sandbox::new();
    for start in [[1, 3, 3], [2, 3, 3], [2, 1, 7], [2, 1, 16]] {
        for len in [16, 20, 32, 64] {
            let digest = |id: u64| {
                let noise = (0..).flat_map(|word| mix64(100 * id + word + 1).to_le_bytes());
                start.into_iter().chain(noise).take(len).collect::<Vec<u8>>()
            };
            sandbox.lines("hex", (0..3).map(|id| hex(&digest(id))));
            sandbox.lines("base64", (0..3).map(|id| STANDARD.encode(digest(id))));
            assert_eq!([sandbox.count("hex"), sandbox.count("base64")], [3; 2], "{start:?} {len}");
        }
    }
}
