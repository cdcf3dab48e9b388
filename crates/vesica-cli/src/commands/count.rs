//! `vesica count`

use std::{ffi::OsString, io::Write};

use vesica_input::Location;
use vesica_sketch::Estimate;

use crate::{
    Result,
    args::{Bound, SetOptions},
    context::Context,
    output::{Cell, Field, Format, Rows, number},
};

/// The distinct values of a set, or the size of an expression over sets
///
/// The operators are | (union), & (intersection), - (difference) and ^ (in exactly one). Mixing
/// them needs parentheses.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica count orders.csv:customer
  vesica count orders.csv:customer --group-by day
  vesica count '(a | b) - c' a=may.txt b=june.txt c=staff.csv:id")]
pub(crate) struct Count {
    /// A set, or an expression
    #[arg(value_name = "SET|EXPR")]
    subject: OsString,
    /// The set that each name in the expression stands for
    #[arg(value_name = "NAME=SET")]
    bindings: Vec<String>,
    /// Count the set's values for each value of this column
    #[arg(long, value_name = "COLUMN", conflicts_with = "bindings")]
    group_by: Option<String>,
    #[command(flatten)]
    options: SetOptions,
}

impl Count {
    pub(super) fn run(self, context: &Context) -> Result {
        let comparison = self.options.comparison(context);
        if !self.bindings.is_empty() {
            let Bound { expression, inputs, places } =
                Bound::new(&self.subject.to_string_lossy(), &self.bindings)?;
            let survey = self.options.survey(&inputs, context)?;
            return print(
                context.noted(comparison.count_in(&expression, &survey, &places)?),
                context,
            );
        }
        let inputs = Bound::of_set(&self.subject)?.inputs;
        match &self.group_by {
            Some(column) => self.count_groups(&inputs[0], column, context),
            None => {
                print(comparison.sizes_in(&self.options.survey(&inputs, context)?)?[0], context)
            }
        }
    }

    fn count_groups(&self, input: &Location, by: &str, context: &Context) -> Result {
        let groups = self.options.groups(input, by, context)?;
        let comparison = self.options.comparison(context);
        let mut rows = context.rows(&[Field::Plain("group"), Field::Estimate("size")])?;
        for group in groups.iter() {
            rows.push([
                Cell::Text(group.name().into()),
                Cell::Amount(comparison.size_of_group(group)?),
            ])?;
        }
        rows.finish()
    }
}

fn print(count: Estimate, context: &Context) -> Result {
    context.print_notes();
    match context.format {
        Format::Json => {
            let numbers = [("estimate", count.value), ("low", count.low), ("high", count.high)]
                .map(|(name, value)| (name, Cell::Number(value)));
            Rows::one(
                Format::Json,
                numbers.into_iter().chain([("exact", Cell::Flag(count.exact))]).collect(),
            )
        }
        Format::Csv => {
            let mut rows = context.rows(&[Field::Estimate("estimate")])?;
            rows.push([Cell::Amount(count)])?;
            rows.finish()
        }
        _ => Ok(writeln!(std::io::stdout(), "{}", number::amount(count).join(" ").trim_end())?),
    }
}
