//! Times as logs spell them.

use std::{borrow::Cow, str::FromStr};

use jiff::{
    civil::{Date, Time},
    fmt::{rfc2822::DateTimeParser, strtime},
};

use super::date::parse_timestamp;
use crate::{ParseError, Problem, Ticks};

/// The year that is given to a time which has none. It has a 29 February.
pub const STAND_IN_YEAR: i16 = 2000;

/// A plain number is taken for an epoch time if, in some unit, it lies from 1980 to 2100.
const LIKELY_EPOCH_SECONDS: std::ops::Range<i128> = 315_532_800..4_102_444_800;
const EPOCH_UNITS: [(&str, i64); 4] = [
    ("epoch-s", Ticks::SECOND),
    ("epoch-ms", Ticks::MILLISECOND),
    ("epoch-us", Ticks::MICROSECOND),
    ("epoch-ns", Ticks::NANOSECOND),
];

/// The patterns that are recognised, each with a name for it.
const PATTERNS: [(&str, &str); 12] = [
    ("a web server's log", "%d/%b/%Y:%H:%M:%S%.f %z"),
    ("a web server's log", "%d/%b/%Y:%H:%M:%S%.f"),
    ("a web server's log", "%d/%b/%Y %H:%M:%S%.f"),
    ("ctime", "%a %b %e %H:%M:%S%.f %Y"),
    ("ctime", "%a %b %e %H:%M:%S%.f %Y %z"),
    ("ctime", "%a %b %e %H:%M:%S%.f %z %Y"),
    ("ctime", "%a %b %e %H:%M:%S%.f %Z %Y"),
    ("ctime", "%b %e %H:%M:%S%.f %Y"),
    ("syslog", "%b %e %H:%M:%S%.f"),
    ("ISO 8601", "%Y%m%dT%H%M%S%.f%Z"),
    ("ISO 8601", "%Y%m%dT%H%M%S%.f%z"),
    ("ISO 8601 with points", "%Y-%m-%d-%H.%M.%S%.f"),
];

/// How a column spells its times. One without an offset is taken as UTC.
///
/// ```
/// use vesica_input::TimeFormat;
///
/// let logged = TimeFormat::guess(b"[01/Jan/1970:01:00:02 +0100]").unwrap();
/// assert_eq!(logged.read(b"01/Jan/1970:01:00:02 +0100")?, 2_000_000_000);
/// assert_eq!("%y%m%d %H%M%S".parse::<TimeFormat>()?.read(b"700101 000003")?, 3_000_000_000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeFormat {
    spelling: Spelling,
    /// What it is called, if it was guessed.
    guessed: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Spelling {
    /// ISO 8601, and other dates that have one reading.
    Plain,
    Rfc2822,
    /// A count of units of so many nanoseconds.
    Epoch(i64),
    Pattern(Cow<'static, str>),
}

/// Reads a `strptime` pattern, or `epoch-s`, `epoch-ms`, `epoch-us` or `epoch-ns`.
impl FromStr for TimeFormat {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let spelling = match EPOCH_UNITS.iter().find(|unit| unit.0 == text) {
            Some(&(_, nanos)) => Spelling::Epoch(nanos),
            None if text.contains('%') => Spelling::Pattern(text.to_owned().into()),
            None => {
                return Err(ParseError::new(
                    "expected a pattern such as %d/%m/%Y %H:%M, or epoch-s, epoch-ms, epoch-us or epoch-ns",
                ));
            }
        };
        Ok(Self { spelling, guessed: None })
    }
}

impl TimeFormat {
    /// The format of a column that starts with this value, if that is a time with one reading.
    pub fn guess(first: &[u8]) -> Option<Self> {
        let epochs = EPOCH_UNITS.map(|(name, nanos)| (Some(name), Spelling::Epoch(nanos)));
        let patterns =
            PATTERNS.map(|(name, pattern)| (Some(name), Spelling::Pattern(pattern.into())));
        let all = [(None, Spelling::Plain), (Some("RFC 2822"), Spelling::Rfc2822)]
            .into_iter()
            .chain(epochs)
            .chain(patterns);
        all.map(|(guessed, spelling)| Self { spelling, guessed })
            .find(|format| format.read(first).is_ok())
    }

