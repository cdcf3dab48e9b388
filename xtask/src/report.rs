//! Measured rows as a table, in the terminal and in the docs.

use std::ops::Range;

use anyhow::{Context, Result};
use serde_json::Value;
use vesica_hash::Backend;
use xshell::{Shell, cmd};

use crate::{
    figures::{Kind, rounded},
    plot,
};

const HEADER: [&str; 6] = ["suite", "work", "Vesica", "peer", "figure", "target"];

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
/// The races of a forced back end go to one table instead, which is marked with its name.
pub(crate) fn update_docs(shell: &Shell, kind: Kind, rows: &[Value]) -> Result<()> {
    let path = if kind == Kind::Speed { "docs/performance.md" } else { "docs/accuracy.md" };
    let mut page = shell.read_file(path)?;
    let mut replace = |name: &str, text: &str| {
        let marker = format!("<!-- {name} -->\n");
        let start =
            page.find(&marker).with_context(|| format!("{path} has no marker for {name}"))?
                + marker.len();
        let len = page[start..]
            .find("<!-- end -->")
            .with_context(|| format!("{path} has no end for {name}"))?;
        page.replace_range(start..start + len, text);
        anyhow::Ok(())
    };
    // Suites are run apart, and not all on one machine.
    let machine =
        if kind == Kind::Speed { format!("\nOn {}", hardware(shell)?) } else { String::new() };
    if let Some(backend) = Backend::from_env()?.filter(|_| kind == Kind::Speed) {
        let is_race = |row: &&Value| row["unit"] == "x" && row["at_least"].is_number();
        replace(&backend.to_string(), &(markdown(rows.iter().filter(is_race), 0..5) + &machine))?;
        return Ok(shell.write_file(path, page)?);
    }
    for suite in rows.chunk_by(|a, b| a["suite"] == b["suite"]) {
        let name = suite[0]["suite"].as_str().unwrap_or_default();
        replace(name, &(markdown(suite.iter(), 1..6) + &machine))?;
        plot::draw(shell, kind, name, suite)?;
    }
    Ok(shell.write_file(path, page)?)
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

fn hardware(shell: &Shell) -> Result<String> {
    let processors = shell.read_file("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = processors.lines().filter_map(|line| line.split_once(':'));
        fields.find(|field| field.0.trim() == name).map_or("unknown", |field| field.1.trim())
    };
    // A virtual machine may give several generations of processor one name.
    let model = format!(
        "{} (family {}, model {})",
        field("model name"),
        field("cpu family"),
        field("model")
    );
    let (cores, rust) =
        (std::thread::available_parallelism()?, cmd!(shell, "rustc --version").read()?);
    let rust = rust.split(" (").next().unwrap_or_default();
    Ok(format!(
        "{model}, {cores} cores, {}, {rust}, back end {}.\n",
        std::env::consts::OS,
        Backend::detect()
    ))
}
