//! What to look for.

use std::str::FromStr;

use vesica_hash::ParseError;
use vesica_index::Threshold;
use vesica_input::{SetReader, Source};

use super::{Collection, Duplicates, Progress, Unit};
use crate::{Error, Noted};

/// What a link measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Similarity {
    /// The shared shingles, as a share of those of either document.
    #[default]
    Jaccard,
    /// The share of a reference document's shingles that an input holds.
    Containment,
}

/// Reads `jaccard` or `containment`.
impl FromStr for Similarity {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "jaccard" => Ok(Self::Jaccard),
            "containment" => Ok(Self::Containment),
            _ => Err(ParseError::new("the choices are jaccard and containment")),
        }
    }
}

/// A search for near-duplicates.
///
/// ```
/// use vesica_apps::{dedup::{Dedup, Destination}, input::{Location, Sources}};
///
/// let folder = tempfile::tempdir()?;
/// let (input, output) = (folder.path().join("in.csv"), folder.path().join("out.jsonl"));
/// std::fs::write(&input, "id,text\n1,the ferry leaves\n2,The ferry leaves!\n")?;
/// let files = Sources::find(&[Location::column(&input, "text")], None).files;
///
/// let dedup = Dedup::default();
/// let destination = Destination::new(&output, &files, &[], &dedup)?;
/// let duplicates = dedup.in_files(&files, None)?.result;
/// assert_eq!(duplicates.name(duplicates.first_of(1)), "in.csv:2");
/// duplicates.write(&destination)?;
/// assert_eq!(std::fs::read_to_string(output)?, "{\"id\":\"1\",\"text\":\"the ferry leaves\"}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dedup {
    /// The least similarity of a link. By default 0.8.
    pub threshold: Threshold,
    /// What that measures. Containment needs reference documents.
    pub by: Similarity,
    /// How files are read, and text is split. Its hash function is not used, since no hash is kept.
    pub reader: SetReader,
    /// What a shingle is a run of.
    pub unit: Unit,
    /// Whether a document is dropped only if it is like one that is kept, and never through a chain.
    pub direct: bool,
    /// Whether every link is kept for [`Duplicates::for_each_link`]. Among n copies there are n²/2.
    pub links: bool,
    /// The bytes to hold before spilling. By default [`DEFAULT_MEMORY`](crate::sketching::DEFAULT_MEMORY).
    /// About 6 bytes a document never spill.
    pub memory: Option<usize>,
    /// It is told of each pass.
    pub progress: Progress,
}

vesica_hash::setters!(Dedup {
    with_threshold(threshold: Threshold),
    with_by(by: Similarity),
    with_reader(reader: SetReader),
    with_unit(unit: Unit),
    with_direct(direct: bool),
    with_links(links: bool),
    with_memory(memory: usize),
});

impl Default for Dedup {
    fn default() -> Self {
        Self {
            threshold: "0.8".parse().expect("it is a number"),
            by: Similarity::default(),
            reader: SetReader::default(),
            unit: Unit::default(),
            direct: false,
            links: false,
            memory: None,
            progress: Progress::default(),
        }
    }
}

impl Dedup {
    /// The duplicates among the documents of `files`, or between those and the documents of `against`.
    ///
    /// # Errors
    ///
    /// Those of [`Collection`]. A file that cannot be read goes to [`Duplicates::failures`].
    pub fn in_files(
        &self,
        files: &[Source],
        against: Option<&[Source]>,
    ) -> Result<Noted<Duplicates>, Error> {
        let mut collection = Collection::new(self)?;
        if let Some(references) = against {
            collection.add_files(references)?;
            collection.end_references();
        }
        collection.add_files(files)?;
        collection.finish()
    }
}
