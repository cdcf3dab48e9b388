//! Pairs of rows whose integers or times lie within a distance.

use vesica_input::{Location, Options, TimeFormat};
use vesica_sketch::gapped::Gaps;

use super::{
    Distance, Kind, Near, Sampling, Timeline,
    events::{Events, Spacing},
    ticks::{Scale, are_times},
};
use crate::{Error, Note, Noted};

/// A request to count the pairs of an `a` and a `b` whose `b - a` lies in a range.
///
/// ```
/// use vesica_apps::{input::Location, near::Proximity};
///
/// let log = tempfile::NamedTempFile::with_suffix(".csv")?;
/// std::fs::write(&log, "user,at\nada,2024-01-01 10:00\nbo,2024-01-01 10:01\nada,2024-01-01 10:02\n")?;
/// let times = Location::column(log.path(), "at");
/// let mut proximity = Proximity::new(["1s".parse()?, "5m".parse()?]);
/// proximity.per = Some(["user".into(), "user".into()]);
/// let found = proximity.in_files([&times, &times])?.result;
/// assert_eq!(found.near.pairs(found.gaps, Default::default())?.value, 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proximity {
    /// The least and the greatest gap. With a unit of time, the values are times.
    pub within: [Distance; 2],
    /// The longest gap that sketches are made for. By default the longest that is asked.
    pub max_gap: Option<Distance>,
    /// Whether every row counts. Otherwise rows of one input that share a time, and a key, count once.
    pub events: bool,
    /// For files: the column of each in which the rows of a pair must agree.
    pub per: Option<[String; 2]>,
    /// How times are spelled. By default it is guessed from each input's first value.
    pub time_format: Option<TimeFormat>,
    /// Without it, the count is exact.
    pub sampling: Option<Sampling>,
    /// How files are read.
    pub options: Options,
}

vesica_hash::setters!(Proximity {
    with_max_gap(max_gap: Distance),
    with_events(events: bool),
    with_per(per: [String; 2]),
    with_time_format(time_format: TimeFormat),
    with_sampling(sampling: Sampling),
    with_options(options: Options),
});

/// Two inputs that are ready to be counted or plotted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prepared {
    /// The inputs.
    pub near: Near,
    /// The range that was asked, in the unit.
    pub gaps: Gaps,
    /// For times, the longest unit that measures them all.
    pub unit: Option<&'static str>,
}

impl Proximity {
    /// An exact count of distinct values.
    pub fn new(within: [Distance; 2]) -> Self {
        Self {
            within,
            max_gap: None,
            events: false,
            per: None,
            time_format: None,
            sampling: None,
            options: Options::default(),
        }
    }

    /// Reads two columns, or files of lines.
    ///
    /// # Errors
    ///
    /// Those of [`Proximity::timeline`] and [`Proximity::between`], and [`Error::Input`] with the line of
    /// a value that is not an integer or a time with one reading.
    pub fn in_files(&self, inputs: [&Location; 2]) -> Result<Noted<Prepared>, Error> {
        self.between(self.read(inputs, self.are_times()?)?)
    }

    /// The rows of one file, for [`Proximity::between`]. `per` is the column of their keys.
    ///
    /// # Errors
    ///
    /// As for [`Proximity::in_files`].
    pub fn timeline_of(&self, input: &Location, per: Option<&str>) -> Result<Timeline, Error> {
        self.timeline(input.to_string())?.read(input, per, &self.options)
    }

    /// An input with no rows yet, for values that come from no file.
    ///
    /// ```
    /// use vesica_apps::{input::Cell, near::Proximity};
    ///
    /// let mut proximity = Proximity::new([0.into(), 10.into()]);
    /// proximity.events = true;
    /// let mut timeline = proximity.timeline("clicks")?;
    /// [5, 5, 30].into_iter().try_for_each(|time| timeline.push(Cell::Integer(time)))?;
    /// let found = proximity.between([timeline.clone(), timeline])?.result;
    /// assert_eq!(found.near.pairs(found.gaps, Default::default())?.value, 5.0);
    /// # Ok::<(), vesica_apps::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if only some of the gaps have a unit, or there is a time format and none has.
    pub fn timeline(&self, name: impl Into<String>) -> Result<Timeline, Error> {
        Ok(Timeline::new(name.into(), self.are_times()?, self.time_format.clone()))
    }

