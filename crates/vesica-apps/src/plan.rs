//! The order in which to intersect some lists so that the fewest intermediate results are made.

use vesica_estimate::Clusters;
use vesica_index::Corpus;
use vesica_sketch::{
    Confidence, Estimate,
    gapped::{BlockSketch, Gaps, Positions},
};

use crate::{
    Error,
    assoc::{sketch_of, together},
};

/// Up to this many lists, every order is weighed. More are ordered greedily.
const MAX_EXHAUSTIVE: usize = 9;

/// An order of intersections.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The lists, by their places in the input.
    pub order: Vec<usize>,
    /// The size of the first list, of the first two intersected, and so on. These never grow.
    pub steps: Vec<Estimate>,
    /// The sum of the steps that are neither an input nor the final result.
    pub intermediate: Estimate,
}

/// The cheapest order of lists with these names, given the size of the intersection of any of them.
///
/// Every order of up to nine lists is weighed, and more are ordered greedily. Ties go by name.
///
/// # Errors
///
/// The first error of `size_of`.
pub fn cheapest_order(
    names: &[String],
    mut size_of: impl FnMut(&[usize]) -> Result<Estimate, Error>,
) -> Result<Plan, Error> {
    let mut by_name: Vec<usize> = (0..names.len()).collect();
    by_name.sort_by_key(|&list| &names[list]);
    let (order, steps) = if names.len() <= MAX_EXHAUSTIVE {
        exhaustive(&by_name, &mut size_of)?
    } else {
        greedy(by_name, &mut size_of)?
    };
    let between = steps.get(1..steps.len().saturating_sub(1)).unwrap_or_default();
    Ok(Plan { order, intermediate: between.iter().copied().sum(), steps })
}

type SizeOf<'a> = &'a mut dyn FnMut(&[usize]) -> Result<Estimate, Error>;

/// An estimate for more lists, brought within that for fewer.
fn no_more_than(more: Estimate, fewer: Estimate) -> Estimate {
    if more.exact {
        more
    } else {
        Estimate::between(
            more.value.min(fewer.value),
            more.low.min(fewer.low),
            more.high.min(fewer.high),
        )
    }
}

fn exhaustive(lists: &[usize], size_of: SizeOf<'_>) -> Result<(Vec<usize>, Vec<Estimate>), Error> {
    let all = (1_usize << lists.len()) - 1;
    let bits = || (0..lists.len()).map(|i| 1 << i);
    let mut sizes = vec![Estimate::exact(f64::INFINITY)];
    for subset in 1..=all {
        let members: Vec<usize> =
            bits().zip(lists).filter(|(bit, _)| subset & bit != 0).map(|(_, &list)| list).collect();
        sizes.push(
            bits()
                .filter(|bit| subset & bit != 0)
                .fold(size_of(&members)?, |size, bit| no_more_than(size, sizes[subset ^ bit])),
        );
    }
    // For each subset, the least that is made from it onwards, and the list to take next.
    let mut onward = vec![(0.0, 0); all + 1];
    for subset in (0..all).rev() {
        let choices =
            bits().filter(|bit| subset & bit == 0).map(|bit| (onward[subset | bit].0, bit));
        let (cost, bit) = choices.min_by(|a, b| f64::total_cmp(&a.0, &b.0)).unwrap_or_default();
        onward[subset] =
            (cost + if subset.count_ones() > 1 { sizes[subset].value } else { 0.0 }, bit);
    }
    let take_next = |subset: &mut usize, _| {
        let bit = onward[*subset].1;
        *subset |= bit;
        Some((lists[bit.trailing_zeros() as usize], sizes[*subset]))
    };
    Ok(lists.iter().scan(0, take_next).unzip())
}

