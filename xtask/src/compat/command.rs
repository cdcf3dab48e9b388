//! The flags that the command takes, and the JSON fields that it prints.

use std::{collections::BTreeSet, path::Path};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

/// One run for each shape of result, in order, on the sample files.
const RUNS: &[&str] = &[
    "overlap visitors.txt shop/customers.csv:id",
    "overlap visitors.txt shop/customers.csv:id shop/orders.csv:customer_id -k 64",
    "count visitors.txt",
    "count a-b a=visitors.txt b=shop/customers.csv:id",
    "sketch visitors.txt -o v.sketch",
    "inspect v.sketch",
    "size --error 5%",
    "index build shop -o shop.index",
    "index build reviews.txt --budget 50% -o reviews.index",
    "index add shop.index visitors.txt",
    "index remove shop.index products.csv",
    "index compact shop.index",
    "index info shop.index",
    "index verify shop.index",
    "search shop.index shop/orders.csv:customer_id",
    "search reviews.index --queries reviews.txt --top 1",
    "joins shop",
    "dedup reviews.txt",
    "corpus build reviews.txt -o reviews.corpus",
    "index info reviews.corpus",
    "terms reviews.corpus kettle",
    "assoc reviews.corpus kettle lid",
    "assoc reviews.corpus kettle lid leaks",
    "assoc reviews.corpus --top 3",
    "plan reviews.corpus kettle lid leaks",
    "near lid leaks --corpus reviews.corpus --gap 1",
    "related reviews.corpus lid --around 2",
    "itemsets baskets.csv --min-support 20",
    "itemsets baskets.csv --min-support 20 --rules",
    "itemsets baskets.csv --min-support 20 --count",
];

pub(super) fn surface(shell: &Shell, binary: &Path) -> Result<BTreeSet<String>> {
    let mut promises = BTreeSet::new();
    add_flags(shell, binary, &[], &mut promises)?;

    let scratch = shell.create_temp_dir()?;
    let folder = scratch.path().join("sample");
    cmd!(shell, "cp -R docs/sample {folder}").quiet().run()?;
    let _inside = shell.push_dir(folder);
    for run in RUNS {
        let arguments = run.split(' ');
        let output =
            cmd!(shell, "{binary} {arguments...} --format json").ignore_status().output()?;
        ensure!(output.status.success(), "{run}: {}", String::from_utf8_lossy(&output.stderr));
        for line in String::from_utf8(output.stdout)?.lines() {
            let row =
                serde_json::from_str(line).with_context(|| format!("{run} printed {line}"))?;
            add_fields(&format!("vesica {run} prints "), &row, &mut promises);
        }
    }
    Ok(promises)
}

/// The flags of a command and of all below it, from their short help.
fn add_flags(
    shell: &Shell,
    binary: &Path,
    command: &[&str],
    promises: &mut BTreeSet<String>,
) -> Result<()> {
    let help = cmd!(shell, "{binary} {command...} -h").read()?;
    let name = [&["vesica"], command].concat().join(" ");
    promises.extend(flags_in(&help).map(|flag| format!("{name} takes {flag}")));

    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let entries =
        listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    for below in entries.filter_map(|line| line.split_whitespace().next()) {
        if below != "help" {
            add_flags(shell, binary, &[command, &[below]].concat(), promises)?;
        }
    }
    Ok(())
}

/// Each spelling of each flag, as `--top VALUE` if it must have a value.
fn flags_in(help: &str) -> impl Iterator<Item = String> {
    let entries =
        help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    entries.flat_map(|line| {
        let entry = line.trim().split("  ").next().unwrap_or_default();
        let value = if entry.contains(" <") { " VALUE" } else { "" };
        let spellings = entry.split([' ', ',', '[']).filter(|word| word.starts_with('-'));
        spellings.map(move |flag| format!("{flag}{value}"))
    })
}

/// The path and type of each value.
fn add_fields(path: &str, value: &Value, promises: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(fields) => {
            return fields
                .iter()
                .for_each(|(name, field)| add_fields(&format!("{path}.{name}"), field, promises));
        }
        Value::Array(items) => {
            return items.iter().for_each(|item| add_fields(&format!("{path}[]"), item, promises));
        }
        Value::Null => "null",
        Value::Bool(_) => "a flag",
        Value::Number(_) => "a number",
        Value::String(_) => "text",
    };
    promises.insert(format!("{path} as {kind}"));
}

#[cfg(test)]
mod tests {
    #[test]
    fn flags_are_told_from_their_descriptions() {
        let help = "  -o, --output <FILE>  Or - for --all\n      --distinct[=<INPUTS>...]\n          --top says\n";
        let flags: Vec<_> = super::flags_in(help).collect();
        assert_eq!(flags, ["-o VALUE", "--output VALUE", "--distinct"]);
    }
}
