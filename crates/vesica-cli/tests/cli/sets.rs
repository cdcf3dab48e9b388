//! overlap, count, sketch, merge, update, inspect and size.

use std::io::Write;

use serde_json::json;

use crate::{Sandbox, assert_covers, exact};

fn large() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.lines("a", 0..100_000).lines("b", 60_000..160_000).lines("c", 90_000..200_000);
    sandbox
}

#[test]
fn small_sets_are_exact_in_every_format() {
    let sandbox = Sandbox::new();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"id,x\n2,a\n3,a\n 4 ,a\nNA,a\n5,a\n").unwrap();
    sandbox.lines("a", [1, 2, 3, 3]).write("t.csv.gz", gzip.finish().unwrap()).write("empty", "");
    let overlap = sandbox.json("overlap - t.csv.gz:id --null NA < a");
    assert_eq!(overlap["sets"][1], json!({"name": "t.csv.gz:id", "size": exact(4)}));
    assert_eq!(
        [&overlap["intersection"], &overlap["union"], &overlap["jaccard"]],
        [&exact(2), &exact(5), &exact(0.4)]
    );
    assert_eq!(overlap["containment"][1], exact(0.5));
    assert!(sandbox.ok("overlap a a --format csv").contains("\nintersection,,3,3,3,true\n"));
    assert_eq!(sandbox.json("overlap empty a")["containment"], json!([exact(0), exact(0)]));
    assert_eq!((sandbox.json("count a"), sandbox.ok("count a")), (exact(3), "3\n".into()));
}

#[test]
fn large_sets_are_covered() {
    let sandbox = large();
    assert_covers(
        &sandbox.json("overlap a b -k 4096 --confidence 0.999")["intersection"],
        40_000.0,
    );
    assert_eq!(sandbox.json("overlap a b --exact")["intersection"], exact(40_000));
    assert_eq!(sandbox.json("overlap a b -k 4096 --distinct=2")["sets"][1]["size"], exact(100_000));
    assert_covers(
        &sandbox.json("count '(a | b) - c' a=a b=b c=c -k 4096 --confidence 0.999"),
        90_000.0,
    );

    sandbox.fails("overlap a b --universe 120000", 1, "universe");

    let three = sandbox.json("overlap a b c --exact --plot p.svg");
    assert_eq!(
        (three["regions"].as_array().unwrap().len(), &three["intersection"]),
        (7, &exact(10_000))
    );
    assert_eq!(three["regions"][0], json!({"sets": ["a"], "size": exact(60_000)}));
    assert!(sandbox.read("p.svg").starts_with(b"<svg"));
}

#[test]
fn a_thin_sample_is_said_to_be_thin() {
    let sandbox = large();
    sandbox.lines("few", 0..20);
    let shared = &sandbox.json("overlap few a -k 4096")["intersection"];
    assert_covers(shared, 20.0);
    assert_eq!(shared["high"], 20);
    assert!(sandbox.ok("overlap few a -k 4096").contains("too thin"));
}

#[test]
fn threads_and_order_never_change_the_bytes() {
    let sandbox = large();
    for kind in ["", "--pack 5000", "--counted", "--theta"] {
        let files = ["a b c --threads 1", "c a b --threads 2", "b c a --threads 8"].map(|inputs| {
            sandbox.ok(&format!("merge {inputs} {kind} -o all"));
            sandbox.read("all")
        });
        assert!(files[0] == files[1] && files[1] == files[2], "{kind}");
        assert_covers(&sandbox.json("count all --confidence 0.999"), 200_000.0);
    }
}

