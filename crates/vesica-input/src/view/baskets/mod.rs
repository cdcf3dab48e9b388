//! A file as baskets of items.

mod guess;
mod one_hot;

use foldhash::fast::RandomState;
use guess::{Guess, cells_of};
use indexmap::IndexSet;
pub use one_hot::OneHot;

use super::{parser::Row, records::Records};
use crate::{Error, Format, Options, Problem, source::Location, value::Tokens};

/// How a file lists its baskets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BasketLayout {
    /// Told from the file's first lines.
    #[default]
    Guess,
    /// One basket a line, with spaces between the items, as in FIMI files.
    Spaces,
    /// One basket a line, with commas or another delimiter between the items.
    Delimited,
    /// A table with one row for each item of each basket.
    Rows {
        /// The column that names the basket.
        basket: String,
        /// The column that names the item.
        item: String,
    },
    /// A table with a column for each item, as [`OneHot`] describes.
    OneHot,
}

/// Reads `spaces`, `delimited`, `one-hot`, or `rows` for baskets in the first column and items in the second.
impl std::str::FromStr for BasketLayout {
    type Err = crate::ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "spaces" => Ok(Self::Spaces),
            "delimited" => Ok(Self::Delimited),
            "one-hot" => Ok(Self::OneHot),
            "rows" => Ok(Self::Rows { basket: "1".into(), item: "2".into() }),
            _ => Err(crate::ParseError::new("the choices are spaces, delimited, rows and one-hot")),
        }
    }
}

/// Baskets, with their items numbered in order of first appearance.
///
/// ```
/// use vesica_input::{BasketLayout, Baskets, Location, Options};
///
/// let file = tempfile::NamedTempFile::with_suffix(".txt")?;
/// std::fs::write(&file, "tea jam\ntea\n")?;
/// let read = Baskets::read(&Location::file(file.path()), &BasketLayout::Guess, &Options::default())?;
/// assert_eq!((read.items.len(), read.baskets), (2, vec![vec![0, 1], vec![0]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Baskets {
    /// The name of each item.
    pub items: Vec<Vec<u8>>,
    /// The items of each basket. They may repeat.
    pub baskets: Vec<Vec<u32>>,
}

#[derive(Default)]
struct Numbering(IndexSet<Vec<u8>, RandomState>);

impl Numbering {
    fn number(&mut self, name: &[u8]) -> u32 {
        self.0.get_index_of(name).unwrap_or_else(|| self.0.insert_full(name.to_vec()).0) as u32
    }
}

impl Baskets {
    /// Reads a file. Blank lines are not baskets.
    ///
    /// # Errors
    ///
    /// If the file cannot be read to its end, lacks a column of the layout, or is a typed table
    /// whose layout cannot be told.
    pub fn read(
        location: &Location,
        layout: &BasketLayout,
        options: &Options,
    ) -> Result<Self, Error> {
        if let BasketLayout::Rows { basket, item } = layout {
            let items = Location { column: Some(item.clone()), ..location.clone() };
            let records = Records::open_beside(&items, &[basket], options)?;
            let columns = [records.columns_beside()[0], records.value_column()?];
            return Self::from_rows(records, columns);
        }
        if location.column.as_ref().is_some_and(|column| column.contains("[]")) {
            return Self::from_lists(Records::open(location, options)?);
        }
        if *layout == BasketLayout::OneHot {
            let as_table = Options { assume_table: true, ..options.clone() };
            return Self::from_one_hot(Records::open(location, &as_table)?, location);
        }
        let format = options.format.or(Format::of_path(&location.path));
        let is_spaced = *layout == BasketLayout::Spaces || format == Some(Format::Lines);
        let as_lists =
            Options { assume_table: !is_spaced, lists: true, no_header: true, ..options.clone() };
        let as_lines = Options { format: Some(Format::Lines), ..options.clone() };
        let records = Records::open(location, if is_spaced { &as_lines } else { &as_lists })?;
        let is_typed = !is_spaced && !matches!(records.format, Format::Csv | Format::Tsv);
        if is_typed {
            return Self::from_typed(records, location, options);
        }

        // Spaces split a line only in a file that has no delimiter and is not named as a table.
        let is_undelimited = records.columns().is_some_and(|columns| columns.len() <= 1);
        let splits =
            is_spaced || (is_undelimited && format.is_none() && *layout == BasketLayout::Guess);
        let mut items = Numbering::default();
        let mut baskets = Vec::new();
        let mut one_hot = Guess::new(
            *layout == BasketLayout::Guess && !splits && !options.no_header && !location.no_header,
        );
        records.for_each(|row| {
            one_hot.watch(row);
            let basket = items_of(row, splits, &mut items)?;
            if !basket.is_empty() {
                baskets.push(basket);
            }
            Ok(())
        })?;
        if let Some(baskets) = one_hot.finish(location, options) {
            return Ok(baskets);
        }
        let read = Self { items: items.0.into_iter().collect(), baskets };
        if *layout != BasketLayout::Guess || splits {
            return Ok(read);
        }
        read.or_as_rows(location, options)
    }

    fn from_one_hot(records: Records, location: &Location) -> Result<Self, Error> {
        let mut table = OneHot::new(records.columns().unwrap_or_default());
        records.for_each(|row| table.push_row(cells_of(row)))?;
        table.finish().map_err(|problem| problem.at(location.file_label(), None))
    }

    /// A basket for each row's list.
    fn from_lists(records: Records) -> Result<Self, Error> {
        let column = records.value_column()?;
        let mut items = Numbering::default();
        let mut baskets: Vec<Vec<u32>> = Vec::new();
        let mut last_row = (String::new(), 0);
        records.for_each(|row| {
            if (row.file(), row.line()) != (&*last_row.0, last_row.1) {
                row.file().clone_into(&mut last_row.0);
                last_row.1 = row.line();
                baskets.push(Vec::new());
            }
            row.with_value(column, |item| {
                baskets.last_mut().into_iter().for_each(|basket| basket.push(items.number(item)));
                Ok(())
            })
        })?;
        Ok(Self { items: items.0.into_iter().collect(), baskets })
    }

    fn from_rows(records: Records, [basket, item]: [usize; 2]) -> Result<Self, Error> {
        let mut names = Numbering::default();
        let mut items = Numbering::default();
        let mut baskets = Vec::new();
        records.for_each(|row| {
            row.with_value(basket, |name| {
                let index = names.number(name) as usize;
                baskets.resize(baskets.len().max(index + 1), Vec::new());
                row.with_value(item, |item| {
                    baskets[index].push(items.number(item));
                    Ok(())
                })
            })
        })?;
        Ok(Self { items: items.0.into_iter().collect(), baskets })
    }
}

fn items_of(row: Row<'_>, splits: bool, items: &mut Numbering) -> Result<Vec<u32>, Problem> {
    let mut basket = Vec::new();
    for column in 0..row.len() {
        if splits {
            Tokens::Whitespace.split(row.raw(column), |item| {
                let item = row.parser().cleaner.clean(item);
                if !item.is_empty() {
                    basket.push(items.number(&item));
                }
            });
        } else {
            row.with_value(column, |item| {
                basket.push(items.number(item));
                Ok(())
            })?;
        }
    }
    Ok(basket)
}
