//! Learning from a whole column how its dates and numbers are written.

use super::{Readings, trim};
use crate::{Error, Problem, Records};

/// For dates and for numbers, whether the column has a value that only one convention can read:
/// day first or month first, and a decimal point or a decimal comma.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions([[bool; 2]; 2]);

impl Conventions {
    fn learn(&mut self, readings: [Readings; 2]) {
        for (seen, [first, second]) in self.0.iter_mut().zip(readings) {
            seen[0] |= first.is_some() && second.is_none();
            seen[1] |= second.is_some() && first.is_none();
        }
    }

    /// The one spelling of a date or number, if `value` is either.
    pub(super) fn choose(
        self,
        [date, number]: [Readings; 2],
        value: &[u8],
    ) -> Result<Option<String>, Problem> {
        let [dates, mut numbers] = self.0;
        // With nothing to the contrary, the point in 1.234 is a decimal point.
        numbers[0] |= !numbers[1] && value.contains(&b'.');
        let ambiguous = |readings, fix| Problem::Ambiguous {
            value: String::from_utf8_lossy(value).into(),
            readings,
            fix,
        };
        let date = settle(date, dates)
            .ok_or_else(|| ambiguous("day-first or month-first", "write dates as YYYY-MM-DD"))?;
        let number = settle(number, numbers)
            .ok_or_else(|| ambiguous("a decimal or a group of thousands", "drop the separators"))?;
        Ok(date.or(number))
    }
}

/// The reading that holds, or `None` if there are two and the column favours neither.
fn settle(readings: Readings, seen: [bool; 2]) -> Option<Option<String>> {
    match (readings, seen) {
        ([Some(a), Some(b)], [true, true] | [false, false]) if a != b => None,
        ([Some(_), second @ Some(_)], [false, true]) => Some(second),
        ([first, second], _) => Some(first.or(second)),
    }
}

/// Reads the whole file once, for the conventions of each column.
pub(crate) fn survey(records: Records) -> Result<Vec<Conventions>, Error> {
    let blank = records.parser().conventions.clone();
    let columns = records.chosen_column().map_or(0..blank.len(), |chosen| chosen..chosen + 1);
    let parts = records.fold(
        || blank.clone(),
        |learnt, parser, batch| {
            parser.rows(batch, |row| {
                for column in columns.clone().take_while(|&column| column < row.len()) {
                    let value = parser.cleaner.fold_unicode(trim(row.raw(column)));
                    learnt[column].learn(parser.cleaner.readings(&value));
                }
                Ok(())
            })
        },
    )?;
    let merge = |column: usize| {
        let any = |kind: usize, way: usize| parts.iter().any(|part| part[column].0[kind][way]);
        Conventions([0, 1].map(|kind| [any(kind, 0), any(kind, 1)]))
    };
    Ok((0..blank.len()).map(merge).collect())
}
