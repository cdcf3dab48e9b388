//! Copies of a schema with its names in other conventions.

use std::{collections::HashMap, fs, path::Path};

use anyhow::{Context, Result};

#[derive(Clone, Copy, Debug)]
pub(super) enum Convention {
    Prefixed,
    UpperCase,
    Abbreviated,
    Numbered,
}

/// For each `table:column` of a copy, and each table, its name in the original.
pub(super) struct OldNames(HashMap<String, String>);

impl OldNames {
    pub(super) fn of(&self, key: &str) -> String {
        let (table, columns) = key.split_once(':').unwrap_or_default();
        let columns: Vec<&str> =
            columns.split('+').map(|column| &*self.0[&format!("{table}:{column}")]).collect();
        format!("{}:{}", self.0[table], columns.join("+"))
    }
}

impl Convention {
    pub(super) const ALL: [Self; 4] =
        [Self::Prefixed, Self::UpperCase, Self::Abbreviated, Self::Numbered];

    pub(super) fn example(self) -> &'static str {
        match self {
            Self::Prefixed => "prefixes and suffixes, as `dw.tbl_order_line:ordl_product_sk`",
            Self::UpperCase => "upper case and no breaks, as `ORDERLINE:PRODUCTID`",
            Self::Abbreviated => "columns abbreviated, as `order_line:prdc_id`",
            Self::Numbered => "no names, as `t3:c2`",
        }
    }

    /// Copies a folder of CSV files whose names need no quotes.
    pub(super) fn copy(self, from: &Path, to: &Path) -> Result<OldNames> {
        fs::create_dir_all(to)?;
        let mut paths =
            fs::read_dir(from)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        let mut old_names = HashMap::new();
        for (place, path) in paths.iter().enumerate() {
            let table = path.file_stem().context("a table has no name")?.to_string_lossy();
            let new_table = self.table(&table, place);
            let text = fs::read_to_string(path)?;
            let (header, rows) = text.split_once('\n').context("a table has no header")?;
            let mut new_columns = Vec::new();
            for (place, column) in header.trim().split(',').enumerate() {
                let mut name = self.column(&table, column, place);
                while new_columns.contains(&name) {
                    name.push('2');
                }
                old_names.insert(format!("{new_table}:{name}"), column.into());
                new_columns.push(name);
            }
            fs::write(
                to.join(format!("{new_table}.csv")),
                format!("{}\n{rows}", new_columns.join(",")),
            )?;
            old_names.insert(new_table, table.into());
        }
        Ok(OldNames(old_names))
    }

    fn table(self, name: &str, place: usize) -> String {
        match self {
            Self::Prefixed => format!("dw.tbl_{}", words(name).join("_")),
            Self::UpperCase => words(name).concat().to_uppercase(),
            Self::Abbreviated => words(name).join("_"),
            Self::Numbered => format!("t{}", place + 1),
        }
    }

    fn column(self, table: &str, name: &str, place: usize) -> String {
        let words = words(name);
        match self {
            Self::Prefixed => {
                let name = words.iter().map(|word| if word == "id" { "sk" } else { word });
                format!(
                    "{}_{}",
                    abbreviated(&table.to_lowercase().replace('_', "")),
                    name.collect::<Vec<_>>().join("_")
                )
            }
            Self::UpperCase => words.concat().to_uppercase(),
            Self::Abbreviated => {
                words.iter().map(|word| abbreviated(word)).collect::<Vec<_>>().join("_")
            }
            Self::Numbered => format!("c{}", place + 1),
        }
    }
}

fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in " ".chars().chain(name.chars()).zip(name.chars()) {
        if before.is_lowercase() && letter.is_uppercase() {
            spaced.push('_');
        }
        spaced.push(letter.to_ascii_lowercase());
    }
    spaced.split('_').map(String::from).collect()
}

/// A long word's first letter and its next three consonants.
fn abbreviated(word: &str) -> String {
    const LEN: usize = 4;
    if word.len() <= LEN {
        return word.into();
    }
    let kept = word.char_indices().filter(|&(at, letter)| at == 0 || !"aeiou".contains(letter));
    kept.map(|(_, letter)| letter).take(LEN).collect()
}
