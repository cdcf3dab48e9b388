//! What an operation says besides its result.

use vesica_estimate::MAX_WAYS;
use vesica_hash::{KeyType, Normalization};
use vesica_sketch::MAX_K;

use super::remedy::{Remedy, Setting};

/// A result, and what its user should know about it.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the notes should reach the user"]
pub struct Noted<T> {
    /// The answer.
    pub result: T,
    /// What may make it mislead.
    pub notes: Vec<Note>,
}

impl<T> Noted<T> {
    /// The result, once its notes have been added to those of a larger operation.
    pub fn add_to(self, notes: &mut Vec<Note>) -> T {
        notes.extend(self.notes);
        self.result
    }
}

/// Something that was guessed, or that may make a result mislead. The [module](super) has an
/// example.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Note {
    /// The reader guessed something about a file.
    #[cfg(feature = "input")]
    #[error("{0}")]
    Reading(vesica_input::Note),
    /// An exact answer was asked of this saved sketch, which has left values out.
    #[error("{0}: this is a sample, so the answer cannot be exact")]
    SampleIsNotExact(String),
    /// A Theta sketch has nothing in common with sets whose key type is known.
    #[error(
        "{set}: this Theta sketch shares nothing with the rest. Theta does not record its key type"
    )]
    ThetaSharesNothing {
        /// The sketch.
        set: String,
        /// The key type that was not tried.
        other_keys: KeyType,
    },
    /// The other sets were folded, and Theta does not record whether its values were.
    #[error(
        "{set}: the values of a Theta sketch cannot be folded, so only the other side was ({folds}); unless they were folded before it was made, too few will match"
    )]
    ThetaIsNotFolded {
        /// The sketch.
        set: String,
        /// The folds of the other sets.
        folds: Normalization,
    },
    /// Two inputs would share more if their spellings were folded.
    #[error(
        "{} and {} spell values differently (their first values would share {shared_if_folded}, not {shared})", sets[0], sets[1]
    )]
    SpelledDifferently {
        /// The inputs.
        sets: [String; 2],
        /// The folds that help.
        folds: Normalization,
        /// How many of their first values are shared as they are.
        shared: usize,
        /// How many would be.
        shared_if_folded: usize,
    },
    /// The second input holds numbers of the first with fewer digits.
    #[error(
        "{} has numbers of {} rounded to {to}, so they do not match; no fold rounds, so round both alike first", sets[1], sets[0]
    )]
    RoundedDifferently {
        /// The inputs.
        sets: [String; 2],
        /// What the second's were rounded to.
        to: &'static str,
    },
    /// The first input holds UUIDs of the second as plain bytes.
    #[error(
        "{} has UUIDs of {} as 16 bytes with no type, so they do not match; store both as UUIDs, or as text", sets[0], sets[1]
    )]
    UuidsAsBytes {
        /// The inputs.
        sets: [String; 2],
    },
    /// Some items are one item in two spellings.
    #[error("some items differ only in spelling, such as {:?} and {:?}", example[0], example[1])]
    ItemsSpelledDifferently {
        /// Two of them.
        example: [String; 2],
        /// The folds that join them.
        folds: Normalization,
    },
    /// A query would match more if it and the index had been folded.
    #[error(
        "{query} and the index spell values differently (its first values would find {shared_if_folded} in one set, not {shared})"
    )]
    QuerySpelledDifferently {
        /// The query.
        query: String,
        /// The folds that help.
        folds: Normalization,
        /// The most of its first values that one set holds as they are.
        shared: usize,
        /// The most that one would hold.
        shared_if_folded: usize,
    },
    /// A limit on memory was given for work that cannot spill.
    #[error(
        "every hash is kept in memory here, whatever the limit: groups and sketches do not spill"
    )]
    CannotSpill,
    /// Values that come from no file are stored sketches.
    #[error(
        "{0}: these are stored sketches, and each was counted as one value; load and merge them, or name their file"
    )]
    SketchesAsValues(String),
    /// An input holds many sketches.
    #[error("{set}: read as the union of its {sketches} sketches")]
    UnionOfSketches {
        /// The input.
        set: String,
        /// How many.
        sketches: u64,
    },
    /// Each file of this folder was indexed as a table of its own.
    #[error("{0}: these look like the parts of one table, and were read apart")]
    PartsApart(String),
    /// There are too many sets for the maximum-likelihood fit.
    #[error("with more than {MAX_WAYS} sets, these are margin-free estimates")]
    TooManySetsToFit,
    /// There are too many words for the maximum-likelihood fit.
    #[error("with more than {MAX_WAYS} words, this is the margin-free estimate")]
    TooManyWordsToFit,
    /// So little of one set was sampled that the interval is of little use.
    #[error("the sample is too thin: it holds {sampled} of the values of {set}")]
    ThinSample {
        /// The set.
        set: String,
        /// How many of its values are in the common sample.
        sampled: u64,
        /// A k that would do, if any is allowed.
        k: Option<u64>,
    },
    /// The sample cannot tell which rows are the best, so fewer are returned.
    #[error(
        "the sample supports {shown} of the top {asked}; the others would be mostly luck, and need larger sketches or an exact corpus"
    )]
    RankingUnsupported {
        /// How many were returned.
        shown: usize,
        /// How many were asked for.
        asked: usize,
    },
    /// No sketch is large enough for the error that was asked for.
    #[error("that is above the largest k, {MAX_K}")]
    AboveLargestK,
    /// A word of a query is in no document.
    #[error("{0:?} is not in the corpus")]
    NotInCorpus(String),
    /// A query is text, and the index holds whole values.
    #[error(
        "the query is split into tokens, but this index's columns were not; to match whole values, give a set"
    )]
    QueryIsSplit,
    /// More joins were found than were asked for.
    #[error("these are the best {shown}")]
    MoreJoins {
        /// How many were returned.
        shown: usize,
    },
    /// Some members of groups are not like their group's first.
    #[error("{documents} of the documents are like their group's first only through others, one by as little as {:.0}%", (100.0 * least).floor())]
    Chained {
        /// How many.
        documents: u64,
        /// The least similarity of one to its group's first.
        least: f64,
    },
    /// Documents were linked that have the same words in another order.
    #[error("some of these documents have the same words in another order")]
    WordOrderIgnored,
    /// What keeping the first of each group left out.
    #[error("kept {} of {documents} documents, and dropped {dropped}", documents - dropped)]
    Dropped {
        /// How many were left out.
        dropped: u64,
        /// How many there were.
        documents: u64,
    },
    /// Rows of one input have the same time, and were counted as one.
    #[error("{set}: {rows} of its rows repeat the time of another, and were not counted")]
    SharedTimes {
        /// The input.
        set: String,
        /// The rows that were not counted.
        rows: u64,
    },
    /// The format of an input's times was guessed.
    #[error("{set}: read its times as {format}, a guess")]
    GuessedTimeFormat {
        /// The input.
        set: String,
        /// The format's name.
        format: &'static str,
    },
    /// An input's times have no year.
    #[error("{set}: its times have no year; assumed {}", if years[0] == years[1] { years[0].to_string() } else { format!("{} and then {}", years[0], years[1]) })]
    AssumedYear {
        /// The input.
        set: String,
        /// The years of its first time and its last.
        years: [i16; 2],
    },
    /// An item that every itemset must hold is in no basket.
    #[error("{0:?} is in no basket")]
    NoSuchItem(String),
    /// None of the files is a table.
    #[error("no table with rows was found")]
    NoTable,
    /// Only one of the files is a table.
    #[error("{0} is the only table, so only references within it were sought")]
    OneTable(String),
}