    /// The name of a guessed format, unless it needs no mention.
    pub fn guessed(&self) -> Option<&'static str> {
        self.guessed
    }

    /// Whether its times have no year, and so are read as in [`STAND_IN_YEAR`].
    pub fn lacks_year(&self) -> bool {
        let Spelling::Pattern(pattern) = &self.spelling else { return false };
        let conversion = |after: &str| after.chars().find(char::is_ascii_alphabetic);
        !pattern
            .split('%')
            .skip(1)
            .filter_map(conversion)
            .any(|letter| "YyCGgFDsxc".contains(letter))
    }

    /// Nanoseconds since 1970 began in UTC. The parts of a key of several columns are joined by a space.
    ///
    /// # Errors
    ///
    /// [`Problem::BadTime`] if the value is not such a time, or has two readings.
    #[inline]
    pub fn read(&self, value: &[u8]) -> Result<i128, Problem> {
        if self.spelling == Spelling::Plain
            && let Some(nanos) = usual_iso(value)
        {
            return Ok(nanos);
        }
        let text = String::from_utf8_lossy(value);
        let text: Cow<'_, str> =
            if text.contains('\x1f') { text.replace('\x1f', " ").into() } else { text };
        let is_literal = self.guessed.is_none() && matches!(self.spelling, Spelling::Pattern(_));
        let text =
            if is_literal { &text } else { text.trim_start_matches('[').trim_end_matches(']') };
        let nanos = match &self.spelling {
            Spelling::Plain => parse_timestamp(text).filter(|_| !may_start_with_short_year(text)),
            Spelling::Rfc2822 => {
                DateTimeParser::new().parse_timestamp(text).ok().map(|time| time.as_nanosecond())
            }
            Spelling::Epoch(unit) => {
                epoch(text, *unit).filter(|&nanos| self.guessed.is_none() || is_likely_epoch(nanos))
            }
            Spelling::Pattern(pattern) => by_pattern(pattern, text),
        };
        nanos.ok_or_else(|| Problem::bad_time(text.as_bytes()))
    }
}

fn is_likely_epoch(nanos: i128) -> bool {
    let second = i128::from(Ticks::SECOND);
    (LIKELY_EPOCH_SECONDS.start * second..LIKELY_EPOCH_SECONDS.end * second).contains(&nanos)
}

/// `2024-02-01T13:05:00`, with a space or a `T`, and perhaps a fraction and a `Z`. Most times are
/// written so, and this is many times quicker than the general parser.
#[inline]
fn usual_iso(value: &[u8]) -> Option<i128> {
    const EPOCH: Date = jiff::civil::date(1970, 1, 1);
    let (fixed, rest) = value.split_first_chunk::<19>()?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ' | 0x1f, _, _, b':', _, _, b':', _, _] =
        fixed
    else {
        return None;
    };
    let field = |start: usize, len: usize| number(&fixed[start..start + len]);
    let nanos = match rest.strip_suffix(b"Z").unwrap_or(rest) {
        [] => 0,
        [b'.' | b',', digits @ ..] if (1..=9).contains(&digits.len()) => {
            number(digits)? * 10_i32.pow(9 - digits.len() as u32)
        }
        _ => return None,
    };
    let date = Date::new(field(0, 4)? as i16, field(5, 2)? as i8, field(8, 2)? as i8).ok()?;
    let time =
        Time::new(field(11, 2)? as i8, field(14, 2)? as i8, field(17, 2)? as i8, nanos).ok()?;
    Some(date.duration_since(EPOCH).as_nanos() + time.duration_since(Time::midnight()).as_nanos())
}

#[inline]
fn number(digits: &[u8]) -> Option<i32> {
    digits.iter().try_fold(0, |number, digit| {
        digit.is_ascii_digit().then(|| 10 * number + i32::from(digit - b'0'))
    })
}

/// Whether a date such as 17/06/09 could have its year first, as well as last.
fn may_start_with_short_year(text: &str) -> bool {
    let parts: Vec<&str> = text.split(|letter: char| !letter.is_ascii_digit()).take(3).collect();
    let [year, month, day] = parts[..] else { return false };
    let is_within = |part: &str, most: u8| {
        part.len() == 2 && part.parse().is_ok_and(|number| (1..=most).contains(&number))
    };
    year.len() == 2 && year != day && is_within(month, 12) && is_within(day, 31)
}

