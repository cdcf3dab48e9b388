//! `vesica count`

use std::{ffi::OsString, io::Write};

use vesica_input::Location;
use vesica_sketch::{Estimate, Expression};

use crate::{
    Error, Result,
    args::{SetOptions, parse_location},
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
  vesica count '(a | b) - c' a=may.txt b=june.txt c=staff.csv:id")]
pub(crate) struct Count {
    /// A set, or an expression
    #[arg(value_name = "SET|EXPR")]
    subject: OsString,
    /// The set that each name in the expression stands for
    #[arg(value_name = "NAME=SET")]
    bindings: Vec<String>,
    #[command(flatten)]
    options: SetOptions,
}

impl Count {
    pub(super) fn run(self, context: &Context) -> Result {
        let count = if self.bindings.is_empty() {
            let input = parse_location(&self.subject);
            if !input.path.exists() && self.subject.to_string_lossy().contains(['|', '&', '(']) {
                return Err(Error::usage("an expression needs a NAME=SET for each of its names"));
            }
            let sets = self.options.sketch(&[input], context)?;
            self.options.comparison(context).size(sets[0].operand())?
        } else {
            self.evaluate(context)?
        };
        print(count, context)
    }

    fn evaluate(&self, context: &Context) -> Result<Estimate> {
        let (mut names, mut inputs) = (Vec::new(), Vec::new());
        for binding in &self.bindings {
            let unbound = || {
                Error::Usage(format!(
                    "{binding:?} is not NAME=SET; count takes one set, or an expression and its sets"
                ))
            };
            let (name, set) = binding.split_once('=').ok_or_else(unbound)?;
            if names.contains(&name) {
                return Err(Error::Usage(format!("{name:?} is given twice")));
            }
            names.push(name);
            inputs.push(Location::parse(set));
        }
        let text = self.subject.to_string_lossy();
        let expression: Expression =
            text.parse().map_err(|cause| Error::Expression { text: text.to_string(), cause })?;
        let place = |name: &String| {
            names.iter().position(|bound| bound == name).ok_or_else(|| {
                Error::Usage(format!("the expression uses {name:?}; add {name}=SET"))
            })
        };
        let places = expression.names().iter().map(place).collect::<Result<Vec<_>>>()?;
        let sets = self.options.sketch(&inputs, context)?;
        let used: Vec<_> = places.into_iter().map(|place| sets[place].operand()).collect();
        Ok(context.noted(self.options.comparison(context).count(&expression, &used)?))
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
