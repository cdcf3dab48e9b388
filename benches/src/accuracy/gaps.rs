//! Block sketches beside shifted ones, on frequent words of gutenberg.

use anyhow::Result;
use rayon::prelude::*;
use vesica_index::CorpusSettings;
use vesica_sketch::{
    Confidence, Estimate,
    gapped::{BlockSketch, Gaps, ShiftedSketch, Shifts},
};

use super::{bias, coverage, error};
use crate::{
    bench::{Bench, Target},
    summary::{geometric_mean, greatest, least, mean},
};

const MAX_GAP: u64 = 100;
/// Both sketches store 8 bytes an entry. N = 100 makes 20 shifts.
const ENTRIES: usize = 20_000;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let corpus =
        bench.data.corpus("gutenberg", &bench.scratch("gaps.corpus"), CorpusSettings::default())?;
    let words = corpus
        .terms()
        .step_by(2)
        .take(6)
        .map(|term| corpus.positions(term))
        .collect::<Result<Vec<_>, _>>()?;
    let ranges = [Gaps::point(2), Gaps::point(17), Gaps::new(0, 20)?, Gaps::new(0, 100)?];
    let cells: Vec<_> = (0..words.len())
        .flat_map(|a| (0..a).flat_map(move |b| ranges.map(|gaps| (a, b, gaps))))
        .collect();
    let (entries, confidence) = (bench.pick(ENTRIES, ENTRIES / 8), Confidence::default());
    let trial = |seed| {
        let blocks = words
            .iter()
            .map(|word| BlockSketch::new(word, MAX_GAP, entries, seed))
            .collect::<Result<Vec<_>, _>>()?;
        let shifted = words
            .iter()
            .map(|word| ShiftedSketch::new(word, Shifts::Root, MAX_GAP, entries / 20, seed))
            .collect::<Result<Vec<_>, _>>()?;
        cells
            .iter()
            .map(|&(a, b, gaps)| {
                Ok([
                    blocks[a].pairs(&blocks[b], gaps, confidence)?,
                    shifted[a].pairs(&shifted[b], gaps, confidence)?,
                ])
            })
            .collect()
    };
    let results: Vec<Vec<[Estimate; 2]>> =
        (0..bench.pick(600, 100)).into_par_iter().map(trial).collect::<Result<_>>()?;

    let truths: Vec<f64> =
        cells.iter().map(|&(a, b, gaps)| words[a].pairs(&words[b], gaps) as f64).collect();
    let estimates =
        |cell: usize, method: usize| results.iter().map(move |trial| trial[cell][method]);
    let values =
        |cell, method| estimates(cell, method).map(|estimate| estimate.value).collect::<Vec<_>>();
    for (method, name) in ["blocks", "shifted"].into_iter().enumerate() {
        let biases = (0..cells.len()).map(|cell| bias(&values(cell, method), truths[cell]).abs());
        bench.figure(
            format!("{name}: largest bias in {} cells, in standard errors", cells.len()),
            greatest(biases),
            "",
            Target::AtMost(3.5),
        );
        let coverages =
            || (0..cells.len()).map(|cell| coverage(estimates(cell, method), truths[cell]));
        bench.row(
            format!("{name}: lowest coverage"),
            [format!("mean {:.1}%", mean(coverages())), String::new()],
            least(coverages()),
            "%",
            Target::AtLeast(93.0),
        );
    }
    for (kind, is_point) in [("point", true), ("range", false)] {
        let chosen = (0..cells.len())
            .filter(|&cell| (cells[cell].2.low() == cells[cell].2.high()) == is_point);
        let gains = chosen.map(|cell| {
            error(values(cell, 1), truths[cell]) / error(values(cell, 0), truths[cell])
        });
        bench.figure(
            format!("{kind} gaps: shifted error over the block sketch's, same bytes"),
            geometric_mean(gains),
            "x",
            Target::AtLeast(3.0),
        );
    }
    Ok(())
}