/// A number of units, with a fraction or not. Digits past the nanosecond are dropped.
fn epoch(text: &str, unit: i64) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut part = 0;
    let mut place = unit;
    for digit in fraction.chars() {
        place /= 10;
        part += place * i64::from(digit.to_digit(10)?);
    }
    let part = if whole.starts_with('-') { -part } else { part };
    Some(i128::from(whole.parse::<i64>().ok()?) * i128::from(unit) + i128::from(part))
}

fn by_pattern(pattern: &str, text: &str) -> Option<i128> {
    // Other names of zones, such as CST, have several meanings.
    if pattern.contains("%Z") {
        return ["UTC", "GMT", "Z", ""]
            .iter()
            .find_map(|name| by_pattern(&pattern.replace("%Z", name), text));
    }
    // Python's %z also takes a colon, or a Z.
    let with_other_offset = |spelling| strtime::parse(pattern.replace("%z", spelling), text).ok();
    let mut parsed = strtime::parse(pattern, text)
        .ok()
        .or_else(|| ["%:z", "Z"].into_iter().find_map(with_other_offset))?;
    if let Some(timestamp) = parsed.timestamp() {
        return Some(timestamp.as_nanosecond());
    }
    if parsed.year().is_none() && parsed.iso_week_year().is_none() {
        parsed.set_year(Some(STAND_IN_YEAR)).ok()?;
        parsed.set_weekday(None);
        if parsed.month().is_none() && parsed.day_of_year().is_none() {
            parsed.set_month(Some(1)).ok()?;
            parsed.set_day(parsed.day().or(Some(1))).ok()?;
        }
    }
    let offset = parsed.offset().unwrap_or(jiff::tz::Offset::UTC);
    Some(offset.to_timestamp(parsed.to_datetime().ok()?).ok()?.as_nanosecond())
}

#[cfg(test)]
mod tests {
    use super::TimeFormat;

    /// 2005-12-04 04:47:44 UTC.
    const MOMENT: i128 = 1_133_671_664_000_000_000;

    #[test]
    fn one_moment_in_many_spellings() {
        for text in [
            "2005-12-04T04:47:44Z",
            "2005-12-04 04:47:44,000",
            "2005-12-04\x1f04:47:44",
            "2005-12-04T06:17:44.0+01:30",
            "2005/12/04 04:47:44",
            "20051204T044744Z",
            "2005-12-04-04.47.44.000000",
            "[03/Dec/2005:21:47:44 -0700]",
            "Sun, 4 Dec 2005 04:47:44 GMT",
            "Sat, 03 Dec 2005 23:47:44 -0500",
            "Sun Dec  4 04:47:44 2005",
            "[Sun Dec 04 04:47:44.000000 2005]",
            "Sun Dec 04 04:47:44 UTC 2005",
            "Sun Dec 04 05:47:44 +0100 2005",
            "1133671664",
            "1133671664.000",
            "1133671664000",
            "1133671664000000",
            "1133671664000000000",
        ] {
            let format = TimeFormat::guess(text.as_bytes()).expect(text);
            assert_eq!(format.read(text.as_bytes()).ok(), Some(MOMENT), "{text}");
            assert!(!format.lacks_year());
        }
        for (pattern, text) in [
            ("%y%m%d %H%M%S", "051204\x1f044744"),
            ("%d.%m.%Y %H:%M:%S.%f%z", "04.12.2005 05:47:44.0+01:00"),
            ("%s", "1133671664"),
        ] {
            assert_eq!(
                pattern.parse::<TimeFormat>().unwrap().read(text.as_bytes()).ok(),
                Some(MOMENT),
                "{text}"
            );
        }
    }

    #[test]
    fn what_has_two_readings_or_none_is_not_guessed() {
        for text in [
            "01/02/2024 10:00",
            "17/06/09 20:10:40",
            "20240101",
            "42",
            "2024-02-30 10:00:00",
            "Sun Dec 04 04:47:44 CST 2005",
        ] {
            assert_eq!(TimeFormat::guess(text.as_bytes()), None, "{text}");
        }
        assert!(TimeFormat::guess(b"1133671664").unwrap().read(b"1133671664000").is_err());
        assert!(TimeFormat::guess(b"Feb 29 04:47:44").unwrap().lacks_year());
    }
}
