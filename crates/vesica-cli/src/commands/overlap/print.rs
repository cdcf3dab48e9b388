//! An overlap in each format.

use std::io::Write;

use super::Answer;
use crate::{
    Result,
    context::Context,
    output::{Cell, Field, Format, Rows, number},
};

impl Answer {
    fn members(&self, pattern: u64) -> Cell {
        Cell::texts(
            self.names
                .iter()
                .enumerate()
                .filter(|(set, _)| pattern >> set & 1 == 1)
                .map(|(_, name)| name),
        )
    }

    fn totals(&self) -> [(&'static str, Cell); 3] {
        let venn = &self.venn;
        [
            ("intersection", Cell::Amount(venn.intersection)),
            ("union", Cell::Amount(venn.union)),
            ("jaccard", Cell::Share(venn.jaccard)),
        ]
    }

    pub(super) fn print_json(&self) -> Result {
        let set = |(name, &size)| {
            Cell::Record(vec![("name", Cell::text(name)), ("size", Cell::Amount(size))])
        };
        let region = |&(pattern, size): &_| {
            Cell::Record(vec![("sets", self.members(pattern)), ("size", Cell::Amount(size))])
        };
        let mut row =
            vec![("sets", Cell::List(self.names.iter().zip(&self.venn.sizes).map(set).collect()))];
        row.extend(self.totals());
        row.push((
            "containment",
            Cell::List(self.venn.containment.iter().copied().map(Cell::Share).collect()),
        ));
        row.push(("estimator", Cell::text(self.venn.estimator.name())));
        row.extend(
            (self.names.len() > 2)
                .then(|| ("regions", Cell::List(self.regions.iter().map(region).collect()))),
        );
        Rows::one(Format::Json, row)
    }

    pub(super) fn print_csv(&self, context: &Context) -> Result {
        let mut rows = context.rows(&[
            Field::Plain("quantity"),
            Field::Plain("set"),
            Field::Estimate("estimate"),
        ])?;
        for (quantity, estimates) in
            [("size", &self.venn.sizes), ("containment", &self.venn.containment)]
        {
            self.names.iter().zip(estimates).try_for_each(|(name, &value)| {
                rows.push([Cell::text(quantity), Cell::text(name), Cell::Amount(value)])
            })?;
        }
        self.totals().into_iter().try_for_each(|(quantity, value)| {
            rows.push([Cell::text(quantity), Cell::Empty, value])
        })?;
        self.regions.iter().try_for_each(|&(pattern, size)| {
            rows.push([Cell::text("region"), self.members(pattern), Cell::Amount(size)])
        })?;
        rows.finish()
    }

    pub(super) fn print_table(&self, context: &Context) -> Result {
        let mut out = std::io::stdout();
        let share = if self.names.len() == 2 { "in the other" } else { "in all others" };
        let mut rows = context.rows(&[
            Field::Plain("set"),
            Field::Estimate("size"),
            Field::Estimate(share),
        ])?;
        for ((name, &size), &share) in
            self.names.iter().zip(&self.venn.sizes).zip(&self.venn.containment)
        {
            rows.push([Cell::text(name), Cell::Amount(size), Cell::Share(share)])?;
        }
        rows.finish()?;
        writeln!(out)?;
        let mut rows = context.rows(&[Field::Plain(""), Field::Estimate("")])?;
        self.totals()
            .into_iter()
            .try_for_each(|(quantity, value)| rows.push([Cell::text(quantity), value]))?;
        rows.finish()?;
        if !self.regions.is_empty() {
            writeln!(out)?;
            let mut rows =
                context.rows(&[Field::Estimate("values"), Field::Plain("in exactly")])?;
            self.regions.iter().try_for_each(|&(pattern, size)| {
                rows.push([Cell::Amount(size), self.members(pattern)])
            })?;
            rows.finish()?;
        }
        if self.venn.union.exact && self.venn.intersection.exact {
            return Ok(writeln!(out, "\nThese are exact.")?);
        }
        Ok(writeln!(
            out,
            "\n~ marks an estimate, with its {}% interval.",
            number::plain(100.0 * context.confidence.level())
        )?)
    }
}
