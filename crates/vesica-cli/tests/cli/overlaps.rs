//! Exact answers, and all pairs.

use std::collections::BTreeSet;

use serde_json::json;
use vesica_hash::mix64;

use crate::{Outcome, Sandbox, assert_covers, exact};

#[test]
fn the_default_is_exact_up_to_a_million_and_against_anything_larger() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("million", 0..1_000_000)
        .lines("larger", 999_950..2_500_000)
        .lines("few", 999_900..1_000_000);
    assert_eq!(sandbox.count("million"), 1_000_000);
    for line in ["few larger", "larger few", "few - < larger", "larger - < few", "larger million"] {
        assert_eq!(sandbox.json(&format!("overlap {line}"))["intersection"], exact(50), "{line}");
    }
    assert_eq!(sandbox.count("'a - b' a=few b=larger"), 50);
    let [one, several] = [1, 3].map(|threads| {
        sandbox.json(&format!("count larger --threads {threads} --confidence 0.999"))
    });
    assert_eq!(one, several);
    assert_covers(&one, 1_500_050.0);
    assert_eq!(sandbox.json("count million -k 4096")["exact"], false);
}

#[test]
fn an_exact_answer_is_the_same_when_it_spills() {
    let sandbox = Sandbox::new();
    sandbox
        .lines("a", (0..400_000).chain(0..50_000))
        .lines("b", 300_000..600_000)
        .lines("c", (0..600_000).step_by(3));
    for question in
        ["overlap a b c", "overlap a b c --pairs", "count '(a ^ b) - c' a=a b=b c=c", "count a"]
    {
        assert_eq!(
            sandbox.ok(&format!("{question} --exact --memory 1MiB")),
            sandbox.ok(question),
            "{question}"
        );
    }
    assert_eq!(sandbox.json("overlap a b --exact --memory 1MiB")["intersection"], exact(100_000));
    sandbox.fails("overlap a b --pairs --universe 500000", 1, "universe");
    sandbox.fails("count a --exact --distinct", 1, "a value repeats");
}

#[test]
#[cfg(unix)]
fn a_full_disk_is_an_error_that_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.lines("a", 0..400_000).write("temporary/kept", "");
    for question in ["count a --exact", "values a"] {
        let script = format!(
            "trap '' XFSZ; ulimit -f 100; exec \"$0\" {question} --memory 1MiB > /dev/null"
        );
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_vesica")]).current_dir(sandbox.path(""));
        let outcome = Outcome::of(shell.env("TMPDIR", sandbox.path("temporary")));
        assert!(outcome.code == Some(1) && outcome.err.contains("cannot spill"), "{outcome:?}");
        assert_eq!(sandbox.path("temporary").read_dir().unwrap().count(), 1);
    }
}

#[test]
fn all_pairs_equal_brute_force() {
    let sandbox = Sandbox::new();
    // Low ids are in most sets and high ones in few, so both ways of counting are used.
    let set = |set: u64| {
        (1..2000).filter(|id| mix64(set << 32 | id) % id < 5 + set % 9).collect::<BTreeSet<u64>>()
    };
    let sets: Vec<_> = (0..70).map(set).collect();
    let names: Vec<_> = (0..70).map(|set| format!("s{set:02}")).collect();
    names.iter().zip(&sets).for_each(|(name, set)| _ = sandbox.lines(name, set));
    let all = format!("overlap {}", names.join(" "));
    sandbox.fails(&all, 2, "--pairs");

    let rows = sandbox.rows(&format!("{all} --pairs"));
    let places = (0..70).flat_map(|a| (a + 1..70).map(move |b| (a, b)));
    assert_eq!(rows.len(), places.clone().count());
    for (row, (a, b)) in rows.iter().zip(places) {
        assert_eq!((&row["a"], &row["b"]), (&json!(names[a]), &json!(names[b])));
        assert_eq!(row["intersection"], exact(sets[a].intersection(&sets[b]).count()));
    }

    let jaccard = |row: &serde_json::Value| row["jaccard"]["estimate"].as_f64().unwrap();
    let mut ranked = rows.clone();
    ranked.sort_by(|a, b| jaccard(b).total_cmp(&jaccard(a)));
    assert_eq!(sandbox.rows(&format!("{all} --pairs --top 7")), ranked[..7]);
    ranked.retain(|row| jaccard(row) >= 0.25);
    assert!(ranked.len() > 7 && ranked.len() < rows.len());
    assert_eq!(sandbox.rows(&format!("{all} --pairs --threshold 0.25")), ranked);
    sandbox.ok(&format!("{all} --pairs --plot map.svg"));
    assert_eq!(String::from_utf8(sandbox.read("map.svg")).unwrap().matches(">s69<").count(), 2);
}

#[test]
fn pairs_of_sketches_are_as_each_pair_alone() {
    let sandbox = Sandbox::new();
    let forms = ["-k 500", "-k 900 --distinct", "--theta", "--pack 2KB", "--counted -k 300"];
    for (set, form) in (0..).zip(forms) {
        sandbox
            .lines("ids", 2000 * set..20_000 + 3000 * set)
            .ok(&format!("sketch ids -o {set} {form}"));
    }
    for row in sandbox.rows("overlap 0 1 2 3 4 --pairs") {
        let alone = sandbox.json(&format!("overlap {} {}", row["a"], row["b"]));
        for field in ["intersection", "jaccard", "containment"] {
            assert_eq!(row[field], alone[field], "{row}");
        }
    }
}

#[test]
fn the_fast_hash_is_stored_only_when_it_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.lines("ids", 0..100).ok("sketch ids -o usual");
    sandbox.ok("sketch ids --hash fast -o fast");
    assert_eq!(
        ["usual", "fast"].map(|file| sandbox.json(&format!("inspect {file}"))["hash"].clone()),
        ["murmur3", "fast"]
    );
    assert_eq!(sandbox.json("overlap fast ids")["intersection"], exact(100));
    sandbox.fails("overlap fast usual", 1, "hash functions differ");
    sandbox.fails("sketch fast --theta -o theta", 1, "Theta format cannot hold");
    sandbox.ok("index build ids --sets columns --hash fast -o index");
    assert_eq!(sandbox.json("search index ids")["overlap"], exact(100));
}

#[test]
#[cfg(target_os = "linux")]
fn one_pipe_under_two_names_is_refused() {
    let sandbox = Sandbox::new();
    for names in ["/dev/stdin /dev/stdin", "- /dev/fd/0"] {
        let outcome = Outcome::of(
            sandbox.command(&format!("overlap {names}")).stdin(std::process::Stdio::piped()),
        );
        assert!(outcome.code == Some(2) && outcome.err.contains("only once"), "{outcome:?}");
    }
}
