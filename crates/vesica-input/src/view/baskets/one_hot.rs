//! Baskets from a table that has a column for each item.

use foldhash::HashSet;

use super::Baskets;
use crate::Problem;

/// Builds baskets from rows of flags. A row with none set is a basket all the same.
///
/// The first column may instead name the baskets, with a different value in each row.
///
/// ```
/// use vesica_input::OneHot;
///
/// let mut table = OneHot::new(["jam", "tea"]);
/// table.push_row(["0", "1"])?;
/// table.push_row(["True", ""])?;
/// assert!(table.has_only_flags());
/// assert_eq!(table.finish()?.baskets, [[1], [0]]);
/// # Ok::<(), vesica_input::Problem>(())
/// ```
#[derive(Clone, Debug)]
pub struct OneHot {
    baskets: Baskets,
    has_counts: bool,
    /// The cells of the first column, for as long as all differ.
    firsts: Option<HashSet<Vec<u8>>>,
    /// The first cell of that column that is no flag.
    odd_first: Option<Vec<u8>>,
}

enum Flag {
    Unset,
    Set,
    /// A positive number other than 1.
    Count,
}

impl Flag {
    fn of(cell: &[u8]) -> Option<Self> {
        match cell {
            b"" | b"0" => Some(Self::Unset),
            b"1" => Some(Self::Set),
            _ if cell.eq_ignore_ascii_case(b"false") => Some(Self::Unset),
            _ if cell.eq_ignore_ascii_case(b"true") => Some(Self::Set),
            _ => match str::from_utf8(cell).ok()?.parse::<f64>().ok()? {
                0.0 => Some(Self::Unset),
                1.0 => Some(Self::Set),
                number => (number > 0.0).then_some(Self::Count),
            },
        }
    }
}

impl OneHot {
    /// A table with these items for columns, and no rows.
    pub fn new(items: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        let items = items.into_iter().map(|item| item.as_ref().to_vec()).collect();
        Self {
            baskets: Baskets { items, baskets: Vec::new() },
            has_counts: false,
            firsts: Some(HashSet::default()),
            odd_first: None,
        }
    }

    /// Adds a basket. An item is in it if its cell is `true` or a positive number.
    ///
    /// # Errors
    ///
    /// [`Problem::BadValue`] if a cell is neither that, nor `false`, 0 or empty, or has no column.
    pub fn push_row(&mut self, cells: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<(), Problem> {
        let mut basket = Vec::new();
        for (item, cell) in (0..).zip(cells) {
            let cell = cell.as_ref();
            let flag = Flag::of(cell);
            if item == 0 {
                self.firsts.take_if(|firsts| !firsts.insert(cell.to_vec()));
                if !matches!(flag, Some(Flag::Set | Flag::Unset)) && self.odd_first.is_none() {
                    self.odd_first = Some(cell.to_vec());
                }
            }
            match flag {
                Some(Flag::Unset) => {}
                _ if item as usize >= self.baskets.items.len() => {
                    return Err(Problem::bad_value(cell, "in any column of the header"));
                }
                Some(flag) => {
                    self.has_counts |= item > 0 && matches!(flag, Flag::Count);
                    basket.push(item);
                }
                None if item == 0 && self.firsts.is_some() => {}
                None => return Err(not_a_flag(cell)),
            }
        }
        self.baskets.baskets.push(basket);
        Ok(())
    }

    /// Whether it is safe to guess that this is such a table: it has rows, two items or more that are
    /// not named as flags, and no cell but 0, 1, `true`, `false` and the empty one.
    pub fn has_only_flags(&self) -> bool {
        let Baskets { items, baskets } = &self.baskets;
        let items = items.get(usize::from(self.has_names())..).unwrap_or_default();
        let is_named = |item: &Vec<u8>| !matches!(Flag::of(item), Some(Flag::Set | Flag::Unset));
        self.may_have_only_flags()
            && items.len() > 1
            && items.iter().any(is_named)
            && baskets.iter().any(|basket| !basket.is_empty())
    }

    /// False once no further row can make [`OneHot::has_only_flags`] true.
    pub(super) fn may_have_only_flags(&self) -> bool {
        !self.has_counts && (self.odd_first.is_none() || self.has_names())
    }

    /// The baskets.
    ///
    /// # Errors
    ///
    /// [`Problem::BadValue`] if the first column is neither flags nor names.
    pub fn finish(mut self) -> Result<Baskets, Problem> {
        if self.has_names() {
            self.baskets.baskets.iter_mut().for_each(|basket| basket.retain(|&item| item > 0));
        } else if let Some(odd) = self.odd_first.filter(|odd| Flag::of(odd).is_none()) {
            return Err(not_a_flag(&odd));
        }
        Ok(self.baskets)
    }

    fn has_names(&self) -> bool {
        self.odd_first.is_some() && self.firsts.is_some()
    }
}

fn not_a_flag(cell: &[u8]) -> Problem {
    Problem::bad_value(cell, "0, 1, true, false or a count, as a one-hot table has")
}
