//! A schema as SQL, and as a Mermaid diagram.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cardinality, Key, Reference, Schema, names::without_extension};
use crate::display::{for_terminal, replace};

impl Schema {
    /// An `ALTER TABLE` statement for each primary key and each likely foreign key.
    ///
    /// A table goes by its file's name without the extension, or by its whole path if two would be
    /// the same. A key that the data would break has a comment that says so.
    /// [`JoinQuery::discover`](super::JoinQuery::discover) has an example.
    pub fn to_sql(&self) -> String {
        let foreign_keys = self.foreign_keys();
        let ends = foreign_keys.iter().flat_map(|reference| [&reference.from, &reference.to]);
        let names = sql_names(ends.chain(&self.primary_keys));
        let table = |key: &Key| &names[&*key.table];
        let columns = |key: &Key| {
            key.columns.iter().map(|column| quoted(column)).collect::<Vec<_>>().join(", ")
        };
        let add = |constraint: &str, key: &Key| {
            format!("ALTER TABLE {} ADD {constraint} ({})", table(key), columns(key))
        };

        let mut sql: String =
            self.primary_keys.iter().map(|key| add("PRIMARY KEY", key) + ";\n").collect();
        let primary: BTreeSet<&Key> = self.primary_keys.iter().collect();
        let unique_parents = foreign_keys
            .iter()
            .filter(|reference| has_unique_parent(reference))
            .map(|reference| &reference.to);
        let others: BTreeSet<&Key> = unique_parents.filter(|key| !primary.contains(key)).collect();
        sql.extend(others.into_iter().map(|key| add("UNIQUE", key) + ";\n"));
        for reference in foreign_keys {
            if let Some(orphans @ 1..) = reference.orphans {
                sql += &format!("-- Values of the next key that have no parent: {orphans}.\n");
            }
            if !has_unique_parent(reference) {
                sql += "-- The parent of the next key repeats some values.\n";
            }
            let Reference { from, to, .. } = reference;
            sql += &format!(
                "{} REFERENCES {} ({});\n",
                add("FOREIGN KEY", from),
                table(to),
                columns(to)
            );
        }
        sql
    }

    /// A Mermaid flowchart of [`Schema::references`]. A table's box has its primary key and the
    /// cardinality of each key that it refers by. The arrow of a partial reference is dotted.
    pub fn to_mermaid(&self) -> String {
        let mut boxes = BTreeMap::<&str, Vec<String>>::new();
        for Reference { from, to, .. } in self.references() {
            boxes.extend([from, to].map(|key| (&*key.table, vec![for_mermaid(&key.table)])));
        }
        let columns = |key: &Key| {
            key.columns.iter().map(|column| for_mermaid(column)).collect::<Vec<_>>().join(" + ")
        };
        let primary = self.primary_keys.iter().map(|key| (key, format!("PK {}", columns(key))));
        let foreign = self.references().iter().filter(|reference| reference.is_likely());
        let foreign = foreign.map(|Reference { from, cardinality, .. }| {
            (from, format!("FK {}, {cardinality}", columns(from)))
        });
        for (key, line) in primary.chain(foreign) {
            boxes.entry(&key.table).and_modify(|lines| lines.push(line));
        }

        let mut chart = String::from("flowchart LR\n");
        for (id, lines) in boxes.values().enumerate() {
            chart += &format!("    t{id}[\"{}\"]\n", lines.join("<br>"));
        }
        let tables: Vec<&str> = boxes.into_keys().collect();
        for Reference { from, to, containment, .. } in self.references() {
            let [child, parent] =
                [from, to].map(|key| tables.partition_point(|&table| table < &*key.table));
            let arrow = if containment.value < 1.0 { "-.->" } else { "-->" };
            chart += &format!(
                "    t{child} {arrow}|\"{} → {}\"| t{parent}\n",
                columns(from),
                columns(to)
            );
        }
        chart
    }
}

fn has_unique_parent(reference: &Reference) -> bool {
    matches!(reference.cardinality, Cardinality::OneToOne | Cardinality::ManyToOne)
}

/// The quoted name of each table.
fn sql_names<'a>(keys: impl Iterator<Item = &'a Key>) -> BTreeMap<&'a str, String> {
    // Most databases ignore the case of a name, even in quotes.
    let mut namesakes = BTreeMap::<String, BTreeSet<&str>>::new();
    for key in keys {
        namesakes
            .entry(without_extension(&key.table).to_lowercase())
            .or_default()
            .insert(&key.table);
    }
    let mut names = BTreeMap::new();
    for tables in namesakes.into_values() {
        for &table in &tables {
            names.insert(
                table,
                quoted(if tables.len() == 1 { without_extension(table) } else { table }),
            );
        }
    }
    names
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", for_terminal(name).replace('"', "\"\""))
}

fn for_mermaid(text: &str) -> String {
    let is_unsafe = |c: char| !c.is_alphanumeric() && !" ._/".contains(c);
    replace(&for_terminal(text), is_unsafe, |c| format!("#{};", u32::from(c))).into()
}
