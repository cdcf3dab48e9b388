//! `vesica near`

use std::{ffi::OsString, path::PathBuf, str::FromStr};

use vesica_apps::{
    near::{self, Distance, Method, Prepared, Proximity},
    words,
};
use vesica_index::Corpus;
use vesica_input::{ParseError, TimeFormat};
use vesica_sketch::gapped::Gaps;

use crate::{
    Error, Result,
    args::{GapSampling, Reading, parse_location},
    context::{Context, total_bytes},
    output::{Cell, Rows, check_not_an_input, write_plot},
};

/// How many pairs of an a from A and a b from B lie at a distance b - a
///
/// A and B are integers, times, or words of a corpus. A gap between times has a unit: d, h, m, s,
/// ms, us or ns. Without --events, rows that share a time count once.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica near clicks.csv:time orders.csv:time --within 5m --events --per user
  vesica near white whale --corpus book.corpus --within -10..10 --plot gaps.svg")]
#[command(group = clap::ArgGroup::new("gaps").required(true))]
pub(crate) struct Near {
    /// The first set, or word
    a: OsString,
    /// The second
    b: OsString,
    /// Pairs with b - a = D
    #[arg(long, group = "gaps", value_name = "D", allow_hyphen_values = true)]
    gap: Option<Distance>,
    /// Pairs with b - a from 0 to D, or from LO to HI, ends included
    #[arg(long, group = "gaps", value_name = "D|LO..HI", allow_hyphen_values = true)]
    within: Option<Within>,
    /// Count every row, though it shares its time with another
    #[arg(long, conflicts_with = "corpus")]
    events: bool,
    /// Count only pairs whose rows agree in COLUMN; give it twice if B calls it something else
    #[arg(long, value_name = "COLUMN", conflicts_with = "corpus")]
    per: Vec<String>,
    /// A strptime pattern, or epoch-s, epoch-ms, epoch-us or epoch-ns [default: guessed]
    #[arg(long, value_name = "FORMAT", conflicts_with = "corpus")]
    time_format: Option<TimeFormat>,
    /// A and B are words of this corpus
    #[arg(long)]
    corpus: Option<PathBuf>,
    /// Sketch files for gaps up to this [default: the gap asked]
    #[arg(long, value_name = "D", conflicts_with = "corpus")]
    max_gap: Option<Distance>,
    /// Draw the count at each gap
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    sampling: GapSampling,
    #[command(flatten)]
    reading: Reading,
}

/// A range of gaps as typed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Within([Distance; 2]);

impl FromStr for Within {
    type Err = ParseError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (low, high) = text.split_once("..").unwrap_or(("0", text));
        let (low, high): (Distance, _) = (low.parse()?, high.parse()?);
        if low.exceeds(high) {
            Err(ParseError::new("the range is empty; write it as LO..HI, the smaller first"))
        } else {
            Ok(Self([low, high]))
        }
    }
}

impl Within {
    pub(super) fn between_words(self) -> Result<Gaps> {
        match self.0.map(Distance::as_integer) {
            [Some(low), Some(high)] => Ok(Gaps::new(low, high)?),
            _ => Err(Error::usage("a gap between words has no unit")),
        }
    }
}

impl Near {
    pub(super) fn run(self, context: &Context) -> Result {
        let within = self.within.unwrap_or(Within([self.gap.unwrap_or_default(); 2]));
        let names = [&self.a, &self.b].map(|name| name.to_string_lossy());
        let (near, gaps, unit) = match &self.corpus {
            Some(folder) => {
                let corpus = Corpus::open(folder)?;
                let [a, b] =
                    [0, 1].map(|i| words::one(&corpus, &names[i]).map(|word| context.noted(word)));
                (
                    near::Near::of_words(
                        &corpus,
                        [&a?, &b?],
                        self.sampling.sampling(Method::Blocks),
                    )?,
                    within.between_words()?,
                    None,
                )
            }
            None => self.read_files(within, context)?,
        };
        let pairs = near.pairs(gaps, context.confidence)?;
        if let Some(path) = &self.plot {
            write_plot(path, &near.plot([&names[0], &names[1]], gaps, context.confidence, unit)?)?;
        }
        context.print_notes();
        Rows::one(context.format, vec![("pairs", Cell::Amount(pairs))])
    }

    fn read_files(
        &self,
        within: Within,
        context: &Context,
    ) -> Result<(near::Near, Gaps, Option<&'static str>)> {
        let inputs = self.reading.marked(&[&self.a, &self.b].map(parse_location))?;
        self.plot.iter().try_for_each(|plot| check_not_an_input(plot, &inputs))?;
        let mut proximity = Proximity::new(within.0);
        proximity.max_gap = self.max_gap;
        proximity.events = self.events;
        proximity.per = match &self.per[..] {
            [] => None,
            [both] => Some([both.clone(), both.clone()]),
            [a, b] => Some([a.clone(), b.clone()]),
            _ => {
                return Err(Error::usage(
                    "give --per at most twice; a key of several columns is a+b",
                ));
            }
        };
        proximity.time_format = self.time_format.clone();
        proximity.sampling = self.sampling.sampling(Method::Weighted);
        proximity.options = self.reading.options(context);
        let read = || proximity.in_files([&inputs[0], &inputs[1]]);
        let Prepared { near, gaps, unit, .. } =
            context.noted(context.with_progress(total_bytes(&inputs), read)?);
        Ok((near, gaps, unit))
    }
}
