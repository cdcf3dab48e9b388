//! Items by name.

use vesica_input::{Cleaner, Options};

use super::Miner;
use crate::{Note, Noted};

impl Miner {
    /// [`Miner::with`] for items that are named. `items` has the name of each, as it was read with
    /// `options`. A name that is in no basket gets a note, and leaves no itemset.
    ///
    /// ```
    /// use vesica_apps::itemsets::{Miner, Support};
    ///
    /// let miner = Miner::new(&[[0, 1]], Support::Count(1))?;
    /// let noted = miner.with_named(&["tea"], &[b"jam".into(), b"tea".into()], &Default::default());
    /// assert_eq!(noted.result.count()?, 2);
    /// # Ok::<(), vesica_apps::Error>(())
    /// ```
    pub fn with_named(
        self,
        names: &[impl AsRef<str>],
        items: &[Vec<u8>],
        options: &Options,
    ) -> Noted<Self> {
        let cleaner = Cleaner::new(options);
        let mut notes = Vec::new();
        let number = |name: &str| {
            let spellings = [name.as_bytes().into(), cleaner.clean(name.as_bytes())];
            let place =
                items.iter().position(|item| spellings.iter().any(|spelling| **spelling == **item));
            if place.is_none() {
                notes.push(Note::NoSuchItem(name.into()));
            }
            place.unwrap_or(items.len()) as u32
        };
        let result = self.with(names.iter().map(AsRef::as_ref).map(number));
        Noted { result, notes }
    }
}