    /// Sorts or sketches two inputs, with notes on what was guessed and on rows that share a time.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if only one has keys, or times, or if they do not fit 64 bits in their unit.
    /// [`Error::Sketch`] or [`Error::TooFarToShift`] if the range is empty, or too long for the sketches.
    pub fn between(&self, mut timelines: [Timeline; 2]) -> Result<Noted<Prepared>, Error> {
        let have_keys = timelines[0].keys.is_some();
        if have_keys != timelines[1].keys.is_some() {
            return Err(Error::Invalid("give keys to both inputs, or to neither"));
        }
        timelines.iter_mut().for_each(Timeline::drop_missing);
        let mut notes = Vec::new();
        let scale = Scale::new(&mut timelines, &self.distances(), &mut notes)?;
        let distances = scale.distances(&self.distances())?;
        let gaps = Gaps::new(distances[0], distances[1])?;

        let sorted = |Timeline { name, times, keys, .. }| {
            let ticks = scale.ticks(&times)?;
            drop(times);
            let mut events = Events::new(ticks, keys.as_deref());
            let rows = if self.events { 0 } else { events.drop_repeats() as u64 };
            Ok::<_, Error>((events, (rows > 0).then_some(Note::SharedTimes { set: name, rows })))
        };
        let [a, b] = timelines;
        let (a, b) = rayon::join(|| sorted(a), || sorted(b));
        let ((a, note_on_a), (b, note_on_b)) = (a?, b?);
        notes.extend(note_on_a.into_iter().chain(note_on_b));

        let near = match self.sampling {
            None => Near(Kind::Events([a, b])),
            Some(sampling) => {
                let max_gap =
                    distances.get(2).map_or(gaps.reach(), |max_gap| max_gap.unsigned_abs());
                gaps.check(max_gap)?;
                sketched([a, b], have_keys, max_gap, sampling)?
            }
        };
        Ok(Noted { result: Prepared { near, gaps, unit: scale.unit }, notes })
    }

    pub(super) fn read(
        &self,
        inputs: [&Location; 2],
        are_times: Option<bool>,
    ) -> Result<[Timeline; 2], Error> {
        if inputs.iter().all(|input| input.is_stdin()) {
            return Err(Error::Invalid("standard input can be read only once"));
        }
        let read = |side: usize| {
            let per = self.per.as_ref().map(|columns| &*columns[side]);
            Timeline::new(inputs[side].to_string(), are_times, self.time_format.clone()).read(
                inputs[side],
                per,
                &self.options,
            )
        };
        Ok([read(0)?, read(1)?])
    }

    fn distances(&self) -> Vec<Distance> {
        self.within.into_iter().chain(self.max_gap).collect()
    }

    fn are_times(&self) -> Result<Option<bool>, Error> {
        match (are_times(&self.distances())?, &self.time_format) {
            (Some(false), Some(_)) => {
                Err(Error::Invalid("with a time format, give the gap a unit, as in 5s"))
            }
            (_, Some(_)) => Ok(Some(true)),
            (by_gaps, None) => Ok(by_gaps),
        }
    }
}

fn sketched(
    events: [Events; 2],
    have_keys: bool,
    max_gap: u64,
    sampling: Sampling,
) -> Result<Near, Error> {
    let spacing = Spacing::new(&events, max_gap);
    let spaced_max_gap = spacing.spaced_max_gap()?;
    match Near::of_positions(spacing.positions(&events, have_keys)?, spaced_max_gap, Some(sampling))
    {
        Ok(spaced) => Ok(Near(Kind::Spaced(spaced.into(), spacing))),
        // The limit is of the spaced gaps, and the user's own may be shorter.
        Err(Error::TooFarToShift { most, .. }) => Err(Error::TooFarToShift {
            gap: max_gap,
            most: (u128::from(most) * u128::from(max_gap) / u128::from(spaced_max_gap)) as u64,
        }),
        Err(error) => Err(error),
    }
}
