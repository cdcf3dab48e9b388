//! How words go together in a corpus's documents.

mod pairs;

pub use pairs::{PairQuery, ranked_pairs, top_pairs};
use strum::VariantArray;
use vesica_estimate::{MAX_WAYS, Measures, marked_count};
use vesica_hash::ParseError;
use vesica_index::Corpus;
use vesica_kernels::Kernels;
use vesica_sketch::{Confidence, Estimate, Estimator, Permutation, PostingsSketch};

use crate::{Error, Note};

/// A measure of association.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// See [`Measures::jaccard`].
    Jaccard,
    /// See [`Measures::cosine`].
    Cosine,
    /// See [`Measures::dice`].
    Dice,
    /// See [`Measures::pmi`].
    Pmi,
    /// See [`Measures::log_likelihood_ratio`].
    #[strum(serialize = "llr")]
    LogLikelihoodRatio,
    /// See [`Measures::chi_square`].
    ChiSquare,
}

impl Measure {
    /// Every measure.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// The name that [`FromStr`](std::str::FromStr) takes.
    pub fn name(self) -> &'static str {
        self.into()
    }

    fn of(self, all: &Measures) -> Estimate {
        match self {
            Self::Jaccard => all.jaccard,
            Self::Cosine => all.cosine,
            Self::Dice => all.dice,
            Self::Pmi => all.pmi,
            Self::LogLikelihoodRatio => all.log_likelihood_ratio,
            Self::ChiSquare => all.chi_square,
        }
    }
}

impl std::str::FromStr for Measure {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let known =
            Self::ALL.iter().copied().find(|measure| measure.name() == name.replace('-', "_"));
        known.ok_or(ParseError::new(
            "the choices are jaccard, cosine, dice, pmi, llr and chi_square",
        ))
    }
}

/// How some words go together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Association {
    /// The words.
    pub terms: Vec<String>,
    /// The documents that hold each.
    pub documents: Vec<u64>,
    /// The documents that hold all.
    pub together: Estimate,
    /// Every measure for two words. For more, those that extend to any number: cosine, Dice and PMI.
    pub measures: Vec<(Measure, Estimate)>,
    /// The plain, margin-free estimator is used above [`MAX_WAYS`] words.
    pub estimator: Estimator,
}

/// How `words` go together: exactly if the corpus is whole, or from sketches of `k` entries.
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
/// let words = ["green", "tea"].map(String::from);
/// let found = vesica_apps::assoc::associate(&corpus, &words, None, Default::default())?;
/// assert_eq!(found.together.value, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if there are too few words, [`Error::Sketch`] if `k` is out of range, and
/// [`Error::Index`] if the corpus is damaged.
pub fn associate(
    corpus: &Corpus,
    words: &[String],
    k: Option<usize>,
    confidence: Confidence,
) -> Result<Association, Error> {
    let sketches =
        words.iter().map(|word| sketch_of(corpus, word, k)).collect::<Result<Vec<_>, _>>()?;
    let together = together(&sketches.iter().collect::<Vec<_>>(), confidence)?;
    Ok(Association::new(
        words.to_vec(),
        sketches.iter().map(PostingsSketch::margin).collect(),
        together,
        corpus.documents(),
    ))
}

impl Association {
    /// What its user should know: that so many words got the weaker estimator.
    pub fn note(&self) -> Option<Note> {
        (self.terms.len() > MAX_WAYS && !self.together.exact).then_some(Note::TooManyWordsToFit)
    }

    fn new(terms: Vec<String>, documents: Vec<u64>, together: Estimate, universe: u64) -> Self {
        let margins = documents.iter().map(|&count| count as f64).collect::<Vec<_>>();
        let universe = universe as f64;
        let measures = if let [a, b] = margins[..] {
            let all = Measures::new(together, [a, b], universe);
            Measure::ALL.iter().map(|&measure| (measure, measure.of(&all))).collect()
        } else {
            let ways = margins.len() as f64;
            let log_product = margins.iter().map(|margin| margin.log2()).sum::<f64>();
            let log_by_chance = log_product - (ways - 1.0) * universe.log2();
            let pmi = |shared: f64| {
                if log_product.is_finite() {
                    shared.log2().max(log_by_chance.min(0.0) - 1.0) - log_by_chance
                } else {
                    0.0
                }
            };
            vec![
                (Measure::Cosine, together.share_of((log_product / ways).exp2())),
                (Measure::Dice, together.share_of(margins.iter().sum::<f64>() / ways)),
                (Measure::Pmi, together.map(pmi)),
            ]
        };
        let estimator =
            if terms.len() > MAX_WAYS { Estimator::Plain } else { Estimator::MaximumLikelihood };
        Self { terms, documents, together, measures, estimator }
    }
}

/// A word that is not in the corpus has an empty list.
pub(crate) fn sketch_of(
    corpus: &Corpus,
    word: &str,
    k: Option<usize>,
) -> Result<PostingsSketch, Error> {
    Ok(match corpus.term(word)? {
        Some(term) => corpus.postings(term, k.unwrap_or(usize::MAX))?,
        None => PostingsSketch::from_front(
            Vec::new(),
            0,
            Permutation::new(corpus.documents(), corpus.settings().seed),
        )?,
    })
}

/// The documents that lie in every one of the lists.
///
/// # Errors
///
/// [`Error::Invalid`] if there is no list, and [`Error::Sketch`] if they have different
/// permutations.
pub fn together(sketches: &[&PostingsSketch], confidence: Confidence) -> Result<Estimate, Error> {
    let rarest = sketches
        .iter()
        .min_by_key(|sketch| sketch.margin())
        .ok_or(Error::Invalid("name at least one word"))?;
    let sampled = PostingsSketch::sample_size(sketches)?;
    let universe = rarest.permutation().universe();
    match sketches {
        _ if sketches.len() == 1 || rarest.margin() == 0 => {
            return Ok(Estimate::exact(rarest.margin() as f64));
        }
        [a, b] => return Ok(a.two_way(b)?.estimate(confidence)),
        _ if sketches.len() <= MAX_WAYS && sampled < universe => {
            return Ok(PostingsSketch::multi_way(sketches)?.intersection(confidence)?);
        }
        _ => {}
    }
    let mut shared = rarest.below(sampled).to_vec();
    sketches.iter().for_each(|sketch| Kernels::detect().retain_shared(&mut shared, sketch.front()));
    Ok(marked_count(shared.len() as u64, sampled, universe, confidence)?
        .within(0.0, rarest.margin() as f64))
}
