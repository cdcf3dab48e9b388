//! The batches of a table in order, with the next few runs decoded ahead on other cores.

use std::{collections::VecDeque, sync::Arc};

use rayon::prelude::*;

use super::{
    parser::{Batch, Parser},
    part::{Begun, Ending, Opener},
};
use crate::{Error, format::Run, source::Part};

/// The most batches that wait for their turn in one run. It bounds the memory.
const MOST_AHEAD: usize = 64;

pub(super) type Next = Result<(Arc<Parser>, Batch), Error>;

pub(super) struct InOrder<'a> {
    opener: &'a Opener,
    unopened: std::slice::Iter<'a, Part>,
    lanes: VecDeque<Lane>,
    pub(super) endings: Vec<Ending>,
}

/// A run, and what has been read of it.
struct Lane {
    /// It is gone once it has ended.
    run: Option<(Arc<Parser>, Run)>,
    ready: Vec<Next>,
}

impl Lane {
    fn read(&mut self, batches: usize) {
        for _ in 0..batches.min(MOST_AHEAD - self.ready.len()) {
            let Some((parser, run)) = &mut self.run else { return };
            let next = run.next().map(|chunk| Ok((parser.clone(), Batch::new(chunk?, false))));
            if !matches!(next, Some(Ok(_))) {
                self.run = None;
            }
            self.ready.extend(next);
        }
    }
}

impl<'a> InOrder<'a> {
    pub(super) fn new(first: Begun, rest: &'a [Part], opener: &'a Opener) -> Self {
        let mut in_order =
            Self { opener, unopened: rest.iter(), lanes: VecDeque::new(), endings: Vec::new() };
        in_order.add(first);
        in_order
    }

    /// The next batches, having read up to so many more of each run. There are none only at the end.
    pub(super) fn next_wave(&mut self, batches: usize) -> Vec<Next> {
        let mut wave = Vec::new();
        while wave.is_empty() && self.open_enough() {
            match self.lanes.make_contiguous() {
                [only] => only.read(batches),
                lanes => lanes
                    .par_iter_mut()
                    .take(rayon::current_num_threads())
                    .for_each(|lane| lane.read(batches)),
            }
            while let Some(front) = self.lanes.front_mut() {
                wave.append(&mut front.ready);
                if front.run.is_some() {
                    break;
                }
                self.lanes.pop_front();
            }
        }
        wave
    }

    /// Opens files until each thread has a run, and says whether anything is left.
    fn open_enough(&mut self) -> bool {
        while self.unopened.len() > 0 && self.lanes.len() < rayon::current_num_threads() {
            match self.unopened.next().and_then(|part| self.opener.begin(part).transpose()) {
                Some(Ok(begun)) => self.add(begun),
                Some(Err(error)) => {
                    self.lanes.push_back(Lane { run: None, ready: vec![Err(error)] })
                }
                None => {}
            }
        }
        !self.lanes.is_empty()
    }

    fn add(&mut self, Begun { runs, ending }: Begun) {
        let lane = |run| Lane { run: Some((ending.parser.clone(), run)), ready: Vec::new() };
        self.lanes.extend(runs.into_iter().map(lane));
        self.endings.push(ending);
    }
}
