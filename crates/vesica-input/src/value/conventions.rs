//! Learning from a whole column how its dates and numbers are written.

use crate::Problem;

/// What a value means under each of two conventions, where it is valid under them.
pub(super) type Readings = [Option<String>; 2];

/// For dates and for numbers, whether the column has a value that only one convention can read:
/// day first or month first, and a decimal point or a decimal comma.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions([[bool; 2]; 2]);

impl Conventions {
    /// Adds what another stretch of the same column has shown.
    pub(crate) fn absorb(&mut self, other: Self) {
        let ours = self.0.as_flattened_mut().iter_mut();
        ours.zip(other.0.as_flattened()).for_each(|(ours, theirs)| *ours |= theirs);
    }

    pub(super) fn learn(&mut self, readings: [Readings; 2]) {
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
