//! Reading integers or timestamps as positions on one scale.

use std::str::FromStr;

use vesica_input::{
    Location, Options, ParseError, Problem, Records, parse_integer, parse_timestamp,
};
use vesica_sketch::gapped::Positions;

use crate::Error;

const SECOND: i128 = 1_000_000_000;

/// Units of time in nanoseconds, the longest first.
const UNITS: [(&str, i128); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

/// A gap as typed: a plain integer, or a time such as `5s`, `-2m` or `1.5h`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Distance {
    /// In nanoseconds, if it is a time.
    amount: i128,
    is_time: bool,
}

impl Distance {
    /// The integer, unless this is a time.
    pub fn as_integer(self) -> Option<i64> {
        i64::try_from(self.amount).ok().filter(|_| !self.is_time)
    }

    /// Whether this lies after `other`.
    pub fn exceeds(self, other: Self) -> bool {
        self.amount > other.amount
    }
}

impl FromStr for Distance {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (number, unit) = text
            .trim()
            .split_at(text.trim().find(char::is_alphabetic).unwrap_or(text.trim().len()));
        let time = || {
            let (_, nanos) =
                UNITS.iter().find(|known| known.0 == unit || (known.0, unit) == ("m", "min"))?;
            let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
            let scaled = i128::from(format!("{whole}{fraction}").parse::<i64>().ok()?) * nanos;
            let scale = 10_i128.checked_pow(fraction.len() as u32)?;
            (scaled % scale == 0).then(|| Self { amount: scaled / scale, is_time: true })
        };
        let integer = text
            .trim()
            .parse::<i64>()
            .ok()
            .map(|amount| Self { amount: amount.into(), is_time: false });
        integer.or_else(time).ok_or(ParseError::new(
            "expected an integer, or a time in d, h, m, s, ms, us or ns, such as 5s",
        ))
    }
}

/// Two inputs and some distances, as whole numbers of one unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ticks {
    /// The inputs.
    pub positions: [Positions; 2],
    /// The distances, in the order given.
    pub distances: Vec<i64>,
    /// For times, the longest unit that measures them all.
    pub unit: Option<&'static str>,
}

impl Ticks {
    /// Reads timestamps if the distances are times, and integers if they are integers. A distance
    /// of 0 suits either.
    pub fn read(
        inputs: [&Location; 2],
        distances: &[Distance],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut kinds = distances
            .iter()
            .filter(|distance| distance.is_time || distance.amount != 0)
            .map(|distance| distance.is_time);
        let mut is_time = kinds.next();
        if kinds.any(|other| Some(other) != is_time) {
            return Err(Error::Invalid("give a unit of time to every gap, or to none"));
        } else if inputs.iter().all(|input| input.is_stdin()) {
            return Err(Error::Invalid("standard input can be read only once"));
        }
        let values = [
            read_values(inputs[0], &mut is_time, options)?,
            read_values(inputs[1], &mut is_time, options)?,
        ];

        let amounts = || {
            values.iter().flatten().copied().chain(distances.iter().map(|distance| distance.amount))
        };
        let unit = UNITS
            .iter()
            .filter(|_| is_time == Some(true))
            .find(|unit| amounts().all(|amount| amount % unit.1 == 0));
        let to_ticks = |amount: i128| {
            let ticks = i64::try_from(unit.map_or(amount, |unit| amount / unit.1));
            ticks.map_err(|_| {
                Error::Invalid("times with nanoseconds must lie between the years 1678 and 2261")
            })
        };
        let positions = |values: &[i128]| {
            values.iter().copied().map(to_ticks).collect::<Result<_, _>>().map(Positions::new)
        };
        Ok(Self {
            positions: [positions(&values[0])?, positions(&values[1])?],
            distances: distances
                .iter()
                .map(|distance| to_ticks(distance.amount))
                .collect::<Result<_, _>>()?,
            unit: unit.map(|unit| unit.0),
        })
    }
}

fn read_values(
    input: &Location,
    is_time: &mut Option<bool>,
    options: &Options,
) -> Result<Vec<i128>, Error> {
    let (records, mut values) = (Records::open(input, options)?, Vec::new());
    let column = records.value_column()?;
    records.for_each(|row| {
        row.with_value(column, |value| {
            let time = || str::from_utf8(value).ok().and_then(parse_timestamp);
            values.push(
                match (*is_time.get_or_insert_with(|| time().is_some()), parse_integer(value)) {
                    (true, _) => time().ok_or_else(|| {
                        Problem::bad_value(value, "an ISO 8601 time, which a gap with a unit needs")
                    })?,
                    (false, Err(_)) if time().is_some() => {
                        return Err(Problem::bad_value(
                            value,
                            "an integer; for times, give the gap a unit, as in 5s",
                        ));
                    }
                    (false, integer) => integer?.into(),
                },
            );
            Ok(())
        })
    })?;
    Ok(values)
}