impl Note {
    /// Takes the notes that readers have left with a monitor.
    #[cfg(feature = "input")]
    pub fn taken_from(monitor: &vesica_input::Monitor) -> Vec<Self> {
        monitor.take().into_iter().map(Self::Reading).collect()
    }

    /// What to change, if a setting can help.
    pub fn remedy(&self) -> Option<Remedy> {
        Some(match *self {
            #[cfg(feature = "input")]
            Self::Reading(ref note) => return Remedy::for_remark(&note.remark),
            Self::ThetaSharesNothing { other_keys: keys @ KeyType::Int, .. } => {
                Remedy::new("if it was made from integers, give {}", [Setting::Keys(keys)])
            }
            Self::ThetaSharesNothing { other_keys: keys, .. } => {
                Remedy::new("if it was made from text, give {}", [Setting::Keys(keys)])
            }
            Self::QuerySpelledDifferently { folds, .. } => {
                Remedy::new("build the index with {}", [Setting::Normalize(Some(folds))])
            }
            Self::PartsApart(_) => Remedy::new("{} joins them", [Setting::Parts("together")]),
            Self::SpelledDifferently { folds, .. }
            | Self::ItemsSpelledDifferently { folds, .. } => {
                Remedy::new("add {}", [Setting::Normalize(Some(folds))])
            }
            Self::ThinSample { k: Some(k), .. } => {
                Remedy::new("{} or {} would do", [Setting::K(k), Setting::Exact])
            }
            Self::ThinSample { k: None, .. } => Remedy::new("{} would do", [Setting::Exact]),
            Self::Chained { .. } => Remedy::new("{} breaks such chains", [Setting::Direct]),
            Self::WordOrderIgnored => Remedy::new("{} tells them apart", [Setting::Shingle(3)]),
            Self::SharedTimes { .. } => Remedy::new("{} counts every row", [Setting::Events]),
            Self::GuessedTimeFormat { .. } => Remedy::new("{} overrides it", [Setting::TimeFormat]),
            Self::AboveLargestK => Remedy::new("use {}", [Setting::Exact]),
            Self::MoreJoins { .. } => Remedy::new("{} gives more", [Setting::Top]),
            Self::NoTable => Remedy::new(
                "for tables in files of other names, give {}",
                [Setting::InputFormat(None)],
            ),
            Self::SampleIsNotExact(_)
            | Self::ThetaIsNotFolded { .. }
            | Self::RoundedDifferently { .. }
            | Self::UuidsAsBytes { .. }
            | Self::UnionOfSketches { .. }
            | Self::CannotSpill
            | Self::NoSuchItem(_)
            | Self::AssumedYear { .. }
            | Self::Dropped { .. }
            | Self::OneTable(_)
            | Self::RankingUnsupported { .. }
            | Self::SketchesAsValues(_)
            | Self::TooManySetsToFit
            | Self::TooManyWordsToFit
            | Self::NotInCorpus(_)
            | Self::QueryIsSplit => return None,
        })
    }

    /// The note and its remedy, with each setting as `word` puts it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        Remedy::after(self, self.remedy(), word)
    }
}
