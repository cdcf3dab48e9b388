//! What can go wrong in an application.

use std::{io, path::PathBuf};

use crate::advice::{Remedy, Setting};

/// An error of one of the layers below, or a request that makes no sense.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[cfg(feature = "input")]
    #[error(transparent)]
    Input(#[from] vesica_input::Error),
    /// Values that come from no file could not be read. This is their own error.
    #[error(transparent)]
    Values(Box<dyn std::error::Error + Send + Sync>),
    /// An index could not be read or written.
    #[error(transparent)]
    Index(#[from] vesica_index::Error),
    /// Sketches could not be made or combined.
    #[error(transparent)]
    Sketch(#[from] vesica_sketch::Error),
    /// The sketch of one input is at fault.
    #[error("{set}: {source}")]
    InSet {
        /// The input.
        set: String,
        /// The fault.
        source: vesica_sketch::Error,
    },
    /// Two inputs cannot be compared.
    #[error("{} and {} cannot be combined: {source}; sketch them the same way", sets[0], sets[1])]
    Unlike {
        /// The inputs.
        sets: [String; 2],
        /// How they differ.
        source: vesica_hash::Mismatch,
    },
    /// Two sets have the same name.
    #[error("two sets are named {0:?}")]
    DuplicateName(String),
    /// A setting is misspelled.
    #[error(transparent)]
    Parse(#[from] vesica_hash::ParseError),
    /// A parameter is not valid, or does not suit the data.
    #[error("{0}")]
    Invalid(&'static str),
    /// A set is larger than the universe that it is said to lie in.
    #[error("{set}: it has at least {least} values, more than a universe of {universe}")]
    OutsideUniverse {
        /// The set.
        set: String,
        /// The fewest values that it can have.
        least: u64,
        /// The size of the universe.
        universe: u64,
    },
    /// Copies are to be counted, and this saved sketch does not count them.
    #[error("{0}: this sketch has no counters")]
    NotCounted(String),
    /// Text that should be one word of a corpus is several.
    #[error("{text:?} is {} words in this corpus; give one of {}", words.len(), words.join(", "))]
    NotOneWord {
        /// The text.
        text: String,
        /// Its words.
        words: Vec<String>,
    },
    /// A search by a share has a threshold above 1.
    #[error("a share cannot be above 1")]
    ThresholdIsNoShare,
    /// A gap is too long for sketches with one part for each shift.
    #[error("shifted sketches answer gaps up to {most}, not {gap}")]
    TooFarToShift {
        /// The gap.
        gap: u64,
        /// The longest that they answer.
        most: u64,
    },
    /// The rows of this file cannot be copied as text.
    #[error("{0}: only text can be copied to a stream; name an output file")]
    NotText(String),
    /// Kept rows cannot be written in the format that was asked for.
    #[error("{name}: {why}")]
    CannotWrite {
        /// The input, the row or the output at fault.
        name: String,
        /// What is wrong, and what to do.
        why: &'static str,
    },
    /// The output would destroy an input.
    #[error("{}: this is one of the inputs; write to another file", .0.display())]
    OutputIsInput(PathBuf),
    /// A file could not be written. One that was there is as it was.
    #[error("{}: cannot be written: {source}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// What did not fit in memory could not be put in a temporary file. None is left behind.
    #[error("{}: cannot spill to a temporary file: {source}; free some space, or set TMPDIR", folder.display())]
    Spill {
        /// The folder of temporary files.
        folder: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// There are too many sets for one Venn diagram.
    #[error("there are {0} sets, and a Venn diagram has at most {max}", max = vesica_estimate::MAX_VENN_SETS)]
    TooManyForVenn(usize),
    /// There are too many sets to compare every pair.
    #[error(
        "there are {sets} sets, and all pairs are counted among at most {most}; index them and search instead"
    )]
    TooManyForPairs {
        /// How many there are.
        sets: usize,
        /// The limit.
        most: usize,
    },
    /// An input falls into too few groups to compare.
    #[error("{set}: an overlap needs two or more groups, and there are {groups}")]
    TooFewGroups {
        /// The input.
        set: String,
        /// How many it has.
        groups: usize,
    },
    /// The writer that the caller passed has failed.
    #[error("the output cannot be written: {0}")]
    Output(#[source] io::Error),
}

impl Error {
    /// What to change, if a setting can help.
    ///
    /// ```
    /// use vesica_apps::{Error, advice::Setting};
    ///
    /// let remedy = Error::DuplicateName("a.csv:id".into()).remedy().unwrap();
    /// assert_eq!(remedy.settings(), [Setting::Root]);
    /// ```
    pub fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            #[cfg(feature = "input")]
            Self::Input(error) => return Remedy::for_problem(&error.problem),
            Self::DuplicateName(_) => {
                Remedy::new("give {}, so that names include their folders", [Setting::Root])
            }
            Self::NotCounted(_) => {
                Remedy::new("sketch the values again with {}", [Setting::Counted])
            }
            Self::ThresholdIsNoShare => {
                Remedy::new("lower {}, or give {}", [Setting::Threshold, Setting::By("overlap")])
            }
            Self::TooManyForVenn(_) => Remedy::new("{} compares every two", [Setting::Pairs]),
            Self::Spill { .. } => Remedy::new("or raise {}", [Setting::Memory]),
            Self::TooFarToShift { .. } => Remedy::new("use {}", [Setting::Method("blocks")]),
            _ => return None,
        })
    }

    /// The error and its remedy, with each setting as `word` puts it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        Remedy::after(self, self.remedy(), word)
    }

    /// Whether the request is at fault, whatever the data.
    pub fn is_misuse(&self) -> bool {
        matches!(
            self,
            Self::Invalid(_)
                | Self::NotOneWord { .. }
                | Self::ThresholdIsNoShare
                | Self::TooManyForVenn(_)
                | Self::TooManyForPairs { .. }
                | Self::TooFarToShift { .. }
                | Self::OutputIsInput(_)
        )
    }
}

impl From<vesica_estimate::Error> for Error {
    fn from(error: vesica_estimate::Error) -> Self {
        Self::Sketch(error.into())
    }
}