#[test]
fn a_saved_sketch_brings_its_own_settings() {
    let sandbox = large();
    sandbox.ok("sketch a --keys int --seed 7 -k 500 -o a.sk");
    assert_eq!(
        sandbox.json("overlap a.sk b")["jaccard"],
        sandbox.json("overlap a b --keys int --seed 7 -k 500")["jaccard"]
    );
    sandbox.ok("merge b a.sk -o a.sk");
    let info = sandbox.json("inspect a.sk");
    assert_eq!(
        json!([info["kind"], info["k"], info["seed"], info["keys"]]),
        json!(["kmv", 500, 7, "int"])
    );

    sandbox.ok("sketch b --seed 7 -o b.sk");
    sandbox.fails("overlap a.sk b.sk", 1, "key types differ");
    sandbox.fails("overlap a.sk b --seed 8", 1, "seeds differ");
    sandbox.ok("sketch a --keys int --theta -o a.theta");
    assert!(sandbox.run("overlap a.theta a").err.contains("--keys int"));
    sandbox.ok("sketch a --pack 2000 -o a.pack");
    assert!((1990..=2000).contains(&sandbox.read("a.pack").len()));
    assert_covers(&sandbox.json("overlap a.pack b c --confidence 0.999")["intersection"], 10_000.0);

    sandbox
        .write("key", "000102030405060708090a0b0c0d0e0f\n")
        .ok("sketch a --key-file key -o keyed");
    assert_eq!(sandbox.json("overlap keyed a --key-file key")["jaccard"]["estimate"], 1);
    sandbox.fails("overlap keyed a", 1, "hash functions differ");
}

#[test]
fn update_adds_and_deletes_copies() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("a", ["x", "x", "y"])
        .lines("xy", ["x", "y"])
        .lines("z", ["z"])
        .ok("sketch a --counted -o s");
    sandbox.ok("update s --add z --delete xy");
    assert_eq!(sandbox.json("count s"), exact(2));
    sandbox.fails("update s --delete xy", 1, "xy, line 2");
    assert_eq!(sandbox.json("count s"), exact(2));
}

#[test]
fn different_spellings_get_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.lines("a", ["Oslo", "Lima", "42.0"]).lines("b", ["OSLO", "LIMA", "42"]);
    assert!(sandbox.run("overlap a b").err.contains("--normalize case,number"));
    assert_eq!(sandbox.json("overlap a b --normalize case,number")["intersection"], exact(3));
    assert_eq!(sandbox.run("overlap a a").err, "");
}

#[test]
fn the_k_from_size_gives_the_error_asked() {
    let (sandbox, size) = (large(), Sandbox::new().json("size --error 5%"));
    let count = sandbox.json(&format!("count a -k {}", size["k"]));
    let half_width = (count["high"].as_f64().unwrap() - count["low"].as_f64().unwrap()) / 2.0;
    assert!(
        (0.045..0.051).contains(&(half_width / count["estimate"].as_f64().unwrap())),
        "{count}"
    );
    sandbox.ok(&format!("sketch a -k {} -o s", size["k"]));
    assert_eq!(size["bytes"], sandbox.read("s").len());
}

#[test]
fn bad_input_and_wrong_usage_have_their_codes() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("a", ["1", "1", "x"])
        .write("t.csv", "id,name\n1,a\n")
        .write("blob", b"\x7fELF\0\0\0\0")
        .ok("sketch a -o s");
    sandbox.write("cut", &sandbox.read("s")[..40]);
    sandbox.fails("count missing", 1, "missing: no such file");
    sandbox.fails("count t.csv:nope", 1, "id, name");
    sandbox.fails("count blob", 1, "binary");
    sandbox.fails("count cut", 1, "cut: the sketch is damaged");
    sandbox.fails("count a --keys int", 1, "a, line 3");
    sandbox.fails("count a --distinct", 1, "repeats");
    sandbox.fails("overlap a a --universe 1", 1, "universe");
    sandbox.fails("sketch a -o missing/s", 1, "cannot be written");
    sandbox.fails("count a -k 0", 2, "-k");
    sandbox.fails("sketch a -o a", 2, "one of the inputs");
    sandbox.fails("count 'a | b & c' a=a b=a c=a", 2, "a | b & c\n             ^");
    sandbox.fails("count 'a | b' a=a", 2, "b=SET");
}
