//! Going through the values of one input, wherever they come from.

use std::ops::ControlFlow;

use rayon::prelude::*;
use vesica_input::{
    Cleaner, KeyBuffer, Keys, Location, Options, Problem, Records, Repeats, SetReader,
};

use super::set::Values;
use crate::{
    Error, Note,
    stored::{self, Content, HEAD_VALUES, Look},
};

/// What a value that a program holds is taken to weigh, beside the bytes of a file.
const BYTES_A_VALUE: u64 = 16;

/// An input that holds values.
pub(crate) struct Raw<'a> {
    pub(crate) name: String,
    /// Its place among all the inputs, counted from 0.
    pub(crate) place: usize,
    /// Its first values. For those of a program, it fills as they are read.
    pub(crate) head: KeyBuffer,
    /// Whether its keys are made of several columns.
    pub(crate) is_composite: bool,
    supply: Supply<'a>,
}

enum Supply<'a> {
    File {
        location: &'a Location,
        repeats: Repeats,
        /// The file as it was opened for a first look, if that can be read on.
        open: Option<Box<Records>>,
    },
    Values(&'a dyn Values),
}

impl<'a> Raw<'a> {
    pub(super) fn of_file(
        place: usize,
        location: &'a Location,
        repeats: Repeats,
        open: Box<Records>,
        head: KeyBuffer,
    ) -> Self {
        let is_composite = open.value_column().is_ok_and(|column| open.parts_of(column).len() > 1);
        Self {
            is_composite,
            name: location.to_string(),
            place,
            head,
            supply: Supply::File { location, repeats, open: Some(open) },
        }
    }

    pub(super) fn of_values(place: usize, name: &str, values: &'a dyn Values) -> Self {
        Self {
            name: name.into(),
            is_composite: values.is_composite(),
            place,
            head: KeyBuffer::default(),
            supply: Supply::Values(values),
        }
    }

    /// Closes a file that can be opened again.
    pub(super) fn close(&mut self) {
        if let Supply::File { location, open, .. } = &mut self.supply
            && stored::can_be_reopened(location)
        {
            *open = None;
        }
    }

    /// Its size in bytes, unless it can be read only once.
    pub(crate) fn bytes(&self) -> Option<u64> {
        match self.supply {
            Supply::File { location, .. } if location.is_stdin() => None,
            Supply::File { location, .. } => location.bytes(),
            Supply::Values(values) => {
                values.len_if_repeatable().map(|len| len.saturating_mul(BYTES_A_VALUE))
            }
        }
    }

    /// What to say of it, once it has been read.
    pub(crate) fn note(&self) -> Option<Note> {
        let first = self.head.get(0).filter(|_| matches!(self.supply, Supply::Values(_)))?;
        stored::note_on_first_value(&self.name, first)
    }

    /// Shares the keys among the threads, and returns each one's state.
    pub(crate) fn fold_keys<S: Send>(
        &mut self,
        options: &Options,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, Keys<'_>) -> Result<(), Problem> + Sync,
    ) -> Result<Vec<S>, Error> {
        match self.next_pass(options)? {
            Pass::Records(records) => Ok(records.fold_keys(start, visit)?),
            Pass::Values(values) => {
                let mut state = start();
                let name = self.name.clone();
                self.read_values(values, options, |keys| {
                    Ok(visit(&mut state, keys).map_err(|problem| problem.at(&name, None))?)
                })?;
                Ok(vec![state])
            }
        }
    }

    /// The same for the keys' hashes.
    pub(crate) fn fold_hashes<S: Send>(
        &mut self,
        reader: &SetReader,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, &[u64]) + Sync,
    ) -> Result<Vec<S>, Error> {
        self.fold_keys(&reader.options, start, |state, keys| {
            keys.hash(reader.hasher, reader.keys, &mut |hashes| visit(state, hashes))
        })
    }

    /// Maps the keys on all threads, and hands the results to `consume` in order, until it breaks.
    pub(crate) fn map_in_order<T: Send>(
        &mut self,
        options: &Options,
        map: impl Fn(Keys<'_>) -> T + Sync,
        mut consume: impl FnMut(T) -> Result<ControlFlow<()>, Error> + Send,
    ) -> Result<ControlFlow<()>, Error> {
        let mut flow = ControlFlow::Continue(());
        let mut consume = |mapped| {
            flow = consume(mapped)?;
            // Only an error stops a reader.
            if flow.is_break() { Err(Error::Invalid("no more is wanted")) } else { Ok(()) }
        };
        let read = match self.next_pass(options)? {
            Pass::Records(records) => records.map_keys_in_order(|keys| Ok(map(keys)), consume),
            Pass::Values(values) => self.read_values(values, options, |keys| consume(map(keys))),
        };
        if flow.is_break() { Ok(flow) } else { read.map(|()| flow) }
    }

    fn next_pass(&mut self, options: &Options) -> Result<Pass<'a>, Error> {
        match &mut self.supply {
            Supply::Values(values) => Ok(Pass::Values(*values)),
            Supply::File { location, repeats, open } => {
                if let Some(records) = open.take() {
                    return Ok(Pass::Records(records));
                }
                match (Look { repeats: *repeats, ..Look::default() }).open(location, options)?.0 {
                    Content::Values(records) => Ok(Pass::Records(records)),
                    Content::Sketches(_) => Err(Problem::Sketch.at(location, None).into()),
                }
            }
        }
    }

    fn read_values(
        &mut self,
        values: &dyn Values,
        options: &Options,
        mut take: impl FnMut(Keys<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.head.clear();
        values.read(&Cleaner::new(options), &mut |keys| {
            if self.head.keys().len() < HEAD_VALUES {
                self.head.extend(keys);
            }
            take(keys)
        })
    }
}

/// One time through the values.
enum Pass<'a> {
    Records(Box<Records>),
    Values(&'a dyn Values),
}

/// Does `work` on each input, and returns the results in the same order.
///
/// Files go side by side, since only one thread at a time can read a text. A pipe may be slow to
/// end, so it comes last, and holds up no error.
pub(crate) fn map_inputs<T: Send>(
    inputs: &mut [Raw<'_>],
    work: impl Fn(&mut Raw<'_>) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let mut results: Vec<Option<T>> = inputs.iter().map(|_| None).collect();
    let failure = inputs.par_iter_mut().zip(&mut results).find_map_first(|(input, result)| {
        input.bytes()?;
        work(input).map(|done| *result = Some(done)).err()
    });
    failure.map_or(Ok(()), Err)?;
    inputs
        .iter_mut()
        .zip(results)
        .map(|(input, done)| done.map_or_else(|| work(input), Ok))
        .collect()
}
