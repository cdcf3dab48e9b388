//! One spelling for each date and time: `2024-02-01`, or `2024-02-01 13:05:00`, in UTC.

use jiff::{
    SignedDuration, Timestamp,
    civil::{Date, DateTime, Time},
    tz::Offset,
};

use super::conventions::Readings;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Day first, and month first.
pub(super) fn readings(text: &str) -> Readings {
    parse(text).unwrap_or_default().map(|reading| reading.map(spell))
}

/// Midnight is left out, because spreadsheets add it to plain dates.
pub(super) fn spell(moment: DateTime) -> String {
    if moment.time() == Time::midnight() {
        moment.date().to_string()
    } else {
        format!("{} {}", moment.date(), moment.time())
    }
}

/// A date or time that a program printed in ISO 8601's form, as a value.
pub fn spell_timestamp(text: &str) -> String {
    moment(text).map_or_else(|| text.into(), spell)
}

/// Nanoseconds since 1970 of a date or time with one reading, such as ISO 8601's.
///
/// A time without an offset is taken as UTC.
pub fn parse_timestamp(text: &str) -> Option<i128> {
    Offset::UTC.to_timestamp(moment(text)?).ok().map(Timestamp::as_nanosecond)
}

fn moment(text: &str) -> Option<DateTime> {
    match parse(text)? {
        [Some(a), Some(b)] if a != b => None,
        [a, b] => a.or(b),
    }
}

fn parse(text: &str) -> Option<[Option<DateTime>; 2]> {
    let (date, since_midnight) = match text.find(':') {
        Some(colon) => {
            let (date, _) = text[..colon].rsplit_once([' ', 'T', 't'])?;
            (date, parse_time(&text[date.len() + 1..])?)
        }
        None => (text, SignedDuration::ZERO),
    };
    let at_time = |date: Date| date.to_datetime(Time::midnight()).checked_add(since_midnight).ok();
    Some(parse_date(date)?.map(|date| date.and_then(at_time)))
}

fn parse_date(text: &str) -> Option<[Option<Date>; 2]> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let a = parts.next()?;
    let b = parts.next()?;
    let c = parts.next()?;
    if parts.next().is_some()
        || !text.starts_with(a)
        || !c.starts_with(|first: char| first.is_ascii_digit())
    {
        return None;
    }
    let date = |year: &str, month: Option<i8>, day: &str| {
        let day =
            ["st", "nd", "rd", "th"].iter().find_map(|end| day.strip_suffix(end)).unwrap_or(day);
        Date::new(parse_year(year)?, month?, small_number(day)?).ok()
    };
    let numeric_separator =
        ['-', '/', '.'].into_iter().find(|&separator| text.matches(separator).count() == 2);
    // 1.2.10 is likelier a version than a date.
    let is_version = numeric_separator == Some('.') && c.len() == 2 && text.len() < 8;
    let only = match (month_by_name(a), month_by_name(b)) {
        (None, month @ Some(_)) if a.len() == 4 && !a.ends_with(char::is_alphabetic) => {
            date(a, month, c)
        }
        (None, month @ Some(_)) => date(c, month, a),
        (month @ Some(_), None) => date(c, month, b),
        _ if numeric_separator.is_none() || is_version => None,
        _ if a.len() == 4 => date(a, small_number(b), c),
        _ => return Some([date(c, small_number(b), a), date(c, small_number(a), b)]),
    };
    Some([only; 2])
}

fn month_by_name(name: &str) -> Option<i8> {
    let starts = |month: &&str| {
        month.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    MONTHS.iter().position(starts).filter(|_| name.len() >= 3).map(|index| index as i8 + 1)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn small_number(text: &str) -> Option<i8> {
    text.parse().ok().filter(|_| text.len() <= 2 && is_digits(text))
}

/// Two digits mean 1969 to 2068, as in POSIX.
fn parse_year(text: &str) -> Option<i16> {
    match (text.len(), text.parse().ok().filter(|_| is_digits(text))?) {
        (4, year) => Some(year),
        (2, year) => Some(year + if year < 69 { 2000 } else { 1900 }),
        _ => None,
    }
}

/// The time since midnight UTC, which an offset can put outside the day.
fn parse_time(text: &str) -> Option<SignedDuration> {
    let (clock, suffix) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()),
    );
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let mut fields = clock.splitn(3, ':').map(small_number);
    let hour = fields.next()??;
    let minute = fields.next()??;
    let second = fields.next().unwrap_or(Some(0))?;
    let nanosecond = format!("{fraction:0<9}").parse().ok().filter(|_| fraction.len() <= 9)?;
    let (hour, offset_minutes) = match suffix.trim().to_ascii_lowercase().as_str() {
        "" | "z" | "utc" => (hour, 0),
        "am" if hour <= 12 => (hour % 12, 0),
        "pm" if hour <= 12 => (hour % 12 + 12, 0),
        offset => (hour, parse_offset(offset)?),
    };
    let time = Time::new(hour, minute, second, nanosecond).ok()?;
    Some(time.duration_since(Time::midnight()) - SignedDuration::from_mins(offset_minutes))
}

fn parse_offset(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['+', '-'])?.replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2)?;
    let minutes = if minutes.is_empty() { 0 } else { small_number(minutes)? };
    let total = 60 * i64::from(small_number(hours)?) + i64::from(minutes);
    Some(if text.starts_with('-') { -total } else { total })
}
