//! Giving a year to times that have none, as those of syslog.

use jiff::{Timestamp, civil::date, tz::Offset};
use vesica_input::{STAND_IN_YEAR, Ticks};

use super::Timeline;
use crate::{Error, Note};

const DAY: i128 = Ticks::DAY as i128;
const DAYS: usize = 366;
/// The day of a leap year, counted from 0, that is 29 February.
const LEAP_DAY: usize = 59;
/// A log has passed New Year if it skips at least so many days within the year, and fewer around its end.
const LEAST_DAYS_SKIPPED: usize = 31;

/// The year is that which puts the times nearest to the other input's, or else the latest in which
/// they could all have been logged.
pub(super) fn assume(timelines: &mut [Timeline; 2]) -> Result<Vec<Note>, Error> {
    let (yearless, dated): (Vec<_>, Vec<_>) = timelines
        .iter_mut()
        .filter(|timeline| !timeline.times.is_empty())
        .partition(|timeline| timeline.lacks_year());
    if yearless.is_empty() {
        return Ok(Vec::new());
    }
    let stand_in = start_of(STAND_IN_YEAR);
    // An offset can put a time just outside the year.
    let day_of =
        |time: i128| ((time - stand_in).div_euclid(DAY)).clamp(0, DAYS as i128 - 1) as usize;
    let mut has_day = [false; DAYS];
    yearless
        .iter()
        .flat_map(|timeline| &timeline.times)
        .for_each(|&time| has_day[day_of(time)] = true);
    let days: Vec<usize> = (0..DAYS).filter(|&day| has_day[day]).collect();
    let first_day = first_day(&days);
    let year_of = |day: usize, first_year: i16| first_year + i16::from(day < first_day);
    let moved = |time: i128, first_year: i16| {
        let year = year_of(day_of(time), first_year);
        let skips_leap_day = day_of(time) > LEAP_DAY && !date(year, 1, 1).in_leap_year();
        time - stand_in + start_of(year) - if skips_leap_day { DAY } else { 0 }
    };

    let now = Timestamp::now().as_nanosecond();
    let anchor = dated.first().map(|timeline| timeline.times[timeline.times.len() / 2]);
    let near = Timestamp::from_nanosecond(anchor.unwrap_or(now))
        .map_or(STAND_IN_YEAR, |time| Offset::UTC.to_datetime(time).year());
    let sample = yearless[0].times[yearless[0].times.len() / 2];
    let last_day =
        days.iter().copied().rfind(|&day| day < first_day).unwrap_or(days[days.len() - 1]);
    // Leap years are at most eight apart.
    let years = (near - 9..=near + 1).filter(|year| (1..9998).contains(year));
    let years = years
        .filter(|&year| !has_day[LEAP_DAY] || date(year_of(LEAP_DAY, year), 1, 1).in_leap_year());
    let first_year = match anchor {
        Some(anchor) => years.min_by_key(|&year| (moved(sample, year) - anchor).abs()),
        None => {
            years.filter(|&year| moved(stand_in + last_day as i128 * DAY, year) <= now + DAY).max()
        }
    };
    let first_year = first_year.ok_or(Error::Invalid("no year suits the times that lack one"))?;

    let give_years = |timeline: &mut Timeline| {
        let years = || timeline.times.iter().map(|&time| year_of(day_of(time), first_year));
        let years = [years().min(), years().max()].map(|year| year.unwrap_or(first_year));
        timeline.times.iter_mut().for_each(|time| *time = moved(*time, first_year));
        Note::AssumedYear { set: timeline.name.clone(), years }
    };
    Ok(yearless.into_iter().map(give_years).collect())
}

/// The day on which a log starts, given the days that it has in ascending order.
fn first_day(days: &[usize]) -> usize {
    let around_new_year = days[0] + DAYS - days[days.len() - 1];
    let longest_skip = days.windows(2).map(|pair| (pair[1] - pair[0], pair[1])).max();
    longest_skip
        .filter(|&(skip, _)| skip > around_new_year.max(LEAST_DAYS_SKIPPED))
        .map_or(days[0], |(_, day)| day)
}

fn start_of(year: i16) -> i128 {
    date(year, 1, 1).duration_since(date(1970, 1, 1)).as_nanos()
}
