//! Telling how a file lists its baskets.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::{BasketLayout, Baskets, Numbering, OneHot};
use crate::{Error, Format, Location, Options, Problem, Records, Remark, Row, monitor::Notes};

/// A header is looked for in so many lines.
const FIRST_LINES: usize = 20;

impl Baskets {
    /// From Parquet, JSON Lines or a workbook: its one list, its flags, or its two columns.
    pub(super) fn from_typed(
        records: Records,
        location: &Location,
        options: &Options,
    ) -> Result<Self, Error> {
        // What is noted of a first look would mislead.
        let quiet = Options { monitor: Default::default(), ..options.clone() };
        let can_reopen = location.path.is_file() || location.is_many();
        let records = if can_reopen { Records::open(location, &quiet)? } else { records };
        let columns = records.columns().unwrap_or_default().to_vec();
        let is_json = records.format == Format::JsonLines;
        let mut lists = IndexSet::<String, RandomState>::from_iter(records.lists.iter().cloned());
        let mut one_hot = Guess::Watching(OneHot::new(&columns));
        let chosen = records.chosen_column();
        records.for_each(|row| {
            one_hot.watch(row);
            let looked_at = chosen.map_or(0..columns.len(), |chosen| chosen..chosen + 1);
            for column in looked_at.filter(|&column| is_json && row.raw(column).starts_with(b"[")) {
                lists.insert(format!("{}[]", columns[column]));
            }
            Ok(())
        })?;
        if let (Some(list), 1, true) = (lists.first(), lists.len(), can_reopen) {
            let notes = Notes { file: location.file_label(), monitor: options.monitor.clone() };
            notes.add(Remark::BasketsInList(list.clone()));
            return Self::from_lists(Records::open(
                &Location { column: Some(list.clone()), ..location.clone() },
                options,
            )?);
        }
        match one_hot.finish(location, options) {
            Some(baskets) => Ok(baskets),
            None if columns.len() == 2 && lists.is_empty() && can_reopen => {
                Self::from_rows(Records::open(location, options)?, [0, 1])
            }
            None => Err(Problem::BasketColumnsNeeded.at(location.file_label(), None)),
        }
    }

    /// These lists, unless they look like a table under a header.
    pub(super) fn or_as_rows(self, location: &Location, options: &Options) -> Result<Self, Error> {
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
        match table_width(&self.baskets) {
            Some(2) => {
                notes.add(Remark::BasketsByPosition);
                return Ok(self.regrouped());
            }
            Some(_) => notes.add(Remark::BasketsInTable),
            None if self.is_table_among_notes() => notes.add(Remark::BasketsInTable),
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
        self.baskets.iter().take(FIRST_LINES).find_map(|row| {
            Some([find(row, &BASKETS)?, find(row, &ITEMS)?]).filter(|_| row.iter().all(is_unique))
        })
    }

    /// Whether the lines are a table, apart from any above its header and the last, a total perhaps.
    fn is_table_among_notes(&self) -> bool {
        let lines = &self.baskets[..self.baskets.len().saturating_sub(1)];
        let is_table = |lines: &[Vec<u32>]| {
            let firsts: IndexSet<u32, RandomState> = lines.iter().map(|row| row[0]).collect();
            !lines.iter().flat_map(|row| &row[1..]).any(|cell| firsts.contains(cell))
        };
        (0..FIRST_LINES.min(lines.len()))
            .map(|header| &lines[header..])
            .find(|lines| table_width(lines).is_some())
            .is_some_and(is_table)
    }

    fn regrouped(self) -> Self {
        let mut names = Numbering::default();
        let mut items = Numbering::default();
        let mut baskets = Vec::new();
        for row in &self.baskets[1..] {
            let index = names.number(&self.items[row[0] as usize]) as usize;
            baskets.resize(baskets.len().max(index + 1), Vec::new());
            baskets[index].push(items.number(&self.items[row[1] as usize]));
        }
        Self { items: items.0.into_iter().collect(), baskets }
    }
}

/// The width of the lines, if all have the same, the first line's cells occur nowhere else, and the
/// first column repeats.
fn table_width(lines: &[Vec<u32>]) -> Option<usize> {
    let (header, rows) = lines.split_first()?;
    let is_row =
        |row: &Vec<u32>| row.len() == header.len() && !row.iter().any(|cell| header.contains(cell));
    let firsts_repeat =
        || rows.iter().map(|row| row[0]).collect::<IndexSet<u32, RandomState>>().len() < rows.len();
    (header.len() > 1 && rows.iter().all(is_row) && firsts_repeat()).then_some(header.len())
}

/// Watches rows go by, in case they are a one-hot table.
pub(super) enum Guess {
    BeforeHeader,
    Watching(OneHot),
    GivenUp,
}

impl Guess {
    pub(super) fn new(is_wanted: bool) -> Self {
        if is_wanted { Self::BeforeHeader } else { Self::GivenUp }
    }

    pub(super) fn watch(&mut self, row: Row<'_>) {
        match self {
            Self::BeforeHeader => *self = Self::Watching(OneHot::new(cells_of(row))),
            Self::Watching(table) => {
                if table.push_row(cells_of(row)).is_err() || !table.may_have_only_flags() {
                    *self = Self::GivenUp;
                }
            }
            Self::GivenUp => {}
        }
    }

    pub(super) fn finish(self, location: &Location, options: &Options) -> Option<Baskets> {
        let Self::Watching(table) = self else { return None };
        let baskets = table.has_only_flags().then(|| table.finish().ok())??;
        Notes { file: location.file_label(), monitor: options.monitor.clone() }
            .add(Remark::BasketsOneHot);
        Some(baskets)
    }
}

pub(super) fn cells_of<'a>(row: Row<'a>) -> impl Iterator<Item = &'a [u8]> {
    (0..row.len()).map(move |column| row.unfolded(column))
}
