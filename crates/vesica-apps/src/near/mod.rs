//! Pairs within a distance: of integers, of times, or of a corpus's words.

#[cfg(feature = "input")]
mod distance;
#[cfg(feature = "input")]
mod events;
#[cfg(feature = "input")]
mod proximity;
mod sketch;
#[cfg(feature = "input")]
mod ticks;
#[cfg(feature = "input")]
mod timeline;
#[cfg(feature = "input")]
mod years;

pub use sketch::{GapSketch, Method};
#[cfg(feature = "store")]
use vesica_index::Corpus;
use vesica_sketch::{
    Confidence, DEFAULT_SEED, Estimate,
    gapped::{Gaps, Positions},
};
#[cfg(feature = "input")]
pub use {
    distance::Distance,
    proximity::{Prepared, Proximity},
    ticks::Ticks,
    timeline::Timeline,
};

use crate::Error;

/// A request for an estimate from sketches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sampling {
    /// The entries of a sketch.
    pub k: usize,
    /// The kind of sketch.
    pub method: Method,
    /// Without one, the corpus's own seed or the default.
    pub seed: Option<u64>,
}

impl Sampling {
    /// Sketches of `k` entries.
    pub fn new(k: usize, method: Method, seed: Option<u64>) -> Self {
        Self { k, method, seed }
    }

    /// What was asked, or for a corpus that keeps only sketches, all that it keeps.
    #[cfg(feature = "store")]
    pub(crate) fn for_corpus(asked: Option<Self>, corpus: &Corpus) -> Option<(Self, u64)> {
        let sampling =
            asked
                .or((!corpus.is_exact())
                    .then(|| Self::new(vesica_sketch::MAX_K, Method::Blocks, None)))?;
        Some((sampling, sampling.seed.unwrap_or(corpus.settings().seed)))
    }
}

/// Two sets of positions, ready to have their pairs counted at any gaps.
///
/// ```
/// use vesica_apps::{near::Near, sketch::gapped::{Gaps, Positions}};
///
/// let sets = [Positions::from_iter([1, 3, 4, 7]), Positions::from_iter([2, 5, 6, 8])];
/// let near = Near::of_positions(sets, 7, None)?;
/// assert_eq!(near.pairs(Gaps::point(1), Default::default())?.value, 3.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Near(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Exact([Positions; 2]),
    /// Positions within documents, which no gap may span.
    #[cfg(feature = "store")]
    Words([Positions; 2]),
    Sketches(Box<[GapSketch; 2]>),
    #[cfg(feature = "input")]
    Events([events::Events; 2]),
    /// Sketches of the integers that stand for events.
    #[cfg(feature = "input")]
    Spaced(Box<Near>, events::Spacing),
}

impl Near {
    /// Exact, unless `sampling` asks for sketches, which then answer gaps up to `max_gap`.
    ///
    /// # Errors
    ///
    /// Those of [`GapSketch::new`].
    pub fn of_positions(
        [a, b]: [Positions; 2],
        max_gap: u64,
        sampling: Option<Sampling>,
    ) -> Result<Self, Error> {
        let Some(Sampling { k, method, seed }) = sampling else {
            return Ok(Self(Kind::Exact([a, b])));
        };
        let seed = seed.unwrap_or(DEFAULT_SEED);
        let sketch = |positions| GapSketch::new(positions, method, max_gap, k, seed);
        Ok(Self(Kind::Sketches([sketch(&a)?, sketch(&b)?].into())))
    }

    /// Two words of a corpus. A word that it lacks has no positions.
    ///
    /// # Errors
    ///
    /// Those of [`GapSketch::new`], and [`Error::Index`] if the corpus is damaged, or keeps only
    /// sketches and others are asked for.
    #[cfg(feature = "store")]
    pub fn of_words(
        corpus: &Corpus,
        words: [&str; 2],
        sampling: Option<Sampling>,
    ) -> Result<Self, Error> {
        let (Some(a), Some(b)) = (corpus.term(words[0])?, corpus.term(words[1])?) else {
            return Ok(Self(Kind::Exact(Default::default())));
        };
        let positions = || Ok::<_, Error>([corpus.positions(a)?, corpus.positions(b)?]);
        match Sampling::for_corpus(sampling, corpus) {
            None => Ok(Self(Kind::Words(positions()?))),
            // A whole corpus makes the sketches anew, so that they know of the bursts that they miss.
            Some((Sampling { k, method: Method::Blocks, .. }, seed)) if !corpus.is_exact() => {
                let stored = |term| corpus.gap_sketch(term, k, seed).map(GapSketch::Blocks);
                Ok(Self(Kind::Sketches([stored(a)?, stored(b)?].into())))
            }
            Some((sampling, seed)) => Self::of_positions(
                positions()?,
                corpus.settings().max_gap.into(),
                Some(Sampling { seed: Some(seed), ..sampling }),
            ),
        }
    }

    /// The pairs whose `b - a` is among `gaps`.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if a gap is past the limit of the sketches.
    pub fn pairs(&self, gaps: Gaps, confidence: Confidence) -> Result<Estimate, Error> {
        Ok(match &self.0 {
            Kind::Exact([a, b]) => Estimate::exact(a.pairs(b, gaps) as f64),
            #[cfg(feature = "store")]
            Kind::Words([a, b]) => {
                let longest = i64::from(Corpus::MAX_DOCUMENT_WORDS);
                let within = Gaps::new(gaps.low().max(-longest), gaps.high().min(longest));
                Estimate::exact(within.map_or(0, |gaps| a.pairs(b, gaps)) as f64)
            }
            Kind::Sketches(sketches) => sketches[0].pairs(&sketches[1], gaps, confidence)?,
            #[cfg(feature = "input")]
            Kind::Events([a, b]) => Estimate::exact(a.pairs(b, gaps) as f64),
            #[cfg(feature = "input")]
            Kind::Spaced(near, spacing) => {
                gaps.check(spacing.max_gap)?;
                near.pairs(spacing.gaps(gaps)?, confidence)?
            }
        })
    }

    /// The pairs at each gap, or in each of at most `max_bins` equal ranges if there are more gaps.
    ///
    /// # Errors
    ///
    /// Those of [`Near::pairs`].
    pub fn histogram(
        &self,
        gaps: Gaps,
        max_bins: u64,
        confidence: Confidence,
    ) -> Result<Vec<(Gaps, Estimate)>, Error> {
        let width = gaps.high().abs_diff(gaps.low()) / max_bins.max(2) + 1;
        let starts = std::iter::successors(Some(gaps.low()), |start| {
            start.checked_add_unsigned(width).filter(|&next| next <= gaps.high())
        });
        let bin = |start: i64| {
            let bin = Gaps::new(start, start.saturating_add_unsigned(width - 1).min(gaps.high()))?;
            Ok((bin, self.pairs(bin, confidence)?))
        };
        starts.map(bin).collect()
    }
}