/// Starts from the smallest list, and each time adds the one that leaves the least.
fn greedy(mut left: Vec<usize>, size_of: SizeOf<'_>) -> Result<(Vec<usize>, Vec<Estimate>), Error> {
    let mut order = Vec::new();
    let mut steps = Vec::<Estimate>::new();
    while !left.is_empty() {
        let sizes = left
            .iter()
            .map(|&list| size_of(&[&order[..], &[list]].concat()))
            .collect::<Result<Vec<_>, _>>()?;
        let best =
            (0..left.len()).min_by(|&a, &b| sizes[a].value.total_cmp(&sizes[b].value)).unwrap_or(0);
        order.push(left.remove(best));
        steps.push(steps.last().map_or(sizes[best], |&last| no_more_than(sizes[best], last)));
    }
    Ok((order, steps))
}

/// The plan for the documents that hold all of `words`, from sketches of `k` entries if that is given.
///
/// ```
/// use vesica_apps::index::{CorpusSettings, CorpusWriter};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
/// writer.add(["green", "tea"])?;
/// writer.add(["black", "tea"])?;
/// writer.add(["green", "tea", "cake"])?;
/// let corpus = writer.commit()?;
/// let words = ["tea", "green", "black"].map(String::from);
/// let plan = vesica_apps::plan::for_words(&corpus, &words, None, Default::default())?;
/// assert_eq!(plan.intermediate.value, 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Sketch`] if `k` is out of range, and [`Error::Index`] if the corpus is damaged.
pub fn for_words(
    corpus: &Corpus,
    words: &[String],
    k: Option<usize>,
    confidence: Confidence,
) -> Result<Plan, Error> {
    let sketches =
        words.iter().map(|word| sketch_of(corpus, word, k)).collect::<Result<Vec<_>, _>>()?;
    cheapest_order(words, |subset| {
        together(&subset.iter().map(|&word| &sketches[word]).collect::<Vec<_>>(), confidence)
    })
}

/// The plan for the places where `words` stand one after another.
///
/// # Errors
///
/// Those of [`for_words`], and [`Error::Sketch`] if the phrase is longer than the corpus's sketches
/// reach.
pub fn for_phrase(
    corpus: &Corpus,
    words: &[String],
    k: Option<usize>,
    confidence: Confidence,
) -> Result<Plan, Error> {
    let settings = corpus.settings();
    let span = words.len().saturating_sub(1) as u64;
    let is_exact = corpus.is_exact() && k.is_none();
    let max_gap = if is_exact { span } else { settings.max_gap.into() };
    Gaps::point(span as i64).check(max_gap)?;
    let sketch = |word: &String| {
        let whole = |positions: &Positions| {
            BlockSketch::below(positions, max_gap, vesica_hash::HASH_LIMIT, None, settings.seed)
        };
        Ok(match corpus.term(word)? {
            None => (whole(&Positions::default())?, 0),
            Some(term) if is_exact => (whole(&corpus.positions(term)?)?, corpus.occurrences(term)?),
            Some(term) => (
                corpus.gap_sketch(term, k.unwrap_or(vesica_sketch::MAX_K), settings.seed)?,
                corpus.occurrences(term)?,
            ),
        })
    };
    let (sketches, occurrences): (Vec<_>, Vec<_>) =
        words.iter().map(sketch).collect::<Result<_, Error>>()?;

    cheapest_order(words, |subset| {
        let rarest = subset.iter().map(|&word| occurrences[word]).min().unwrap_or(0) as f64;
        let Some(&first) = subset.iter().min().filter(|_| subset.len() > 1 && rarest > 0.0) else {
            return Ok(Estimate::exact(rarest));
        };
        // As with a pair, a match counts if its first word lies in a block that all have sampled.
        let threshold = subset.iter().map(|&word| sketches[word].threshold()).min().unwrap_or(1);
        let starts = BlockSketch::below(
            &Positions::new(sketches[first].values().into()),
            max_gap,
            threshold,
            None,
            settings.seed,
        )?;
        let matches = |start: &&i64| {
            subset.iter().all(|&word| {
                sketches[word].values().binary_search(&(**start + (word - first) as i64)).is_ok()
            })
        };
        let mut clusters = Clusters::default();
        starts.blocks().for_each(|block| clusters.add(block.iter().filter(matches).count() as u64));
        Ok(clusters.total(starts.rate(), confidence)?.within(0.0, rarest))
    })
}
