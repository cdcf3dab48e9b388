//! Kills, failed writes, closed pipes and little memory.

#![cfg(target_os = "linux")]

use std::{
    io::Read,
    process::{Command, Stdio},
    time::Instant,
};

use crate::{Outcome, Sandbox};

/// Runs the command at the end of a shell script.
fn after(sandbox: &Sandbox, script: &str, line: &str) -> Outcome {
    let script = format!("{script} \"$0\" --threads 2 {line}");
    Outcome::of(
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_vesica")])
            .current_dir(sandbox.path("")),
    )
}

fn with_index() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .lines("old.txt", ["a b"])
        .lines("new.txt", (0..20_000).map(|i| format!("a w{i} x{}", i % 99)))
        .ok("index build old.txt -o i");
    sandbox
}

#[test]
fn a_kill_leaves_the_old_index_or_the_new() {
    let (sandbox, start) = (with_index(), Instant::now());
    sandbox.ok("index build new.txt -o timed");
    let whole_run = start.elapsed();
    for twentieths in 0..24 {
        let mut adding = sandbox
            .command("index add i new.txt")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(whole_run * twentieths / 20);
        adding.kill().unwrap();
        adding.wait().unwrap();
        sandbox.ok("index verify i");
        let sets = sandbox.json("index info i")["sets"].clone();
        assert!(sets == 1 || sets == 20_001, "{sets}");
    }
    sandbox.ok("index compact i");
    assert_eq!(
        sandbox.path("i").read_dir().unwrap().count(),
        3,
        "what the kills left behind is removed"
    );
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let sandbox = with_index();
    sandbox.write("s", "old");
    for line in [
        "index add i new.txt",
        "index build new.txt -o i",
        "corpus build new.txt -o i",
        "sketch new.txt -o s",
    ] {
        let outcome = after(&sandbox, "trap '' XFSZ; ulimit -f 20;", line);
        assert!(
            outcome.code == Some(1) && outcome.err.contains("too large"),
            "{line}: {outcome:?}"
        );
    }
    assert_eq!(
        (sandbox.json("index info i")["sets"].clone(), sandbox.read("s")),
        (1.into(), b"old".into())
    );
    assert_eq!(after(&sandbox, "", "count old.txt > /dev/full").code, Some(1));
}

#[test]
#[expect(clippy::print_stderr, reason = "a skipped test must say so")]
fn a_full_disk_leaves_the_old_index() {
    let sandbox = with_index();
    // The small disk exists only within this script's own mount namespace.
    let on_small_disk = |script: &str| {
        let script = format!("mkdir -p disk && mount -t tmpfs -o size=128k tmpfs disk && {script}");
        Command::new("unshare")
            .args(["-rm", "sh", "-c", &script, env!("CARGO_BIN_EXE_vesica")])
            .current_dir(sandbox.path(""))
            .output()
    };
    if !on_small_disk("true").is_ok_and(|output| output.status.success()) {
        return eprintln!("skipped: this system allows no mount namespace");
    }
    let script = r#"cp -r i disk && ! "$0" index add disk/i new.txt && "$0" index verify disk/i && "$0" index info disk/i --format json"#;
    let output = on_small_disk(script).unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stdout).contains(r#""sets":1,"#), "{output:?}");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("basket", (0..40).map(|item| format!("{item} ")).collect::<String>());
    let mut mining = sandbox
        .command("itemsets basket --min-support 1")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    mining.stdout.take().unwrap().read_exact(&mut [0; 1000]).unwrap();
    let output = mining.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn limits_are_refused_within_a_memory_cap() {
    let endless = [
        ("yes | tr -d '\\n'", "count -", "longer than the limit"),
        ("yes a | tr '\\n' , | head -c 9000000", "count -:a", "columns"),
    ];
    for (source, line, message) in endless {
        let outcome =
            after(&Sandbox::new(), &format!("ulimit -d 400000; {source} 2> /dev/null |"), line);
        assert!(outcome.code == Some(1) && outcome.err.contains(message), "{outcome:?}");
    }
    let streamed =
        after(&Sandbox::new(), "ulimit -d 65536; seq 1000000000 1010000000 |", "count -");
    assert_eq!(streamed.code, Some(0), "{streamed:?}");
}
