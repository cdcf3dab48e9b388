//! One value of a result, and how each format shows it.

use serde_json::{Value, json};
use vesica_sketch::Estimate;

use super::{escape, number};

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Empty,
    Flag(bool),
    Text(String),
    Count(u128),
    Number(f64),
    /// Estimates of a number of things, of a share, and of anything else.
    Amount(Estimate),
    Share(Estimate),
    Measure(Estimate),
    List(Vec<Cell>),
    Record(Vec<(&'static str, Cell)>),
}

impl Cell {
    pub(crate) fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub(crate) fn count(count: impl TryInto<u128>) -> Self {
        count.try_into().map_or(Self::Empty, Self::Count)
    }

    pub(crate) fn texts(texts: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::List(texts.into_iter().map(Self::text).collect())
    }

    pub(super) fn write_json(&self, out: &mut String) {
        match self {
            Self::Empty => out.push_str("null"),
            Self::Flag(flag) => out.push_str(&flag.to_string()),
            Self::Text(text) => out.push_str(&escape::in_json(&json!(text).to_string())),
            Self::Count(count) => out.push_str(&count.to_string()),
            Self::Number(value) => out.push_str(&json_number(*value).to_string()),
            Self::Amount(estimate) | Self::Share(estimate) | Self::Measure(estimate) => {
                let [value, low, high] =
                    [estimate.value, estimate.low, estimate.high].map(json_number);
                out.push_str(&format!(
                    r#"{{"estimate":{value},"low":{low},"high":{high},"exact":{}}}"#,
                    estimate.exact
                ));
            }
            Self::List(cells) => {
                out.push('[');
                for (index, cell) in cells.iter().enumerate() {
                    out.extend((index > 0).then_some(','));
                    cell.write_json(out);
                }
                out.push(']');
            }
            Self::Record(fields) => {
                write_json_object(fields.iter().map(|(name, cell)| (*name, cell)), out)
            }
        }
    }

    /// An estimate takes four columns.
    pub(super) fn to_csv(&self) -> Vec<String> {
        match self {
            Self::Amount(estimate) | Self::Share(estimate) | Self::Measure(estimate) => {
                let numbers = [estimate.value, estimate.low, estimate.high]
                    .map(|value| json_number(value).to_string());
                numbers.into_iter().chain([estimate.exact.to_string()]).collect()
            }
            Self::Count(count) => vec![count.to_string()],
            Self::Number(value) => vec![json_number(*value).to_string()],
            _ => vec![escape::for_csv(&self.joined(";"))],
        }
    }

    /// The value, and an estimate's interval.
    pub(super) fn to_table(&self) -> [String; 2] {
        match self {
            Self::Amount(estimate) => number::amount(*estimate),
            Self::Share(estimate) => number::percent(*estimate),
            Self::Measure(estimate) => number::measure(*estimate),
            &Self::Count(count) if count < 1 << 53 => {
                [number::grouped(count as f64, 0), String::new()]
            }
            Self::Number(value) => [number::plain(*value), String::new()],
            _ => [escape::for_terminal(&self.joined(", ")).into(), String::new()],
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(
            self,
            Self::Count(_) | Self::Number(_) | Self::Amount(_) | Self::Share(_) | Self::Measure(_)
        )
    }

    fn joined(&self, separator: &str) -> String {
        match self {
            Self::Flag(flag) => flag.to_string(),
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::List(cells) => {
                cells.iter().map(|cell| cell.joined(separator)).collect::<Vec<_>>().join(separator)
            }
            _ => String::new(),
        }
    }
}

/// The names are ours, and need no escaping.
pub(super) fn write_json_object<'a>(
    fields: impl Iterator<Item = (&'a str, &'a Cell)>,
    out: &mut String,
) {
    out.push('{');
    for (index, (name, cell)) in fields.enumerate() {
        out.extend([if index > 0 { ",\"" } else { "\"" }, name, "\":"]);
        cell.write_json(out);
    }
    out.push('}');
}

/// A whole number has no point.
fn json_number(value: f64) -> Value {
    if value == value.trunc() && value.abs() < 9e15 { json!(value as i64) } else { json!(value) }
}
