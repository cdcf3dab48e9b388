//! The values themselves.

use std::collections::HashSet;

use vesica_hash::mix64;
use vesica_sketch::Expression;

use crate::Sandbox;

#[test]
fn any_expression_equals_brute_force_in_memory_and_spilled() {
    let sandbox = Sandbox::new();
    let draw = |seed: u64, len: u64| {
        (0..len).map(|row| format!("v{}", mix64(seed << 32 | row) % 70_000)).collect::<Vec<_>>()
    };
    let files = [("a", draw(1, 60_000)), ("b", draw(2, 500)), ("c", draw(3, 50_000))];
    files.iter().for_each(|(name, values)| _ = sandbox.lines(name, values));
    for text in [
        "a",
        "a - b",
        "b - a",
        "a & b",
        "a - c",
        "a | c",
        "a ^ c",
        "b | (a - c)",
        "(a | b) & c",
        "c - (a - b)",
        "a - a",
    ] {
        let expression: Expression = text.parse().unwrap();
        let file = |name: &String| &files.iter().find(|file| file.0 == name).unwrap().1;
        let lists: Vec<_> = expression.names().iter().map(file).collect();
        let sets: Vec<HashSet<_>> = lists.iter().map(|list| list.iter().collect()).collect();
        let mut seen = HashSet::new();
        let is_new_result = |value: &&String| {
            expression.holds(|set| sets[set].contains(value)) && seen.insert(value.to_string())
        };
        let expected: Vec<_> = lists.iter().copied().flatten().filter(is_new_result).collect();
        for (options, limit) in
            [("a=a", usize::MAX), ("a=a --memory 1MiB", usize::MAX), ("a=- --limit 9 < a", 9)]
        {
            let printed = sandbox.ok(&format!("values '{text}' b=b c=c {options}"));
            assert!(printed.lines().eq(expected.iter().copied().take(limit)), "{text} {options}");
        }
    }
}

#[test]
fn values_stay_text_and_sketches_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "a,b\n=1+1,x\n\"two\nlines\",\x1b[2J\n007,y\n");
    assert_eq!(sandbox.ok("values t.csv:a"), "=1+1\ntwo\\nlines\n007\n");
    assert_eq!(
        sandbox.ok("values t.csv:a --format csv --limit 2"),
        "value\n'=1+1\n\"two\nlines\"\n"
    );
    assert_eq!(sandbox.rows("values t.csv:a")[2]["value"], "007");
    assert_eq!(sandbox.ok("values t.csv:b+a"), "x\t=1+1\n\\u{1b}[2J\ttwo\\nlines\ny\t007\n");
    sandbox.ok("sketch t.csv:a -o saved");
    sandbox.fails("values 'a - b' a=t.csv:a b=saved", 1, "the values themselves are needed");
}
