//! A file as baskets of items.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::{parser::Row, records::Records};
use crate::{
    Error, Format, Options, Problem, Remark, monitor::Notes, source::Location, value::Tokens,
};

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
}

/// Reads `spaces`, `delimited`, or `rows` for baskets in the first column and items in the second.
impl std::str::FromStr for BasketLayout {
    type Err = crate::ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "spaces" => Ok(Self::Spaces),
            "delimited" => Ok(Self::Delimited),
            "rows" => Ok(Self::Rows { basket: "1".into(), item: "2".into() }),
            _ => Err(crate::ParseError::new("the choices are spaces, delimited and rows")),
        }
    }
}

/// Baskets, with their items numbered in order of first appearance.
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
        let format = options.format.or(Format::of_path(&location.path));
        let is_spaced = *layout == BasketLayout::Spaces || format == Some(Format::Lines);
        let as_lists =
            Options { assume_table: !is_spaced, lists: true, no_header: true, ..options.clone() };
        let as_lines = Options { format: Some(Format::Lines), ..options.clone() };
        let records = Records::open(location, if is_spaced { &as_lines } else { &as_lists })?;
        let is_typed = !is_spaced && !matches!(records.format, Format::Csv | Format::Tsv);
        if is_typed {
            return match records.columns().map(<[_]>::len) {
                Some(2) => Self::from_rows(Records::open(location, options)?, [0, 1]),
                _ => Err(Problem::BasketColumnsNeeded.at(location.file_label(), None)),
            };
        }

        // Spaces split a line only in a file that has no delimiter and is not named as a table.
        let is_undelimited = records.columns().is_some_and(|columns| columns.len() <= 1);
        let splits =
            is_spaced || (is_undelimited && format.is_none() && *layout == BasketLayout::Guess);
        let (mut items, mut baskets) = (Numbering::default(), Vec::new());
        records.for_each(|row| {
            let basket = items_of(row, splits, &mut items)?;
            baskets.extend((!basket.is_empty()).then_some(basket));
            Ok(())
        })?;
        let read = Self { items: items.0.into_iter().collect(), baskets };
        if *layout != BasketLayout::Guess || splits {
            return Ok(read);
        }
        read.or_as_rows(location, options)
    }

    /// These lists, unless they look like a table under a header.
    fn or_as_rows(self, location: &Location, options: &Options) -> Result<Self, Error> {
        let notes = Notes { file: location.file_label(), monitor: options.monitor.clone() };
        if let Some([basket, item]) = self.named_columns().filter(|_| location.path.is_file()) {
            let layout = BasketLayout::Rows { basket: basket.clone(), item: item.clone() };
            match Self::read(location, &layout, options) {
                // The line with those names is not the header.
                Err(Error { problem: Problem::NoSuchColumn { .. }, .. }) => {}
                read => {
                    notes.add(Remark::BasketsByName { basket, item });
                    return read;
                }
            }
        }
        match self.table_width() {
            Some(2) => {
                notes.add(Remark::BasketsByPosition);
                return Ok(self.regrouped());
            }
            Some(_) => notes.add(Remark::BasketsInTable),
            None => {}
        }
        Ok(self)
    }

    /// The names of a basket column and an item column, if one of the first lines has both, and no
    /// other line has any of its cells.
    fn named_columns(&self) -> Option<[String; 2]> {
        const BASKETS: [&str; 7] =
            ["basket", "order", "transaction", "invoice", "receipt", "cart", "session"];
        const ITEMS: [&str; 4] = ["item", "product", "article", "sku"];
        let name = |cell: u32| String::from_utf8_lossy(&self.items[cell as usize]).into_owned();
        // Of `order_date` and `order_id`, the second names the basket.
        let find = |row: &[u32], words: &[&str]| {
            let ranked = row.iter().filter_map(|&cell| {
                let lower = name(cell).to_lowercase();
                let rest = words
                    .iter()
                    .find_map(|word| lower.strip_prefix(word))?
                    .trim_start_matches(['_', ' ', '-', '.']);
                Some((
                    !["", "s", "id", "no", "number", "key", "code", "name"].contains(&rest),
                    cell,
                ))
            });
            ranked.min().map(|(_, cell)| name(cell))
        };
        let is_unique =
            |cell: &u32| self.baskets.iter().filter(|row| row.contains(cell)).count() == 1;
        self.baskets.iter().take(20).find_map(|row| {
            Some([find(row, &BASKETS)?, find(row, &ITEMS)?]).filter(|_| row.iter().all(is_unique))
        })
    }

    /// A basket for each row's list.
    fn from_lists(records: Records) -> Result<Self, Error> {
        let column = records.value_column()?;
        let mut items = Numbering::default();
        let mut baskets: Vec<Vec<u32>> = Vec::new();
        let mut last_row = (String::new(), 0);
        records.for_each(|row| {
            row.with_value(column, |item| {
                if (row.file(), row.line()) != (&*last_row.0, last_row.1) {
                    row.file().clone_into(&mut last_row.0);
                    last_row.1 = row.line();
                    baskets.push(Vec::new());
                }
                baskets.last_mut().into_iter().for_each(|basket| basket.push(items.number(item)));
                Ok(())
            })
        })?;
        Ok(Self { items: items.0.into_iter().collect(), baskets })
    }

    fn from_rows(records: Records, [basket, item]: [usize; 2]) -> Result<Self, Error> {
        let (mut names, mut items, mut baskets) =
            (Numbering::default(), Numbering::default(), Vec::new());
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

    /// The width of the lines, if all have the same, the first line's cells occur nowhere else, and
    /// the first column repeats.
    fn table_width(&self) -> Option<usize> {
        let (header, rows) = self.baskets.split_first()?;
        let is_row = |row: &Vec<u32>| {
            row.len() == header.len() && !row.iter().any(|cell| header.contains(cell))
        };
        let firsts: IndexSet<u32, RandomState> = rows.iter().map(|row| row[0]).collect();
        (header.len() > 1 && rows.iter().all(is_row) && firsts.len() < rows.len())
            .then_some(header.len())
    }

    fn regrouped(self) -> Self {
        let (mut names, mut items, mut baskets) =
            (Numbering::default(), Numbering::default(), Vec::new());
        for row in &self.baskets[1..] {
            let index = names.number(&self.items[row[0] as usize]) as usize;
            baskets.resize(baskets.len().max(index + 1), Vec::new());
            baskets[index].push(items.number(&self.items[row[1] as usize]));
        }
        Self { items: items.0.into_iter().collect(), baskets }
    }
}

fn items_of(row: Row<'_>, splits: bool, items: &mut Numbering) -> Result<Vec<u32>, Problem> {
    let mut basket = Vec::new();
    for column in 0..row.len() {
        if splits {
            Tokens::Whitespace.split(row.raw(column), |item| {
                let item = row.parser().cleaner.clean(item);
                basket.extend((!item.is_empty()).then(|| items.number(&item)));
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
