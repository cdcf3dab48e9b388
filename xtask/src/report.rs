//! Measured rows as a table, in the terminal and in the docs.

use std::ops::Range;

use anyhow::{Context, Result};
use serde_json::Value;
use vesica_hash::{Backend, Isa};
use xshell::{Shell, cmd};

use crate::{
    figures::{Kind, rounded},
    plot,
};

const HEADER: [&str; 6] = ["suite", "work", "Vesica", "peer", "figure", "target"];
/// The work that the docs show for back ends other than AVX2.
const HEADLINES: [&str; 4] = [
    "add an integer of a batch",
    "add a 20-byte string",
    "intersect two sketches, with intervals",
    "top 100 terms, geometric mean",
];

fn cells(row: &Value) -> [String; 6] {
    let text = |field: &str| row[field].as_str().unwrap_or_default().to_owned();
    let figure =
        row["figure"].as_f64().map_or("none".into(), |figure| rounded(figure) + &text("unit"));
    let limit = |field: &str, sign: &str| {
        row[field].as_f64().map(|limit| {
            format!("{sign} {limit}{}", if row["met"] == true { "" } else { " MISSED" })
        })
    };
    [
        text("suite"),
        text("work"),
        text("ours"),
        text("peer"),
        figure,
        limit("at_least", "≥").or(limit("at_most", "≤")).unwrap_or_default(),
    ]
}

pub(crate) fn table(rows: &[Value]) -> String {
    let lines: Vec<_> =
        [HEADER.map(String::from)].into_iter().chain(rows.iter().map(cells)).collect();
    let widths: [usize; 6] = std::array::from_fn(|column| {
        lines
            .iter()
            .map(|line| line[column].chars().count())
            .filter(|&width| width <= 60)
            .max()
            .unwrap_or(0)
    });
    let line = |line: &[String; 6]| {
        line.iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    lines.iter().map(line).collect()
}

/// Replaces what lies between `<!-- SUITE -->` and `<!-- end -->`, for each suite that was run.
///
/// The tables of speed are for AVX2. Any other back end rewrites only its lines of one small table.
pub(crate) fn update_docs(shell: &Shell, kind: Kind, rows: &[Value]) -> Result<()> {
    let path = if kind == Kind::Speed { "docs/performance.md" } else { "docs/accuracy.md" };
    let mut page = shell.read_file(path)?;
    let backend = Backend::detect();
    if kind == Kind::Speed && backend.isa() != Isa::Avx2 {
        let table = marked(&page, "back ends")?;
        let merged = with_headlines(&page[table.clone()], backend.isa(), &processor(shell), rows);
        page.replace_range(table, &merged);
        return Ok(shell.write_file(path, page)?);
    }
    // Suites are run apart, and not all on one machine.
    let machine =
        if kind == Kind::Speed { format!("\nOn {}", hardware(shell)?) } else { String::new() };
    for suite in rows.chunk_by(|a, b| a["suite"] == b["suite"]) {
        let name = suite[0]["suite"].as_str().unwrap_or_default();
        page.replace_range(marked(&page, name)?, &(markdown(suite.iter(), 1..6) + &machine));
        plot::draw(shell, kind, name, suite)?;
    }
    Ok(shell.write_file(path, page)?)
}

/// What lies between a marker and the next end.
fn marked(page: &str, name: &str) -> Result<Range<usize>> {
    let marker = format!("<!-- {name} -->\n");
    let start = page.find(&marker).with_context(|| format!("the page has no marker for {name}"))?
        + marker.len();
    let len = page[start..].find("<!-- end -->").with_context(|| format!("{name} has no end"))?;
    Ok(start..start + len)
}

/// The table of other back ends, with the headline rows among `rows` in place of those it had.
fn with_headlines(table: &str, isa: Isa, processor: &str, rows: &[Value]) -> String {
    let mut lines: Vec<String> = table.lines().map(String::from).collect();
    for [_, work, _, _, figure, _] in rows.iter().map(cells) {
        if HEADLINES.contains(&work.as_str()) {
            let start = format!("| {} | {work} |", isa.name());
            let line = format!("{start} {figure} | {processor} |");
            match lines.iter_mut().find(|old| old.starts_with(&start)) {
                Some(old) => *old = line,
                None => lines.push(line),
            }
        }
    }
    lines.join("\n") + "\n"
}

/// A table of those `columns` that any row fills.
fn markdown<'a>(rows: impl Iterator<Item = &'a Value>, columns: Range<usize>) -> String {
    let head = [HEADER.map(String::from), ["---"; 6].map(String::from)];
    let lines: Vec<_> = head.into_iter().chain(rows.map(cells)).collect();
    let used: Vec<_> =
        columns.filter(|&column| lines[2..].iter().any(|line| !line[column].is_empty())).collect();
    let line = |line: &[String; 6]| {
        used.iter().map(|&column| format!("| {} ", line[column])).collect::<String>() + "|\n"
    };
    lines.iter().map(line).collect()
}

fn processor(shell: &Shell) -> String {
    let processors = shell.read_file("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = processors.lines().filter_map(|line| line.split_once(':'));
        fields.find(|field| field.0.trim() == name).map_or("unknown", |field| field.1.trim())
    };
    // A virtual machine may give several generations of processor one name.
    format!("{} (family {}, model {})", field("model name"), field("cpu family"), field("model"))
}

fn hardware(shell: &Shell) -> Result<String> {
    let cores = std::thread::available_parallelism()?;
    let rust = cmd!(shell, "rustc --version").read()?;
    let rust = rust.split(" (").next().unwrap_or_default();
    Ok(format!(
        "{}, {cores} cores, {}, {rust}, back end {}.\n",
        processor(shell),
        std::env::consts::OS,
        Backend::detect()
    ))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_back_end_replaces_only_its_own_headlines() {
        let row = |work: &str, figure: f64| json!({"work": work, "figure": figure, "unit": "x"});
        let table = "| avx512 | add a 20-byte string | 2.00x | old |\n\
                     | portable | add a 20-byte string | 1.00x | old |\n";
        let rows = [row(HEADLINES[0], 1.5), row(HEADLINES[1], 1.25), row("something else", 9.0)];
        assert_eq!(
            with_headlines(table, Isa::Portable, "new", &rows),
            "| avx512 | add a 20-byte string | 2.00x | old |\n\
             | portable | add a 20-byte string | 1.25x | new |\n\
             | portable | add an integer of a batch | 1.50x | new |\n"
        );
    }
}
