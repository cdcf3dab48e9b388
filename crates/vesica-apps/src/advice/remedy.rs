//! What to change, in terms that fit any front end.

use std::fmt::Display;

use vesica_hash::{KeyType, Normalization};

/// A setting that a remedy points to, perhaps with the value to give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Setting {
    /// The column that names a basket.
    Basket,
    /// How a file lists its baskets.
    Baskets,
    /// The score of a search.
    By(&'static str),
    /// Counting each value's copies.
    Counted,
    /// The character between cells.
    Delimiter,
    /// The encoding of text.
    Encoding,
    /// Keeping every hash.
    Exact,
    /// The format of a file.
    InputFormat(Option<&'static str>),
    /// The column that names an item.
    Item,
    /// The number of hashes kept.
    K(u64),
    /// Whether values are hashed as text or as integers.
    Keys(KeyType),
    /// The memory to use before spilling.
    Memory,
    /// The kind of gapped sketch.
    Method(&'static str),
    /// That a table's first row holds values.
    NoHeader,
    /// The spellings to fold.
    Normalize(Option<Normalization>),
    /// Comparing every two sets.
    Pairs,
    /// Whether a folder of parts is one table.
    Parts(&'static str),
    /// What a quote means in a table.
    Quote(&'static str),
    /// The folder from which sets are named.
    Root,
    /// A workbook's sheet.
    Sheet,
    /// The lines to pass over at the start.
    SkipRows,
    /// The least score.
    Threshold,
    /// Where text is split.
    Tokens(&'static str),
    /// The most results.
    Top,
    /// Dropping a document only if it is like a kept one.
    Direct,
    /// The number of tokens in a shingle.
    Shingle(u64),
    /// Counting every row, though it shares its time.
    Events,
    /// How times are spelled.
    TimeFormat,
}

/// What a [`Setting`] should be set to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// That is for the user to choose.
    Any,
    /// The setting is a switch, to be turned on.
    On,
    /// This number.
    Number(u64),
    /// This choice.
    Text(String),
}

impl Setting {
    /// Its name in snake case, such as `skip_rows`.
    pub fn name(&self) -> &'static str {
        self.into()
    }

    /// The value that is advised.
    pub fn value(&self) -> Value {
        match *self {
            Self::Counted
            | Self::Direct
            | Self::Events
            | Self::Exact
            | Self::NoHeader
            | Self::Pairs => Value::On,
            Self::K(number) | Self::Shingle(number) => Value::Number(number),
            Self::InputFormat(Some(choice))
            | Self::Method(choice)
            | Self::By(choice)
            | Self::Parts(choice)
            | Self::Quote(choice)
            | Self::Tokens(choice) => Value::Text(choice.into()),
            Self::Keys(keys) => Value::Text(keys.to_string()),
            Self::Normalize(Some(folds)) => Value::Text(folds.to_string()),
            Self::Basket
            | Self::Baskets
            | Self::Delimiter
            | Self::Encoding
            | Self::InputFormat(None)
            | Self::Item
            | Self::Memory
            | Self::Normalize(None)
            | Self::Root
            | Self::Sheet
            | Self::SkipRows
            | Self::Threshold
            | Self::TimeFormat
            | Self::Top => Value::Any,
        }
    }
}

/// What to do about a note or an error. The [module](super) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remedy {
    /// A sentence with `{}` for each setting.
    template: &'static str,
    settings: Vec<Setting>,
}

impl Remedy {
    pub(crate) fn new(template: &'static str, settings: impl Into<Vec<Setting>>) -> Self {
        Self { template, settings: settings.into() }
    }

    /// The settings that it points to.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The sentence, with each setting as `word` puts it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        let mut settings = self.settings.iter().map(word);
        let pieces = self.template.split("{}");
        pieces.map(|piece| piece.to_owned() + &settings.next().unwrap_or_default()).collect()
    }

    /// A fact, and then its remedy if it has one.
    pub(crate) fn after(
        fact: impl Display,
        remedy: Option<Self>,
        word: impl Fn(&Setting) -> String,
    ) -> String {
        match remedy {
            Some(remedy) => format!("{fact}; {}", remedy.worded(word)),
            None => fact.to_string(),
        }
    }
}
