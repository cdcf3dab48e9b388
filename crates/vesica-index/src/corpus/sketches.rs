//! The stored sketches: the fronts of postings, and block sketches of positions.

use rayon::prelude::*;
use vesica_estimate::sizing::Allowance;
use vesica_hash::HASH_LIMIT;
use vesica_sketch::{
    MAX_K,
    gapped::{BlockSketch, Positions},
};

use super::{
    Corpus, CorpusSettings, Term,
    layout::{Part, to_positions},
    lists::{Coded, JoinedLists},
};
use crate::{
    Error,
    coding::{BitWriter, List, ListShape},
};

/// No less than a segment's header, padding, table of contents and trailer.
pub(super) const FIXED_BYTES: u64 = 400;

/// Every term keeps this many entries before any keeps more, if the budget allows.
const WANTED_LEAST: u64 = 32;

/// What block sketches are made from.
pub(super) struct Source<'a> {
    pub(super) places: &'a JoinedLists,
    pub(super) starts: &'a [u32],
    pub(super) settings: &'a CorpusSettings,
}

impl Source<'_> {
    /// A sketch for each term whose k is not 0.
    pub(super) fn encode(&self, k_of: impl Fn(usize) -> usize + Sync) -> Result<Coded, Error> {
        let sketch = |term| {
            let positions = to_positions(self.places.get(term), self.starts);
            let sketch = BlockSketch::new(
                &positions,
                self.settings.max_gap.into(),
                k_of(term).min(MAX_K),
                self.settings.seed,
            )?;
            Ok((sketch.threshold(), sketch.values().to_vec()))
        };
        let samples = (0..self.places.len())
            .into_par_iter()
            .map(|term| (k_of(term) > 0).then(|| sketch(term)).transpose());
        let samples: Vec<_> = samples.collect::<Result<_, Error>>()?;
        Ok(Coded::new(samples, |sample, out| {
            sample
                .into_iter()
                .for_each(|(threshold, values)| write_gap_sample(threshold, &values, out))
        }))
    }
}

fn write_gap_sample(threshold: u64, positions: &[i64], out: &mut BitWriter) {
    out.put((threshold < HASH_LIMIT).into(), 1);
    if threshold < HASH_LIMIT {
        out.put(threshold, 63);
    }
    let mut last_document = 0;
    for &position in positions {
        let document = position as u64 >> 32;
        out.put_gamma(1 + document - std::mem::replace(&mut last_document, document));
        out.put_gamma(1 + u64::from(position as u32));
    }
}

/// The positions that a term's stored sketch keeps, and its threshold.
pub(super) fn gap_sample(corpus: &Corpus, term: Term) -> Result<(Positions, u64), Error> {
    let span = corpus.part(Part::GapOffsets).span(term.0)?;
    let mut reader = corpus.part(Part::GapSketches).bits(span.clone())?;
    let end = reader.at + span.end.saturating_sub(span.start);
    let mut document = 0_u32;
    let mut positions = Vec::new();
    let threshold = match span.is_empty() {
        true => 1,
        false if reader.take(1) == 1 => reader.take(63),
        false => HASH_LIMIT,
    };
    while reader.at < end {
        document = document.wrapping_add(reader.take_gamma() as u32 - 1);
        positions.push(i64::from(document) << 32 | (reader.take_gamma() - 1) as i64);
    }
    Ok((Positions::new(positions), threshold))
}

fn front_shape(last_id: u64) -> ListShape {
    ListShape::new(last_id + 1, 4)
}

fn write_front(ids: &[u32], out: &mut BitWriter) {
    if let Some((&last, _)) = ids.split_last() {
        out.put_gamma(ids.len() as u64);
        out.put_gamma(u64::from(last) + 1);
        front_shape(last.into()).write(ids, out);
    }
}

/// The stored front of a term's documents.
pub(super) fn front(corpus: &Corpus, term: Term) -> Result<List<'_>, Error> {
    let span = corpus.part(Part::PostingOffsets).span(term.0)?;
    let mut start = corpus.part(Part::Postings).bits(span.clone())?;
    let (count, last) =
        if span.is_empty() { (0, 0) } else { (start.take_gamma(), start.take_gamma() - 1) };
    Ok(List { shape: front_shape(last), count, start })
}

/// Fronts and gap sketches that share what `taken` leaves of `budget`. The fronts get up to half.
pub(super) fn within_budget(
    postings: &JoinedLists,
    positions: &Source<'_>,
    budget: u64,
    taken: u64,
) -> Result<(Coded, Coded), Error> {
    let room =
        budget.checked_sub(taken).ok_or(Error::BudgetTooSmall { budget, smallest: taken })?;
    // Each page has a checksum.
    let room = room - room / 1024;
    let fronts = fill(postings, room / 2, |parts| {
        Ok(Coded::new(postings.iter().zip(parts), |(ids, &part), out| {
            write_front(&ids[..part as usize], out)
        }))
    })?;
    let room = room - size_of_val(&fronts.words[..]) as u64;
    Ok((
        fronts,
        fill(positions.places, room, |parts| positions.encode(|term| parts[term] as usize))?,
    ))
}

/// Shares entries among the lists, in proportion but with a least part, until `encode` fills `room`.
fn fill(
    lists: &JoinedLists,
    room: u64,
    encode: impl Fn(&[u64]) -> Result<Coded, Error>,
) -> Result<Coded, Error> {
    let lens: Vec<u64> = lists.iter().map(|list| list.len() as u64).collect();
    let all = lens.iter().sum::<u64>();
    let mut total = room / 3;
    let mut best = encode(&vec![0; lens.len()])?;
    for round in 0.. {
        let takes_half =
            |least: &u64| 2 * lens.iter().map(|&len| len.min(*least)).sum::<u64>() <= total;
        let least = std::iter::successors(Some(WANTED_LEAST), |least| Some(least / 2))
            .find(takes_half)
            .unwrap_or(0);
        let coded = encode(&Allowance::new(total, least, u64::MAX)?.proportional(&lens)?)?;
        let filled = size_of_val(&coded.words[..]) as f64 / room.max(1) as f64;
        if filled <= 1.0 && coded.words.len() >= best.words.len() {
            best = coded;
        }
        if filled <= 1.0 && (filled > 0.93 || total >= all || round >= 3) {
            break;
        }
        total = (total as f64 * (0.97 / filled).min(8.0)) as u64;
    }
    Ok(best)
}
